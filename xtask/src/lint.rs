//! `cargo xtask lint`.

use crate::python::Environment;
use crate::shell::{Result, Selection, cargo, run};
use crate::{features, imports};

pub(crate) fn run_all() -> Result {
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo("fmt --manifest-path fuzz/Cargo.toml --check"))?;
    imports::check()?;
    features::check_dependencies()?;
    let python = Environment::for_development()?;
    let selection = Selection::of_this_machine(python.is_some())?;
    let older = format!("--features {}", features::OLDER);
    run(&mut selection.cargo("clippy", &format!("{older} --all-targets -- --deny warnings")))?;
    // An example brings in the development dependencies, so that what clippy checked is not checked again.
    let mut doc = selection.cargo("doc", &format!("{older} --no-deps --lib --example rings"));
    run(doc.env("RUSTDOCFLAGS", "--deny warnings"))?;

    let Some(python) = python else { return Ok(()) };
    ["-m ruff check", "-m ruff format --check", "-m mypy"]
        .into_iter()
        .try_for_each(|tool| run(&mut python.command(tool)))
}

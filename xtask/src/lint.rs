//! `cargo xtask lint`.

use crate::python::Environment;
use crate::shell::{Result, Selection, cargo, run};
use crate::{features, imports};

pub(crate) fn run_all() -> Result {
    run(&mut cargo("fmt --all --check"))?;
    imports::check()?;
    features::check_dependencies()?;
    let python = Environment::for_development()?;
    let selection = Selection::of_this_machine(python.is_some())?;
    let everything = format!("{selection} --features {}", features::OLDER);
    run(&mut cargo(&format!("clippy {everything} --all-targets -- --deny warnings")))?;
    run(cargo(&format!("doc {everything} --no-deps")).env("RUSTDOCFLAGS", "--deny warnings"))?;

    let Some(python) = python else { return Ok(()) };
    ["-m ruff check", "-m ruff format --check", "-m mypy"]
        .into_iter()
        .try_for_each(|tool| run(&mut python.command(tool)))
}

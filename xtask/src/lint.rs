//! `cargo xtask lint`.

use crate::python::Environment;
use crate::shell::{Result, cargo, everything, read, run};

/// Each feature of `invcomp`, with the matrix libraries that it may bring in.
const FEATURES: [(&str, &[&str]); 7] = [
    ("", &[]),
    ("rayon", &[]),
    ("faer", &["faer"]),
    ("nalgebra", &["nalgebra"]),
    ("ndarray", &["ndarray"]),
    ("lapack", &["lapack"]),
    ("ndarray-linalg", &["ndarray", "lapack", "blas"]),
];

pub(crate) fn run_all() -> Result {
    let everything = everything()?;
    run(&mut cargo("fmt --all --check"))?;
    let python = Environment::for_development()?;
    let with_binding = if python.is_some() {
        everything.replace("--exclude invcomp-py", "")
    } else {
        everything.into()
    };
    run(&mut cargo(&format!("clippy {with_binding} --all-targets -- --deny warnings")))?;
    run(cargo(&format!("doc {with_binding} --no-deps")).env("RUSTDOCFLAGS", "--deny warnings"))?;
    for (feature, allowed) in FEATURES {
        let alone = format!("--package invcomp --no-default-features --features={feature}");
        run(&mut cargo(&format!("clippy {alone} -- --deny warnings")))?;
        let tree = read(&mut cargo(&format!(
            "tree {alone} --edges normal,build --prefix none --format {{lib}}"
        )))?;
        let mut strays = ["faer", "nalgebra", "ndarray", "lapack", "blas"]
            .into_iter()
            .filter(|library| !allowed.contains(library));
        if let Some(library) = strays.find(|library| tree.contains(library)) {
            return Err(format!("the feature `{feature}` alone brings in {library}").into());
        }
    }
    run(&mut cargo("clippy --package invcomp-cli --no-default-features -- --deny warnings"))?;

    let Some(python) = python else { return Ok(()) };
    ["-m ruff check", "-m ruff format --check", "-m mypy"]
        .into_iter()
        .try_for_each(|tool| run(&mut python.command(tool)))
}

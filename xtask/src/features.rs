//! `cargo xtask features`: each feature of `invcomp` stands alone, and they all go together.

use std::collections::BTreeSet;

use crate::shell::{Result, cargo, read, run};

/// Each feature, with the matrix libraries that it brings in.
const FEATURES: [(&str, &[&str]); 10] = [
    ("", &[]),
    ("rayon", &[]),
    ("faer", &["faer v0.24."]),
    ("nalgebra", &["nalgebra v0.35."]),
    ("nalgebra-0_34", &["nalgebra v0.34."]),
    ("nalgebra-0_33", &["nalgebra v0.33."]),
    ("ndarray", &["ndarray v0.17."]),
    ("ndarray-0_16", &["ndarray v0.16."]),
    ("lapack", &["lapack v"]),
    ("ndarray-linalg", &["ndarray v0.17."]),
];

const LIBRARIES: [&str; 4] = ["faer v", "nalgebra v", "ndarray v", "lapack v"];

/// The features for older versions, which the usual tests leave out to save their compile time.
pub(crate) const OLDER: &str = "invcomp/nalgebra-0_34,invcomp/nalgebra-0_33,invcomp/ndarray-0_16";

fn alone(feature: &str) -> String {
    format!("--package invcomp --no-default-features --features={feature}")
}

/// No feature brings in another's library, or a second copy of its own. This compiles nothing.
pub(crate) fn check_dependencies() -> Result {
    for (feature, allowed) in FEATURES {
        let tree = read(&mut cargo(&format!(
            "tree {} --edges normal,build --prefix none --no-dedupe",
            alone(feature)
        )))?;
        let is_library = |package: &&str| LIBRARIES.iter().any(|name| package.starts_with(name));
        let found: BTreeSet<&str> = tree.lines().filter(is_library).collect();
        let as_allowed = found.len() == allowed.len()
            && found.iter().zip(allowed).all(|(package, name)| package.starts_with(name));
        if !as_allowed {
            return Err(format!("the feature `{feature}` alone brings in {found:?}").into());
        }
    }
    Ok(())
}

pub(crate) fn run_all() -> Result {
    for (feature, _) in FEATURES {
        run(&mut cargo(&format!("clippy {} -- --deny warnings", alone(feature))))?;
    }
    run(&mut cargo("clippy --package invcomp-cli --no-default-features -- --deny warnings"))?;
    run(&mut cargo(&format!(
        "test --package invcomp --features nalgebra,ndarray,{OLDER} --test suite backends"
    )))
}

//! `cargo xtask features`: each feature of `invcomp` stands alone, and they all go together.

use std::collections::BTreeSet;

use crate::shell::{Result, cargo, read, run};

/// Each feature, with the one matrix library that it brings in, and the words that may then stand in
/// the name of a package.
const FEATURES: [(&str, Option<&str>, &[&str]); 10] = [
    ("", None, &[]),
    ("rayon", None, &[]),
    ("faer", Some("faer v0.24."), &["faer"]),
    ("nalgebra", Some("nalgebra v0.35."), &["nalgebra"]),
    ("nalgebra-0_34", Some("nalgebra v0.34."), &["nalgebra"]),
    ("nalgebra-0_33", Some("nalgebra v0.33."), &["nalgebra"]),
    ("ndarray", Some("ndarray v0.17."), &["ndarray"]),
    ("ndarray-0_16", Some("ndarray v0.16."), &["ndarray"]),
    ("lapack", Some("lapack v"), &["lapack"]),
    ("ndarray-linalg", Some("ndarray v0.17."), &["ndarray", "lapack", "blas"]),
];

const LIBRARIES: [&str; 5] = ["faer", "nalgebra", "ndarray", "lapack", "blas"];

/// The features for older versions, which the usual tests leave out to save their compile time.
pub(crate) const OLDER: &str = "invcomp/nalgebra-0_34,invcomp/nalgebra-0_33,invcomp/ndarray-0_16";

fn alone(feature: &str) -> String {
    format!("--package invcomp --no-default-features --features={feature}")
}

/// No feature brings in another's library, or a second copy of its own. This compiles nothing.
pub(crate) fn check_dependencies() -> Result {
    for (feature, own, allowed) in FEATURES {
        let tree = read(&mut cargo(&format!(
            "tree {} --edges normal,build --prefix none --no-dedupe",
            alone(feature)
        )))?;
        let is_stray = |name: &str| {
            LIBRARIES.iter().any(|word| name.contains(word) && !allowed.contains(word))
        };
        let is_of_note = |package: &&str| {
            let name = package.split(' ').next().unwrap_or_default();
            LIBRARIES.contains(&name) || is_stray(name)
        };
        let found = Vec::from_iter(tree.lines().filter(is_of_note).collect::<BTreeSet<_>>());
        let as_allowed = match own {
            Some(own) => matches!(found[..], [only] if only.starts_with(own)),
            None => found.is_empty(),
        };
        if !as_allowed {
            return Err(format!("the feature `{feature}` alone brings in {found:?}").into());
        }
    }
    Ok(())
}

pub(crate) fn run_all() -> Result {
    for (feature, ..) in FEATURES {
        run(&mut cargo(&format!("clippy {} -- --deny warnings", alone(feature))))?;
    }
    run(&mut cargo("clippy --package invcomp-cli --no-default-features -- --deny warnings"))?;
    run(&mut cargo(&format!(
        "test --package invcomp --features nalgebra,ndarray,{OLDER} --test suite backends"
    )))
}

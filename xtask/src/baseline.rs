//! What `release-check` holds against an earlier release: the public Rust API, and the time of an embedder's clean build.

use std::path::Path;

use crate::python::Environment;
use crate::shell::{Result, cargo, command, run, succeeds};

/// The commit of that release.
const RELEASE: &str = "9886f72";

/// The crates whose API is stable, each with the features to compare.
const STABLE: [(&str, &str); 3] = [
    ("invcomp", "faer,rayon,nalgebra,nalgebra-0_34,nalgebra-0_33,ndarray,ndarray-0_16,lapack"),
    ("invcomp-fixed", "nalgebra,nalgebra-0_34,nalgebra-0_33"),
    ("invcomp-traits", ""),
];

/// `outside` is a folder for a checkout of the release.
pub(crate) fn check(outside: &Path) -> Result {
    let release = outside.join("release");
    run(command("git", "clone --quiet --no-checkout .").arg(&release))?;
    run(command("git", &format!("checkout --quiet {RELEASE}")).current_dir(&release))?;

    if !succeeds(&mut cargo("semver-checks --version")) {
        return Err(
            "the API is compared by a tool: cargo install --locked cargo-semver-checks".into()
        );
    }
    // The tool does not look into a type that is re-exported from another crate, such as the results of invcomp-algo.
    for (package, features) in STABLE {
        let mut compare = cargo(&format!(
            "semver-checks --release-type minor --only-explicit-features --package {package}"
        ));
        compare.args(features.split_terminator(',').flat_map(|feature| ["--features", feature]));
        run(compare.arg("--baseline-root").arg(&release))?;
    }

    let python = Environment::for_development()?.ok_or("the builds are timed from Python")?;
    run(python.command("benches/building.py").arg(release))
}

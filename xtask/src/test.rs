//! `cargo xtask test`.

use crate::python::Environment;
use crate::shell::{Result, built_command, cargo, command, everything, run, target};

pub(crate) fn run_all() -> Result {
    // One selection of packages and features for all three, so that everything compiles once.
    let everything = everything()?;
    run(&mut cargo(&format!("test {everything}")))?;
    run(&mut cargo(&format!("build {everything} --examples --bin invcomp")))?;
    let examples = ["rings", "faer", "nalgebra", "lapack", "ndarray"];
    for example in &examples[..if everything.contains("--all-features") { 5 } else { 3 }] {
        run(command(target().join("debug/examples").join(example), "")
            .stdout(std::process::Stdio::null()))?;
    }
    run(&mut command(target().join("debug/examples/crosscheck"), "--quick"))?;

    let Some(python) = Environment::for_development()? else { return Ok(()) };
    python.install_package("dev")?;
    run(python
        .command("-m pytest --quiet crates/invcomp-py/tests")
        .env("INVCOMP_COMMAND", built_command("debug")))
}

//! `cargo xtask test`.

use std::process::Stdio;

use crate::python::Environment;
use crate::shell::{Result, Selection, built_command, command, fresh_folder, run, target};
use crate::totals::Totals;
use crate::{c, matlab};

pub(crate) fn run_all(totals: &mut Totals) -> Result {
    let python = Environment::for_development()?;
    // Elsewhere, an extension module needs linker flags that maturin knows.
    let builds_the_binding = python.is_some() && cfg!(target_os = "linux");
    // One selection of packages and features throughout, so that everything compiles once.
    let selection = Selection::of_this_machine(builds_the_binding)?;
    run(&mut selection.cargo("build", "--lib --bins --examples"))?;
    totals.run(&mut selection.cargo("test", "--quiet --no-fail-fast"))?;
    let examples = ["rings", "faer", "nalgebra", "ndarray_on_faer", "lapack", "ndarray"];
    for example in &examples[..if selection.openblas { 6 } else { 4 }] {
        run(command(target().join("debug/examples").join(example), "").stdout(Stdio::null()))?;
    }
    run(&mut command(target().join("debug/examples/crosscheck"), "--quick"))?;
    totals.run(&mut command(target().join("debug/soundness"), "--cases 10000"))?;

    // Nothing is installed for C on other systems.
    if cfg!(unix) {
        let prefix = fresh_folder(&target().join("c"))?;
        c::install(&target().join("debug"), &prefix)?;
        c::test(&prefix, c::DROP_UNUSED, totals)?;
        matlab::test(&target().join("debug"), totals)?;
    }

    let Some(python) = python else { return Ok(()) };
    if builds_the_binding {
        python.install_library(&target().join("debug/lib_native.so"))?;
    } else {
        python.install_package("dev")?;
    }
    let mut pytest = python.command("-m pytest --quiet crates/invcomp-py/tests");
    totals.run(pytest.env("INVCOMP_COMMAND", built_command("debug")))
}

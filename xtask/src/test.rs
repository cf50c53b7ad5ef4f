//! `cargo xtask test`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::python::Environment;
use crate::shell::{
    Result, Selection, built_command, command, describe, fresh_folder, run, target,
};
use crate::{c, matlab};

/// The tests that have run, as their harnesses report them.
#[derive(Default)]
pub(crate) struct Totals {
    passed: usize,
    failed: usize,
    skipped: usize,
}

impl Totals {
    /// Adds the counts in the last line of a Rust harness, of pytest, or of our own for C and Octave.
    fn note(&mut self, line: &str) {
        if !line.starts_with("test result:") && !line.starts_with(|c: char| c.is_ascii_digit()) {
            return;
        }
        let words: Vec<&str> = line.split([' ', ',', ';']).collect();
        for pair in words.windows(2) {
            match (pair[0].parse::<usize>(), pair[1]) {
                (Ok(count), "passed") => self.passed += count,
                (Ok(count), "failed" | "error" | "errors") => self.failed += count,
                (Ok(count), "ignored" | "skipped") => self.skipped += count,
                _ => {}
            }
        }
    }

    pub(crate) fn run(&mut self, harness: &mut Command) -> Result {
        eprintln!("$ {}", describe(harness));
        let mut child = harness.stdout(Stdio::piped()).spawn()?;
        for line in BufReader::new(child.stdout.take().ok_or("no output")?).lines() {
            let line = line?;
            println!("{line}");
            self.note(&line);
        }
        if child.wait()?.success() {
            Ok(())
        } else {
            Err(format!("`{}` failed", describe(harness)).into())
        }
    }
}

impl std::fmt::Display for Totals {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { passed, failed, skipped } = self;
        write!(f, "Total: {passed} tests passed, {failed} failed, {skipped} skipped.")
    }
}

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

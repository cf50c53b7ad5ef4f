//! Counts the tests of every harness.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::shell::{Result, describe};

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

//! Where a matrix goes: a file, a terminal or a pipe.

use std::io::{BufWriter, IsTerminal, Write};
use std::path::Path;

use invcomp::{MatRef, Scalar};
use invcomp_io::{Format, format_number};

use crate::failure::{Failure, Result};
use crate::progress;

/// Significant digits on a terminal.
const SHOWN_DIGITS: i32 = 8;

/// A line on standard error. There is nowhere to report that this failed.
pub(crate) fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// A line on standard output.
pub(crate) fn print(line: &dyn std::fmt::Display) -> Result {
    let mut out = BufWriter::new(std::io::stdout().lock());
    writeln!(out, "{line}").and_then(|()| out.flush()).map_err(Failure::on_stdout)
}

/// A file and its format, or standard output.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a>(pub(crate) Option<(&'a Path, Format)>);

impl<'a> Destination<'a> {
    /// Fails on a path that cannot work, before any time is spent.
    pub(crate) fn new(path: Option<&'a Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self(None)) };
        if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::Usage(format!("{}: the folder does not exist", path.display())));
        }
        Ok(Self(Some((path, Format::of(path).map_err(Failure::in_file(path))?))))
    }

    pub(crate) fn write<T: Scalar>(self, name: &str, a: MatRef<'_, T>) -> Result {
        if let Some((path, _)) = self.0 {
            return progress::during("writing", || invcomp_io::write_file(path, name, a))
                .map_err(Failure::in_file(path));
        } else if std::io::stdout().is_terminal() {
            return print(&aligned(a));
        }
        let mut out = BufWriter::new(std::io::stdout().lock());
        invcomp_io::write(&mut out, Format::Text(','), name, a).map_err(Failure::on_stdout)?;
        out.flush().map_err(Failure::on_stdout)
    }
}

/// Columns for people to read. Whole numbers keep all their digits.
pub(crate) fn aligned<T: Scalar>(a: MatRef<'_, T>) -> String {
    let digits = SHOWN_DIGITS.min(-T::EPSILON.log10() as i32) as usize;
    let shorten = |x: f64| {
        if x.fract() == 0.0 && x.abs() < 1e15 {
            x
        } else {
            format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
        }
    };
    let cell = |i, j| match a.get(i, j).widen() {
        z if T::IS_COMPLEX => format_number(invcomp::Complex64::new(shorten(z.re), shorten(z.im))),
        z => format_number(shorten(z.re)),
    };
    let widths: Vec<usize> = (0..a.ncols())
        .map(|j| (0..a.nrows()).map(|i| cell(i, j).len()).max().unwrap_or(0))
        .collect();
    let row = |i| {
        widths
            .iter()
            .enumerate()
            .map(|(j, width)| format!("  {:>width$}", cell(i, j)))
            .collect::<String>()
    };
    (0..a.nrows()).map(row).collect::<Vec<_>>().join("\n")
}

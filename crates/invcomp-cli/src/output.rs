//! Where a matrix goes: a file, a terminal or a pipe.

use std::io::{BufWriter, IsTerminal, Write};
use std::path::Path;

use invcomp::{Complex64, MatRef, Scalar};
use invcomp_io::{Draft, Format, Table, format_number};

use crate::failure::{Failure, Result};
use crate::{interrupt, progress};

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

/// Fails on a file that cannot be written, and sees to it that Ctrl-C will leave no part of it.
pub(crate) fn prepare(path: &Path) -> Result {
    interrupt::clean_up_on_signals();
    invcomp_io::check_destination(path).map_err(Failure::in_file(path))
}

/// A file and its format, or standard output.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a>(pub(crate) Option<(&'a Path, Format)>);

impl<'a> Destination<'a> {
    /// Fails on a path that cannot work, before any time is spent.
    pub(crate) fn new(path: Option<&'a Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self(None)) };
        prepare(path)?;
        Ok(Self(Some((path, Format::of(path).map_err(Failure::in_file(path))?))))
    }

    /// Whether it takes any cells, and not only floats.
    pub(crate) fn is_text(self) -> bool {
        matches!(self.0, None | Some((_, Format::Text(_))))
    }

    fn is_terminal(self) -> bool {
        self.0.is_none() && std::io::stdout().is_terminal()
    }

    pub(crate) fn write<T: Scalar>(self, name: &str, a: MatRef<'_, T>) -> Result {
        commit([self.draft(name, a, None)?])
    }

    /// For a destination that [is text](Self::is_text).
    pub(crate) fn write_text(self, table: Table<'_>, labels: Option<&Labels>) -> Result {
        commit([self.draft_text(table, labels)?])
    }

    /// Prints the matrix, or writes its file without yet putting that in place.
    pub(crate) fn draft<T: Scalar>(
        self,
        name: &str,
        a: MatRef<'_, T>,
        labels: Option<&Labels>,
    ) -> Result<Written<'a>> {
        if let Some((path, _)) = self.0.filter(|_| !self.is_text()) {
            return written(path, || invcomp_io::draft_file(path, name, a));
        }
        let spell = if self.is_terminal() { shortened } else { format_number };
        self.draft_text(Table { shape: a.shape(), cell: &|i, j| spell(a.get(i, j)) }, labels)
    }

    pub(crate) fn draft_text(
        self,
        table: Table<'_>,
        labels: Option<&Labels>,
    ) -> Result<Written<'a>> {
        if let Some([rows, cols]) = labels {
            let cell = |i: usize, j: usize| match (i.checked_sub(1), j.checked_sub(1)) {
                (Some(i), Some(j)) => (table.cell)(i, j),
                (Some(i), None) => rows[i].clone(),
                (None, Some(j)) => cols[j].clone(),
                (None, None) => String::new(),
            };
            let shape = table.shape.map(|len| len + 1);
            return self.draft_text(Table { shape, cell: &cell }, None);
        }
        if let Some((path, Format::Text(separator))) = self.0 {
            return written(path, || Draft::with(path, |out| table.write(out, separator)));
        }
        if self.is_terminal() {
            print(&columns(table))?;
        } else {
            let mut out = BufWriter::new(std::io::stdout().lock());
            table.write(&mut out, ',').map_err(Failure::on_stdout)?;
            out.flush().map_err(Failure::on_stdout)?;
        }
        Ok(None)
    }
}

/// A file that waits to be put in place, or `None` for what has been printed.
pub(crate) type Written<'a> = Option<(&'a Path, Draft)>;

fn written(
    path: &Path,
    write: impl FnOnce() -> Result<Draft, invcomp_io::Error>,
) -> Result<Written<'_>> {
    let draft = progress::during("writing", write).map_err(Failure::in_file(path))?;
    Ok(Some((path, draft)))
}

/// Puts files that belong together in place.
pub(crate) fn commit<const N: usize>(written: [Written<'_>; N]) -> Result {
    let (paths, drafts): (Vec<&Path>, Vec<Draft>) = written.into_iter().flatten().unzip();
    let Some(first) = paths.first() else { return Ok(()) };
    Draft::commit(drafts).map_err(Failure::in_file(first))
}

/// The heads of the rows, and of the columns.
pub(crate) type Labels = [Vec<String>; 2];

/// A number for people to read. Whole numbers keep all their digits.
pub(crate) fn shortened<T: Scalar>(x: T) -> String {
    let digits = SHOWN_DIGITS.min(-T::EPSILON.log10() as i32) as usize;
    let shorten = |x: f64| {
        if x.fract() == 0.0 && x.abs() < 1e15 {
            x
        } else {
            format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
        }
    };
    match x.widen() {
        z if T::IS_COMPLEX => format_number(Complex64::new(shorten(z.re), shorten(z.im))),
        z => format_number(shorten(z.re)),
    }
}

/// A matrix for people to read.
pub(crate) fn aligned<T: Scalar>(a: MatRef<'_, T>) -> String {
    columns(Table { shape: a.shape(), cell: &|i, j| shortened(a.get(i, j)) })
}

/// The cells, flush right in their columns.
pub(crate) fn columns(Table { shape: [nrows, ncols], cell }: Table<'_>) -> String {
    let width = |j| (0..nrows).map(|i| cell(i, j).len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..ncols).map(width).collect();
    // The formatter's own padding stops at 65 535, and an exact number can be longer.
    let padded = |cell: String, j: usize| " ".repeat(2 + widths[j] - cell.len()) + &cell;
    let row = |i| (0..ncols).map(|j| padded(cell(i, j), j)).collect::<String>();
    (0..nrows).map(row).collect::<Vec<_>>().join("\n")
}

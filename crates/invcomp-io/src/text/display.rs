//! A matrix as MATLAB or Octave displays it, with a common factor or in blocks of columns.

use super::cells::{Row, check_width, spaced};
use super::labels::skipped;
use super::number::Style;
use crate::error::{Error, Result};
use crate::reader::Reader;

/// The number in `1.0e+03 *` or `Common scale factor is 1000`.
fn factor(line: &str) -> Option<f64> {
    let line = line.trim();
    line.strip_suffix('*').or(line.strip_prefix("Common scale factor is"))?.trim().parse().ok()
}

/// The first and last column in `Columns 1 through 6`, `Columns 7 and 8:` or `Column 9`.
fn columns(line: &str) -> Option<(usize, usize)> {
    match line.trim().trim_end_matches(':').split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["Column", only] => only.parse().ok().map(|only| (only, only)),
        ["Columns", first, "through" | "and" | "to", last] => {
            first.parse().ok().zip(last.parse().ok())
        }
        _ => None,
    }
}

/// `None` if the text has neither a factor nor blocks, and so is a plain table.
pub(super) fn read<'a>(
    reader: &mut Reader<'_>,
    lines: &[(usize, &'a str)],
) -> Result<Option<(Vec<Row<'a>>, Style)>> {
    let starts = |line: &str| {
        factor(line).is_some()
            || columns(line).is_some_and(|(first, last)| first < last || first > 1)
    };
    let Some(start) = lines.iter().position(|(_, line)| starts(line)) else { return Ok(None) };
    for &(line, text) in &lines[..start] {
        if spaced((line, text)).iter().all(|cell| cell.is_value()) {
            return Err(Error::at(
                line,
                1,
                "numbers stand before the common factor or the first block of columns",
            ));
        }
        skipped(reader, line, text.trim());
    }
    let (mut style, mut lines) = (Style::PLAIN, &lines[start..]);
    let scale = factor(lines[0].1);
    if let Some(scale) = scale {
        style.exponent = scale.log10().round() as i32;
        if format!("1e{}", style.exponent).parse() != Ok(scale) {
            return Err(Error::at(lines[0].0, 1, "the common factor is not a power of ten"));
        }
        lines = &lines[1..];
    }
    if let [rest @ .., (_, prompt)] = lines
        && prompt.trim() == ">>"
    {
        lines = rest;
    }

    let mut rows: Vec<Row<'a>> = Vec::new();
    for block in lines.chunk_by(|_, (_, next)| columns(next).is_none()) {
        let (line, heading) = (block[0].0, columns(block[0].1));
        let cells: Vec<Row<'a>> =
            block[usize::from(heading.is_some())..].iter().map(|&line| spaced(line)).collect();
        for (at, row) in cells.iter().enumerate() {
            check_width(row, &cells[0], at + 1 == cells.len())?;
        }
        let (done, width) = (rows.first().map_or(0, Vec::len), cells.first().map_or(0, Vec::len));
        if heading.is_some_and(|range| range != (done + 1, done + width))
            || (done > 0 && cells.len() != rows.len())
        {
            let cause = format!(
                "this block has {} rows and {width} columns, and follows column {done}; is part missing?",
                cells.len()
            );
            return Err(Error::at(line, 1, cause));
        }
        rows.resize_with(cells.len(), Vec::new);
        rows.iter_mut().zip(cells).for_each(|(row, more)| row.extend(more));
    }
    Ok(Some((rows, style)))
}

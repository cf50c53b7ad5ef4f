//! MATLAB's and Octave's display, with a common factor or in blocks of columns.

use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Line, Row, spaced};
use crate::text::grid;
use crate::text::number::Style;

/// The style of the numbers below `1.0e+03 *` or `Common scale factor is 1000`.
pub(super) fn factor((line, text): Line<'_>) -> Option<Result<Style>> {
    let text = text.trim();
    let factor = text.strip_suffix('*').or(text.strip_prefix("Common scale factor is"))?;
    let factor: f64 = factor.trim().parse().ok()?;
    let exponent = factor.log10().round() as i32;
    if format!("1e{exponent}").parse() != Ok(factor) {
        return Some(Err(Error::at(line, 1, "the common factor is not a power of ten")));
    }
    Some(Ok(Style::PLAIN.scaled(exponent)))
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

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let headings = print.lines.iter().filter(|(_, text)| columns(text).is_some()).count();
    // Alone, "Column 1" is a header like any other.
    let starts = |&line: &Line<'_>| {
        factor(line).is_some()
            || columns(line.1).is_some_and(|range| range != (1, 1) || headings > 1)
    };
    let Some(start) = print.lines.iter().position(starts) else { return Ok(None) };
    let (titles, lines) = print.lines.split_at(start);
    grid::skip(reader, titles)?;
    let (style, lines) = match factor(lines[0]) {
        Some(style) => (style?, &lines[1..]),
        None => (Style::PLAIN, lines),
    };

    let mut rows: Vec<Row<'_>> = Vec::new();
    for block in lines.chunk_by(|_, (_, next)| columns(next).is_none()) {
        let line = block[0].0;
        let heading = columns(block[0].1);
        let done = rows.first().map_or(0, Vec::len);
        let cells = block[usize::from(heading.is_some())..].iter().map(|&line| spaced(line));
        grid::append(&mut rows, cells.collect(), line)?;
        if heading.is_some_and(|range| range != (done + 1, rows[0].len())) {
            let (first, last) = (done + 1, rows[0].len());
            let cause = format!("this block holds columns {first} to {last}; is part missing?");
            return Err(Error::at(line, 1, cause));
        }
    }
    if headings == 1 {
        reader.notes.push("there is only one block of columns; were more printed?".into());
    }
    grid::convert(reader, &rows, style).map(Some)
}

//! nalgebra's display: rows between bars, in a frame with four corners.

use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Line, Row, spaced};
use crate::text::grid;
use crate::text::number::Style;

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let edge = |corners: [char; 2]| {
        print.lines.iter().position(|&line| between(line, corners).is_some_and(str::is_empty))
    };
    let Some(top) = edge(['┌', '┐']) else { return Ok(None) };
    let broken = |line| Error::at(line, 1, "the frame is not closed; is the file cut off?");
    let foot =
        edge(['└', '┘']).filter(|&foot| foot > top).ok_or_else(|| broken(print.lines[top].0))?;
    let mut rows: Vec<Row<'_>> = Vec::new();
    for &line in &print.lines[top + 1..foot] {
        let entries = between(line, ['│', '│']).filter(|entries| !entries.is_empty());
        rows.push(spaced((line.0, entries.ok_or_else(|| broken(line.0))?)));
    }
    grid::skip(reader, &print.lines[..top])?;
    grid::skip(reader, &print.lines[foot + 1..])?;
    grid::convert(reader, &rows, Style::PLAIN).map(Some)
}

fn between<'a>((_, text): Line<'a>, [left, right]: [char; 2]) -> Option<&'a str> {
    Some(text.trim().strip_prefix(left)?.strip_suffix(right)?.trim())
}

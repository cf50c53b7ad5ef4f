//! Julia's display: the size and the type, then rows in which `⋅` is a zero.

use super::print::Print;
use crate::contents::Contents;
use crate::error::Result;
use crate::reader::Reader;
use crate::text::cells::{Row, spaced};
use crate::text::grid;
use crate::text::number::Style;

const ZERO: &str = "⋅";

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let has_type = print.size.as_ref().is_some_and(|size| size.text.ends_with(':'));
    let has_dots = || {
        print.lines.iter().any(|(_, text)| {
            text.contains(ZERO) && text.split_whitespace().any(|word| word == ZERO)
        })
    };
    if !has_type && !has_dots() {
        return Ok(None);
    }
    let (titles, lines) = print.round_size();
    grid::skip(reader, titles)?;
    // A large sparse matrix is drawn in Braille dots, with no values.
    let is_braille = |c: char| ('\u{2800}'..='\u{28ff}').contains(&c);
    if let Some(&(line, _)) = lines.iter().find(|(_, text)| text.contains(is_braille)) {
        return Err(grid::left_out(line));
    }
    let mut rows: Vec<Row<'_>> = lines.iter().map(|&line| spaced(line)).collect();
    rows.iter_mut()
        .flatten()
        .filter(|cell| cell.text == ZERO)
        .for_each(|cell| cell.text = "0".into());
    grid::convert(reader, &rows, Style::PLAIN).map(Some)
}

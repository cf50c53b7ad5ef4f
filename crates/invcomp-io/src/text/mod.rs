//! Text as people save or paste it.
//!
//! [`encoding`] makes characters of the bytes. Each of the [`forms`] knows what one program prints by
//! that program's own marks, and all else is a plain [`table`]. Whatever is skipped leaves a note.

mod bulk;
mod cells;
mod encoding;
mod fields;
mod forms;
mod gaps;
mod grid;
mod labels;
mod number;
mod readings;
mod spelling;
mod table;
mod words;

pub(crate) use encoding::{decode, lines, up_to_last_comment};
pub(crate) use fields::Fields;
pub(crate) use number::{Style, error_cell, is_error, is_gap, is_value};
pub use number::{TAKES_GAPS, format_number};

use self::bulk::Attempt;
use crate::contents::Contents;
use crate::error::Result;
use crate::reader::Reader;

/// A printed form, or else a plain table.
pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    read_after(forms::read, reader, text)
}

/// A text that is known to be a plain table.
pub(crate) fn read_table(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    read_after(|_, _| Ok(None), reader, text)
}

/// Skips the titles and comments above the line at which a format's own header starts.
pub(crate) fn skip_above(reader: &mut Reader<'_>, text: &str, first: usize) -> Result<()> {
    lines(text).take(first - 1).try_for_each(|line| grid::skip(reader, &[line]))
}

fn read_after(
    forms: fn(&mut Reader<'_>, &str) -> Result<Option<Contents>>,
    reader: &mut Reader<'_>,
    text: &str,
) -> Result<Contents> {
    let fault = match bulk::read(reader, text)? {
        Attempt::Read(contents) => return Ok(contents),
        Attempt::Stopped(fault) => fault,
    };
    reader.options.reserve(cells::memory(text)).map_err(|too_large| fault.unwrap_or(too_large))?;
    match forms(reader, text)? {
        Some(contents) => Ok(contents),
        None if reader.options.gaps.is_some() => table::read(reader, &gaps::lines_of(text)),
        None => table::read_whole(reader, text),
    }
}

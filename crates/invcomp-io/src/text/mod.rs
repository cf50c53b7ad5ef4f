//! Text as people save or paste it.
//!
//! [`encoding`] makes characters of the bytes. Each of the [`forms`] knows what one program prints by
//! that program's own marks, and all else is a plain [`table`]. Whatever is skipped leaves a note.

mod bulk;
mod cells;
mod encoding;
mod fields;
mod forms;
mod grid;
mod labels;
mod number;
mod spelling;
mod table;
mod words;

pub(crate) use cells::{Cell, Row};
pub(crate) use encoding::{decode, lines};
pub(crate) use fields::Fields;
pub use number::format_number;
pub(crate) use table::read_sheet;

use crate::contents::Contents;
use crate::error::Result;
use crate::reader::Reader;

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    if let Some(contents) = bulk::read(reader, text)? {
        return Ok(contents);
    }
    match forms::read(reader, text)? {
        Some(contents) => Ok(contents),
        None => table::read(reader, &cells::filled_lines(text).collect::<Vec<_>>()),
    }
}

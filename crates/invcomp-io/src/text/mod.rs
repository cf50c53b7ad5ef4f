//! Text as people save or paste it.
//!
//! [`encoding`] makes characters of the bytes. [`brackets`] or [`table`] finds the rows of cells,
//! and [`number`] reads the cells. Whatever is skipped on the way leaves a note.

mod brackets;
mod cells;
mod display;
mod encoding;
mod fields;
mod labels;
mod number;
mod table;

use cells::Row;
pub(crate) use encoding::{decode, lines};
pub(crate) use fields::Fields;
pub use number::{Decimal, format_number};

use crate::error::{Error, Result};
use crate::read::Reader;
use crate::{Array, Precision};

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Array> {
    let lines = lines(text).map(|(number, line)| (number, cells::without_comment(line)));
    let lines: Vec<(usize, &str)> = lines.filter(|(_, line)| !line.trim().is_empty()).collect();
    if brackets::recognises(&lines) {
        let rows = brackets::read(reader, &lines)?;
        return convert(reader, &rows, number::Style::PLAIN);
    }
    let (rows, style) = match display::read(reader, &lines)? {
        Some(found) => found,
        None => table::read(reader, &lines)?,
    };
    convert(reader, &rows, style)
}

fn convert(reader: &Reader<'_>, rows: &[Row<'_>], style: number::Style) -> Result<Array> {
    let width =
        rows.first().map(Vec::len).ok_or_else(|| Error::format("the file holds no numbers"))?;
    let (mut entries, mut complex) = (Vec::new(), false);
    for (at, row) in rows.iter().enumerate() {
        for cell in row {
            let number = style.parse(&cell.text).map_err(|cause| cell.error(cause))?;
            complex |= number.complex;
            entries.push(number.value);
        }
        cells::check_width(row, &rows[0], at + 1 == rows.len())?;
    }
    Array::dense(
        [rows.len(), width],
        false,
        Precision { single: false, complex },
        reader.options.size_limit,
        entries,
    )
}

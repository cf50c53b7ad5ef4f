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

use cells::{Cell, Row};
pub(crate) use encoding::{decode, lines};
pub(crate) use fields::Fields;
pub use number::format_number;

use crate::array::Precision;
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result};
use crate::reader::Reader;

pub(crate) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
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

fn convert(reader: &mut Reader<'_>, rows: &[Row<'_>], style: number::Style) -> Result<Contents> {
    let first = rows.first().ok_or_else(|| Error::format("the file holds no numbers"))?;
    let style = style.with(reader.options.numbers);
    let parse = |cell: &Cell<'_>| style.parse(&cell.text).map_err(|cause| cell.error(cause));
    let height = rows.iter().take_while(|row| row.len() == first.len()).count();
    let precision = Precision { single: false, complex: false };
    let mut builder = Builder::new(reader.options, [height, first.len()], precision)?;
    for (i, row) in rows[..height].iter().enumerate() {
        for (j, cell) in row.iter().enumerate() {
            builder.add(i, j, parse(cell)?)?;
        }
    }
    if let Some(ragged) = rows.get(height) {
        // A cell that is no number is the likelier cause.
        ragged.iter().try_for_each(|cell| parse(cell).map(drop))?;
        cells::check_width(ragged, first, height + 1 == rows.len())?;
    }
    Ok(builder.finish(reader))
}

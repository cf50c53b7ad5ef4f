//! From rows of cells to a matrix, and what the forms share on the way.

use super::cells::{Cell, Line, Row, check_width, filled, pieces};
use super::number::{Style, TAKES_GAPS, is_number};
use crate::array::Precision;
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result, quote};
use crate::reader::Reader;

pub(super) fn convert(reader: &mut Reader<'_>, rows: &[Row<'_>], style: Style) -> Result<Contents> {
    let first = rows.first().ok_or_else(|| Error::format("the file holds no numbers"))?;
    let style = style.under(reader.options);
    let parse = |cell: &Cell<'_>| style.parse(&cell.text).map_err(|cause| cell.error(cause));
    let height = rows.iter().take_while(|row| row.len() == first.len()).count();
    let mut builder = Builder::new(reader.options, [height, first.len()], Precision::DOUBLE)?;
    for (i, row) in rows[..height].iter().enumerate() {
        for (j, cell) in row.iter().enumerate() {
            builder.add(i, j, parse(cell)?)?;
        }
    }
    if let Some(ragged) = rows.get(height) {
        // A cell that is no number is the likelier cause.
        ragged.iter().try_for_each(|cell| parse(cell).map(drop))?;
        check_width(ragged, first, height + 1 == rows.len()).map_err(|error| match error {
            Error::Text { line, column, cause } if reader.options.gaps.is_none() => {
                let stop = if cause.ends_with('?') { "" } else { "." };
                let advice = format!("If a row ends in empty cells, {TAKES_GAPS}");
                Error::at(line, column, format!("{cause}{stop} {advice}"))
            }
            error => error,
        })?;
    }
    Ok(builder.finish(reader))
}

/// Puts a block of columns, which starts on this line, to the right of those before it.
pub(super) fn append<'a>(rows: &mut Vec<Row<'a>>, block: Vec<Row<'a>>, line: usize) -> Result<()> {
    for (at, row) in block.iter().enumerate() {
        check_width(row, &block[0], at + 1 == block.len())?;
    }
    if block.is_empty() || !(rows.is_empty() || rows.len() == block.len()) {
        let cause = format!("this block of columns has {} rows; is part missing?", block.len());
        return Err(Error::at(line, 1, cause));
    }
    rows.resize_with(block.len(), Vec::new);
    rows.iter_mut().zip(block).for_each(|(row, more)| row.extend(more));
    Ok(())
}

/// Whether a line holds more numbers than words.
pub(super) fn is_mostly_numbers(text: &str) -> bool {
    let tokens = text.split(|c: char| c.is_whitespace() || ",;|&[]{}⎡⎢⎣⎤⎥⎦".contains(c));
    let numbers = tokens.clone().filter(|token| is_number(token)).count();
    let is_word = |token: &&str| token.contains(char::is_alphabetic) && !is_number(token);
    numbers > 0 && !tokens.clone().any(|token| is_word(&token))
        || numbers > 2 * pieces(text, char::is_whitespace).filter(is_word).count()
}

/// Skips the lines before or after a printed matrix, unless they hold numbers of their own.
pub(super) fn skip(reader: &mut Reader<'_>, lines: &[Line<'_>]) -> Result<()> {
    for (line, text) in filled(lines.iter().copied()) {
        if is_mostly_numbers(text) {
            return Err(Error::at(line, 1, "numbers stand outside the matrix"));
        }
        if text.contains(char::is_alphanumeric) {
            skipped(reader, line, text);
        }
    }
    Ok(())
}

pub(super) fn skipped(reader: &mut Reader<'_>, line: usize, text: &str) {
    const MENTIONED: usize = 10;
    let note = match reader.notes.len() {
        ..MENTIONED => format!("skipped line {line} as a title or header: {}", quote(text.trim())),
        MENTIONED => "skipped more such lines".into(),
        _ => return,
    };
    reader.notes.push(note);
}

pub(super) fn skipped_labels(reader: &mut Reader<'_>, first: &Cell<'_>) {
    let note = format!("skipped column {} as row labels: {}, …", first.column, quote(&first.text));
    reader.notes.push(note);
}

/// Refuses a print that says it is not whole.
pub(super) fn left_out(line: usize) -> Error {
    Error::at(line, 1, "entries were left out in printing; save the matrix to a file instead")
}

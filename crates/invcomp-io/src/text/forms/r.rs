//! R's matrices: `[,1]` over the columns and `[1,]` before the rows, unless they have names. Wide ones
//! come in blocks. The Matrix package states the size, and prints a zero as a dot.

use super::print::{Print, leading_count};
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row, spaced};
use crate::text::grid;
use crate::text::number::Style;

/// The index in a word such as `[3,]` or `[,3]`, if the line starts with one.
fn index(text: &str, open: &str, close: &str) -> Option<usize> {
    let (index, rest) = leading_count(text.trim_start().strip_prefix(open)?)?;
    let rest = rest.strip_prefix(close)?;
    (rest.is_empty() || rest.starts_with(char::is_whitespace)).then_some(index)
}

fn row_index(text: &str) -> Option<usize> {
    index(text, "[", ",]")
}

fn column_index(text: &str) -> Option<usize> {
    index(text, "[,", "]")
}

fn indentation(text: &str) -> usize {
    text.len() - text.trim_start().len()
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let numbered = print.lines.iter().any(|(_, text)| row_index(text).is_some());
    let headed = print.lines.iter().position(|(_, text)| column_index(text).is_some());
    if !numbered && headed.is_none() && !print.says(" of class ") {
        return Ok(None);
    }
    let is_omission = |text: &str| text.contains("max.print") || text.contains("in show()");
    if let Some(&(line, _)) = print.lines.iter().find(|(_, text)| is_omission(text)) {
        return Err(grid::left_out(line));
    }
    let (titles, lines) = headed.map_or(print.round_size(), |at| print.lines.split_at(at));
    grid::skip(reader, titles)?;

    // A row with a name starts at the margin, and a header does not.
    let margin = lines.iter().map(|(_, text)| indentation(text)).min();
    let is_row = |text: &str| match numbered {
        true => row_index(text).is_some(),
        false => column_index(text).is_none() && Some(indentation(text)) == margin,
    };
    let (Some(first), Some(last)) = (
        lines.iter().position(|(_, text)| is_row(text)),
        lines.iter().rposition(|(_, text)| is_row(text)),
    ) else {
        return Err(Error::format("the file holds no numbers"));
    };
    grid::skip(reader, &lines[..first.saturating_sub(1)])?;
    let label = |text: &str| text.split_whitespace().next().map(String::from);
    let restarts = |text: &str| print.size.is_some() && label(text) == label(lines[first].1);
    let same_block = |above: &Line<'_>, below: &Line<'_>| {
        is_row(below.1) && !(is_row(above.1) && restarts(below.1))
    };

    let mut rows = Vec::new();
    let mut headers = Vec::new();
    for block in lines[first.saturating_sub(1)..=last].chunk_by(same_block) {
        let (header, body) = block.split_at(usize::from(!is_row(block[0].1)));
        let done = rows.first().map_or(0, Vec::len);
        if let [(line, text)] = *header {
            let expected = headed
                .and_then(|at| column_index(print.lines[at].1))
                .map(|j| j.saturating_add(done));
            if column_index(text) != expected || headers.contains(&text) {
                return Err(Error::at(
                    line,
                    1,
                    "these columns do not follow those before; is part missing?",
                ));
            }
            grid::skipped(reader, line, text);
            headers.push(text);
        }
        if let Some(pair) = body.windows(2).find(|pair| !follows(pair[0].1, pair[1].1)) {
            return Err(Error::at(
                pair[1].0,
                1,
                "this row does not follow the one before; is part missing?",
            ));
        }
        let width = header
            .first()
            .filter(|(_, text)| column_index(text).is_some())
            .map(|&line| spaced(line).len());
        let cells = body.iter().map(|&line| entries(print, line, width));
        grid::append(&mut rows, cells.collect::<Result<_>>()?, block[0].0)?;
    }
    grid::skip(reader, &lines[last + 1..])?;
    grid::convert(reader, &rows, Style::PLAIN).map(Some)
}

fn follows(above: &str, below: &str) -> bool {
    row_index(above).map(|i| i.saturating_add(1)) == row_index(below)
}

/// A row without its label. `width` is known below a header of `[,1]`.
fn entries<'a>(print: &Print<'_>, line: Line<'a>, width: Option<usize>) -> Result<Row<'a>> {
    let mut row = spaced(line);
    for cell in &mut row[1..] {
        match &*cell.text {
            "." => cell.text = "0".into(),
            "|" if print.size.is_some() => cell.text = "1".into(),
            "I" if print.says("unitriangular") => cell.text = "1".into(),
            _ => {}
        }
    }
    // A name may have blanks in it. With no header, the stated size shows if that misled us.
    let label = match width {
        _ if row_index(line.1).is_some() => 1,
        Some(width) => row.len().saturating_sub(width).max(1),
        None => row.iter().position(Cell::is_value).unwrap_or(1).max(1),
    };
    if row.len() == label || width.is_some_and(|width| row.len() != label + width) {
        return Err(Error::at(
            line.0,
            row.len(),
            "this row does not fit its header; is it cut off?",
        ));
    }
    Ok(row.split_off(label))
}

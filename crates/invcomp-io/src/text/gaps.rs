//! A table in which entries may be missing. An empty cell is then data, and no longer a sign of labels.

use super::cells::{
    Cell, Line, Row, all_delimited, delimited, drop_empty_end, spaced, without_comment,
};
use super::encoding::lines;
use super::labels::{counts, leading_blanks};
use super::number::is_gap;
use crate::reader::Reader;

/// The lines with a cell, of which a tab is enough to make two.
pub(super) fn lines_of(text: &str) -> Vec<Line<'_>> {
    let all = lines(text).map(|(line, text)| (line, without_comment(text)));
    all.filter(|(_, text)| text.contains(|c| c != ' ' && c != '\r')).collect()
}

/// One that stands equally often in each line. Few entries may be left to tell it by otherwise.
pub(super) fn delimiter(lines: &[Line<'_>]) -> Option<char> {
    [';', '\t'].into_iter().find(|&delimiter| {
        let count = |(_, text): &Line<'_>| text.matches(delimiter).count();
        lines.first().is_some_and(|first| {
            count(first) > 1 && lines.iter().all(|line| count(line) == count(first))
        })
    })
}

/// The rows, with NaN for each gap.
pub(super) fn rows<'a>(
    reader: &mut Reader<'_>,
    text: &str,
    lines: &[Line<'a>],
    delimiter: Option<char>,
) -> Vec<Row<'a>> {
    let is_sheet = reader.is_sheet;
    let cut = |&(line, text): &Line<'a>| match delimiter {
        None => spaced((line, text.trim_end_matches(|c: char| c == ';' || c.is_whitespace()))),
        Some(delimiter) if is_sheet => delimited((line, text), delimiter),
        Some(delimiter) => {
            let text =
                text.trim_end_matches(|c: char| c != delimiter && (c == ';' || c.is_whitespace()));
            all_delimited((line, text), delimiter)
        }
    };
    let mut rows: Vec<Row<'a>> = lines.iter().map(cut).filter(|row| !row.is_empty()).collect();
    let margin = rows.iter().map(|row| leading_blanks(row)).min();
    if let Some(margin) = margin.filter(|_| is_sheet) {
        rows.iter_mut().for_each(|row| drop(row.drain(..margin)));
    }
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut body = rows.split_off(count_head(&rows));
    rows.iter_mut().for_each(drop_empty_end);
    rows.retain(|row| !row.is_empty());

    // In a sheet, or in a single column, a row of gaps is an empty line.
    if let (true, [first, .., last]) = (is_sheet || width == 1, &body[..]) {
        let span = first[0].line..last[0].line;
        let empty =
            super::lines(text).filter(|(line, text)| span.contains(line) && text.trim().is_empty());
        body.extend(empty.map(|(line, _)| vec![Cell::new("", line, 1)]));
        body.sort_by_key(|row| row[0].line);
    }
    mention_empty_lines(reader, &body);
    for row in &mut body {
        if is_sheet {
            let Cell { line, column, .. } = row[0];
            row.extend((row.len()..width).map(|at| Cell::new("", line, column + at)));
        }
        row.iter_mut()
            .filter(|cell| is_gap(&cell.text))
            .for_each(|cell| *cell = Cell::new("NaN", cell.line, cell.column));
    }
    rows.extend(body);
    rows
}

fn is_empty(cells: &[Cell<'_>]) -> bool {
    cells.iter().all(|cell| cell.text.is_empty())
}

/// The titles and headers, with any empty rows between them.
fn count_head(rows: &[Row<'_>]) -> usize {
    let is_name = |cell: &Cell<'_>| !cell.text.is_empty() && !cell.is_value();
    let has_labels = rows.last().is_some_and(|row| is_name(&row[0]));
    let has_an_index = rows.last().is_some_and(|row| !row[0].text.is_empty());
    let is_head = |row: &Row<'_>| {
        let numbers_the_columns =
            has_an_index && row.len() > 2 && row[0].text.is_empty() && counts(&row[1..]);
        let is_title = is_name(&row[0]) && is_empty(&row[1..]) && (row.len() == 1 || !has_labels);
        numbers_the_columns || is_title || row[1..].iter().any(is_name)
    };
    let above = rows.iter().take_while(|row| is_head(row) || is_empty(row));
    above.enumerate().filter(|(_, row)| is_head(row)).last().map_or(0, |(at, _)| at + 1)
}

/// An empty row, or a delimiter at the end of each, may not have been meant as gaps.
fn mention_empty_lines(reader: &mut Reader<'_>, body: &[Row<'_>]) {
    if let Some(row) = body.iter().find(|row| row.len() > 1 && is_empty(row)) {
        reader.notes.push(format!(
            "read line {} as a row of gaps, and so any other of empty cells",
            row[0].line
        ));
    }
    if body.len() > 1 && body.iter().all(|row| row.len() > 1 && is_empty(&row[row.len() - 1..])) {
        reader.notes.push("read the delimiter at the end of each row as a column of gaps".into());
    }
}

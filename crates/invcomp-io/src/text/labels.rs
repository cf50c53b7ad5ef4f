//! Takes titles, headers and row labels off a table, and says what it took.

use std::collections::HashSet;

use super::cells::{Cell, Row};
use crate::error::{Result, quote};
use crate::reader::Reader;

/// What a corner cell is called when the column below it numbers the rows.
const INDEX_NAMES: [&str; 9] =
    ["id", "idx", "index", "row", "rows", "unnamed: 0", "#", "no", "no."];

/// The rows of numbers.
pub(super) fn strip<'a>(reader: &mut Reader<'_>, mut rows: Vec<Row<'a>>) -> Result<Vec<Row<'a>>> {
    let mostly_values = |row: &&Row<'_>| {
        row.iter().filter(|cell| cell.is_value()).count()
            > row.iter().filter(|cell| cell.is_word()).count()
    };
    let Some(width) = rows.iter().rev().find(mostly_values).or(rows.last()).map(Vec::len) else {
        return Ok(rows);
    };
    let Some(first) = rows.iter().position(|row| !is_text(row, width)) else {
        return Err(rows[0][0].error(format!(
            "{} is not a number, and no row of numbers follows",
            quote(&rows[0][0].text)
        )));
    };
    let mut titles: Vec<Row<'a>> = rows.drain(..first).collect();
    let is_footer = |row: &Row<'_>| {
        row.len() != width
            && is_text(row, width)
            && row[0].text.starts_with(|c: char| c.is_alphabetic() || c == '[')
    };
    let footers =
        rows.split_off(rows.iter().rposition(|row| !is_footer(row)).map_or(0, |last| last + 1));

    // Columns that are empty throughout are a margin.
    let blanks = |row: &Row<'_>| row.iter().take_while(|cell| cell.text.is_empty()).count();
    let header_blanks = titles.last().filter(|header| header.len() == width).map(blanks);
    let margin = rows.iter().map(blanks).chain(header_blanks).min().unwrap_or(0);
    for row in rows.iter_mut().chain(titles.last_mut().filter(|_| header_blanks.is_some())) {
        row.drain(..margin);
    }
    let width = width.saturating_sub(margin);

    if titles.last().is_none_or(|header| !header[0].text.is_empty() || header.len() != width)
        && is_numeric_header(&rows, width)
    {
        titles.push(rows.remove(0));
    }
    let is_total = |cell: &&Cell<'_>| {
        ["total", "totals", "sum", "grand total"].contains(&&*cell.text.to_lowercase())
    };
    let last_column =
        titles.last().filter(|header| header.len() == width).and_then(|header| header.last());
    if let Some(cell) =
        [rows.last().map(|row| &row[0]), last_column].into_iter().flatten().find(is_total)
    {
        return Err(cell.error("totals are no part of the matrix; remove them"));
    }
    let mut labelled = has_numeric_labels(titles.last(), &rows, width)?;
    for row in titles.iter().chain(&footers) {
        let text = row.iter().take(10).map(|cell| &*cell.text).collect::<Vec<_>>().join(" ");
        skipped(reader, row[0].line, text.trim());
    }
    while rows.iter().all(|row| row.len() > 1 && (labelled || row[0].is_word())) && !rows.is_empty()
    {
        reader.notes.push(format!(
            "skipped column {} as row labels: {}, …",
            rows[0][0].column,
            quote(&rows[0][0].text)
        ));
        rows.iter_mut().for_each(|row| drop(row.remove(0)));
        labelled = false;
        // No table has more columns of labels than this, and each pass moves every cell.
        if rows[0][0].column > margin + 4 {
            break;
        }
    }
    mention_counters(reader, &rows);
    Ok(rows)
}

pub(super) fn skipped(reader: &mut Reader<'_>, line: usize, text: &str) {
    const MENTIONED: usize = 10;
    match reader.notes.len() {
        ..MENTIONED => {
            reader.notes.push(format!("skipped line {line} as a title or header: {}", quote(text)))
        }
        MENTIONED => reader.notes.push("skipped more such lines".into()),
        _ => {}
    }
}

/// Whether a row is words rather than data. One as wide as the table and with a number in it is
/// data with a fault, unless it reads like a sentence.
fn is_text(row: &[Cell<'_>], width: usize) -> bool {
    let (values, words) = (
        row.iter().filter(|cell| cell.is_value()).count(),
        row.iter().filter(|cell| cell.is_word()).count(),
    );
    let has_letters = row
        .iter()
        .any(|cell| cell.is_word() && cell.text.chars().filter(|c| c.is_alphabetic()).count() > 1);
    let opens_with_a_word = row[0].is_word() && !row[0].starts_like_a_number();
    if values == 0 {
        width > 1 || row.len() > 1 || opens_with_a_word
    } else if row.len() == width {
        opens_with_a_word && words > values && row[row.len() - 1].is_word()
    } else {
        words >= values && (opens_with_a_word || has_letters)
    }
}

/// Whether the cells count up from 0 or from 1.
fn counts<'a, 'b: 'a>(cells: impl IntoIterator<Item = &'a Cell<'b>>) -> bool {
    let mut numbers = cells.into_iter().map(|cell| cell.text.parse::<usize>().ok());
    let Some(Some(first @ 0..=1)) = numbers.next() else { return false };
    numbers.zip(first + 1..).all(|(number, expected)| number == Some(expected))
}

/// Whether numbers could be labels: distinct whole ones, or increasing ones. Words always could.
fn could_label<'a, 'b: 'a>(cells: impl Iterator<Item = &'a Cell<'b>> + Clone) -> bool {
    let mut seen = HashSet::new();
    let numbers: Option<Vec<f64>> =
        cells.clone().map(|cell| cell.text.replace(',', ".").parse().ok()).collect();
    cells
        .clone()
        .all(|cell| cell.is_word() || (cell.text.parse::<u64>().is_ok() && seen.insert(&cell.text)))
        || numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

fn first_column<'a, 'b>(rows: &'a [Row<'b>]) -> impl Iterator<Item = &'a Cell<'b>> + Clone {
    rows.iter().map(|row| &row[0])
}

/// Whether the first row, though it holds numbers, labels the columns: as pandas and R write it,
/// with an empty corner, or as they print it, with none.
fn is_numeric_header(rows: &[Row<'_>], width: usize) -> bool {
    let [header, body @ ..] = rows else { return false };
    let (corner, numbered) = (&header[0], counts(first_column(body)));
    if body.is_empty() || width < 2 {
        false
    } else if header.len() + 1 == width && !corner.text.is_empty() {
        counts(header) && (numbered || first_column(body).all(Cell::is_word))
    } else if corner.text.is_empty() {
        header.len() == width && could_label(header[1..].iter()) && could_label(first_column(body))
    } else {
        header.len() == width && corner.is_word() && counts(&header[1..]) && numbered
    }
}

/// Whether the first column, though it holds numbers, labels the rows.
fn has_numeric_labels(header: Option<&Row<'_>>, rows: &[Row<'_>], width: usize) -> Result<bool> {
    let numbered = counts(first_column(rows));
    // R quotes its row names and not its numbers.
    let quoted = rows
        .iter()
        .all(|row| row[0].quoted && row.len() > 1 && !row[1..].iter().any(|cell| cell.quoted));
    let Some(header) = header.filter(|_| width > 1 && !(numbered && quoted)) else {
        return Ok(numbered && quoted);
    };
    let corner = header[0].text.to_lowercase();
    if header.len() == width {
        return Ok(corner.is_empty()
            || (numbered && (INDEX_NAMES.contains(&&*corner) || counts(&header[1..]))));
    }
    if header.len() + 1 != width || !numbered || rows.len() < 2 {
        return Ok(false);
    }
    let is_name = |cell: &Cell<'_>| {
        cell.quoted
            || cell.text.chars().count() == 1
            || cell.text.ends_with(|c: char| c.is_ascii_digit())
    };
    match header.iter().all(is_name) {
        true => Ok(true),
        false if width == 2 => Ok(false),
        false => Err(header[0]
            .error("this may be a title, or a header above row labels; mark a title with #")),
    }
}

/// pandas can write column or row numbers with nothing to mark them. They may as well be data.
fn mention_counters(reader: &mut Reader<'_>, rows: &[Row<'_>]) {
    let Some(first) = rows.first().filter(|first| first[0].text == "0") else { return };
    if first.len() > 2 && counts(first) {
        reader.notes.push(format!(
            "read line {} as data, though it counts 0, 1, 2, …; if it is a header, remove it",
            first[0].line
        ));
    }
    if rows.len() > 2 && counts(first_column(rows)) {
        reader.notes.push(format!(
            "read column {} as data, though it counts 0, 1, 2, …; if it labels the rows, remove it",
            first[0].column
        ));
    }
}

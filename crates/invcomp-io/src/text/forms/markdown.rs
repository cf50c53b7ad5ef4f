//! A Markdown table, or one drawn like it: bars between the cells, and a rule below the header.

use super::print::Print;
use crate::contents::Contents;
use crate::error::Result;
use crate::reader::{Labels, Reader};
use crate::text::cells::{Cell, Line, Row};
use crate::text::labels::counts;
use crate::text::number::{gap, is_gap};
use crate::text::{grid, table};

fn is_rule(text: &str) -> bool {
    let text = text.trim();
    let is_drawn = text.chars().all(|c| "|+-=: ".contains(c));
    // A single dash between bars is a missing entry.
    let is_long = text.contains("--")
        || text.contains("==")
        || text.contains(":-")
        || text.contains("-:")
        || text.contains("|-|");
    is_drawn && is_long && text.contains(['|', '+'])
}

fn cells<'a>((line, text): Line<'a>) -> Row<'a> {
    let text = text.trim();
    let text = text.strip_prefix('|').unwrap_or(text);
    let text = text.strip_suffix('|').unwrap_or(text);
    let cell = |(column, text)| Cell::new(without_emphasis(text), line, column);
    (1..).zip(text.split('|')).map(cell).collect()
}

fn without_emphasis(text: &str) -> &str {
    ["**", "__", "*", "_", "`", "$"].iter().fold(text.trim(), |text, mark| {
        let inner = text.strip_prefix(mark).and_then(|rest| rest.strip_suffix(mark));
        inner.filter(|inner| !inner.is_empty()).unwrap_or(text)
    })
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let lines = &print.raw[..];
    // Short dashes may be a row of gaps, unless they stand where the rule below a header does.
    let header = lines.iter().find(|(_, text)| text.contains('|'));
    let are_gaps = |line: Line<'_>| {
        reader.options.gaps.is_some()
            && header.is_none_or(|header| line.0 != header.0 + 1)
            && cells(line).iter().all(|cell| is_gap(&cell.text))
    };
    let is_rule = |&line: &Line<'_>| is_rule(line.1) && !are_gaps(line);
    let Some(rule) = lines.iter().position(is_rule) else { return Ok(None) };
    let is_inside = |line: &&Line<'_>| line.1.contains('|') || is_rule(line);
    let first = rule - lines[..rule].iter().rev().take_while(is_inside).count();
    let end = rule + lines[rule..].iter().take_while(is_inside).count();
    let parts: Vec<&[Line<'_>]> =
        lines[first..end].split(is_rule).filter(|part| !part.is_empty()).collect();
    if parts.is_empty() {
        return Ok(None);
    }
    grid::skip(reader, &lines[..first])?;
    grid::skip(reader, &lines[end..])?;

    let mut rows: Vec<Row<'_>> = parts.iter().copied().flatten().map(|&line| cells(line)).collect();
    let is_blank = |row: &Row<'_>| row.iter().all(|cell| cell.text.is_empty());
    let mut header = if parts.len() > 1 { parts[0].len() } else { 0 };
    let given = reader.options.labels;
    let mut given_header = given.header;
    if header == 1 && is_blank(&rows[0]) {
        rows.remove(0);
        header = 0;
        given_header = given_header.map(|count| count.saturating_sub(1));
    }
    if let Some(empty) =
        rows[header..].iter().filter_map(|row| row.last()).find(|cell| cell.text.is_empty())
        && reader.options.gaps.is_none()
    {
        return Err(empty.error(gap("")));
    }
    // Markdown has no table without a header, so some put their first row there.
    let is_numbers =
        |row: &&Row<'_>| row.iter().all(Cell::is_value) && !(row[0].text == "0" && counts(*row));
    if let Some(row) = rows[..header].iter().find(is_numbers).filter(|_| given.header.is_none()) {
        return Err(row[0].error(
            "this header may be a row of the matrix; say which with --header 1 or --header 0",
        ));
    }
    let known = Labels { header: given_header.or(Some(header)), ..given };
    table::read_cells(reader, rows, known).map(Some)
}

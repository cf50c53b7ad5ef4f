//! A table in which entries may be missing. An empty cell is then data, and no longer a sign of labels.
//!
//! Rows and columns with nothing in them are set aside, and the rest loses its labels as any table does.
//! Then those come back that [`readings`](super::readings) takes for gaps.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cells::{Cell, Line, Row, drop_empty_end, without_comment};
use super::encoding::lines;
use super::grid;
use super::labels::{self, counts, leading_blanks};
use super::number::is_gap;
use super::readings::{Axis, Side, fits};
use crate::error::Result;
use crate::reader::{Labels, Reader};

/// The lines without their comments. An empty one stays, since it may be a gap.
pub(super) fn lines_of(text: &str) -> Vec<Line<'_>> {
    let mut all: Vec<Line<'_>> = lines(text).collect();
    all.pop_if(|(_, text)| text.is_empty());
    let is_comment =
        |text: &str| !text.trim().is_empty() && without_comment(text).trim().is_empty();
    all.retain(|(_, text)| !is_comment(text));
    all.into_iter().map(|(line, text)| (line, without_comment(text))).collect()
}

/// One that stands equally often in most lines. Few entries may be left to tell it by otherwise.
pub(super) fn delimiter(lines: &[Line<'_>]) -> Option<char> {
    let texts = || lines.iter().map(|(_, text)| text).filter(|text| text.contains(|c| c != ' '));
    [';', '\t'].into_iter().find(|&delimiter| {
        let count = |text: &&str| text.matches(delimiter).count();
        let is_divided =
            |text: &&&str| count(text) > 1 || text.starts_with(';') && delimiter == ';';
        texts().rfind(is_divided).is_some_and(|last| {
            2 * texts().filter(|text| count(text) == count(last)).count() > texts().count()
        })
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Numbers and gaps, after any labels.
    Entries,
    /// A title, a header or a footer, or else a fault.
    Words,
    /// A name where the labels stand, unlike them, and no more: a title, or the label of gaps.
    Name,
    Empty,
}

/// The rows of entries of a k-th compound, with NaN for each gap.
pub(super) fn strip<'a>(
    reader: &mut Reader<'_>,
    rows: Vec<Row<'a>>,
    k: usize,
) -> Result<Vec<Row<'a>>> {
    let known = reader.options.labels;
    let levels = count_levels(&rows);
    let roles = roles(&rows, levels, known, k);
    let (table, aside): (Vec<_>, Vec<_>) = roles
        .into_iter()
        .zip(rows)
        .partition(|(role, _)| matches!(role, Role::Entries | Role::Words));
    let columns = Columns::of(reader, &table, levels);
    let lines: Vec<usize> = table.iter().map(|(_, row)| row[0].line).collect();
    reserve(reader, [table.len(), columns.filled.len()])?;
    let packed = table.into_iter().map(|(role, row)| columns.pack(row, role, reader.is_sheet));
    let packed = packed.collect();
    let mut rows = labels::strip(reader, packed, known)?;
    if rows.is_empty() || columns.filled.is_empty() {
        return Ok(rows);
    }

    let down = side_of_rows(reader, &rows, &lines, &aside, rows[0][0].column > columns.filled[0])?;
    let across = columns.side(reader, &rows[0]);
    let is_matrix = down.filled.len() > 1 && across.filled.len() > 1;
    let more_rows = down.gaps(k, is_matrix, &mut reader.notes)?;
    let more_columns = across.gaps(k, is_matrix, &mut reader.notes)?;
    reserve(reader, [rows.len() + more_rows.len(), rows[0].len() + more_columns.len()])?;
    rows.extend(more_rows.iter().map(|&line| gaps(line, &across.filled).collect()));
    rows.sort_by_key(|row| row[0].line);
    for row in &mut rows {
        row.extend(gaps(row[0].line, &more_columns));
        row.sort_by_key(|cell| cell.column);
    }
    Ok(rows)
}

/// A sheet does not spell its gaps out, so its text does not bound them.
fn reserve(reader: &Reader<'_>, [height, width]: [usize; 2]) -> Result<()> {
    reader.options.reserve((height as u64).saturating_mul((width * size_of::<Cell<'_>>()) as u64))
}

fn gaps<'a>(line: usize, columns: &[usize]) -> impl Iterator<Item = Cell<'a>> {
    columns.iter().map(move |&column| Cell::new("NaN", line, column))
}

fn is_empty(cells: &[Cell<'_>]) -> bool {
    leading_blanks(cells) == cells.len()
}

fn is_name(cell: &Cell<'_>) -> bool {
    !cell.text.is_empty() && !cell.is_value()
}

/// How many columns there are up to the last in which most rows of numbers have a name.
fn count_levels(rows: &[Row<'_>]) -> usize {
    let mut names = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    let mut height = 0;
    for row in rows.iter().filter(|row| row.iter().any(Cell::is_value)) {
        height += 1;
        names.iter_mut().zip(row).for_each(|(count, cell)| *count += usize::from(is_name(cell)));
    }
    names.iter().rposition(|count| 2 * count > height).map_or(0, |last| last + 1)
}

fn roles(rows: &[Row<'_>], levels: usize, known: Labels, k: usize) -> Vec<Role> {
    // What labels such as p12 and p13 have in common.
    let stem = |row: &Row<'_>| -> String {
        row.iter().take(levels).flat_map(|cell| cell.text.split(char::is_numeric)).collect()
    };
    let usual = rows.iter().rfind(|row| row.iter().any(Cell::is_value)).map(stem);
    let span = span(rows);
    let is_numbers = |row: &&Row<'_>| !is_empty(row) && !row.iter().any(is_name);
    let height = rows.iter().filter(is_numbers).count();
    let (mut above, mut has_begun) = (0, false);
    let role = |row: &Row<'_>| {
        if is_empty(row) {
            return Role::Empty;
        }
        above += 1;
        let (labels, entries) = row.split_at(levels.min(row.len()));
        let is_header = match known.header {
            Some(count) => above <= count,
            None if has_begun => false,
            None if levels > 0 => is_empty(labels),
            None => may_number_columns(row, span.clone(), height, k),
        };
        if is_header || entries.iter().any(is_name) {
            Role::Words
        } else if row.iter().any(Cell::is_value) || Some(stem(row)) == usual {
            has_begun = true;
            Role::Entries
        } else {
            Role::Name
        }
    };
    rows.iter().map(role).collect()
}

/// The cells from the first to the last that any row of numbers fills.
fn span(rows: &[Row<'_>]) -> Range<usize> {
    let body = || rows.iter().filter(|row| row.iter().any(Cell::is_value));
    let last = body().filter_map(|row| row.iter().rposition(|cell| !cell.text.is_empty())).max();
    body().map(|row| leading_blanks(row)).min().unwrap_or(0)..last.map_or(0, |last| last + 1)
}

/// Whether the first of `height` rows may be numbers after an empty corner, and not entries after a gap.
fn may_number_columns(row: &[Cell<'_>], span: Range<usize>, height: usize, k: usize) -> bool {
    let Some([corner, numbers @ ..]) = row.get(span.clone()) else { return false };
    let fits_only_as_entries = fits(k, height)
        && !fits(k, height - 1)
        && (span.len()..=row.len()).any(|width| fits(k, width));
    corner.text.is_empty()
        && !numbers.iter().any(|cell| is_gap(&cell.text))
        && fits(k, numbers.len())
        && (counts(numbers) || !fits(k, span.len()))
        && !fits_only_as_entries
}

/// Of the rows that were set aside, those may be gaps that adjoin the entries and are labelled if they are.
fn side_of_rows(
    reader: &mut Reader<'_>,
    rows: &[Row<'_>],
    lines: &[usize],
    aside: &[(Role, Row<'_>)],
    is_labelled: bool,
) -> Result<Side> {
    let filled: Vec<usize> = rows.iter().map(|row| row[0].line).collect();
    let head = lines.iter().rfind(|&&line| line < filled[0]).map_or(0, |&line| line);
    let foot = lines.iter().find(|&&line| line > filled[filled.len() - 1]);
    let is_column = rows[0].len() == 1 && !is_labelled;
    let mut side = Side { axis: Axis::Rows, filled, empty: Vec::new(), is_drawn: false };
    let mut padding = Vec::new();
    for (role, row) in aside {
        let line = row[0].line;
        let adjoins = line > head && foot.is_none_or(|&foot| line < foot);
        let is_drawn = row.len() > 1 && !reader.is_sheet;
        let is_row = is_drawn || is_column || reader.is_sheet;
        if adjoins && is_row && is_labelled == (*role == Role::Name) {
            side.empty.push(line);
            side.is_drawn |= is_drawn;
        } else if *role == Role::Name {
            let words: Vec<&str> = row.iter().map(|cell| &*cell.text).collect();
            grid::skip(reader, &[(line, &words.join(" "))])?;
        } else if is_drawn {
            padding.push(line);
        }
    }
    mention_padding(reader, Axis::Rows, &padding);
    Ok(side)
}

fn mention_padding(reader: &mut Reader<'_>, axis: Axis, places: &[usize]) {
    if !places.is_empty() {
        reader.notes.push(format!("skipped {}, with no entry", axis.list(places)));
    }
}

/// The columns of a table, counted from 1.
struct Columns {
    /// Those with an entry, a label or a name in the header.
    filled: Vec<usize>,
    /// How many all rows of entries have.
    width: usize,
    levels: usize,
    /// The first line that may be a header. It is none if it stays among the entries.
    header: Option<usize>,
}

impl Columns {
    fn of(reader: &mut Reader<'_>, table: &[(Role, Row<'_>)], levels: usize) -> Self {
        let body = || table.iter().filter(|(role, _)| *role == Role::Entries).map(|(_, row)| row);
        let columns_of = |row: &Row<'_>| -> BTreeSet<usize> {
            row.iter().filter(|cell| !cell.text.is_empty()).map(|cell| cell.column).collect()
        };
        let mut filled: BTreeSet<usize> = body().flat_map(columns_of).collect();
        // A header stands above every column of numbers but an index. A title does not.
        let index = filled.first().filter(|_| filled.len() > 1).map_or(0, |&first| first);
        let head = table.iter().take_while(|(role, _)| *role == Role::Words);
        let is_header = |row: &&Row<'_>| {
            let named = columns_of(row);
            filled.range(levels.max(index) + 1..).all(|column| named.contains(column))
        };
        let headers: Vec<&Row<'_>> = head.map(|(_, row)| row).filter(is_header).collect();
        let header = headers.first().map(|row| row[0].line);
        filled.extend(headers.last().into_iter().flat_map(|row| columns_of(row)));

        let by_length = |row: &&Row<'_>| row.len();
        let width = body().map(Vec::len).min().unwrap_or(0);
        if let (Some(short), Some(long)) =
            (body().min_by_key(by_length), body().max_by_key(by_length))
            && let Some(&last) = filled.last()
            && (last..long.len()).contains(&width)
            && !reader.is_sheet
        {
            reader.notes.push(format!(
                "line {} has more cells than line {}; skipped those past column {width}, which are empty",
                long[0].line, short[0].line
            ));
        }
        Self { filled: filled.into_iter().collect(), width, levels, header }
    }

    fn is_filled(&self, column: usize) -> bool {
        self.filled.binary_search(&column).is_ok()
    }

    /// A row without the empty columns. On a sheet it may end early.
    fn pack<'a>(&self, mut row: Row<'a>, role: Role, is_sheet: bool) -> Row<'a> {
        let (line, end) = (row[0].line, row.len());
        row.retain(|cell| !cell.text.is_empty() || self.is_filled(cell.column));
        if role == Role::Words {
            drop_empty_end(&mut row);
            return row;
        }
        for cell in row.iter_mut().filter(|cell| cell.column > self.levels && is_gap(&cell.text)) {
            *cell = Cell::new("NaN", line, cell.column);
        }
        if is_sheet {
            row.extend(gaps(line, &self.filled[self.filled.partition_point(|&at| at <= end)..]));
        }
        row
    }

    /// Of the empty ones, those may be gaps that are right of the labels, unless a header leaves them out.
    fn side(&self, reader: &mut Reader<'_>, first: &Row<'_>) -> Side {
        let filled: Vec<usize> = first.iter().map(|cell| cell.column).collect();
        let labels = self.filled.iter().rfind(|&&column| column < filled[0]).map_or(0, |&at| at);
        let last = self.filled[self.filled.len() - 1];
        let end = if reader.is_sheet { last } else { self.width.max(last) };
        let has_header = self.header.is_some_and(|line| line < first[0].line);
        let (empty, padding): (Vec<usize>, Vec<usize>) = (1..=end)
            .filter(|&column| !self.is_filled(column))
            .partition(|&column| column > labels && !has_header);
        mention_padding(reader, Axis::Columns, &padding);
        Side { axis: Axis::Columns, filled, empty, is_drawn: !reader.is_sheet }
    }
}

//! A table with one row to a line: finds the delimiter, and cuts the lines by it.

use std::ops::RangeInclusive;

use super::cells::{Cell, Line, Row, all_delimited, delimited, filled_lines, pieces, spaced};
use super::encoding::lines;
use super::number::{SAY_WHICH, Style, TAKES_GAPS, gap, is_gap, is_number};
use super::{gaps, grid, labels};
use crate::contents::Contents;
use crate::error::{Error, Result, quote};
use crate::reader::{Decimal, Labels, Options, Reader};

/// Lines of numbers that decide the delimiter.
const SAMPLE: usize = 100;

/// The rows of numbers in a table, and how they are written.
pub(super) struct Layout<'a> {
    pub(super) rows: Vec<Row<'a>>,
    pub(super) style: Style,
    /// `None` for blanks.
    pub(super) delimiter: Option<char>,
}

pub(super) fn read(reader: &mut Reader<'_>, lines: &[Line<'_>]) -> Result<Contents> {
    let Layout { rows, style, .. } = lay_out(reader, lines)?;
    convert(reader, &rows, style)
}

/// A text that is a table and nothing else.
pub(super) fn read_whole(reader: &mut Reader<'_>, text: &str) -> Result<Contents> {
    let Layout { rows, style, .. } = lay_out(reader, &filled_lines(text).collect::<Vec<_>>())?;
    let contents = convert(reader, &rows, style)?;
    mention_empty_rows(
        reader,
        text,
        rows[0][0].line..=rows[rows.len() - 1][0].line,
        contents.shape(),
    );
    Ok(contents)
}

/// An empty row among the lines of a table of this shape may stand for entries that are missing. A line
/// with no delimiter is such a row only in a single column.
pub(super) fn mention_empty_rows(
    reader: &mut Reader<'_>,
    text: &str,
    span: RangeInclusive<usize>,
    [height, width]: [usize; 2],
) {
    if span.clone().count() == height {
        return;
    }
    let is_filler = |c: char| c.is_whitespace() || ",;|".contains(c);
    let is_empty_row =
        |text: &str| text.chars().all(is_filler) && (width == 1 || text.contains(|c| c != ' '));
    let mut empty = lines(text).filter(|(line, text)| span.contains(line) && is_empty_row(text));
    let Some((first, _)) = empty.next() else { return };
    let skipped = match empty.count() {
        0 => format!("line {first}, an empty row"),
        more => format!("line {first} and {more} more empty rows"),
    };
    reader.notes.push(format!("skipped {skipped} inside the table; {TAKES_GAPS}"));
}

/// For a table whose cells are set apart by marks of its own.
pub(super) fn read_cells(
    reader: &mut Reader<'_>,
    rows: Vec<Row<'_>>,
    known: Labels,
) -> Result<Contents> {
    let rows = labels::strip(reader, rows, known)?;
    let style = style_of(&rows, reader.options.decimal, true)?;
    convert(reader, &rows, style)
}

fn style_of(rows: &[Row<'_>], given: Option<Decimal>, point_is_usual: bool) -> Result<Style> {
    Style::detect(rows.iter().flatten(), given, point_is_usual)
        .map_err(|(cell, cause)| cell.error(cause))
}

/// A fault at the top or on the left may be a label, so its message names the way out.
fn convert(reader: &mut Reader<'_>, rows: &[Row<'_>], style: Style) -> Result<Contents> {
    let options = reader.options.labels.options_left();
    grid::convert(reader, rows, style).map_err(|error| {
        let (Error::Text { line, column, cause }, Some(corner), Some(options)) =
            (&error, rows.first().map(|row| &row[0]), options)
        else {
            return error;
        };
        let first_row_differs = matches!(rows, [first, second, ..] if first.len() != second.len());
        if *line != corner.line && *column != corner.column && !first_row_differs {
            return error;
        }
        Error::at(*line, *column, format!("{cause}. Say what is labels with {options}"))
    })
}

pub(super) fn lay_out<'a>(reader: &mut Reader<'_>, lines: &[Line<'a>]) -> Result<Layout<'a>> {
    let options = reader.options;
    let given = options.decimal;
    let mut filled = lines.iter().enumerate().filter(|(_, (_, text))| !text.trim().is_empty());
    let first = filled.nth(options.labels.header.unwrap_or(0)).map_or(lines.len(), |(at, _)| at);
    let body = &without_titles(&lines[first..], options);
    let delimiter = match options.gaps {
        // The export of a sheet ends with its delimiter.
        Some(_) if reader.is_sheet => lines.last().and_then(|(_, text)| text.chars().last()),
        Some(_) => gaps::delimiter(body).or_else(|| delimiter(body, options)),
        None => delimiter(body, options),
    };
    let rows = lines.iter().map(|&line| cut(line, delimiter, options));
    let rows = if let Some(k) = options.gaps {
        let or_blank = |(row, &(line, _)): (Row<'a>, &Line<'a>)| {
            if row.is_empty() { vec![Cell::new("", line, 1)] } else { row }
        };
        gaps::strip(reader, rows.zip(lines).map(or_blank).collect(), k)?
    } else {
        let rows: Vec<Row<'a>> = rows.filter(|row| !row.is_empty()).collect();
        if let Some(delimiter) = delimiter {
            check_last_column(lines, &rows, delimiter)?;
        }
        labels::strip(reader, rows, options.labels)?
    };
    if given.is_none() {
        check_commas(lines, &rows, delimiter)?;
    }
    let style = style_of(&rows, given, delimiter != Some(';'))?;
    Ok(Layout { rows, style, delimiter })
}

/// The cells of a line. Empty ones at its end count only if they may be gaps.
fn cut<'a>((line, text): Line<'a>, delimiter: Option<char>, options: &Options) -> Row<'a> {
    let kept = options.gaps.and(delimiter);
    let ended = text.trim_end_matches(|c: char| Some(c) != kept && (c == ';' || c.is_whitespace()));
    match delimiter {
        Some(delimiter) if kept.is_some() => all_delimited((line, ended), delimiter),
        Some(delimiter) => delimited((line, ended), delimiter),
        // With decimal commas, a comma before a blank divides the entries.
        None if options.decimal == Some(Decimal::Comma) && ended.contains(", ") => {
            ended.split(", ").zip(1..).map(|(text, column)| Cell::new(text, line, column)).collect()
        }
        None => spaced((line, ended)),
    }
}

fn text_of<'a>(lines: &[Line<'a>], row: &Row<'_>) -> &'a str {
    lines[lines.partition_point(|&(line, _)| line < row[0].line)].1
}

/// A delimiter at the end of a row means nothing, unless the header has a name for what follows it.
fn check_last_column(lines: &[Line<'_>], rows: &[Row<'_>], delimiter: char) -> Result<()> {
    let Some(first @ 1..) = rows.iter().position(|row| row.iter().any(Cell::is_value)) else {
        return Ok(());
    };
    let header = &rows[first - 1];
    let row = &rows[first];
    if header.len() == row.len() + 1
        && text_of(lines, row).trim_end_matches(' ').ends_with(delimiter)
    {
        return Err(Error::at(row[0].line, header.len(), gap("")));
    }
    Ok(())
}

/// As after the comma of 1,05 or 1,000.
pub(super) fn is_zero_led(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..])
}

/// Refuses a table whose commas may have been taken the wrong way.
fn check_commas(lines: &[Line<'_>], rows: &[Row<'_>], delimiter: Option<char>) -> Result<()> {
    let zero_led = |cell: &&Cell<'_>| cell.column > 1 && is_zero_led(&cell.text);
    // As in 1,5, 2,5: the number of entries if only a comma and a blank were to divide them.
    let fewer = |row: &Row<'_>| {
        let entries: Vec<&str> = text_of(lines, row).split(", ").map(str::trim).collect();
        ((2..row.len()).contains(&entries.len()) && entries.iter().copied().all(is_number))
            .then_some(entries.len())
    };
    let doubtful = match (delimiter, rows) {
        (Some(';'), [row]) if row.iter().all(|cell| cell.text.contains(',')) => {
            let advice = "add [ ] or pass --decimal comma";
            return Err(
                row[0].error(format!("these may be rows, or have decimal commas; {advice}"))
            );
        }
        (Some(','), [first, ..])
            if fewer(first).is_some() && rows.iter().all(|row| fewer(row) == fewer(first)) =>
        {
            first.get(1)
        }
        (Some(','), _) => rows.iter().flatten().find(zero_led),
        _ => None,
    };
    let cause = format!("may be part of the number before the comma; {SAY_WHICH}");
    doubtful.map_or(Ok(()), |cell| Err(cell.error(format!("{} {cause}", quote(&cell.text)))))
}

fn is_entry(word: &str, options: &Options) -> bool {
    let word = word.trim().trim_matches('"');
    is_number(word) || (options.gaps.is_some() && is_gap(word))
}

/// The pieces between delimiters of any kind.
fn words(text: &str) -> impl Iterator<Item = &str> {
    pieces(text, |c| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty())
}

/// The lines that have a say in the delimiter. `Run 3` may be a label and an entry, but not beside
/// rows in which semicolons, bars or tabs divide more entries.
fn without_titles<'a>(lines: &[Line<'a>], options: &Options) -> Vec<Line<'a>> {
    const MARKS: [char; 3] = [';', '|', '\t'];
    let is_entry = |word: &&str| is_entry(word, options);
    let width = |text: &str| {
        // An empty corner is no entry.
        let cells = || pieces(text.strip_prefix(MARKS).unwrap_or(text), |c| MARKS.contains(&c));
        cells().any(|cell| is_number(cell.trim())).then(|| cells().filter(is_entry).count())
    };
    let divided = lines.iter().rev().map(|&(_, text)| text).filter(|text| text.contains(MARKS));
    let in_rows: usize = divided.take(SAMPLE).filter_map(width).sum();
    let is_title = |&(_, text): &Line<'_>| {
        in_rows > 0
            && !text.trim().trim_end_matches(MARKS).contains(MARKS)
            && !words(text).all(|word| is_entry(&word))
    };
    let (titles, rows): (Vec<_>, Vec<_>) = lines.iter().copied().partition(is_title);
    let in_titles = titles.iter().flat_map(|(_, text)| words(text)).filter(is_entry).count();
    if in_titles < in_rows { rows } else { lines.to_vec() }
}

/// The delimiter, or `None` for blanks. Lines that are mostly words have no say.
fn delimiter(lines: &[Line<'_>], options: &Options) -> Option<char> {
    let is_entry = |word: &str| is_entry(word, options);
    let numeric = |text: &&str| {
        let (numbers, others): (Vec<_>, Vec<_>) = words(text).partition(|word| is_entry(word));
        numbers.len() >= others.len().max(1)
            || text.trim_end_matches(',').rsplit([',', ';', '\t']).next().is_some_and(is_number)
    };
    let texts = lines
        .iter()
        .rev()
        .map(|(_, text)| text.trim_matches(|c: char| c == ';' || c.is_whitespace()));
    let sample: Vec<&str> = texts.filter(numeric).take(SAMPLE).collect();
    let divided_by = |delimiter: char| {
        sample.iter().filter(|text| pieces(text, |c| c == delimiter).nth(1).is_some()).count()
    };
    let in_most = |delimiter: char| 2 * divided_by(delimiter) > sample.len();
    let any_cell = |delimiter: char, test: &dyn Fn(&str) -> bool| {
        sample.iter().any(|text| pieces(text, |c| c == delimiter).any(test))
    };
    // Several numbers in one cell, and not the groups of 1 234.
    let crowded = |cell: &str| {
        let words = spaced((0, cell));
        words.len() > 1 && words.iter().all(|word| is_entry(&word.text))
    };
    let thousands = |cell: &str| {
        cell.trim().split([' ', '\u{a0}', '\u{202f}']).nth(1).is_some_and(|group| {
            group.split([',', '.']).next().is_some_and(|digits| digits.len() == 3)
        })
    };
    let comma_then_tab = any_cell('\t', &|cell| cell.trim_end().ends_with(','));

    if let Some(delimiter) = [';', '|'].into_iter().find(|&delimiter| in_most(delimiter)) {
        Some(delimiter)
    } else if in_most('\t') && !comma_then_tab {
        (!any_cell('\t', &|cell| crowded(cell) && !thousands(cell))).then_some('\t')
    } else if divided_by(',') > 0
        && (options.decimal != Some(Decimal::Comma) || any_cell(',', &|cell| cell.contains('"')))
    {
        (!any_cell(',', &crowded)).then_some(',')
    } else {
        None
    }
}

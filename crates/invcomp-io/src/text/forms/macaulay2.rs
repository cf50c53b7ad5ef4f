//! Macaulay2's net: rows between bars, perhaps after their degrees. Its type gives the size.
//!
//! ```text
//! o3 = {-3} | 10 10  -5 |
//!      {-4} | 9  -12 6  |
//!
//!              2      3
//! o3 : Matrix R  <-- R
//! ```
//!
//! A wide net is cut into strips, with a line of dashes between them.

use super::print::{Print, Size, leading_count};
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row, spaced};
use crate::text::grid;
use crate::text::number::Style;

/// What follows `o3 =` or `o3 :`.
fn after_output<'a>(text: &'a str, mark: &str) -> Option<&'a str> {
    leading_count(text.trim_start().strip_prefix('o')?)?.1.strip_prefix(mark)
}

/// What follows the degree, if there is one, and the first bar.
fn after_bar(text: &str) -> Option<&str> {
    let text = after_output(text, " =").unwrap_or(text).trim_start();
    let after_degree = text.strip_prefix('{').and_then(|rest| rest.split_once('}'));
    after_degree.map_or(text, |(_, rest)| rest.trim_start()).strip_prefix('|')
}

fn is_cut(text: &str) -> bool {
    text.trim().len() > 2 && text.trim().bytes().all(|byte| byte == b'-')
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let lines = &print.lines[..];
    let Some(first) = lines.iter().position(|(_, text)| after_bar(text).is_some()) else {
        return Ok(None);
    };
    let height = lines[first..].iter().take_while(|(_, text)| after_bar(text).is_some()).count();
    let mut strips = vec![&lines[first..first + height]];
    let mut rest = &lines[first + height..];
    let mut joined: Vec<String> =
        strips[0].iter().map(|(_, text)| text.trim_end().into()).collect();
    while let [(_, dashes), after @ ..] = rest
        && is_cut(dashes)
        && !joined[0].ends_with('|')
    {
        let Some((strip, after)) = after.split_at_checked(height) else { break };
        let divided = ends_at_a_blank(strips[strips.len() - 1], dashes);
        let indent = dashes.len() - dashes.trim_start().len();
        let width = dashes.trim_end().len();
        for ((row, (_, above)), (_, text)) in
            joined.iter_mut().zip(strips[strips.len() - 1]).zip(strip)
        {
            if divided || above.trim_end().len() < width {
                row.push(' ');
            }
            row.push_str(text.get(indent..).unwrap_or(text).trim_end());
        }
        strips.push(strip);
        rest = after;
    }

    // A table that bars divide has more of them, or a header of names.
    let inner = |row| after_bar(row)?.strip_suffix('|').filter(|inner| !inner.contains('|'));
    let top = inner(&joined[0]).map_or(Vec::new(), |inner| spaced((0, inner)));
    // Among such rows as 3|4|5, the bars of |2| stand beside gaps.
    let is_divided = |&(_, text): &Line<'_>| {
        text.contains('|') && after_bar(text).is_none() && grid::is_mostly_numbers(text)
    };
    let is_table = !top.first().is_some_and(Cell::is_value)
        || (top.len() == 1 && lines[..first].iter().chain(rest).any(is_divided));
    if after_output(lines[first].1, " =").is_none() && is_table {
        return Ok(None);
    }
    let mut rows: Vec<Row<'_>> = Vec::new();
    for (row, &(line, _)) in joined.iter().zip(strips[0]) {
        let cells = inner(row).map(|inner| spaced((line, inner))).filter(|cells| !cells.is_empty());
        rows.push(cells.ok_or_else(|| {
            Error::at(line, 1, "this row does not end with one bar; is it cut off?")
        })?);
    }
    grid::skip(reader, &lines[..first])?;
    let size = take_type(&mut rest);
    grid::skip(reader, rest)?;
    let contents = grid::convert(reader, &rows, Style::CODE)?;
    size.map_or(Ok(()), |size| size.check(contents.shape()))?;
    Ok(Some(contents))
}

/// Macaulay2 cuts through a number only where the right half of a strip has no blank column.
fn ends_at_a_blank(strip: &[Line<'_>], dashes: &str) -> bool {
    let width = dashes.trim_end().len();
    let len = dashes.trim().len();
    let is_blank = |at: usize| {
        strip.iter().all(|(_, text)| text.as_bytes().get(at).is_none_or(|&byte| byte == b' '))
    };
    (width - len / 2..width).any(is_blank)
}

/// Takes the type off the lines, with the ranks above it and any precisions below.
fn take_type<'a>(lines: &mut &[Line<'a>]) -> Option<Size<'a>> {
    let [(line, ranks), (_, text), ref rest @ ..] = **lines else { return None };
    after_output(text, " : Matrix")?;
    let (nrows, after) = leading_count(ranks)?;
    let (ncols, _) = leading_count(after)?;
    let has_subscripts = rest.first().is_some_and(|&(next, _)| next == line + 2);
    *lines = &lines[2 + usize::from(has_subscripts)..];
    Some(Size { line, text, shape: [nrows, ncols] })
}

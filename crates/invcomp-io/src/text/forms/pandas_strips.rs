//! A wide frame as pandas wraps it: strips of one height, all but the last marked with `\`.
//!
//! ```text
//!       x     y  \
//! a   2.0  -1.0
//!
//!       z
//! a   0.5
//! ```
//!
//! Each strip repeats the labels of the rows. So these are what all strips have in common on the left.

use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row, spaced};
use crate::text::grid;
use crate::text::labels::is_total;
use crate::text::number::Style;

const MARK: &str = "  \\";

fn is_marked((_, text): &Line<'_>) -> bool {
    text.trim_end().ends_with(MARK)
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let Some(start) = print.raw.iter().position(is_marked) else { return Ok(None) };
    let (titles, mut rest) = print.raw.split_at(start);
    let height = rest.iter().take_while(|(_, text)| !text.trim().is_empty()).count();
    if height < 2 || rest[1..height].iter().any(is_marked) {
        return Ok(None);
    }
    let mut strips: Vec<&[Line<'_>]> = Vec::from_iter(rest.split_off(..height));
    while let Some(marked) = strips.last().map(|strip| &strip[0]).filter(|line| is_marked(line)) {
        let next = rest.split_off(..height + 1).filter(|lines| lines[0].1.trim().is_empty());
        let cause = "a further block of columns is announced; is part missing?";
        strips.push(&next.ok_or_else(|| Error::at(marked.0, 1, cause))?[1..]);
    }
    let Some(margin) = margin(&strips) else {
        let cause = "the blocks of columns do not have the same labels; is part missing?";
        return Err(Error::at(strips[1][0].0, 1, cause));
    };
    let cut: Vec<Vec<[Row<'_>; 2]>> = strips
        .iter()
        .map(|strip| strip.iter().map(|&line| split(line, margin)).collect())
        .collect();
    let headers = count_headers(&cut);
    if let Some(total) = cut.iter().flatten().flatten().flatten().find(|cell| is_total(cell)) {
        return Err(total.error("totals are no part of the matrix; remove them"));
    }

    grid::skip(reader, titles)?;
    let is_size = |line| print.size.as_ref().is_some_and(|size| size.line == line);
    grid::skip(reader, &Vec::from_iter(rest.iter().copied().filter(|&(line, _)| !is_size(line))))?;
    strips[0][..headers].iter().for_each(|&(line, text)| grid::skipped(reader, line, text));
    cut[0]
        .get(headers)
        .into_iter()
        .flat_map(|[labels, _]| labels)
        .for_each(|label| grid::skipped_labels(reader, label));
    let mut rows = Vec::new();
    for (strip, lines) in cut.into_iter().zip(&strips) {
        let block = strip.into_iter().skip(headers).map(|[_, entries]| entries);
        grid::append(&mut rows, block.collect(), lines[0].0)?;
    }
    grid::convert(reader, &rows, Style::PLAIN).map(Some)
}

/// The characters that the labels take: up to the last blank column before the strips differ.
fn margin(strips: &[&[Line<'_>]]) -> Option<usize> {
    let padded = |text: &str| Vec::from_iter(text.chars().chain([' '; 256]).take(256));
    let first: Vec<Vec<char>> = strips[0].iter().map(|(_, text)| padded(text)).collect();
    let agreeing = |(own, (_, text)): (&Vec<char>, &Line<'_>)| {
        own.iter().zip(padded(text)).take_while(|(x, y)| *x == y).count()
    };
    let common =
        strips[1..].iter().flat_map(|strip| first.iter().zip(*strip)).map(agreeing).min()?;
    (1..common).rfind(|&at| first.iter().all(|line| line[at] == ' '))
}

/// The words of a line within the margin, and those right of it.
fn split<'a>((line, text): Line<'a>, margin: usize) -> [Row<'a>; 2] {
    let text = text.trim_end().trim_end_matches('\\');
    let at = text.char_indices().nth(margin).map_or(text.len(), |(at, _)| at);
    let (labels, entries) = text.split_at(at);
    [labels, entries].map(|part| spaced((line, part)))
}

/// A line is of the header if it lacks labels or entries, or if the one above it does not name every
/// column: an upper level is printed only where it changes.
fn count_headers(strips: &[Vec<[Row<'_>; 2]>]) -> usize {
    let height = strips[0].len();
    let in_any = |at: usize, test: &dyn Fn(&[Row<'_>; 2], usize) -> bool| {
        strips.iter().any(|strip| test(&strip[at], strip[height - 1][1].len()))
    };
    let lacks_a_part = |&at: &usize| in_any(at, &|parts, _| parts.iter().any(Vec::is_empty));
    let mut count = (0..height).rfind(lacks_a_part).map_or(1, |last| last + 1);
    let is_upper = |at| in_any(at, &|[_, words], width| (1..width).contains(&words.len()));
    let is_words = |at: usize| !strips.iter().flat_map(|strip| &strip[at][1]).any(Cell::is_value);
    while count + 1 < height && (is_upper(count - 1) || is_words(count)) {
        count += 1;
    }
    count
}

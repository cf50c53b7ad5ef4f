//! A sparse matrix as a list of positions and values.
//!
//! | Program | Entry | Counts from |
//! |---|---|---|
//! | MATLAB | `(1,2)   5` | 1 |
//! | Octave | `(1, 2) -> 5` | 1 |
//! | Julia before 1.6 | `[1, 2]  =  5` | 1 |
//! | R's `summary` | `7 1 2 5`, below `i j x` | 1 |
//! | SciPy | `(0, 1)`, a tab, `5` | 0 |

use std::collections::HashSet;

use super::matlab;
use super::print::{Print, leading_count, two_counts};
use crate::array::Precision;
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, spaced};
use crate::text::grid;
use crate::text::number::Style;

struct Entry<'a> {
    position: [usize; 2],
    value: Cell<'a>,
    /// What the line itself shows of the index that its program starts with.
    base: Option<usize>,
}

impl<'a> Entry<'a> {
    fn bracketed((line, text): Line<'a>) -> Option<Self> {
        let text = text.trim_start();
        let (position, rest) = two_counts(text.strip_prefix(['(', '['])?, &[","])?;
        let (value, base) = match rest.strip_prefix(')').filter(|_| text.starts_with('(')) {
            None => (rest.strip_prefix(']')?.trim_start().strip_prefix('=')?, Some(1)),
            Some(rest) => match rest.trim_start().strip_prefix("->") {
                Some(value) => (value, Some(1)),
                None if !text[..text.len() - rest.len()].contains(", ") => (rest, Some(1)),
                None => (rest, rest.starts_with('\t').then_some(0)),
            },
        };
        let [value] = <[Cell<'a>; 1]>::try_from(spaced((line, value))).ok()?;
        let is_set_off = rest[1..].starts_with(char::is_whitespace);
        (is_set_off && value.is_value()).then_some(Self {
            position,
            value: Cell { column: 2, ..value },
            base,
        })
    }

    /// A row of R's table. That of a pattern has no value.
    fn tabled(line: Line<'a>, has_value: bool) -> Option<Self> {
        let mut cells = spaced(line);
        let value = if has_value { cells.pop()? } else { Cell::new("1", line.0, 1) };
        let ([_, i, j] | [i, j]) = &cells[..] else { return None };
        Some(Self { position: [i.text.parse().ok()?, j.text.parse().ok()?], value, base: Some(1) })
    }
}

/// The number of entries, if the line of the size gives it.
fn stated_count(print: &Print<'_>) -> Option<usize> {
    let text = print.size.as_ref()?.text;
    let after = |mark: &str| Some(leading_count(text.rsplit_once(mark)?.1)?.0);
    let matlab = || after("(").filter(|_| text.contains("nonzero"));
    let count = after("with ").or_else(|| after("nnz =")).or_else(matlab);
    // SciPy counts the zeros on a stored diagonal, and does not print them.
    count.filter(|_| !text.contains("diagonals")).or(text.starts_with("All zero").then_some(0))
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let lines = &print.lines[..];
    let is_heading = |text: &str| {
        matches!(
            text.split_whitespace().take(4).collect::<Vec<_>>()[..],
            ["i", "j", "x"] | ["i", "j"]
        )
    };
    let heading = lines.iter().position(|(_, text)| print.says(" entr") && is_heading(text));
    let entry = |line| match heading {
        Some(at) => Entry::tabled(line, lines[at].1.contains('x')),
        None => Entry::bracketed(line),
    };
    let first =
        heading.map(|at| at + 1).or_else(|| lines.iter().position(|&line| entry(line).is_some()));
    let lists_entries =
        print.says("stored elements") || print.says("nnz =") || print.says("All zero");
    let first = match first {
        Some(first) if print.size.is_none() && !stands_alone(lines, first) => return Ok(None),
        Some(first) => first,
        None if lists_entries => lines.len(),
        None => return Ok(None),
    };
    let entries: Vec<Entry<'_>> = lines[first..].iter().map_while(|&line| entry(line)).collect();
    let rest = &lines[first + entries.len()..];
    if let Some(&(line, _)) =
        rest.iter().find(|(_, text)| text.trim_start().starts_with([':', '⋮', '.']))
    {
        return Err(grid::left_out(line));
    }
    if let Some(&(line, _)) = rest.iter().find(|(_, text)| text.trim_start().starts_with('(')) {
        return Err(Error::at(line, 1, "this is no position with one number after it"));
    }
    let (style, titles) = match first.checked_sub(1).and_then(|at| matlab::factor(lines[at])) {
        Some(style) => (style?, &lines[..first - 1]),
        None => (Style::PLAIN, &lines[..first]),
    };
    grid::skip(reader, titles)?;
    grid::skip(reader, rest)?;
    if let (Some(size), Some(count)) = (&print.size, stated_count(print))
        && count != entries.len()
    {
        let cause = format!(
            "{count} entries are announced, but {} follow; is part missing?",
            entries.len()
        );
        return Err(Error::at(size.line, 1, cause));
    }
    fill(reader, print, &entries, style).map(Some)
}

/// Whether no header stands over the values. With one, the positions are labels of a column's rows.
fn stands_alone(lines: &[Line<'_>], first: usize) -> bool {
    let Some(&(line, above)) = first.checked_sub(1).map(|at| &lines[at]) else { return true };
    let label_end = lines[first].1.find([')', ']']).unwrap_or(0);
    let is_over_values =
        above.find(|c: char| !c.is_whitespace()).is_some_and(|start| start > label_end);
    !(line + 1 == lines[first].0
        && (is_over_values || above.starts_with('\t'))
        && spaced((line, above)).len() == 1)
}

fn base(print: &Print<'_>, entries: &[Entry<'_>]) -> Result<usize> {
    let Some(first) = entries.first() else { return Ok(0) };
    let has_zero = entries.iter().any(|entry| entry.position.contains(&0));
    if print.says("stored elements") || (has_zero && print.size.is_none()) {
        return Ok(0);
    }
    first.base.ok_or_else(|| {
        first.value.error("the positions may count from 0 or from 1; paste the lines above them too, or save the matrix to a file")
    })
}

fn fill(
    reader: &mut Reader<'_>,
    print: &Print<'_>,
    entries: &[Entry<'_>],
    style: Style,
) -> Result<Contents> {
    let base = base(print, entries)?;
    let extent = |side: usize| {
        entries.iter().map(|entry| entry.position[side].saturating_add(1) - base).max()
    };
    let shape = match &print.size {
        Some(size) => size.shape,
        None => [0, 1].map(|side| extent(side).unwrap_or(0)),
    };
    // In the name of R's class, the second letter gives the structure.
    let class = print.size.as_ref().and_then(|size| size.text.split_once("class \""));
    let structure = class.and_then(|(_, class)| class.chars().nth(1));
    let on_diagonal = |entry: &Entry<'_>| entry.position[0] == entry.position[1];
    if matches!(structure, Some('t' | 'd')) && !entries.iter().any(on_diagonal) {
        return Err(Error::format(
            "R does not list a diagonal of ones, so this one may be ones or zeros; print the matrix itself",
        ));
    }

    let style = style.under(reader.options);
    let mut builder = Builder::new(reader.options, shape, Precision::DOUBLE)?;
    let mut seen = HashSet::new();
    for entry in entries {
        let [i, j] = entry.position.map(|index| index.wrapping_sub(base));
        let symmetric = structure == Some('s');
        if i >= shape[0] || j >= shape[1] || (symmetric && shape[0] != shape[1]) {
            return Err(entry.value.error("this position lies outside the matrix"));
        }
        // Where the entries were counted, one that comes twice is a sum and not a second matrix.
        if !seen.insert([i, j]) && stated_count(print).is_none() {
            return Err(entry.value.error("this position comes twice; paste only one matrix"));
        }
        let value = style.parse(&entry.value.text).map_err(|cause| entry.value.error(cause))?;
        if symmetric && i != j {
            builder.add(j, i, value.clone())?;
        }
        builder.add(i, j, value)?;
    }
    if print.size.is_none() {
        let [nrows, ncols] = shape;
        reader.notes.push(format!(
            "read a sparse matrix whose size is not printed; {nrows}×{ncols} is the least that holds its entries"
        ));
    }
    Ok(builder.finish(reader))
}

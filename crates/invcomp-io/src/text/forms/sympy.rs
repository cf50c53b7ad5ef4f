//! SymPy's pretty form, which Maple's resembles: tall brackets, and an empty line between two rows.
//!
//! ```text
//! ⎡ 11        ⅈ⎤      [ 11        I]
//! ⎢ ──    1 + ─⎥      [ --    1 + -]
//! ⎢ 13        3⎥      [ 13        3]
//! ⎢            ⎥      [            ]
//! ⎣-1/2     0  ⎦      [-1/2     0  ]
//! ```
//!
//! A wide one is cut into strips with a blank line between them, and in newer releases a mark at the cut.

use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result, quote};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row};
use crate::text::grid;
use crate::text::number::Style;

const LEFT: [char; 4] = ['⎡', '⎢', '⎣', '['];
const RIGHT: [char; 4] = ['⎤', '⎥', '⎦', ']'];
const CUT: [char; 2] = ['↪', '>'];
const BAR: [char; 2] = ['─', '-'];

/// What follows the left bracket, before which may stand a name and `=`.
fn after_bracket(text: &str) -> Option<&str> {
    let (before, after) = text.split_once(LEFT)?;
    (before.trim().is_empty() || before.trim_end().ends_with('=')).then_some(after)
}

/// Whether a line has a mark that the rows of other programs' brackets lack.
fn is_marked(text: &str) -> bool {
    after_bracket(text).is_some_and(|after| {
        let inner = after.trim_end().trim_end_matches(RIGHT).trim_end_matches(CUT);
        let is_gap = after.starts_with(' ') && inner.trim().is_empty();
        text.contains('⎡')
            || is_gap
            || inner.contains(" --")
            || inner.starts_with("--")
            || inner.contains('─')
    })
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    let lines = &print.raw[..];
    let Some(marked) = lines.iter().position(|(_, text)| is_marked(text)) else { return Ok(None) };
    let is_row = |(_, text): &&Line<'_>| after_bracket(text).is_some();
    let first = marked - lines[..marked].iter().rev().take_while(is_row).count();
    let height = lines[first..].iter().take_while(is_row).count();
    let strip = &lines[first..first + height];
    // Nested lists may have blanks after their first bracket too, and dashes for a masked entry.
    if strip.iter().any(|(_, text)| text.contains([',', ';']) || text.contains("[["))
        || (height == 1 && !strip[0].1.contains('⎡'))
    {
        return Ok(None);
    }

    let mut picture: Vec<Vec<char>> = vec![Vec::new(); height];
    let mut end = first + height;
    add_strip(&mut picture, strip.iter().map(|(_, text)| after_bracket(text).unwrap_or(text)));
    while !picture.iter().all(|line| line.last().is_some_and(|c| RIGHT.contains(c))) {
        let Some(strip) =
            lines.get(end + 1..end + 1 + height).filter(|_| lines[end].1.trim().is_empty())
        else {
            return Err(Error::at(
                lines[end - 1].0,
                1,
                "the closing bracket is missing; is the file cut off?",
            ));
        };
        let is_marked = strip.iter().all(|(_, text)| text.starts_with(CUT));
        add_strip(
            &mut picture,
            strip.iter().map(|(_, text)| if is_marked { without_mark(text) } else { text }),
        );
        end += 1 + height;
    }
    if strip[0].1.contains('⎡') != strip[height - 1].1.contains('⎣') {
        return Err(Error::at(
            strip[height - 1].0,
            1,
            "the brackets have no top or no foot; is part missing?",
        ));
    }
    picture.iter_mut().for_each(|line| line.truncate(line.len() - 1));
    grid::skip(reader, &lines[..first])?;
    grid::skip(reader, &lines[end..])?;
    grid::convert(reader, &rows(&picture, strip[0].0)?, Style::CODE).map(Some)
}

fn without_mark(text: &str) -> &str {
    let text = text.strip_prefix(CUT).unwrap_or(text);
    text.strip_prefix(' ').unwrap_or(text)
}

/// Appends a strip, whose lines may have lost the blanks at their ends.
fn add_strip<'a>(picture: &mut [Vec<char>], strip: impl Iterator<Item = &'a str>) {
    for (line, text) in picture.iter_mut().zip(strip) {
        let marked =
            text.trim_end().strip_suffix(CUT).map(|text| text.strip_suffix(' ').unwrap_or(text));
        let closed = Some(text.trim_end()).filter(|text| text.ends_with(RIGHT));
        line.extend(marked.or(closed).unwrap_or(text).chars());
    }
    let width = picture.iter().map(Vec::len).max().unwrap_or(0);
    for line in picture.iter_mut().filter(|line| !line.last().is_some_and(|c| RIGHT.contains(c))) {
        line.resize(width, ' ');
    }
}

/// Empty lines divide the rows, and two blanks in every line divide the columns.
fn rows(picture: &[Vec<char>], first_line: usize) -> Result<Vec<Row<'static>>> {
    let width = picture.iter().map(Vec::len).max().unwrap_or(0);
    let mut inked = vec![false; width];
    for line in picture {
        line.iter().zip(&mut inked).for_each(|(&c, inked)| *inked |= c != ' ');
    }
    let places: Vec<usize> = (0..width).filter(|&at| inked[at]).collect();
    let columns: Vec<&[usize]> = places.chunk_by(|left, right| right - left <= 2).collect();
    let numbered: Vec<(usize, &Vec<char>)> = (first_line..).zip(picture).collect();
    let bands =
        numbered.split(|(_, line)| line.iter().all(|&c| c == ' ')).filter(|band| !band.is_empty());
    let row = |band: &[(usize, &Vec<char>)]| {
        let cell = |(column, places): (usize, &&[usize])| {
            let span = places[0]..=places[places.len() - 1];
            let part =
                |line: &Vec<char>| span.clone().map(|at| *line.get(at).unwrap_or(&' ')).collect();
            let parts: Vec<Vec<char>> = band.iter().map(|(_, line)| part(line)).collect();
            let text = flatten(&parts).map_err(|cause| Error::at(band[0].0, column, cause))?;
            if text.trim().is_empty() {
                return Err(Error::at(band[0].0, column, "the cell is empty"));
            }
            Ok(Cell::new(&text, band[0].0, column).into_owned())
        };
        (1..).zip(&columns).map(cell).collect()
    };
    bands.map(row).collect()
}

/// An entry in one line, with each stacked fraction as `above/below`.
fn flatten(lines: &[Vec<char>]) -> Result<String, String> {
    let text = |part: &[char]| part.iter().collect::<String>().trim().to_string();
    let inked: Vec<&Vec<char>> = lines.iter().filter(|line| !text(line).is_empty()).collect();
    let unknown = || {
        format!(
            "{} is not a number",
            quote(&inked.iter().map(|line| text(line)).collect::<Vec<_>>().join(" "))
        )
    };
    let [above, middle, below] = match inked[..] {
        [] => return Ok(String::new()),
        [only] => return Ok(text(only)),
        [above, middle, below] => [above, middle, below],
        _ => return Err(unknown()),
    };
    let mut flat = String::new();
    let mut at = 0;
    for run in middle.chunk_by(|a, b| BAR.contains(a) == BAR.contains(b)) {
        let span = at..at + run.len();
        at = span.end;
        match (text(&above[span.clone()]), text(&below[span])) {
            (above, below) if above.is_empty() && below.is_empty() => flat.extend(run),
            (above, below) if BAR.contains(&run[0]) && !above.contains(' ') => {
                flat += &format!("{above}/{below}")
            }
            _ => return Err(unknown()),
        }
    }
    Ok(flat)
}

//! A matrix in brackets: MATLAB's `A = [1 2; 3 4];`, NumPy's printed forms, JSON's rows.

use std::collections::HashSet;

use super::cells::{Cell, Row, join_complex, pieces};
use super::labels::skipped;
use crate::error::{Error, Result, quote};
use crate::reader::{Reader, Variable};

const OPEN: [char; 2] = ['[', '{'];
const CLOSE: [char; 2] = [']', '}'];

/// The words of calls that return their argument as a matrix.
const CONSTRUCTORS: [&str; 10] =
    ["", "np", "numpy", "torch", "array", "asarray", "Array", "matrix", "Matrix", "tensor"];

/// If a matrix opens in this line, the byte at which it does. R's `[1,]` and `[,1]` are labels.
fn opening(line: &str) -> Option<usize> {
    let at = line
        .find('[')
        .or_else(|| line.find('{').filter(|&at| line[at + 1..].trim_start().starts_with('{')))?;
    let (before, after) = (
        line[..at].trim_end(),
        line[at..].trim_start_matches(|c: char| OPEN.contains(&c) || c.is_whitespace()),
    );
    let introduced = before.is_empty() || before.ends_with(['=', '(', ':']);
    let digits_end = after.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_label =
        (digits_end.starts_with(",]") || after.starts_with(',')) || digits_end.starts_with(" rows");
    (introduced && !is_label && !after.starts_with(char::is_alphabetic)).then_some(at)
}

fn is_data(line: (usize, &str)) -> bool {
    pieces(line.1, |c| c.is_whitespace() || c == ',' || c == ';')
        .filter(|word| !word.is_empty())
        .all(|word| Cell::new(word, 0, 0).is_value())
}

pub(super) fn recognises(lines: &[(usize, &str)]) -> bool {
    lines.iter().take_while(|&&line| !is_data(line)).any(|(_, line)| opening(line).is_some())
}

pub(super) fn read<'a>(
    reader: &mut Reader<'_>,
    lines: &[(usize, &'a str)],
) -> Result<Vec<Row<'a>>> {
    let (mut found, mut lines): (Vec<(String, Vec<Row<'a>>)>, _) =
        (Vec::new(), lines.iter().copied());
    let mut names = HashSet::new();
    while let Some((line, text)) = lines.next() {
        let Some(at) = opening(text) else {
            let first_word =
                text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
            if text.contains(|c: char| c.is_ascii_digit()) && is_data((line, text)) {
                return Err(Error::at(line, 1, "numbers stand outside the brackets"));
            } else if text.contains('=') && first_word.is_some_and(|word| names.contains(word)) {
                return Err(Error::at(line, 1, "this changes the matrix, and cannot be evaluated"));
            } else if text.contains(char::is_alphanumeric) {
                skipped(reader, line, text.trim());
            }
            continue;
        };
        // Nothing but a name and a constructor may come first: a sign or a factor would be lost.
        let (name, call) = text[..at].rsplit_once(['=', ':']).unwrap_or(("", &text[..at]));
        if !call.split(['.', '(']).all(|word| CONSTRUCTORS.contains(&word.trim())) {
            return Err(Error::at(
                line,
                1,
                format!("{} before the matrix cannot be evaluated", quote(call.trim())),
            ));
        }
        let name = name.trim_matches(|c: char| !c.is_alphanumeric() && c != '_');
        let rows = Scanner { continues: !name.is_empty(), ..Scanner::default() }.scan(
            (line, text),
            at,
            &mut lines,
        )?;
        names.insert(name);
        match found.last_mut() {
            // Sage prints each row in brackets of its own.
            Some((_, earlier)) if text[..at].trim().is_empty() && rows.len() == 1 => {
                earlier.extend(rows)
            }
            _ => found.push((name.into(), rows)),
        }
    }
    let shape = |rows: &[Row<'_>]| [rows.len(), rows.first().map_or(0, Vec::len)];
    reader.pick(
        found
            .into_iter()
            .map(|(name, rows)| Variable { name, matrix: Ok((shape(&rows), rows)) })
            .collect(),
    )
}

/// The state within one outermost pair of brackets.
#[derive(Default)]
struct Scanner<'a> {
    /// Whether `...` may continue a line, as in MATLAB.
    continues: bool,
    depth: usize,
    /// Whether rows have brackets of their own, rather than ending at `;` or with the line.
    nested: bool,
    /// The words since the last comma.
    words: Vec<Cell<'a>>,
    row: Vec<Cell<'a>>,
    rows: Vec<Row<'a>>,
}

impl<'a> Scanner<'a> {
    fn scan(
        mut self,
        first: (usize, &'a str),
        start: usize,
        more: &mut impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Vec<Row<'a>>> {
        let (mut end, mut skip) = ((first.0, 1), start);
        for (line, text) in std::iter::once(first).chain(more) {
            let continued = text.trim_end().strip_suffix("...").filter(|_| self.continues);
            let text = continued.unwrap_or(text);
            let (mut word, mut enclosed) = (None, false);
            for (column, (at, c)) in (1..)
                .zip(text.char_indices().chain([(text.len(), ' ')]))
                .skip_while(|(_, (at, _))| *at < skip)
            {
                enclosed = at < text.len() && (c == '(' || (enclosed && c != ')'));
                if enclosed
                    || !(c.is_whitespace()
                        || OPEN.contains(&c)
                        || CLOSE.contains(&c)
                        || c == ','
                        || c == ';')
                {
                    word.get_or_insert((at, column));
                    continue;
                }
                self.words.extend(
                    word.take().map(|(from, column)| Cell::new(&text[from..at], line, column)),
                );
                self.mark(c).map_err(|cause| Error::at(line, column, cause))?;
                if self.depth == 0 {
                    return check_ending(&text[at + 1..])
                        .map(|()| self.rows)
                        .map_err(|cause| Error::at(line, column + 1, cause));
                }
                end = (line, column);
            }
            if !self.nested && continued.is_none() {
                self.end_row();
            }
            skip = 0;
        }
        Err(Error::at(end.0, end.1, "the closing bracket is missing; is the file cut off?"))
    }

    fn mark(&mut self, c: char) -> Result<(), &'static str> {
        let between_rows = self.nested && self.depth == 1;
        let has_entries = !self.words.is_empty() || !self.row.is_empty();
        if between_rows && has_entries
            || (OPEN.contains(&c) && !self.nested && (has_entries || !self.rows.is_empty()))
        {
            return Err("a number stands outside the brackets of the rows");
        }
        match c {
            '[' | '{' if self.depth == 2 => {
                return Err("the brackets nest too deeply for a matrix");
            }
            '[' | '{' => (self.depth, self.nested) = (self.depth + 1, self.depth == 1),
            ']' | '}' if self.depth == 2 && !has_entries => return Err("the row is empty"),
            ']' | '}' => {
                self.end_row();
                self.depth -= 1;
            }
            ';' if self.depth == 2 => return Err("a semicolon stands within a row"),
            ';' => self.end_row(),
            ',' if self.words.is_empty() && !between_rows => return Err("the cell is empty"),
            ',' => self.end_cell(),
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) {
        self.row.extend(join_complex(self.words.drain(..), self.nested));
    }

    fn end_row(&mut self) {
        self.end_cell();
        self.rows.extend((!self.row.is_empty()).then(|| std::mem::take(&mut self.row)));
    }
}

/// What follows the closing bracket must leave the matrix as it is.
fn check_ending(rest: &str) -> Result<(), String> {
    let rest = rest.trim_start_matches([',', ' ']);
    let after_dtype = rest.strip_prefix("dtype=").map_or(rest, |dtype| {
        dtype.trim_start_matches(|c: char| c.is_alphanumeric() || "._'\"".contains(c))
    });
    match after_dtype.trim_matches(|c: char| c.is_whitespace() || ");}".contains(c)) {
        "" => Ok(()),
        extra => Err(format!("{} after the matrix cannot be evaluated", quote(extra))),
    }
}

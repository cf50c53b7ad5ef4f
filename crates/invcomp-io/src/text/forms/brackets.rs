//! A matrix in brackets: MATLAB's `A = [1 2; 3 4];`, nested lists as in NumPy, JSON and Mathematica,
//! or Sage's rows, each in brackets of its own.

use std::collections::HashSet;

use super::call::Call;
use super::nesting::{Gap, Nesting};
use super::print::Print;
use crate::contents::Contents;
use crate::error::{Error, Result, quote};
use crate::reader::Reader;
use crate::text::cells::{Cell, Line, Row, join_complex, pieces};
use crate::text::grid;
use crate::text::number::{Style, is_gap};
use crate::variables::Listing;

const OPEN: [char; 2] = ['[', '{'];
const CLOSE: [char; 2] = [']', '}'];

/// What Mathematica may apply with `//` and leave the entries as they are.
const POSTFIXES: [&str; 5] = ["MatrixForm", "TableForm", "InputForm", "Grid", "N"];

/// The name before a matrix, and the constructor. Nothing else may come first: a factor would be lost.
fn name_and_call(before: &str) -> (&str, &str) {
    let (name, call) = before.rsplit_once(['=', ':']).unwrap_or(("", before));
    (name.trim_matches(|c: char| !c.is_alphanumeric() && c != '_'), call)
}

/// If a matrix opens in this line, the byte at which it does.
fn opening(line: &str, next: Option<&str>) -> Option<usize> {
    // A brace opens one only before another: JSON's objects and Julia's types have braces too.
    let opens = |&(at, mark): &(usize, &str)| {
        let after = Some(line[at + 1..].trim_start()).filter(|after| !after.is_empty()).or(next);
        let brace_follows = after.is_some_and(|after| after.trim_start().starts_with('{'));
        if mark == "{" { brace_follows } else { !(brace_follows && line[..at].ends_with("Form")) }
    };
    let (at, _) = line.match_indices(OPEN).find(opens)?;
    let before = line[..at].trim_end();
    let is_argument =
        before.ends_with(',') && before.matches('(').count() > before.matches(')').count();
    let introduced = before.ends_with(['=', '(', ':'])
        || is_argument
        || Call::parse(name_and_call(before).1).is_some();
    // Words in a single bracket are a title.
    let inside = line[at + 1..].trim_start();
    let first =
        pieces(inside, |c| c.is_whitespace() || ",;]".contains(c)).next().unwrap_or_default();
    let is_entry = Style::CODE.read(first).is_ok()
        || (is_gap(first) && inside.split(CLOSE).next().is_some_and(is_data));
    let is_title = inside.starts_with(char::is_alphabetic) && !is_entry;
    (introduced && !is_title).then_some(at)
}

fn is_data(text: &str) -> bool {
    pieces(text, |c| c.is_whitespace() || c == ',' || c == ';')
        .filter(|word| !word.is_empty())
        .all(|word| Cell::new(word, 0, 0).is_value())
}

fn recognises(lines: &[Line<'_>]) -> bool {
    let nexts = lines.iter().skip(1).map(|&(_, text)| Some(text)).chain([None]);
    let mut head = lines.iter().zip(nexts).take_while(|((_, text), _)| !is_data(text));
    head.any(|((_, text), next)| opening(text, next).is_some())
}

pub(super) fn read(reader: &mut Reader<'_>, print: &Print<'_>) -> Result<Option<Contents>> {
    if !recognises(&print.lines) {
        return Ok(None);
    }
    check_postfixes(&print.raw)?;
    let mut found: Vec<(String, Vec<Row<'_>>)> = Vec::new();
    let mut lines = print.lines.iter().copied().peekable();
    let mut names = HashSet::new();
    while let Some((line, text)) = lines.next() {
        // Among rows in brackets, one that starts with a letter is no title.
        let is_row = text.trim_start().starts_with('[') && text.trim_end().ends_with(']');
        let next = lines.peek().map(|&(_, text)| text);
        let Some(at) = opening(text, next).or(text.find('[').filter(|_| is_row)) else {
            skip(reader, (line, text), &names)?;
            continue;
        };
        let (name, rows) = matrix(reader, (line, text), at, &mut lines)?;
        names.insert(name);
        match found.last_mut() {
            Some((_, earlier)) if text[..at].trim().is_empty() && rows.len() == 1 => {
                earlier.extend(rows)
            }
            _ => found.push((name.into(), rows)),
        }
    }
    name_the_nameless(&mut found, &print.lines);
    let mut listing = Listing::new(reader.options);
    for (name, rows) in found {
        let shape = [rows.len(), rows.first().map_or(0, Vec::len)];
        listing.array(listing.path(&name), &shape, rows)?;
    }
    let rows = listing.pick(reader)?.place;
    grid::convert(reader, &rows, Style::CODE).map(Some)
}

/// Among several matrices, one with no name goes by its place, or by its letter in the system that SciPy or
/// python-control has printed.
fn name_the_nameless(found: &mut [(String, Vec<Row<'_>>)], lines: &[Line<'_>]) {
    let count = found.len();
    let is_system = count == 4 && lines.iter().any(|(_, text)| text.contains("StateSpace"));
    for (at, (name, _)) in found.iter_mut().enumerate() {
        if name.is_empty() && count > 1 {
            *name = if is_system { ["A", "B", "C", "D"][at].into() } else { (at + 1).to_string() };
        }
    }
}

/// After braces, `// Inverse` is no comment.
fn check_postfixes(lines: &[Line<'_>]) -> Result<()> {
    for &(line, text) in lines {
        let Some((before, after)) = text.split_once("//") else { continue };
        let is_function = |word: &&str| word.starts_with(char::is_uppercase) && !word.contains(' ');
        let mut functions =
            after.split("//").map(|word| word.trim().trim_end_matches(';')).filter(is_function);
        if before.trim_end().ends_with('}')
            && let Some(name) = functions.find(|name| !POSTFIXES.contains(name))
        {
            return Err(Error::at(
                line,
                1,
                format!("{} after the matrix cannot be evaluated", quote(name)),
            ));
        }
    }
    Ok(())
}

/// Skips a line outside the brackets, unless it holds numbers or assigns to one of these names.
fn skip(reader: &mut Reader<'_>, (line, text): Line<'_>, names: &HashSet<&str>) -> Result<()> {
    let first_word = text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    if text.contains('=') && first_word.is_some_and(|word| names.contains(word)) {
        return Err(Error::at(line, 1, "this changes the matrix, and cannot be evaluated"));
    }
    if text.contains(|c: char| c.is_ascii_digit()) && is_data(text) {
        return Err(Error::at(line, 1, "numbers stand outside the brackets"));
    }
    if text.contains(char::is_alphanumeric) {
        grid::skipped(reader, line, text);
    }
    Ok(())
}

/// The name and the rows of the matrix that opens at this byte of the first line.
fn matrix<'a>(
    reader: &mut Reader<'_>,
    (line, text): Line<'a>,
    at: usize,
    more: &mut impl Iterator<Item = Line<'a>>,
) -> Result<(&'a str, Vec<Row<'a>>)> {
    let (name, call) = name_and_call(&text[..at]);
    let mut call = Call::parse(call).ok_or_else(|| {
        Error::at(line, 1, format!("{} before the matrix cannot be evaluated", quote(call.trim())))
    })?;
    let may_be_numpy = (at == 0 || call.takes_lists()) && !text.contains(';');
    let mut scanner = Scanner { continues: !name.is_empty(), may_be_numpy, ..Scanner::default() };
    let end = scanner.scan((line, text), at, more)?;
    // The arguments may go on in further lines.
    let mut rest = end.text.to_string();
    let mut open = call
        .open
        .saturating_add(rest.matches('(').count())
        .saturating_sub(rest.matches(')').count());
    while open > 0
        && rest.trim_end().ends_with(',')
        && let Some((_, text)) = more.next()
    {
        open = (open + text.matches('(').count()).saturating_sub(text.matches(')').count());
        rest += text;
    }
    call.close(&rest).map_err(|cause| end.error(cause))?;
    let Scanner { nested, nesting, mut rows, .. } = scanner;
    let refuse = |cause: &str| Error::at(line, 1, cause);
    if nested {
        nesting.check_lists().map_err(refuse)?;
    } else if nesting.is_wrapped(&rows, call.takes_lists(), at == 0).map_err(refuse)? {
        reader.notes.push(format!("read the list that starts in line {line} as one vector"));
        rows = rows.into_iter().flatten().map(|cell| vec![cell]).collect();
    }
    Ok((name, call.arrange(rows).map_err(|cause| refuse(&cause))?))
}

/// The state within one outermost pair of brackets.
#[derive(Default)]
struct Scanner<'a> {
    /// Whether `...` may continue a line, as in MATLAB.
    continues: bool,
    may_be_numpy: bool,
    depth: usize,
    /// Whether rows have brackets of their own, rather than ending at `;` or with the line.
    nested: bool,
    /// Whether the last line ended within a word, as Mathematica's may with a backslash.
    glues: bool,
    /// Whether a semicolon is the last thing read.
    after_semicolon: bool,
    /// Whether `;;` has followed a single entry.
    ended_column: bool,
    /// Whether a line has ended with an entry, and no comma.
    ended_bare: bool,
    nesting: Nesting,
    /// What has followed the last inner list.
    gap: Gap,
    /// The words since the last comma.
    words: Vec<Cell<'a>>,
    row: Vec<Cell<'a>>,
    rows: Vec<Row<'a>>,
}

impl<'a> Scanner<'a> {
    /// Reads up to the closing bracket, and returns the rest of its line.
    fn scan(
        &mut self,
        first: Line<'a>,
        start: usize,
        more: &mut impl Iterator<Item = Line<'a>>,
    ) -> Result<Cell<'a>> {
        let mut end = (first.0, 1);
        let mut skip = start;
        for (line, text) in std::iter::once(first).chain(more) {
            let continued = text.trim_end().strip_suffix("...").filter(|_| self.continues);
            let broken = text.trim_end().strip_suffix('\\');
            let text = continued.or(broken).unwrap_or(text);
            // In a terminal, Mathematica marks each further line.
            if skip == 0 && self.nested && text.starts_with('>') {
                skip = 1;
            }
            let mut word = None;
            let mut parentheses = 0usize;
            let characters = (1..).zip(text.char_indices().chain([(text.len(), ' ')]));
            for (column, (at, c)) in characters.skip_while(|(_, (at, _))| *at < skip) {
                parentheses =
                    (parentheses + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
                let is_mark = c.is_whitespace()
                    || OPEN.contains(&c)
                    || CLOSE.contains(&c)
                    || c == ','
                    || c == ';';
                if !is_mark || (parentheses > 0 && at < text.len()) {
                    word.get_or_insert((at, column));
                    continue;
                }
                if let Some((from, column)) = word.take() {
                    self.add_word(Cell::new(text[from..at].trim_matches('\''), line, column));
                    self.glues = broken.is_some() && at == text.len();
                }
                self.mark(c).map_err(|cause| Error::at(line, column, cause))?;
                if self.depth == 0 {
                    return Ok(Cell::new(&text[at + 1..], line, column + 1));
                }
                end = (line, column);
            }
            self.nesting.is_matlab |= continued.is_some();
            if continued.or(broken).is_none() {
                self.gap.row_end = true;
                if !self.nested {
                    self.ended_bare |= !self.words.is_empty();
                    self.end_row();
                }
            }
            skip = 0;
        }
        Err(Error::at(end.0, end.1, "the closing bracket is missing; is the file cut off?"))
    }

    fn add_word(&mut self, word: Cell<'a>) {
        self.after_semicolon = false;
        self.nesting.has_bare_line_end |= self.ended_bare;
        match self.words.last_mut() {
            Some(start) if self.glues => start.text += word.text,
            _ => self.words.push(word),
        }
    }

    fn mark(&mut self, c: char) -> Result<(), &'static str> {
        let between_rows = self.nested && self.depth == 1;
        let has_entries = !self.words.is_empty() || !self.row.is_empty();
        if between_rows && has_entries
            || (OPEN.contains(&c) && !self.nested && (has_entries || !self.rows.is_empty()))
        {
            return Err("a number stands outside the brackets of the rows");
        }
        if self.ended_column && has_entries {
            return Err(
                "in Julia `;;` ends a column, and in MATLAB a row; write the matrix by rows",
            );
        }
        self.ended_column |=
            c == ';' && self.after_semicolon && self.rows.last().is_some_and(|row| row.len() == 1);
        self.after_semicolon = c == ';';
        self.nesting.has_semicolon |= c == ';';
        self.gap.comma |= c == ',';
        self.gap.row_end |= c == ';';
        if between_rows && OPEN.contains(&c) {
            self.nesting.note(self.gap)?;
        } else if CLOSE.contains(&c) {
            self.gap = Gap::default();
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
        // In a nested list, a blank may be a product: Mathematica's `2 + 3 I`.
        if self.nested && (2..=8).contains(&self.words.len()) {
            let whole = self.words.iter().map(|word| &*word.text).collect::<Vec<_>>().join(" ");
            if Style::CODE.read(&whole).is_ok() {
                self.words.truncate(1);
                self.words[0].text = whole.into();
            }
        }
        // NumPy gives each part of a complex number a point, and may pad between them.
        let points: usize = self.words.iter().map(|word| word.text.matches('.').count()).sum();
        let imaginary = self.words.iter().filter(|word| word.text.ends_with('j')).count();
        let is_padded = self.nested || (self.may_be_numpy && points == 2 * imaginary);
        let cells = join_complex(self.words.drain(..), is_padded);
        self.nesting.is_matlab |= cells.len() > 1;
        self.row.extend(cells);
    }

    fn end_row(&mut self) {
        self.end_cell();
        self.rows.extend((!self.row.is_empty()).then(|| std::mem::take(&mut self.row)));
    }
}

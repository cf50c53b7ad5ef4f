//! A large table, read straight into its matrix.
//!
//! The first lines settle the layout, by the rules of any [`table`]. All others must then repeat it with
//! numbers. If one does not, the text goes to the general reader, which alone words an error.

use super::cells::{self, Cell, Line, filled_lines, pieces};
use super::number::{Style, is_error};
use super::table::{self, Layout};
use super::words::Kind;
use super::{forms, labels};
use crate::array::Precision;
use crate::contents::{Builder, Contents};
use crate::error::{Error, Result};
use crate::reader::Reader;

/// A shorter text is read cell by cell in a few milliseconds.
const LARGE: usize = 1 << 16;

/// The lines that settle the layout: more than any header has, unless they are long.
const SAMPLE_LINES: usize = 64;

/// Where lines are long, fewer will do. Of one that is longer than this, the start will.
const SAMPLE_BYTES: usize = 1 << 20;

pub(super) enum Attempt {
    Read(Contents),
    /// The text is small, or no such table. If a line broke the layout, this is what is wrong with it.
    Stopped(Option<Error>),
}

pub(super) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Attempt> {
    let mut trial = Reader::new(reader.options);
    let Some(plan) = (text.len() >= LARGE && reader.options.gaps.is_none())
        .then(|| Plan::of(&mut trial, text))
        .flatten()
    else {
        return Ok(Attempt::Stopped(None));
    };
    let body = || filled_lines(text).skip_while(|&(line, _)| line < plan.first_line);
    let width = body().next().map_or(0, |line| plan.count_numbers(line));
    // The claim of a ragged text is no reason to take memory, nor to name the limit.
    let (height, last) = body().fold((0, 0), |(height, _), (line, _)| (height + 1usize, line));
    if width == 0 || height.saturating_mul(width) > text.len() {
        return Ok(Attempt::Stopped(None));
    }
    let mut builder = Builder::new(reader.options, [height, width], Precision::DOUBLE)?;
    for (i, line) in body().enumerate() {
        if !plan.add_row(&mut builder, i, line)? {
            return Ok(Attempt::Stopped(fault(reader, text, line)));
        }
    }
    *reader = trial;
    table::mention_empty_rows(reader, text, plan.first_line..=last, [height, width]);
    Ok(Attempt::Read(builder.finish(reader)))
}

/// What the general reader says of this line, when it follows the first few.
fn fault(reader: &Reader<'_>, text: &str, line: Line<'_>) -> Option<Error> {
    let mut excerpt = sample(text);
    excerpt.retain(|&(earlier, _)| earlier < line.0);
    excerpt.push(line);
    reader.options.reserve(cells::memory(line.1)).ok()?;
    let error = table::read(&mut Reader::new(reader.options), &excerpt).err()?;
    matches!(error, Error::Text { line: at, .. } if at == line.0).then_some(error)
}

struct Plan {
    delimiter: Option<char>,
    style: Style,
    first_line: usize,
    /// The kind of each cell before the numbers, in the first row.
    labels: Vec<Kind>,
    /// Whether the numbers stand in quotes.
    quoted: bool,
    /// The label of the first row, if the labels of the sample count on from it.
    first_count: Option<usize>,
}

impl Plan {
    fn of(reader: &mut Reader<'_>, text: &str) -> Option<Self> {
        let sample = sample(text);
        if forms::recognise(reader.options, text, &sample) {
            return None;
        }
        let Layout { rows, style, delimiter } = table::lay_out(reader, &sample).ok()?;
        let first = rows.first()?.first()?;
        let body = &sample[sample.partition_point(|&(line, _)| line < first.line)..];
        // Between semicolons, a later 1.234 would be in doubt.
        let marks_are_known = rows.iter().flatten().any(|cell| cell.text.contains(['.', ',']));
        if rows.len() != body.len() || (delimiter == Some(';') && !marks_are_known) {
            return None;
        }
        let style = style.under(reader.options);
        let mut plan = Self {
            delimiter,
            style,
            first_line: first.line,
            labels: Vec::new(),
            quoted: rows.iter().flatten().any(|cell| cell.quoted),
            first_count: None,
        };
        let label = |(_, text): Line<'_>, j| {
            plan.pieces(text).nth(j).map(|text| Cell::new(text, 0, 0).into_owned())
        };
        let kinds = (0..first.column - 1).map(|j| label(body[0], j).as_ref().map(Kind::of));
        let kinds = kinds.collect::<Option<Vec<Kind>>>()?;
        let counters: Vec<Cell<'_>> = body.iter().filter_map(|&line| label(line, 0)).collect();
        if !kinds.is_empty() && labels::counts(&counters) {
            plan.first_count = counters[0].text.parse().ok();
        }
        plan.labels = kinds;
        Some(plan)
    }

    /// Adds row i, and returns whether it repeats the layout.
    fn add_row(&self, builder: &mut Builder<'_>, i: usize, (_, text): Line<'_>) -> Result<bool> {
        let [_, width] = builder.shape();
        let Some(numbers) = self.after_labels(i, text) else { return Ok(false) };
        let mut j = 0;
        for cell in self.cut(numbers) {
            let doubtful = self.delimiter == Some(',') && table::is_zero_led(cell);
            let inner = self.quoted.then(|| cell.strip_prefix('"')?.strip_suffix('"')).flatten();
            match self.style.read(inner.unwrap_or(cell)) {
                Ok(value) if j < width && !doubtful => builder.add(i, j, value)?,
                _ => return Ok(false),
            }
            j += 1;
        }
        Ok(j == width)
    }

    fn pieces<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let delimiter = self.delimiter;
        pieces(text, move |c| delimiter.map_or(c.is_whitespace(), |delimiter| c == delimiter))
            .filter(move |piece| delimiter.is_some() || !piece.is_empty())
    }

    /// The rest of row i, if its labels are like those of the first.
    fn after_labels<'a>(&self, i: usize, text: &'a str) -> Option<&'a str> {
        let mut pieces = self.pieces(text);
        let mut end = 0;
        for (j, &kind) in self.labels.iter().enumerate() {
            let piece = pieces.next()?;
            let cell = Cell::new(piece, 0, 0);
            let alike =
                Kind::of(&cell) == kind && !labels::is_total(&cell) && !is_error(&cell.text);
            let count = self.first_count.filter(|_| j == 0);
            if !alike || count.is_some_and(|first| cell.text.parse() != Ok(first + i)) {
                return None;
            }
            end = piece.as_ptr().addr() - text.as_ptr().addr() + piece.len() + 1;
        }
        text.get(end..)
    }

    fn cut<'a>(&self, numbers: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let delimiter = self.delimiter.map_or(b' ', |delimiter| delimiter as u8);
        let blank = self.delimiter.is_none();
        let numbers = numbers.trim_end_matches([delimiter as char, ';', ' ']);
        let ends = memchr::memchr2_iter(
            delimiter,
            if blank { b'\t' } else { delimiter },
            numbers.as_bytes(),
        );
        let mut start = 0;
        ends.chain([numbers.len()])
            .map(move |end| numbers[std::mem::replace(&mut start, end + 1)..end].trim_ascii())
            .filter(move |cell| !(blank && cell.is_empty()))
    }

    fn count_numbers(&self, (_, text): Line<'_>) -> usize {
        self.after_labels(0, text).map_or(0, |numbers| self.cut(numbers).count())
    }
}

/// The first lines. If the very first is too long to hold as cells, its start alone.
fn sample(text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut bytes = 0;
    for (line, text) in filled_lines(text).take(SAMPLE_LINES) {
        if lines.is_empty() && text.len() > SAMPLE_BYTES {
            let start = &text.as_bytes()[..LARGE];
            let end = start.iter().rposition(|byte| b" \t;|".contains(byte));
            let end = end.or(start.iter().rposition(|&byte| byte == b','));
            return vec![(line, text[..end.unwrap_or(0)].trim_end_matches(','))];
        }
        if bytes > SAMPLE_BYTES && lines.len() >= 4 {
            break;
        }
        bytes += text.len();
        lines.push((line, text));
    }
    lines
}

//! What a program printed, and the size that it printed with it.

use crate::error::{Error, Result};
use crate::text::cells::{Line, filled};

/// The words that MATLAB puts after a size.
const MATLAB_TYPES: [&str; 12] = [
    "double", "single", "logical", "int", "uint", "complex", "sparse", "gpuArray", "sym", "matrix",
    "array", "vector",
];

pub(super) struct Print<'a> {
    /// Every line, whole.
    pub(super) raw: Vec<Line<'a>>,
    /// Without comments, blank lines and the size.
    pub(super) lines: Vec<Line<'a>>,
    pub(super) size: Option<Size<'a>>,
}

pub(super) struct Size<'a> {
    pub(super) line: usize,
    /// The line that states it.
    pub(super) text: &'a str,
    pub(super) shape: [usize; 2],
}

impl<'a> Print<'a> {
    pub(super) fn plain(raw: Vec<Line<'a>>) -> Self {
        Self { lines: filled(raw.iter().copied()).collect(), raw, size: None }
    }

    pub(super) fn of(raw: Vec<Line<'a>>) -> Self {
        let mut print = Self::plain(raw);
        let stated = |(at, &(line, text)): (usize, &Line<'a>)| {
            Some((at, Size { line, text: text.trim(), shape: shape(text.trim())? }))
        };
        if let Some((at, size)) = print.lines.iter().enumerate().find_map(stated) {
            print.lines.remove(at);
            print.size = Some(size);
        }
        print
    }

    /// The lines before the size, and those after it.
    pub(super) fn round_size(&self) -> (&[Line<'a>], &[Line<'a>]) {
        let size = self.size.as_ref().map_or(0, |size| size.line);
        self.lines.split_at(self.lines.partition_point(|&(line, _)| line < size))
    }

    /// Whether the size is stated in words that hold this mark.
    pub(super) fn says(&self, mark: &str) -> bool {
        self.size.as_ref().is_some_and(|size| size.text.contains(mark))
    }
}

impl Size<'_> {
    pub(super) fn check(&self, [nrows, ncols]: [usize; 2]) -> Result<()> {
        if self.shape == [nrows, ncols] {
            return Ok(());
        }
        let [rows, cols] = self.shape;
        let cause = format!(
            "the size is given as {rows}×{cols}, but the matrix is {nrows}×{ncols}; is part missing?"
        );
        Err(Error::at(self.line, 1, cause))
    }
}

/// The whole number that starts the text, and what follows it.
pub(super) fn leading_count(text: &str) -> Option<(usize, &str)> {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// Two counts with this between them, and what follows.
pub(super) fn two_counts<'a>(text: &'a str, between: &[&str]) -> Option<([usize; 2], &'a str)> {
    let (first, rest) = leading_count(text)?;
    let rest = between.iter().find_map(|mark| rest.trim_start().strip_prefix(mark))?;
    let (second, rest) = leading_count(rest)?;
    Some(([first, second], rest))
}

/// The size, if this is a line in which one of the programs states it.
fn shape(text: &str) -> Option<[usize; 2]> {
    const TIMES: [&str; 3] = ["×", "x", "-by-"];
    const LONGEST: usize = 400;
    if text.len() > LONGEST {
        return None;
    }
    let after = |mark: &str| Some(text.split_once(mark)?.1);
    let marked = [
        ("All zero sparse:", &TIMES[..]),
        ("Compressed Column Sparse (rows =", &[", cols ="]),
        (" and shape (", &[","]),
    ];
    if let Some((shape, _)) =
        marked.iter().find_map(|(mark, between)| two_counts(after(mark)?, between))
    {
        return Some(shape);
    }
    if let Some((shape, " columns]")) =
        text.strip_prefix('[').and_then(|rest| two_counts(rest, &["rows x"]))
    {
        return Some(shape);
    }
    if let Some((len, rest)) = leading_count(text)
        && rest.starts_with("-element ")
    {
        return Some([len, 1]);
    }
    let (shape, rest) = two_counts(text, &TIMES).or_else(|| two_counts(after("=")?, &TIMES))?;
    let is_julia = rest.ends_with(':') && (rest.contains('{') || rest.contains("Bit"));
    let mut types = rest.split('(').next()?.split_whitespace();
    let is_matlab = types
        .all(|word| MATLAB_TYPES.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit())));
    (is_julia || is_matlab || rest.contains(" of class \"")).then_some(shape)
}

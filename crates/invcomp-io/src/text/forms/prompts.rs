//! A paste from an interactive program: what was typed at its prompts, and what it answered.

use super::print::leading_count;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::text::cells::{Line, without_comment};
use crate::text::grid::skipped;
use crate::text::number::is_number;

/// What follows a prompt of Python, MATLAB, Julia, Sage, Octave, Mathematica, IPython, Macaulay2 or R.
fn typed(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let plain =
        [">>>", ">>", "julia>", "sage:"].iter().find_map(|prompt| text.strip_prefix(prompt));
    let numbered = [("octave:", ">"), ("In[", "]:="), ("In [", "]:"), ("i", " :")];
    let numbered = || numbered.iter().find_map(|&(open, close)| after_number(text, open, close));
    // Mathematica and SymPy continue their own output after this mark too.
    let is_code = |rest: &&str| {
        let name = rest.strip_prefix(' ').unwrap_or_default();
        rest.trim().is_empty()
            || (name.starts_with(char::is_alphabetic) && !name.ends_with([']', '>', '}']))
    };
    plain.or_else(numbered).or_else(|| text.strip_prefix('>').filter(is_code))
}

/// The line without `Out[1]=`, `Out[1]//MatrixForm=` or `Out[1]:`.
fn answered(text: &str) -> Option<&str> {
    let rest = after_number(text.trim_start(), "Out[", "]")?;
    Some(rest.split_once(['=', ':'])?.1)
}

fn after_number<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    leading_count(text.strip_prefix(open)?)?.1.strip_prefix(close)
}

fn open_brackets(text: &str) -> isize {
    text.matches(['(', '[', '{']).count() as isize - text.matches([')', ']', '}']).count() as isize
}

fn holds_numbers(lines: &[Line<'_>]) -> bool {
    let is_separator = |c: char| c.is_whitespace() || ",;|&[]{}()⎡⎢⎣⎤⎥⎦".contains(c);
    lines.iter().any(|(_, text)| without_comment(text).split(is_separator).any(is_number))
}

pub(super) fn are_in<'a>(mut lines: impl Iterator<Item = Line<'a>>) -> bool {
    lines.any(|(_, text)| typed(text).or(answered(text)).is_some())
}

/// The one answer that holds numbers or, with no such answer, what was typed.
pub(super) fn output<'a>(reader: &mut Reader<'_>, lines: Vec<Line<'a>>) -> Result<Vec<Line<'a>>> {
    let (mut input, mut answers): (Vec<Line<'a>>, Vec<Vec<Line<'a>>>) = (Vec::new(), Vec::new());
    let mut open = 0;
    let mut answer = Vec::new();
    for (line, text) in lines {
        let continued = (open > 0)
            .then(|| text.trim_start().trim_start_matches("...").trim_start_matches(['.', ':']));
        if let Some(code) = typed(text).or(continued.filter(|_| answered(text).is_none())) {
            open = open.max(0) + open_brackets(without_comment(code));
            input.push((line, code));
            answers.push(std::mem::take(&mut answer));
        } else if let Some(start) = answered(text) {
            open = 0;
            answers.push(std::mem::replace(&mut answer, vec![(line, start)]));
        } else {
            answer.push((line, text));
        }
    }
    answers.push(answer);
    let mut answers = answers.into_iter().filter(|answer| holds_numbers(answer));
    let Some(answer) = answers.next() else { return Ok(input) };
    if let Some(second) = answers.next() {
        return Err(Error::at(
            second[0].0,
            1,
            "this is a second answer with numbers in it; paste only one",
        ));
    }
    for (line, code) in input.into_iter().filter(|(_, code)| !code.trim().is_empty()) {
        skipped(reader, line, code);
    }
    Ok(answer)
}

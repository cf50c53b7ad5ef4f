//! Matrices as programs print them. Each form is known by its own marks, and is `None` without them.

mod brackets;
mod call;
mod finite;
mod julia;
mod latex;
mod macaulay2;
mod markdown;
mod matlab;
mod nalgebra;
mod nesting;
mod pandas;
mod pandas_strips;
mod print;
mod prompts;
mod r;
mod sparse;
mod sympy;

use print::Print;

use super::cells::Line;
use crate::contents::Contents;
use crate::error::Result;
use crate::reader::{Labels, Options, Reader};

type Form = fn(&mut Reader<'_>, &Print<'_>) -> Result<Option<Contents>>;

/// Those with the plainer marks come later.
const FORMS: [Form; 12] = [
    latex::read,
    markdown::read,
    pandas_strips::read,
    sparse::read,
    r::read,
    julia::read,
    nalgebra::read,
    sympy::read,
    macaulay2::read,
    brackets::read,
    matlab::read,
    pandas::read,
];

/// `None` for a plain table with nothing round it that a program printed.
pub(super) fn read(reader: &mut Reader<'_>, text: &str) -> Result<Option<Contents>> {
    read_lines(reader, super::encoding::lines(text).collect())
}

/// Whether a text is a printed form, to judge by its first lines.
pub(super) fn recognise(options: &Options, text: &str, first: &[Line<'_>]) -> bool {
    // What looks like a comment may be part of a prompt, or name a field.
    let last = first.last().map_or(0, |&(line, _)| line);
    let with_comments = super::encoding::lines(text).take(last);
    prompts::are_in(with_comments.clone())
        || finite::refuse(with_comments).is_err()
        || !matches!(read_lines(&mut Reader::new(options), first.to_vec()), Ok(None))
}

fn read_lines(reader: &mut Reader<'_>, lines: Vec<Line<'_>>) -> Result<Option<Contents>> {
    // Whoever counts the labels has a table in mind.
    if reader.options.labels != Labels::default() {
        return markdown::read(reader, &Print::plain(lines));
    }
    finite::refuse(lines.iter().copied())?;
    let has_prompts = prompts::are_in(lines.iter().copied());
    let print = Print::of(if has_prompts { prompts::output(reader, lines)? } else { lines });
    let found = FORMS.iter().find_map(|form| form(reader, &print).transpose()).transpose()?;
    let contents = match found {
        Some(contents) => contents,
        None if print.size.is_none() && !has_prompts => return Ok(None),
        None => super::table::read(reader, &print.lines)?,
    };
    if let Some(size) = &print.size {
        size.check(contents.shape())?;
    }
    Ok(Some(contents))
}

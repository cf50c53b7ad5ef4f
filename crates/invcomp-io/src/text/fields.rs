//! A line of a strict format: fields between blanks, each of a known kind.

use std::str::SplitWhitespace;

use super::number::Style;
use crate::error::{Error, Result, quote};
use crate::value::{Real, Value};

#[derive(Clone)]
pub(crate) struct Fields<'a> {
    pub(crate) line: usize,
    column: usize,
    rest: SplitWhitespace<'a>,
}

impl<'a> Fields<'a> {
    pub(crate) fn new((line, text): (usize, &'a str)) -> Self {
        Self { line, column: 0, rest: text.split_whitespace() }
    }

    /// How many fields are left.
    pub(crate) fn len(&self) -> usize {
        self.rest.clone().count()
    }

    fn next<T>(&mut self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T> {
        self.column += 1;
        let field =
            self.rest.next().ok_or_else(|| "a number is missing; is the file cut off?".into());
        field.and_then(parse).map_err(|cause| Error::at(self.line, self.column, cause))
    }

    pub(crate) fn count(&mut self) -> Result<usize> {
        self.next(|field| field.parse().map_err(|_| format!("{} is not a size", quote(field))))
    }

    /// An index written from 1 to `len`, counted from 0.
    pub(crate) fn index(&mut self, len: usize) -> Result<usize> {
        self.next(|field| match field.parse::<usize>() {
            Ok(index) if (1..=len).contains(&index) => Ok(index - 1),
            _ => Err(format!("{} is not an index from 1 to {len}", quote(field))),
        })
    }

    pub(crate) fn real(&mut self, style: Style) -> Result<Real> {
        self.next(|field| style.real(field))
    }

    /// A real number or, if `complex`, also `(re,im)`.
    pub(crate) fn pair(&mut self, complex: bool, style: Style) -> Result<Value> {
        self.next(|field| {
            let pair =
                field.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')?.split_once(','));
            match pair.filter(|_| complex) {
                Some((re, im)) => Ok(Value { re: style.real(re)?, im: Some(style.real(im)?) }),
                None => style.real(field).map(Value::from),
            }
        })
    }

    pub(crate) fn end(&mut self) -> Result<()> {
        self.rest.next().map_or(Ok(()), |field| {
            Err(Error::at(
                self.line,
                self.column + 1,
                format!("{} is one field too many", quote(field)),
            ))
        })
    }
}

//! What the versions of the format share.

use crate::error::{Error, Result};
use crate::value::{Real, Value};

/// Entries from their real parts and their imaginary parts, of which a real matrix has none.
pub(super) fn combine(
    re: impl Iterator<Item = Real>,
    mut im: impl Iterator<Item = Real>,
) -> impl Iterator<Item = Value> {
    re.map(move |re| Value { re, im: im.next() })
}

/// An index that is stored as a number.
pub(super) fn index(x: f64) -> Result<usize> {
    if x >= 0.0 && x.fract() == 0.0 { Ok(x as usize) } else { Err(bad_index()) }
}

pub(super) fn bad_index() -> Error {
    Error::format("the file is damaged: a size or an index is out of range")
}

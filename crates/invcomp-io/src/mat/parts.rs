//! What the versions of the format share.

use crate::value::{Real, Value};

/// Entries from their real parts and their imaginary parts, of which a real matrix has none.
pub(super) fn combine(
    re: impl Iterator<Item = Real>,
    mut im: impl Iterator<Item = Real>,
) -> impl Iterator<Item = Value> {
    re.map(move |re| Value { re, im: im.next() })
}

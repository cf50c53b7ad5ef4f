//! Sparse matrices as binary formats store them.

use crate::binary::bad_index;
use crate::contents::{Builder, Contents};
use crate::error::Result;
use crate::reader::Reader;
use crate::value::Value;

/// The `[index, line]` of each entry, where each of the `lines` has its run of the `indices`.
/// For compressed columns, that is the row and the column.
pub(crate) fn positions<'a>(
    lines: usize,
    starts: &'a [usize],
    indices: &'a [usize],
) -> Result<impl Iterator<Item = [usize; 2]> + 'a> {
    let covers_the_lines = starts.len().checked_sub(1) == Some(lines);
    if !covers_the_lines || starts[0] != 0 || !starts.is_sorted() || starts[lines] > indices.len() {
        return Err(bad_index());
    }
    let runs = starts.windows(2).map(|ends| &indices[ends[0]..ends[1]]);
    Ok(runs.enumerate().flat_map(|(line, run)| run.iter().map(move |&index| [index, line])))
}

/// The sum of the values at their positions. Values may be left over, but none may be missing.
pub(crate) fn assemble(
    reader: &mut Reader<'_>,
    mut builder: Builder<'_>,
    positions: impl Iterator<Item = [usize; 2]>,
    mut values: impl Iterator<Item = Value>,
) -> Result<Contents> {
    let [nrows, ncols] = builder.shape();
    for [i, j] in positions {
        let value = values.next().filter(|_| i < nrows && j < ncols);
        builder.add(i, j, value.ok_or_else(bad_index)?)?;
    }
    Ok(builder.finish(reader))
}

//! Writes one uncompressed variable of version 5, in the machine's byte order.

use std::io::Write;

use bytemuck::Pod;
use invcomp_traits::{MatRef, Scalar};

use super::elements::{
    COMPLEX_FLAG, DOUBLE, DOUBLE_CLASS, INT8, INT32, MATRIX, SINGLE, SINGLE_CLASS, SPARSE_CLASS,
    UINT32,
};
use crate::array::{Columns, Precision};
use crate::error::{Result, ensure};

/// The bytes of an element that holds this many.
fn padded(len: usize) -> usize {
    8 + len.next_multiple_of(8)
}

fn element<V: Pod>(
    out: &mut dyn Write,
    kind: u32,
    count: usize,
    mut values: impl Iterator<Item = V>,
) -> Result<()> {
    let len = count * size_of::<V>();
    out.write_all(bytemuck::cast_slice(&[kind, len as u32]))?;
    values.try_for_each(|x| out.write_all(bytemuck::bytes_of(&x)))?;
    Ok(out.write_all(&[0; 8][..len.wrapping_neg() % 8])?)
}

/// All that comes before the data, which takes `bytes`.
fn start(
    out: &mut dyn Write,
    name: &str,
    flags: [u32; 2],
    shape: [usize; 2],
    bytes: usize,
) -> Result<()> {
    let total = 2 * padded(8) + padded(name.len()) + bytes;
    ensure(
        total < 1 << 31,
        "a .mat file holds at most 2 GiB in one variable; write .npy, or .mtx if it is sparse",
    )?;
    write!(out, "{:116}\0\0\0\0\0\0\0\0", "MATLAB 5.0 MAT-file, written by invcomp")?;
    out.write_all(bytemuck::cast_slice(&[0x0100, u16::from_be_bytes(*b"MI")]))?;
    out.write_all(bytemuck::cast_slice(&[MATRIX, total as u32]))?;
    element(out, UINT32, 2, flags.into_iter())?;
    element(out, INT32, 2, shape.into_iter().map(|len| len as u32))?;
    element(out, INT8, name.len(), name.bytes())
}

/// The number of parts of an entry, and the flag that says so.
fn parts<T: Scalar>() -> (usize, u32) {
    if T::IS_COMPLEX { (2, COMPLEX_FLAG) } else { (1, 0) }
}

pub(crate) fn write<T: Scalar>(out: &mut dyn Write, name: &str, a: MatRef<'_, T>) -> Result<()> {
    let (class, kind) =
        if Precision::of::<T>().single { (SINGLE_CLASS, SINGLE) } else { (DOUBLE_CLASS, DOUBLE) };
    let count = a.nrows() * a.ncols();
    let (parts, flag) = parts::<T>();
    start(out, name, [class | flag, 0], a.shape(), parts * padded(count * size_of::<T::Real>()))?;
    (0..parts).try_for_each(|p| {
        element(out, kind, count, a.entries().map(|x| bytemuck::cast_slice::<T, T::Real>(&[x])[p]))
    })
}

/// In double precision, which is all that most releases of MATLAB have for sparse matrices.
pub(crate) fn write_sparse<T: Scalar>(
    out: &mut dyn Write,
    name: &str,
    a: Columns<'_, T>,
) -> Result<()> {
    let count = a.values.len();
    let size = a.starts.len() - 1;
    let (parts, flag) = parts::<T>();
    let bytes = padded(4 * count) + padded(4 * (size + 1)) + parts * padded(8 * count);
    start(out, name, [SPARSE_CLASS | flag, count.max(1) as u32], [size; 2], bytes)?;
    for indices in [a.rows, a.starts] {
        element(out, INT32, indices.len(), indices.iter().map(|&index| index as u32))?;
    }
    (0..parts).try_for_each(|p| {
        element(out, DOUBLE, count, a.values.iter().map(|x| [x.widen().re, x.widen().im][p]))
    })
}

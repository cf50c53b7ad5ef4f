//! Between a matrix in memory and a tile, which has one of its columns in each lane.
//!
//! Where the columns are adjacent in memory, squares are transposed in registers, so that memory sees
//! a few sequential streams.

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef, Scalar, try_vec};

use super::lanes::{Lanes, Square, transpose};
use crate::call::Result;

/// A tile's place in the matrix: its first row, its first column, and the lanes in use.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) row: usize,
    pub(crate) col: usize,
    pub(crate) lanes: usize,
    /// Where the next tile starts, roughly. Fetching it now hides the wait for memory, which the
    /// processor does not foresee across so many streams.
    pub(crate) next: (usize, usize),
}

#[inline(always)]
pub(crate) fn zeros<L: Lanes>(simd: L::Simd, len: usize) -> Result<Vec<L>> {
    let mut zeros = try_vec(len)?;
    zeros.resize(len, L::zero(simd));
    Ok(zeros)
}

/// The entries that make a square: row `lane` of the result is a stretch of that lane's column.
#[inline(always)]
fn to_columns<L: Lanes>(entries: &[L]) -> Square<L> {
    let mut square = [entries[0].parts()[0]; 16];
    for (i, row) in square[..L::LEN].iter_mut().enumerate() {
        *row = entries[i / L::PARTS].parts()[i % L::PARTS];
    }
    transpose::<L>(square)
}

/// Where the squares that cover a tile start, and how many of its entries each shares with the one
/// before. Only the last shares any. There are none if the tile is short or its columns are strided.
#[inline(always)]
fn squares<L: Lanes>(len: usize, stride: isize) -> impl ExactSizeIterator<Item = (usize, usize)> {
    let side = L::LEN / L::PARTS;
    let count = if stride == 1 && len >= side { len.div_ceil(side) } else { 0 };
    (0..count).map(move |s| ((s * side).min(len - side), (s * side + side).saturating_sub(len)))
}

/// Writes tiles, and notes whether they were finite.
pub(crate) struct Writer<L: Lanes> {
    zero: L,
    /// The sum of 0·x, which is zero unless an x overflowed.
    probe: L::Vector,
}

impl<L: Lanes> Writer<L> {
    #[inline(always)]
    pub(crate) fn new(simd: L::Simd) -> Self {
        Self { zero: L::zero(simd), probe: L::constant(simd, 0.0) }
    }

    /// Adding zero on the way turns −0 into 0.
    #[inline(always)]
    pub(crate) fn write(&mut self, out: &mut MatMut<'_, L::Scalar>, place: Place, tile: &[L]) {
        let Place { row, col, lanes, next } = place;
        let side = L::LEN / L::PARTS;
        let zero = self.zero.parts()[0];
        let squares = squares::<L>(tile.len(), out.strides()[0]);
        let uncovered = if squares.len() == 0 { tile } else { &[] };
        let mut scalars = [L::Scalar::of(0.0); 16];
        for (i, &entry) in uncovered.iter().enumerate() {
            (entry + self.zero).store(&mut scalars[..L::LEN]);
            self.probe += (entry.parts()[0] * zero) + (entry.parts()[L::PARTS - 1] * zero);
            if lanes == L::LEN && out.strides()[1] == 1 {
                out.prefetch(row + i, col + 2 * L::LEN);
                out.reborrow().transposed().set_run(col, row + i, &scalars[..L::LEN]);
            } else if out.strides()[1] == 1 {
                out.reborrow().transposed().set_run(col, row + i, &scalars[..lanes]);
            } else {
                (0..lanes).for_each(|lane| out.set(row + i, col + lane, scalars[lane]));
            }
        }
        for (start, _) in squares {
            let columns = to_columns(&tile[start..start + side]);
            let mut overflow = zero;
            for (lane, &column) in columns[..L::LEN].iter().enumerate() {
                if lane < lanes {
                    let column = column + zero;
                    out.prefetch(next.0 + start, next.1 + lane);
                    out.set_run(row + start, col + lane, bytemuck::cast_slice(column.as_slice()));
                    overflow += column * zero;
                }
            }
            self.probe += overflow;
        }
    }

    #[inline(always)]
    pub(crate) fn was_finite(&self) -> bool {
        self.probe.as_slice().iter().all(|x| x.size() == 0.0)
    }
}

/// Calls `visit(i, row i)` for each of the `len` rows of a tile of `m`. Unused lanes repeat the first.
#[inline(always)]
pub(crate) fn for_each_row<L: Lanes>(
    simd: L::Simd,
    m: MatRef<'_, L::Scalar>,
    place: Place,
    len: usize,
    mut visit: impl FnMut(usize, L),
) {
    let side = L::LEN / L::PARTS;
    let squares = squares::<L>(len, m.strides()[0]);
    let column = |lane: usize| place.col + if lane < place.lanes { lane } else { 0 };
    if squares.len() == 0 {
        let across = m.transposed();
        for i in 0..len {
            if let Some(row) = across.column_slice(place.row + i).filter(|_| place.lanes == L::LEN)
            {
                m.prefetch(place.row + i, place.col + 2 * L::LEN);
                visit(i, L::load(simd, &row[place.col..][..L::LEN]));
                continue;
            }
            let mut entry = L::zero(simd);
            for lane in 0..L::LEN {
                entry.set(lane, m.get(place.row + i, column(lane)));
            }
            visit(i, entry);
        }
        return;
    }
    let mut columns: [&[L::Real]; 16] = [&[]; 16];
    for (lane, reals) in columns[..L::LEN].iter_mut().enumerate() {
        *reals = bytemuck::cast_slice(
            &m.column_slice(column(lane)).unwrap_or_default()[place.row..][..len],
        );
    }
    for (start, shared) in squares {
        let mut square = [L::constant(simd, 0.0); 16];
        for (lane, (row, reals)) in square[..L::LEN].iter_mut().zip(columns).enumerate() {
            m.prefetch(place.next.0 + start, place.next.1 + lane);
            *row = L::Vector::from_slice(simd, &reals[start * L::PARTS..][..L::LEN]);
        }
        let rows = transpose::<L>(square);
        // With constant bounds, the usual case stays in registers.
        if shared == 0 {
            for i in 0..side {
                visit(start + i, L::from_parts(|p| rows[i * L::PARTS + p]));
            }
        } else {
            for i in shared..side {
                visit(start + i, L::from_parts(|p| rows[i * L::PARTS + p]));
            }
        }
    }
}

/// The sum over the lanes in use. It is infinite if one is not a number.
#[inline(always)]
pub(crate) fn total<L: Lanes>(sums: L::Vector, lanes: usize) -> f64 {
    sums.as_slice()[..lanes].iter().map(|sum| sum.widen().re).sum::<f64>().size()
}

//! The last step of the recurrence, a tile at a time, into memory or against it.
//!
//! A tile has one column of the compound in each lane and fits the first-level cache. Transposed
//! in registers, it meets memory as a few sequential streams.

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef, Scalar};

use super::panel::{Panel, zeros};
use super::pattern::WORD;
use super::plan::Plan;
use super::sums::Sums;
use crate::error::{Error, Result};
use crate::exact::recurrence::wedge;
use crate::simd::{InLanes, Lanes, Square, dispatched, transpose};

const TILE_BYTES: usize = 16 << 10;

/// A tile's place in the matrix: its first row, its first column, and the lanes in use.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) row: usize,
    pub(super) col: usize,
    pub(super) lanes: usize,
    /// Where the next tile starts, roughly. Fetching it now hides the wait for memory, which the
    /// processor does not foresee across so many streams.
    pub(super) next: (usize, usize),
}

/// Calls `visit` on each tile of `ncols` columns from `first`, with the rows reversed if `flipped`.
#[inline(always)]
fn for_each_tile<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    (first, ncols): (usize, usize),
    flipped: bool,
    mut visit: impl FnMut(&[L], Place),
) -> Result<()> {
    let (n, len, depth) = (plan.a.nrows(), plan.len(), plan.levels.len());
    let mut panel = Panel::<L>::new(simd, plan, first)?;
    let mut buffer = zeros::<L>(simd, (TILE_BYTES / size_of::<L>()).max(n).min(len))?;
    let backwards = flipped != plan.dual.is_some();
    let mut support = None;
    for col in (0..ncols).step_by(L::LEN) {
        if col % WORD == 0 {
            support = plan.support(first + col, WORD.min(ncols - col))?;
        }
        let lanes = L::LEN.min(ncols - col);
        panel.load(lanes);
        let (mut terms, mut done) = (plan.levels.last().map_or(&[][..], |level| &level.terms), 0);
        while done < len {
            let filled = if depth == 0 {
                buffer[0] = panel.wedges.partial[0][0];
                1
            } else {
                wedge(
                    InLanes(simd),
                    depth,
                    &mut terms,
                    &panel.wedges.partial[depth - 1],
                    &panel.vectors[(depth - 1) * n..],
                    &mut buffer,
                )
            };
            let tile = &mut buffer[..filled];
            if let Some(support) = &support {
                for (x, columns) in tile.iter_mut().zip(&support[done..]) {
                    let lanes = SimdMask::from_bitmask(simd, (columns >> (col % WORD)) as u64);
                    *x = x.only_in(lanes, L::zero(simd));
                }
            }
            if backwards {
                tile.reverse();
            }
            let row =
                |done: usize| if backwards { len.saturating_sub(done + filled) } else { done };
            let next = if done + filled < len {
                (row(done + filled), col)
            } else {
                (row(0), col + L::LEN)
            };
            visit(tile, Place { row: row(done), col, lanes, next });
            done += filled;
        }
    }
    Ok(())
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

dispatched! {
    /// Writes the columns from `first` on into `out`.
    pub(super) fn store(plan: &Plan<T>, first: usize, out: MatMut<'_, T>) -> Result<()> = store_in_lanes;
}

#[inline(always)]
fn store_in_lanes<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    first: usize,
    out: MatMut<'_, L::Scalar>,
) -> Result<()> {
    let flipped = out.strides()[0] < 0;
    let mut out = if flipped { out.upside_down() } else { out };
    let (side, zero) = (L::LEN / L::PARTS, L::zero(simd));
    // 0·x is zero unless x overflowed. Adding zero turns −0 into 0.
    let mut probe = zero;
    for_each_tile(
        simd,
        plan,
        (first, out.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], Place { row, col, lanes, next }| {
            let squares = squares::<L>(tile.len(), out.strides()[0]);
            let uncovered = if squares.len() == 0 { tile } else { &[] };
            for (i, &entry) in uncovered.iter().enumerate() {
                let entry = entry + zero;
                probe = probe + entry.scale(zero.parts()[0]);
                for lane in 0..lanes {
                    out.set(row + i, col + lane, entry.get(lane));
                }
            }
            for (start, _) in squares {
                let (columns, mut overflow) =
                    (to_columns(&tile[start..start + side]), zero.parts()[0]);
                for (lane, &column) in columns[..L::LEN].iter().enumerate() {
                    if lane < lanes {
                        let column = column + zero.parts()[0];
                        out.prefetch(next.0 + start, next.1 + lane);
                        out.set_run(
                            row + start,
                            col + lane,
                            bytemuck::cast_slice(column.as_slice()),
                        );
                        overflow += column * zero.parts()[0];
                    }
                }
                probe.parts_mut()[0] += overflow;
            }
        },
    )?;
    if (0..L::LEN).all(|lane| probe.get(lane).size() == 0.0) {
        Ok(())
    } else {
        Err(Error::Overflow)
    }
}

/// Calls `visit(i, row i)` for each of the `len` rows of a tile of `m`. Unused lanes repeat the first.
#[inline(always)]
pub(super) fn for_each_row<L: Lanes>(
    simd: L::Simd,
    m: MatRef<'_, L::Scalar>,
    place: Place,
    len: usize,
    mut visit: impl FnMut(usize, L),
) {
    let (side, squares) = (L::LEN / L::PARTS, squares::<L>(len, m.strides()[0]));
    let column = |lane: usize| place.col + if lane < place.lanes { lane } else { 0 };
    if squares.len() == 0 {
        for i in 0..len {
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

dispatched! {
    /// Compares the columns from `first` on with `scale`·`m`.
    pub(super) fn compare(plan: &Plan<T>, first: usize, m: MatRef<'_, T>, scale: f64) -> Result<Sums>
        = compare_in_lanes;
}

#[inline(always)]
fn compare_in_lanes<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    first: usize,
    m: MatRef<'_, L::Scalar>,
    scale: f64,
) -> Result<Sums> {
    let flipped = m.strides()[0] < 0;
    let m = if flipped { m.upside_down() } else { m };
    let (zero, factor, mut sums) =
        (L::constant(simd, 0.0), L::constant(simd, scale), Sums::default());
    for_each_tile(
        simd,
        plan,
        (first, m.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], place: Place| {
            let (mut difference, mut norm) = (zero, zero);
            for_each_row(
                simd,
                m,
                place,
                tile.len(),
                #[inline(always)]
                |i, given: L| {
                    let given = given.scale(factor);
                    difference += (tile[i] - given).norm_sqr();
                    norm += given.norm_sqr();
                },
            );
            sums = sums
                + Sums {
                    difference: total::<L>(difference, place.lanes),
                    m: total::<L>(norm, place.lanes),
                };
        },
    )?;
    Ok(sums)
}

/// The sum over the lanes in use. It is infinite if one is not a number.
#[inline(always)]
pub(super) fn total<L: Lanes>(sums: L::Vector, lanes: usize) -> f64 {
    sums.as_slice()[..lanes].iter().map(|sum| sum.widen().re).sum::<f64>().size()
}

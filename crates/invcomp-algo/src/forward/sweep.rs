//! The last step of the recurrence, a tile at a time, into memory or against it.
//!
//! A tile has one column of the compound in each lane and fits the first-level cache. Transposed
//! in registers, it meets memory as a few sequential streams.

use std::ops::Add;

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef, Scalar};

use super::level::wedge;
use super::panel::{Panel, zeros};
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::simd::{Lanes, Square, transpose};

const TILE_BYTES: usize = 16 << 10;

/// Squared Frobenius norms from a comparison of a compound with M.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) difference: f64,
    pub(crate) m: f64,
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { difference: self.difference + other.difference, m: self.m + other.m }
    }
}

impl Sums {
    #[inline(always)]
    pub(crate) fn of<T: Scalar>(computed: T, m: T) -> Self {
        Self { difference: (computed.widen() - m.widen()).norm_sqr(), m: m.widen().norm_sqr() }
    }

    /// ‖difference‖/‖M‖; infinite where the compound overflowed.
    pub(crate) fn residual(self) -> f64 {
        if self.difference == 0.0 { 0.0 } else { (self.difference / self.m).sqrt().size() }
    }
}

/// A tile's place in the matrix: its first row, its first column, and the lanes in use.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) row: usize,
    pub(super) col: usize,
    pub(super) lanes: usize,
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
    for col in (0..ncols).step_by(L::LEN) {
        let lanes = L::LEN.min(ncols - col);
        panel.load(lanes);
        let (mut terms, mut done) = (plan.levels.last().map_or(&[][..], |level| &level.terms), 0);
        while done < len {
            let filled = if depth == 0 {
                buffer[0] = panel.wedges[0][0];
                1
            } else {
                wedge(
                    simd,
                    depth,
                    &mut terms,
                    &panel.wedges[depth - 1],
                    &panel.vectors[(depth - 1) * n..],
                    &mut buffer,
                )
            };
            let tile = &mut buffer[..filled];
            if plan.round {
                for x in tile.iter_mut() {
                    *x = x.round();
                }
            }
            if backwards {
                tile.reverse();
            }
            visit(
                tile,
                Place { row: if backwards { len - done - filled } else { done }, col, lanes },
            );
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

/// Writes the columns from `first` on into `out`.
#[inline(always)]
pub(crate) fn store<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    first: usize,
    out: MatMut<'_, L::Scalar>,
) -> Result<()> {
    let flipped = out.strides()[0] < 0;
    let mut out = if flipped { out.upside_down() } else { out };
    let (side, zero) = (L::LEN / L::PARTS, L::zero(simd));
    // 0·x is zero unless x overflowed.
    let mut probe = zero;
    for_each_tile(
        simd,
        plan,
        (first, out.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], Place { row, col, lanes }| {
            let squares = if out.strides()[0] == 1 { tile.len() / side } else { 0 };
            for (s, entries) in tile.chunks_exact(side).take(squares).enumerate() {
                let (columns, mut overflow) = (to_columns(entries), zero.parts()[0]);
                for (lane, &column) in columns[..L::LEN].iter().enumerate() {
                    if lane < lanes {
                        // Adding zero turns −0 into 0.
                        let column = column + zero.parts()[0];
                        out.set_run(
                            row + s * side,
                            col + lane,
                            bytemuck::cast_slice(column.as_slice()),
                        );
                        overflow += column * zero.parts()[0];
                    }
                }
                probe.parts_mut()[0] += overflow;
            }
            for (i, &entry) in tile.iter().enumerate().skip(squares * side) {
                let entry = entry + zero;
                probe = probe + entry.scale(zero.parts()[0]);
                for lane in 0..lanes {
                    out.set(row + i, col + lane, entry.get(lane));
                }
            }
        },
    )?;
    if (0..L::LEN).all(|lane| probe.get(lane).size() == 0.0) {
        Ok(())
    } else {
        Err(Error::Overflow)
    }
}

/// Compares the columns from `first` on with `scale`·`m`.
#[inline(always)]
pub(crate) fn compare<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    first: usize,
    m: MatRef<'_, L::Scalar>,
    scale: f64,
) -> Result<Sums> {
    let flipped = m.strides()[0] < 0;
    let m = if flipped { m.upside_down() } else { m };
    let (side, zero, factor) =
        (L::LEN / L::PARTS, L::constant(simd, 0.0), L::constant(simd, scale));
    let mut sums = Sums::default();
    for_each_tile(
        simd,
        plan,
        (first, m.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], Place { row, col, lanes }| {
            let squares = if m.strides()[0] == 1 { tile.len() / side } else { 0 };
            let stretches = stretches::<L>(m, Place { row, col, lanes }, squares * side);
            let (mut difference, mut norm) = (zero, zero);
            for (s, entries) in tile.chunks_exact(side).take(squares).enumerate() {
                let (columns, mut square_difference, mut square_norm) =
                    (to_columns(entries), zero, zero);
                for (lane, &column) in columns[..L::LEN].iter().enumerate() {
                    if lane < lanes {
                        let given =
                            L::Vector::from_slice(simd, &stretches[lane][s * L::LEN..][..L::LEN])
                                * factor;
                        square_difference += (column - given) * (column - given);
                        square_norm += given * given;
                    }
                }
                (difference, norm) = (difference + square_difference, norm + square_norm);
            }
            for (i, &entry) in tile.iter().enumerate().skip(squares * side) {
                let given = gather::<L>(simd, m, Place { row: row + i, col, lanes }).scale(factor);
                difference += (entry - given).norm_sqr();
                norm += given.norm_sqr();
            }
            sums = sums
                + Sums { difference: difference.reduce_sum().size(), m: norm.reduce_sum().size() };
        },
    )?;
    Ok(sums)
}

/// For each lane, `len` entries of its column as real numbers. The columns must be contiguous
/// unless `len` is 0.
#[inline(always)]
pub(super) fn stretches<L: Lanes>(
    m: MatRef<'_, L::Scalar>,
    place: Place,
    len: usize,
) -> [&[L::Real]; 16] {
    let mut stretches = [&[][..]; 16];
    for (lane, stretch) in stretches[..place.lanes].iter_mut().enumerate() {
        if let Some(column) = m.column_slice(place.col + lane) {
            *stretch = bytemuck::cast_slice(&column[place.row..][..len]);
        }
    }
    stretches
}

/// One row of a tile, from any layout. Unused lanes are zero.
#[inline(always)]
pub(super) fn gather<L: Lanes>(simd: L::Simd, m: MatRef<'_, L::Scalar>, place: Place) -> L {
    let mut entry = L::zero(simd);
    for lane in 0..place.lanes {
        entry.set(lane, m.get(place.row, place.col + lane));
    }
    entry
}

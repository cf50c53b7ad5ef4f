//! The last step of the recurrence, a tile at a time, into memory or against it.
//!
//! A tile has one column of the compound in each lane, and fits the first-level cache.

use fearless_simd::prelude::*;
use invcomp_traits::{MatMut, MatRef};

use super::load::Panel;
use super::plan::Plan;
use crate::call::{Error, Result};
use crate::forward::sums::Sums;
use crate::forward::zeros::WORD;
use crate::simd::{Lanes, Place, Writer, dispatched, for_each_row, total, zeros};

const TILE_BYTES: usize = 16 << 10;

/// Calls `visit` on each tile of `ncols` columns from `first`, with the rows reversed if `flipped`.
#[inline(always)]
fn for_each_tile<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    (first, ncols): (usize, usize),
    flipped: bool,
    mut visit: impl FnMut(&[L], Place),
) -> Result<()> {
    let n = plan.a.nrows();
    let len = plan.len();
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
        let mut terms = panel.loaded.last_terms();
        let mut done = 0;
        while done < len {
            let filled = panel.loaded.finish(&mut terms, &mut buffer);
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

dispatched! {
    /// Writes the columns from `first` on into `out`.
    pub(crate) fn store(plan: &Plan<T>, first: usize, out: MatMut<'_, T>) -> Result<()> = store_in_lanes;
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
    let mut writer = Writer::<L>::new(simd);
    for_each_tile(
        simd,
        plan,
        (first, out.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], place| writer.write(&mut out, place, tile),
    )?;
    if writer.was_finite() { Ok(()) } else { Err(Error::Overflow) }
}

dispatched! {
    /// Compares the columns from `first` on with `scale`·`m`.
    pub(crate) fn compare(plan: &Plan<T>, first: usize, m: MatRef<'_, T>, scale: f64) -> Result<Sums>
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
    let zero = L::constant(simd, 0.0);
    let factor = L::constant(simd, scale);
    let mut sums = Sums::default();
    for_each_tile(
        simd,
        plan,
        (first, m.ncols()),
        flipped,
        #[inline(always)]
        |tile: &[L], place: Place| {
            let mut difference = zero;
            let mut norm = zero;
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

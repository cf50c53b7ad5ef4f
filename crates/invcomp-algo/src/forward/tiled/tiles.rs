//! The last step of the recurrence, a tile at a time. A tile has one column of the compound in each lane.

use fearless_simd::prelude::*;
use invcomp_traits::Scalar;

use super::load::Panel;
use super::plan::Plan;
use crate::call::{Result, Settings};
use crate::forward::sink::{Kernel, Sink, TILE_BYTES, Target};
use crate::forward::sums::Sums;
use crate::forward::zeros::WORD;
use crate::simd::{Lanes, dispatched, zeros};

impl<T: Scalar> Kernel<T> for Plan<T> {
    fn send(&self, _: &Settings, first: usize, target: Target<'_, T>) -> Result<Sums> {
        wedges(self, first, target)
    }
}

dispatched! {
    fn wedges(plan: &Plan<T>, first: usize, target: Target<'_, T>) -> Result<Sums> = wedges_in_lanes, common;
}

#[inline(always)]
fn wedges_in_lanes<L: Lanes>(
    simd: L::Simd,
    plan: &Plan<L::Scalar>,
    first: usize,
    target: Target<'_, L::Scalar>,
) -> Result<Sums> {
    let n = plan.a.nrows();
    let [len, ncols] = target.shape();
    let mut panel = Panel::<L>::new(simd, plan, first)?;
    let mut buffer = zeros::<L>(simd, (TILE_BYTES / size_of::<L>()).max(n).min(len))?;
    let mut sink = Sink::new(simd, target, plan.dual.is_some());
    let mut support = None;
    for col in (0..ncols).step_by(L::LEN) {
        if col % WORD == 0 {
            support = plan.support(first + col, WORD.min(ncols - col))?;
        }
        panel.load(L::LEN.min(ncols - col));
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
            sink.take(tile, done, col);
            done += filled;
        }
    }
    sink.finish()
}

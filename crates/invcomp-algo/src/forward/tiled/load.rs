//! Loads the vectors of as many columns of the compound as there are lanes.

use fearless_simd::prelude::*;
use invcomp_traits::Scalar;

use super::plan::Plan;
use super::vectors::{Factors, Vectors};
use crate::call::Result;
use crate::forward::annihilators::Dual;
use crate::index::{Indices, advance};
use crate::ring::annihilators::Scratch;
use crate::simd::{Lanes, WIDEST, vectorized};

pub(crate) struct Panel<'a, L: Lanes> {
    plan: &'a Plan<L::Scalar>,
    /// The index set of the next column to load.
    next: Indices,
    scratch: Scratch<L::Scalar>,
    pub(crate) loaded: Vectors<'a, L>,
}

impl<'a, L: Lanes> Panel<'a, L> {
    pub(crate) fn new(simd: L::Simd, plan: &'a Plan<L::Scalar>, first: usize) -> Result<Self> {
        let loaded = Vectors::new(simd, plan.a.nrows(), &plan.levels, plan.eliminate)?;
        Ok(Self {
            plan,
            next: plan.columns.elements(first).collect(),
            scratch: Scratch::new(),
            loaded,
        })
    }

    /// Moves on to the next `lanes` columns, and wedges all their vectors but the last.
    #[inline(always)]
    pub(crate) fn load(&mut self, lanes: usize) {
        if let Some(dual) = &self.plan.dual {
            let factors = self.load_annihilators(dual, lanes);
            self.loaded.prepare(lanes, self.plan.exponent, Some(&factors));
        } else {
            self.load_columns(lanes);
            self.loaded.prepare(lanes, self.plan.exponent, None);
        }
    }

    /// Index sets that differ only in their last index are loaded together.
    #[inline(never)]
    fn load_columns(&mut self, lanes: usize) {
        vectorized!(self.loaded.simd, {
            let Plan { a, rows, .. } = self.plan;
            let simd = self.loaded.simd;
            let [n, m] = a.shape();
            let next = &mut self.next[..];
            let last = next.len() - 1;
            let (mut lane, mut kept) = (0, 0);
            while lane < lanes {
                let from_here = SimdMask::from_bitmask(simd, u64::MAX << lane);
                let (shared, own) = self.loaded.vectors.split_at_mut(last * n);
                for l in kept..last {
                    for (slot, &x) in shared[l * n..].iter_mut().zip(a.col(next[l])) {
                        *slot = L::splat(simd, x).only_in(from_here, *slot);
                    }
                }
                let j = next[last];
                let mut at = WIDEST + j - lane;
                for slot in own {
                    *slot = L::load(simd, &rows[at..at + L::LEN]).only_in(from_here, *slot);
                    at += m;
                }
                let count = (m - j).min(lanes - lane);
                next[last] += count - 1;
                kept = advance(next, m).unwrap_or(0);
                lane += count;
            }
        })
    }

    fn load_annihilators(&mut self, dual: &Dual<L::Scalar>, lanes: usize) -> Factors<L::Scalar> {
        let [n, m] = self.plan.a.shape();
        let mut factors = [(L::Scalar::of(1.0), 0); 16];
        for (lane, factor) in factors[..lanes].iter_mut().enumerate() {
            *factor = dual.annihilate(&self.next, &mut self.scratch);
            for (q, slots) in self.loaded.vectors.chunks_exact_mut(n).enumerate() {
                slots
                    .iter_mut()
                    .zip(self.scratch.annihilator(q))
                    .for_each(|(slot, &x)| slot.set(lane, x));
            }
            advance(&mut self.next, m);
        }
        factors
    }
}

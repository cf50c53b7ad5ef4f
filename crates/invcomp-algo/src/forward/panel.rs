//! The vectors of as many columns of the compound as there are lanes, ready to be wedged.

use fearless_simd::prelude::*;
use invcomp_traits::{Scalar, try_vec};

use super::plan::Plan;
use crate::error::Result;
use crate::exact::dual::Scratch;
use crate::exact::recurrence::Wedges;
use crate::index::advance;
use crate::simd::{InLanes, Lanes};

pub(super) struct Panel<'a, L: Lanes> {
    simd: L::Simd,
    plan: &'a Plan<L::Scalar>,
    /// The index set of the next column to load.
    next: Vec<usize>,
    scratch: Scratch<L::Scalar>,
    /// The vectors, n entries each.
    pub(super) vectors: Vec<L>,
    /// The wedges of all vectors short of the last. The scalar before them makes up for their scaling.
    pub(super) wedges: Wedges<'a, InLanes<L>>,
    /// What [`Self::reduce`] did: at (l, l) the factor that scaled vector l, and at (l, t) the
    /// multiple of it that was then taken from vector t.
    pub(super) steps: Vec<L>,
}

#[inline(always)]
pub(super) fn zeros<L: Lanes>(simd: L::Simd, len: usize) -> Result<Vec<L>> {
    let mut zeros = try_vec(len)?;
    zeros.resize(len, L::zero(simd));
    Ok(zeros)
}

impl<'a, L: Lanes> Panel<'a, L> {
    #[inline(always)]
    pub(super) fn new(simd: L::Simd, plan: &'a Plan<L::Scalar>, first: usize) -> Result<Self> {
        let depth = plan.levels.len();
        let wedges = Wedges::new(InLanes(simd), &plan.levels[..depth.saturating_sub(1)])?;
        let (vectors, steps) = (zeros(simd, depth * plan.a.nrows())?, zeros(simd, depth * depth)?);
        Ok(Self {
            simd,
            plan,
            next: plan.columns.set(first),
            scratch: Scratch::new(),
            vectors,
            wedges,
            steps,
        })
    }

    /// Moves on to the next `lanes` columns, and wedges all their vectors but the last.
    #[inline(always)]
    pub(super) fn load(&mut self, lanes: usize) {
        let (plan, n) = (self.plan, self.plan.a.nrows());
        let mut factors = [(L::Scalar::of(1.0), 0); 16];
        for (lane, factor) in factors[..lanes].iter_mut().enumerate() {
            if let Some(dual) = &plan.dual {
                *factor = dual.annihilate(&self.next, &mut self.scratch);
            }
            for (l, slots) in self.vectors.chunks_exact_mut(n).enumerate() {
                let vector = match plan.dual {
                    Some(_) => self.scratch.annihilator(l),
                    None => plan.a.col(self.next[l]),
                };
                slots.iter_mut().zip(vector).for_each(|(slot, &x)| slot.set(lane, x));
            }
            advance(&mut self.next, plan.a.ncols());
        }
        let (exponents, vanished) = self.reduce();
        self.wedges.partial[0][0] = L::zero(self.simd);
        for (lane, (mantissa, exponent)) in factors[..lanes].iter().enumerate() {
            let exponent = plan.exponent + exponent + exponents[lane].widen().re as i32;
            // A wedge that is exactly zero must not meet an infinite factor.
            let cap = if vanished.test(lane) { L::Scalar::MAX_EXP / 2 } else { i32::MAX };
            self.wedges.partial[0][0].set(lane, mantissa.ldexp(exponent.min(cap)));
        }
        self.wedges.of(0, |l| &self.vectors[l * n..][..n]);
    }

    /// Scales each vector by a power of two to a largest entry in [1, 2), and eliminates that entry
    /// from the later vectors. Elimination leaves the wedge as it is but spares it all cancellation.
    ///
    /// Returns the sum of the exponents taken out, and the lanes in which a vector is zero.
    #[inline(always)]
    fn reduce(&mut self) -> (L::Vector, <L::Vector as SimdBase<L::Simd>>::Mask) {
        let (simd, n, depth) = (self.simd, self.plan.a.nrows(), self.plan.levels.len());
        let (zero, one) = (L::constant(simd, 0.0), L::constant(simd, 1.0));
        let (mut exponents, mut vanished) = (zero, zero.simd_eq(one));
        for l in 0..depth {
            let (vector, later) = self.vectors[l * n..].split_at_mut(n);
            let (mut largest, mut pivot, mut pivot_at, mut at) = (zero, L::zero(simd), zero, zero);
            for x in vector.iter() {
                let larger = x.size().simd_gt(largest);
                (pivot, pivot_at) = (x.only_in(larger, pivot), larger.select(at, pivot_at));
                (largest, at) = (largest.max(x.size()), at + one);
            }
            let is_zero = largest.simd_eq(zero);
            let (power, exponent) = binade::<L>(simd, is_zero.select(one, largest));
            let scale = one / power;
            (exponents, vanished) = (exponents + exponent, vanished | is_zero);
            for x in vector.iter_mut() {
                *x = x.scale(scale);
            }
            self.steps[l * depth + l] = L::from_parts(|p| if p == 0 { scale } else { zero });
            if !self.plan.eliminate {
                continue;
            }
            let pivot = L::from_parts(|_| one).only_in(is_zero, pivot.scale(scale));
            for (other, step) in later.chunks_exact_mut(n).zip(&mut self.steps[l * depth + l + 1..])
            {
                let (mut entry, mut at) = (L::zero(simd), zero);
                for x in other.iter_mut() {
                    let here = at.simd_eq(pivot_at) & !is_zero;
                    (entry, *x, at) =
                        (x.only_in(here, entry), L::zero(simd).only_in(here, *x), at + one);
                }
                (*step, at) = (entry.over(pivot), zero);
                for (x, &y) in other.iter_mut().zip(vector.iter()) {
                    (*x, at) = (x.only_in(at.simd_eq(pivot_at), *x - *step * y), at + one);
                }
            }
        }
        (exponents, vanished)
    }
}

/// (2ᵉ, e) with 2ᵉ ≤ x < 2ᵉ⁺¹, for x > 0. A subnormal x gets the least normal power.
#[inline(always)]
fn binade<L: Lanes>(simd: L::Simd, x: L::Vector) -> (L::Vector, L::Vector) {
    let (fraction_bits, bias) = (L::Scalar::DIGITS - 1, L::Scalar::MAX_EXP - 1);
    let exponent_field = L::constant(simd, f64::INFINITY).to_bits();
    let field = x.max(L::constant(simd, 1.0.ldexp(1 - bias))).to_bits() & exponent_field;
    // The low bits of 2^fraction_bits count units, so an integer placed there becomes a float.
    let units = L::constant(simd, 1.0.ldexp(fraction_bits));
    let biased = L::Vector::from_bits((field >> fraction_bits as u32) | units.to_bits()) - units;
    (L::Vector::from_bits(field), biased - L::constant(simd, bias.into()))
}

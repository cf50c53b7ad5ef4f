//! The recurrence in pairs of doubles, with a rigorous bound on its error.
//!
//! A number is `high` + `low`, where `low` gathers the rounding errors of `high`, which are known
//! exactly. Beside them runs `bound`, the same recurrence on |A| with all signs +. After N
//! operations in a row, |`low`| ≤ N·u·`bound` for the unit roundoff u, and each rounds `low` at most
//! twice, so the pair is within 2·N²·u²·`bound` of the minor.
//!
//! A is a matrix of integers, so all these numbers are integers too. Nothing underflows, and while
//! `low` has room for its digits there is no error at all.

use std::ops::Range;

use dashu_int::ops::BitTest;
use fearless_simd::prelude::*;
use invcomp_traits::{Matrix, Scalar};

use super::dyadic;
use super::integers::Whole;
use crate::call::{Result, Settings};
use crate::index::{IndexSets, Shape, advance, approximate_binomial};
use crate::ring::recurrence::{Level, Wedges, wedge};
use crate::ring::{Arithmetic, InParts};
use crate::simd::{dispatch, is_worth_unrolling};

/// Numbers are kept between 2 to the power of minus and plus this.
const RANGE: usize = 1000;

/// The unit roundoff.
const U: f64 = f64::EPSILON / 2.0;

/// Entries of the last wedge that are computed at a time.
const TILE: usize = 64;

/// What must be certain about a minor.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    /// The nearest double.
    Value,
    Sign,
}

/// Computes the minors of `a`, as far as pairs can tell them.
pub(super) struct Pairs {
    /// The parts of A, times a power of two that centres the numbers to come in the range.
    a: Vec<Matrix<f64>>,
    /// The minors of A are those of `a` times 2 to this power.
    pub(super) exponent: i32,
    levels: Vec<Level>,
    columns: IndexSets,
    question: Question,
    /// The error of a minor over its bound.
    error: f64,
    /// A minor with a bound below this has no error.
    exact_below: f64,
}

impl Pairs {
    /// Roughly how long all minors take.
    pub(super) fn nanoseconds(shape @ Shape { n, m, k }: Shape, parts: usize) -> f64 {
        let panels = (approximate_binomial(m, k) / 8.0).ceil();
        let each = |l: usize| 3.0 * panels * (parts * parts) as f64 + l as f64;
        let wedges: f64 = (1..=k).map(|l| approximate_binomial(n, l) * l as f64 * each(l)).sum();
        wedges + panels * (10 * n * k) as f64 + 3.0 * shape.entries() * parts as f64
    }

    /// By how many bits to shift A's entries down, or `None` if its minors span too wide a range.
    pub(super) fn shift(whole: &Whole, k: usize) -> Option<usize> {
        let entries = whole.0.iter().flat_map(Matrix::as_slice).filter(|x| !x.is_zero());
        let lengths = entries.map(BitTest::bit_len);
        // Rounded to doubles, entries that are all long are still integers without these bits.
        let spare = lengths.clone().min().unwrap_or(0).saturating_sub(u64::BITS as usize);
        // A bound is a sum of at most 2ᵏ·k! products. The extra bit is for negative entries.
        let each = lengths.max().unwrap_or(0) - spare + k.ilog2() as usize + 3;
        let shift = (each * k).saturating_sub(RANGE).div_ceil(k);
        (shift * k <= RANGE && each < RANGE).then_some(shift + spare)
    }

    pub(super) fn new(
        settings: &Settings,
        whole: &Whole,
        k: usize,
        shift: usize,
        question: Question,
    ) -> Result<Self> {
        let [n, m] = whole.0[0].shape();
        let rounded = |x| dyadic::round::<f64>(&x, -(shift as i32));
        let is_double = |x: &dashu_int::IBig| x.to_f64().error_ref().is_none();
        let all_doubles = whole.0.iter().flat_map(Matrix::as_slice).all(is_double);
        // Level l multiplies, adds twice if complex, and subtracts l − 1 times.
        let operations = (k * (k + 5) / 2) as f64;
        let exponent = (shift * k) as i32;
        // Each error is doubled, to cover terms of higher order and its own rounding.
        let (error, exact_below) = if all_doubles {
            (4.0 * (operations * U).powi(2), (0.5 / (operations * U * U)).ldexp(-exponent))
        } else {
            (2.0 * k as f64 * U, 0.0)
        };
        Ok(Self {
            a: whole.0.iter().map(|part| part.map(rounded)).collect(),
            exponent,
            levels: Level::up_to(settings, n, k)?,
            columns: IndexSets::new(m, k)?,
            question,
            error,
            exact_below,
        })
    }

    /// Writes the minors of these columns, part after part of each, and NaN for one that is in doubt.
    pub(super) fn fill(
        &self,
        settings: &Settings,
        columns: Range<usize>,
        out: &mut [f64],
    ) -> Result<()> {
        match self.a.len() {
            1 => dispatch!("pairs", simd => self.fill_in::<_, 1>(simd, settings, columns, out)),
            _ => dispatch!("pairs", simd => self.fill_in::<_, 2>(simd, settings, columns, out)),
        }
    }

    /// One column in each lane.
    #[inline(always)]
    fn fill_in<S: Simd, const PARTS: usize>(
        &self,
        simd: S,
        settings: &Settings,
        columns: Range<usize>,
        out: &mut [f64],
    ) -> Result<()> {
        let ring = InParts::<_, PARTS>(InPairs(simd));
        let [n, m] = self.a[0].shape();
        let (last, lower) = self.levels.split_last().expect("k is at least 1");
        let k = last.order;
        let mut wedges = Wedges::untouched(ring, lower)?;
        let mut vectors = vec![ring.zero(); k * n];
        let mut tile = vec![ring.zero(); TILE.max(n)];
        let mut set = self.columns.set(columns.start);
        for panel in out.chunks_mut(S::f64s::LEN * last.len * PARTS) {
            for lane in 0..panel.len() / (last.len * PARTS) {
                for (vector, &j) in vectors.chunks_exact_mut(n).zip(&set) {
                    for (p, part) in self.a.iter().enumerate() {
                        vector.iter_mut().zip(part.col(j)).for_each(|(x, &y)| x[p].set(lane, y));
                    }
                }
                advance(&mut set, m);
            }
            let u = wedges.in_pieces(settings, 0, |l| &vectors[l * n..][..n])?;
            let mut terms = &last.terms[..];
            let mut done = 0;
            while done < last.len {
                settings.checkpoint()?;
                let filled = wedge(ring, k, &mut terms, u, &vectors[(k - 1) * n..], &mut tile);
                for pair in tile[..filled].as_flattened_mut() {
                    pair.high = self.answer(simd, *pair);
                }
                for (lane, column) in panel.chunks_exact_mut(last.len * PARTS).enumerate() {
                    let answers = tile[..filled].as_flattened();
                    for (x, pair) in column[done * PARTS..].iter_mut().zip(answers) {
                        *x = pair.high.as_slice()[lane];
                    }
                }
                done += filled;
            }
        }
        Ok(())
    }

    /// The value of a pair, where both ends of its interval give the same answer, and else NaN.
    #[inline(always)]
    fn answer<S: Simd>(&self, simd: S, Pair { high, low, bound }: Pair<S>) -> S::f64s {
        let zero = S::f64s::splat(simd, 0.0);
        let error = bound.simd_lt(self.exact_below).select(zero, bound * self.error);
        let (least, most) = (high + (low - error), high + (low + error));
        let certain = match self.question {
            Question::Value => least.simd_eq(most),
            Question::Sign => least.simd_eq(most) | least.simd_gt(zero) | most.simd_lt(zero),
        };
        certain.select(high + low, S::f64s::splat(simd, f64::NAN))
    }
}

#[derive(Clone, Copy)]
struct Pair<S: Simd> {
    high: S::f64s,
    low: S::f64s,
    bound: S::f64s,
}

impl<S: Simd> Pair<S> {
    #[inline(always)]
    fn set(&mut self, lane: usize, x: f64) {
        self.high.as_mut_slice()[lane] = x;
        self.bound.as_mut_slice()[lane] = x.abs();
    }
}

#[derive(Clone, Copy)]
struct InPairs<S>(S);

impl<S: Simd> Arithmetic for InPairs<S> {
    type Element = Pair<S>;
    const QUICK: bool = is_worth_unrolling::<S>();

    #[inline(always)]
    fn zero(self) -> Pair<S> {
        let zero = S::f64s::splat(self.0, 0.0);
        Pair { high: zero, low: zero, bound: zero }
    }

    #[inline(always)]
    fn one(self) -> Pair<S> {
        let one = S::f64s::splat(self.0, 1.0);
        Pair { high: one, bound: one, ..self.zero() }
    }

    /// Knuth's sum with its exact error.
    #[inline(always)]
    fn add(self, x: &Pair<S>, y: &Pair<S>) -> Pair<S> {
        let high = x.high + y.high;
        let from_y = high - x.high;
        let error = (x.high - (high - from_y)) + (y.high - from_y);
        Pair { high, low: (x.low + y.low) + error, bound: x.bound + y.bound }
    }

    #[inline(always)]
    fn sub(self, x: &Pair<S>, y: &Pair<S>) -> Pair<S> {
        self.add(x, &Pair { high: -y.high, low: -y.low, bound: y.bound })
    }

    /// One of the two is always an entry of A, which has no low part.
    #[inline(always)]
    fn mul(self, x: &Pair<S>, y: &Pair<S>) -> Pair<S> {
        let high = x.high * y.high;
        let error = x.high.mul_sub_precise(y.high, high);
        let low = x.low.mul_add(y.high, x.high.mul_add(y.low, error));
        Pair { high, low, bound: x.bound * y.bound }
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }
}

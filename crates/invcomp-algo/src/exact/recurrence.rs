//! One step of the wedge recurrence: w = u ∧ v, for a wedge u of l − 1 vectors and a vector v.
//!
//! w[I] = Σ_p ±v[I_p]·u[I ∖ I_p]. In lexicographic order the sets that differ only in their last
//! index form a run. Along a run, each term is a constant times consecutive entries of u or of v.

use fearless_simd::Simd;
use invcomp_traits::try_vec;

use crate::error::{Error, Result};
use crate::index::{self, IndexSets};
use crate::simd::Lanes;

/// Where the factors of one term lie at the start of a run.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub(crate) v: u32,
    pub(crate) u: u32,
}

/// The table for one l.
pub(crate) struct Level {
    /// l, the number of terms in each run. The signs alternate, ending in +. The last term moves
    /// along v, to its end, and the others along u.
    pub(crate) order: usize,
    /// C(n, l).
    pub(crate) len: usize,
    pub(crate) terms: Vec<Term>,
}

impl Level {
    pub(crate) fn new(n: usize, order: usize) -> Result<Self> {
        let lower = IndexSets::new(n, order - 1)?;
        let count = index::approximate_binomial(n - 1, order - 1).round() * order as f64;
        if lower.len().max(n) > u32::MAX as usize {
            return Err(Error::OutOfMemory { bytes: count * size_of::<Term>() as f64 });
        }
        let (mut terms, mut len) = (try_vec(count as usize)?, 0);
        index::for_each(n - 1, order - 1, |prefix| {
            let start = prefix.last().map_or(0, |last| last + 1);
            let element = |p: usize| *prefix.get(p).unwrap_or(&start);
            terms.extend((0..order).map(|p| {
                let without = (0..order - 1).map(|q| element(if q < p { q } else { q + 1 }));
                Term { v: element(p) as u32, u: lower.rank_of(without) as u32 }
            }));
            len += n - start;
        });
        Ok(Self { order, len, terms })
    }
}

/// Computes runs of u ∧ v for as long as they fit into `w`, takes them off the front of `terms`,
/// and returns how many entries it wrote.
#[inline(always)]
pub(crate) fn wedge<L: Lanes>(
    simd: L::Simd,
    order: usize,
    terms: &mut &[Term],
    u: &[L],
    v: &[L],
    w: &mut [L],
) -> usize {
    // With the order a constant, the coefficients of a run stay in registers.
    simd.vectorize(
        #[inline(always)]
        || match order {
            2 => runs::<L, 2>(2, terms, u, v, w),
            3 => runs::<L, 3>(3, terms, u, v, w),
            4 => runs::<L, 4>(4, terms, u, v, w),
            5 => runs::<L, 5>(5, terms, u, v, w),
            6 => runs::<L, 6>(6, terms, u, v, w),
            7 => runs::<L, 7>(7, terms, u, v, w),
            8 => runs::<L, 8>(8, terms, u, v, w),
            _ => runs::<L, 1>(order, terms, u, v, w),
        },
    )
}

/// Sums the first `FUSED` terms of each run in one pass, and any others in a pass each.
#[inline(always)]
fn runs<L: Lanes, const FUSED: usize>(
    order: usize,
    terms: &mut &[Term],
    u: &[L],
    v: &[L],
    w: &mut [L],
) -> usize {
    let (mut done, mut left) = (0, *terms);
    while let Some((run, rest)) = left.split_at_checked(order) {
        let len = v.len() - run[order - 1].v as usize;
        let Some(w) = w[done..].get_mut(..len) else { break };
        let mut fused = [factors(run, 0, len, u, v); FUSED];
        for (p, term) in fused.iter_mut().enumerate().skip(1) {
            *term = factors(run, p, len, u, v);
        }
        for (t, w) in w.iter_mut().enumerate() {
            let mut sum = fused[0].0 * fused[0].1[t];
            for (constant, entries) in &fused[1..] {
                sum = *constant * entries[t] - sum;
            }
            *w = sum;
        }
        for p in FUSED..order {
            let (constant, entries) = factors(run, p, len, u, v);
            for (w, &entry) in w.iter_mut().zip(entries) {
                *w = constant * entry - *w;
            }
        }
        (done, left) = (done + len, rest);
    }
    *terms = left;
    done
}

/// Term p of a run: its constant, and the `len` entries that it multiplies.
#[inline(always)]
fn factors<'a, L: Lanes>(
    run: &[Term],
    p: usize,
    len: usize,
    u: &'a [L],
    v: &'a [L],
) -> (L, &'a [L]) {
    let (at_u, at_v) = (run[p].u as usize, run[p].v as usize);
    if p + 1 < run.len() {
        (v[at_v], &u[at_u..at_u + len])
    } else {
        (u[at_u], &v[at_v..at_v + len])
    }
}

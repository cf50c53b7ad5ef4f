//! Small matrices, where planning would cost more than the minors. It is chosen for one matrix of up to
//! 6×6 at k = 2, and for a [`batch`] with up to some thousand minors each.

pub(crate) mod batch;

use std::ops::{Mul, Sub};

use fearless_simd::prelude::*;
use invcomp_traits::{MatRef, Scalar};

use crate::call::{Result, Settings};
use crate::dense::are_integers;
use crate::index::{Shape, approximate_binomial};
use crate::ring::recurrence::Level;
use crate::simd::Lanes;

/// Beyond this many minors, products or rows, a matrix fills the lanes by itself, or is
/// better served by another route.
const MOST_ENTRIES: f64 = 5000.0;
const MOST_PRODUCTS: f64 = 100_000.0;
const MOST_ROWS: usize = 12;

/// A matrix whose entries are finite, and so moderate that no product of k leaves the range.
#[derive(Clone, Copy)]
pub(crate) struct Tame {
    /// Whether they are integers, and so small that Laplace expansion is exact.
    integer: bool,
    has_zero: bool,
}

/// The bounds that make a matrix tame.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) largest: f64,
    pub(crate) largest_integer: f64,
}

impl Bounds {
    fn new<T: Scalar>(k: usize) -> Self {
        let bits = (T::MAX_EXP / 8).min((T::MAX_EXP - 8) / k as i32 - 4);
        // A partial sum has at most k! ≤ kᵏ terms, or twice as many for each complex factor.
        let integer_bits =
            T::DIGITS / k as i32 - (k - 1).ilog2() as i32 - 1 - i32::from(T::IS_COMPLEX);
        Self { largest: 1.0.ldexp(bits), largest_integer: 1.0.ldexp(integer_bits) }
    }

    /// `None` for a matrix that needs the general route, such as one of longer integers.
    #[inline(always)]
    fn classify<T: Scalar>(self, entries: &[T]) -> Option<Tame> {
        let mut most = 0.0;
        let mut moderate = true;
        let mut has_zero = false;
        for size in entries.iter().map(|x| x.size()) {
            most = if size > most { size } else { most };
            moderate &= (size * self.largest >= 1.0) | (size == 0.0);
            has_zero |= size == 0.0;
        }
        let integer = are_integers(entries);
        let limit = if integer { self.largest_integer.min(self.largest) } else { self.largest };
        (moderate && most <= limit).then_some(Tame { integer, has_zero })
    }

    /// As bits, lanes that are surely tame, with no zero and not all integers. That is the usual case.
    #[inline(always)]
    fn plain_lanes<L: Lanes>(self, simd: L::Simd, entries: &[L]) -> u64 {
        let least = L::constant(simd, 1.0 / self.largest);
        let most = L::constant(simd, self.largest);
        let first = entries[0].parts()[0];
        let mut plain = !first.simd_eq(first.trunc());
        for x in entries {
            plain &= x.size().simd_ge(least);
            // Unlike the larger of the two, each part shows a NaN.
            x.parts().iter().for_each(
                #[inline(always)]
                |part| plain &= part.abs().simd_le(most),
            );
        }
        plain.to_bitmask()
    }
}

/// Calls `put(row, column, minor)` for all of C₂(A) and returns true, if A is small and tame.
pub(crate) fn second_compound<T: Scalar>(
    a: MatRef<'_, T>,
    put: impl FnMut(usize, usize, T),
) -> bool {
    const SIDE: usize = 6;
    let [n, m] = a.shape();
    if n.max(m) > SIDE || n == 0 {
        return false;
    }
    let mut entries = [T::zero(); SIDE * SIDE];
    (0..m).for_each(|j| (0..n).for_each(|i| entries[i + j * n] = a.get(i, j)));
    if Bounds::new::<T>(2).classify(&entries[..n * m]).is_none() {
        return false;
    }
    second_minors(&entries[..n * m], n, put);
    true
}

/// Calls `put(row, column, minor)` for the 2×2 minors of a matrix with columns of length n, in order.
#[inline(always)]
fn second_minors<E: Copy + Mul<Output = E> + Sub<Output = E>>(
    entries: &[E],
    n: usize,
    mut put: impl FnMut(usize, usize, E),
) {
    let mut rest = entries;
    let mut col = 0;
    while let Some((u, later)) = rest.split_at_checked(n) {
        let mut others = later;
        while let Some((v, after)) = others.split_at_checked(n) {
            let mut row = 0;
            for i in 0..n {
                for p in i + 1..n {
                    put(row, col, u[i] * v[p] - v[i] * u[p]);
                    row += 1;
                }
            }
            (others, col) = (after, col + 1);
        }
        rest = later;
    }
}

/// The tables for matrices of one shape, with 2 ≤ k ≤ min(n, m).
pub(crate) struct Stack {
    pub(crate) shape: Shape,
    pub(crate) levels: Vec<Level>,
    pub(crate) bounds: Bounds,
}

/// Gives the matrix with a number.
pub(crate) type Source<'s, 'a, T> = &'s dyn Fn(usize) -> MatRef<'a, T>;

impl Stack {
    /// `None` if the matrices are not small.
    pub(crate) fn new<T: Scalar>(
        settings: &Settings,
        shape @ Shape { n, m, k }: Shape,
    ) -> Result<Option<Self>> {
        if !(2..=n.min(m)).contains(&k) || shape.entries() > MOST_ENTRIES {
            return Ok(None);
        }
        let for_a_column: f64 = (1..=k).map(|l| approximate_binomial(n, l) * l as f64).sum();
        if for_a_column * approximate_binomial(m, k) > MOST_PRODUCTS || n > MOST_ROWS {
            return Ok(None);
        }
        Ok(Some(Self { shape, levels: Level::up_to(settings, n, k)?, bounds: Bounds::new::<T>(k) }))
    }
}

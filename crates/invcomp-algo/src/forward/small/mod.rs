//! Small matrices, where planning would cost more than the minors: the 2×2 minors of one, or any of a [`batch`].

pub(crate) mod batch;

use std::ops::{Mul, Sub};

use fearless_simd::prelude::*;
use invcomp_traits::{MatRef, Scalar};

use super::route::{self, SMALL_SIDE};
use crate::call::{Result, Settings};
use crate::dense::are_integers;
use crate::index::Shape;
use crate::ring::recurrence::Level;
use crate::simd::Lanes;

/// A matrix whose entries are finite, and so moderate that no product of k leaves the range.
#[derive(Clone, Copy)]
pub(crate) struct InRange {
    /// Whether they are integers, and so small that Laplace expansion is exact.
    integer: bool,
    has_zero: bool,
}

/// A minor that is this share of the bound on it has cancelled too little for a caution.
#[inline(always)]
pub(super) fn least_clear<T: Scalar>() -> f64 {
    16.0 * T::EPSILON.sqrt()
}

/// The bounds of that range.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) largest: f64,
    pub(crate) largest_integer: f64,
}

impl Bounds {
    pub(super) fn new<T: Scalar>(k: usize) -> Self {
        let bits = (T::MAX_EXP / 8).min((T::MAX_EXP - 8) / k as i32 - 4);
        // A partial sum has at most k! ≤ kᵏ terms, or twice as many for each complex factor.
        let integer_bits =
            T::DIGITS / k as i32 - (k - 1).ilog2() as i32 - 1 - i32::from(T::IS_COMPLEX);
        Self { largest: 1.0.ldexp(bits), largest_integer: 1.0.ldexp(integer_bits) }
    }

    /// `None` for a matrix that needs the general route, such as one of longer integers.
    #[inline(always)]
    fn classify<T: Scalar>(self, entries: &[T]) -> Option<InRange> {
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
        (moderate && most <= limit).then_some(InRange { integer, has_zero })
    }

    /// As bits, lanes that are surely in range, with no zero and not all integers. That is the usual case.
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

/// Calls `put(row, column, minor)` for all of C₂(A) and returns true, if the small A is in range.
pub(crate) fn second_compound<T: Scalar>(
    a: MatRef<'_, T>,
    put: impl FnMut(usize, usize, T),
) -> bool {
    let [n, m] = a.shape();
    let mut entries = [T::zero(); SMALL_SIDE * SMALL_SIDE];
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
        shape @ Shape { n, k, .. }: Shape,
    ) -> Result<Option<Self>> {
        if !route::suits_one_in_each_lane(shape) {
            return Ok(None);
        }
        Ok(Some(Self { shape, levels: Level::up_to(settings, n, k)?, bounds: Bounds::new::<T>(k) }))
    }
}

//! What a comparison with M adds up.

use std::iter::Sum;
use std::ops::Add;

use invcomp_traits::{Complex64, Scalar};

use crate::simd::{Lanes, dispatched, total};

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

impl Sum for Sums {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Add::add)
    }
}

impl Sums {
    #[inline(always)]
    pub(crate) fn of<T: Scalar>(computed: T, m: T) -> Self {
        let square = |z: Complex64| if T::IS_COMPLEX { z.norm_sqr() } else { z.re * z.re };
        Self { difference: square(computed.widen() - m.widen()), m: square(m.widen()) }
    }

    /// ‖difference‖/‖M‖; infinite where the compound overflowed.
    pub(crate) fn residual(self) -> f64 {
        if self.difference == 0.0 { 0.0 } else { (self.difference / self.m).sqrt().size() }
    }
}

dispatched! {
    /// Compares minors with `scale` times the given ones.
    pub(super) fn distance(minors: &[T], given: &[T], scale: f64) -> Sums = distance_in_lanes, common;
}

#[inline(always)]
fn distance_in_lanes<L: Lanes>(
    simd: L::Simd,
    minors: &[L::Scalar],
    given: &[L::Scalar],
    scale: f64,
) -> Sums {
    let factor = L::constant(simd, scale);
    let zero = L::constant(simd, 0.0);
    let mut difference = zero;
    let mut norm = zero;
    let mut minors = minors.chunks_exact(L::LEN);
    let mut given = given.chunks_exact(L::LEN);
    for (minors, given) in minors.by_ref().zip(given.by_ref()) {
        let given = L::load(simd, given).scale(factor);
        difference += (L::load(simd, minors) - given).norm_sqr();
        norm += given.norm_sqr();
    }
    let rest = minors.remainder().iter().zip(given.remainder());
    let rest: Sums =
        rest.map(|(&minor, &given)| Sums::of(minor, given * L::Scalar::of(scale))).sum();
    rest + Sums { difference: total::<L>(difference, L::LEN), m: total::<L>(norm, L::LEN) }
}

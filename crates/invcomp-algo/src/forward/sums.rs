//! What a comparison with M adds up.

use std::iter::Sum;
use std::ops::Add;

use invcomp_traits::Scalar;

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
        Self { difference: (computed.widen() - m.widen()).norm_sqr(), m: m.widen().norm_sqr() }
    }

    /// ‖difference‖/‖M‖; infinite where the compound overflowed.
    pub(crate) fn residual(self) -> f64 {
        if self.difference == 0.0 { 0.0 } else { (self.difference / self.m).sqrt().size() }
    }
}

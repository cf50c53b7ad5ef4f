//! Floats as the integers times powers of two that they are, and the way back.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use invcomp_traits::{MatRef, Matrix, Scalar};
use num_traits::Float;

use super::integers::Whole;

/// (z, e) with x = z·2ᵉ and z odd, or `None` for zero.
fn split(x: f64) -> Option<(i64, i32)> {
    let (mantissa, exponent, sign) = x.integer_decode();
    let zeros = mantissa.trailing_zeros();
    (x != 0.0)
        .then(|| ((mantissa >> zeros) as i64 * i64::from(sign), i32::from(exponent) + zeros as i32))
}

/// x/2ᵉ, which must be an integer.
pub(crate) fn to_integer(x: f64, e: i32) -> IBig {
    split(x).map_or(IBig::ZERO, |(z, exponent)| IBig::from(z) << (exponent - e) as usize)
}

/// The largest e for which x/2ᵉ is an integer, or `None` for zero.
pub(crate) fn last_bit(x: f64) -> Option<i32> {
    split(x).map(|(_, exponent)| exponent)
}

/// The largest e for which A/2ᵉ is a matrix of integers.
pub(crate) fn last_bit_of(a: &Matrix<f64>) -> i32 {
    a.as_slice().iter().filter_map(|&x| last_bit(x)).min().unwrap_or(0)
}

/// Entry (i, j) of A is that of `whole` times 2^(`rows[i]` + `cols[j]`).
pub(crate) struct Dyadic {
    pub(crate) whole: Whole,
    pub(crate) rows: Vec<i32>,
    pub(crate) cols: Vec<i32>,
}

impl Dyadic {
    /// For a finite A. The integers are as short as the units of rows and columns allow.
    pub(crate) fn new<T: Scalar>(a: MatRef<'_, T>) -> Self {
        let [n, m] = a.shape();
        let parts = |i, j| [a.get(i, j).widen().re, a.get(i, j).widen().im];
        let last = |i, j| parts(i, j).into_iter().filter_map(last_bit).min();
        let of_row = |i| (0..m).filter_map(|j| last(i, j)).min().unwrap_or(0);
        let rows: Vec<i32> = (0..n).map(of_row).collect();
        let of_column = |j| (0..n).filter_map(|i| Some(last(i, j)? - rows[i])).min().unwrap_or(0);
        let cols: Vec<i32> = (0..m).map(of_column).collect();
        let part =
            |p: usize| Matrix::from_fn(n, m, |i, j| to_integer(parts(i, j)[p], rows[i] + cols[j]));
        let whole = Whole((0..=usize::from(T::IS_COMPLEX)).map(part).collect());
        Self { whole, rows, cols }
    }
}

/// x·2ᵉ, rounded to the precision of `T`: to the nearest, or to the even one in a tie.
pub(crate) fn round<T: Scalar>(x: &IBig, e: i32) -> f64 {
    let size = x.unsigned_abs();
    let least_subnormal = 3 - T::MAX_EXP - T::DIGITS;
    let dropped = (size.bit_len() as i32 - T::DIGITS).max(least_subnormal - e).max(0) as usize;
    let kept = u64::try_from(&size >> dropped).expect("a significand fits a word");
    let half = dropped > 0 && size.bit(dropped - 1);
    let tie = size.trailing_zeros().is_some_and(|zeros| zeros + 1 == dropped);
    let rounded = kept + u64::from(half && (!tie || kept % 2 == 1));
    let value = T::Real::of((rounded as f64).ldexp(e + dropped as i32)).widen().re;
    x.sign() * value + 0.0
}

/// The sum of finite terms, rounded once to the precision of `T`.
pub(crate) fn sum<T: Scalar>(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let e = terms.clone().filter_map(last_bit).min().unwrap_or(0);
    round::<T>(&terms.map(|x| to_integer(x, e)).sum(), e)
}

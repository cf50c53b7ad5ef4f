//! Minors in exact integer arithmetic.

use std::cmp::Ordering;
use std::collections::HashMap;

use invcomp_traits::{Complex64, Matrix, Scalar};
use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{Float, One, Signed, ToPrimitive, Zero};

use crate::subsets;

type Gaussian = Complex<BigInt>;

/// C_k(A), exact and then correctly rounded.
pub fn exact_compound<T: Scalar>(a: &Matrix<T>, k: usize) -> Matrix<T> {
    ExactCompound::new(a, k).rounded()
}

/// C_k(A) with no error.
#[derive(Clone)]
pub struct ExactCompound {
    integers: Matrix<Gaussian>,
    /// Minor (i, j) is its integer times 2^(`exponents[0][i]` + `exponents[1][j]`).
    exponents: [Vec<i32>; 2],
}

impl ExactCompound {
    /// For a finite A.
    pub fn new<T: Scalar>(a: &Matrix<T>, k: usize) -> Self {
        // Every float is an integer times a power of two. Each row and column gives up the power that it shares.
        let [n, m] = a.shape();
        let parts = |i, j| [a[(i, j)].widen().re, a[(i, j)].widen().im].map(decode);
        let last = |i, j| parts(i, j).into_iter().flatten().map(|part| part.1).min();
        let of_rows =
            Vec::from_iter((0..n).map(|i| (0..m).filter_map(|j| last(i, j)).min().unwrap_or(0)));
        let of_column =
            |j| (0..n).filter_map(|i| Some(last(i, j)? - of_rows[i])).min().unwrap_or(0);
        let of_cols = Vec::from_iter((0..m).map(of_column));
        let entries = Matrix::from_fn(n, m, |i, j| {
            let whole = |(z, e): (i64, i32)| BigInt::from(z) << (e - of_rows[i] - of_cols[j]);
            let [re, im] = parts(i, j).map(|part| part.map(whole).unwrap_or_default());
            Complex::new(re, im)
        });

        let (rows, cols) = (subsets(n, k), subsets(m, k));
        let mut minors = Minors { entries, known: HashMap::new() };
        let bits = |set: &[usize]| set.iter().map(|i| 1u128 << i).sum();
        let integers = Matrix::from_fn(rows.len(), cols.len(), |i, j| {
            minors.expand(bits(&rows[i]), bits(&cols[j]))
        });
        let exponents = [(rows, of_rows), (cols, of_cols)]
            .map(|(sets, own)| sets.iter().map(|set| set.iter().map(|&i| own[i]).sum()).collect());
        Self { integers, exponents }
    }

    /// Each minor, correctly rounded.
    pub fn rounded<T: Scalar>(&self) -> Matrix<T> {
        self.rounded_over(|_, _| 0)
    }

    /// Minor (i, j) over 2^`unit(i, j)`, correctly rounded.
    pub fn rounded_over<T: Scalar>(&self, unit: impl Fn(usize, usize) -> i32) -> Matrix<T> {
        Matrix::from_fn(self.integers.nrows(), self.integers.ncols(), |i, j| {
            let e = self.exponents[0][i] + self.exponents[1][j] - unit(i, j);
            let minor = &self.integers[(i, j)];
            T::narrow(Complex64::new(nearest::<T>(&minor.re, e), nearest::<T>(&minor.im, e)))
        })
    }

    /// How the real part of each minor compares with 0. For an imaginary minor, its imaginary part does.
    pub fn signs(&self) -> Matrix<Ordering> {
        let zero = BigInt::zero();
        self.integers.map(|z| z.re.cmp(&zero).then(z.im.cmp(&zero)))
    }
}

/// (z, e) with x = z·2ᵉ, or `None` for zero.
fn decode(x: f64) -> Option<(i64, i32)> {
    let (mantissa, exponent, sign) = x.integer_decode();
    let zeros = mantissa.trailing_zeros();
    (x != 0.0)
        .then(|| ((mantissa >> zeros) as i64 * i64::from(sign), i32::from(exponent) + zeros as i32))
}

/// A double that `T::narrow` takes to the number nearest x·2ᵉ.
fn nearest<T: Scalar>(x: &BigInt, e: i32) -> f64 {
    // A last bit that is odd whenever later ones are cut off keeps the next rounding from seeing a tie.
    let kept = if T::DIGITS < 53 { 50 } else { 100 };
    let cut = x.bits().saturating_sub(kept);
    let is_inexact = x.trailing_zeros().is_some_and(|zeros| zeros < cut);
    let short = (x.magnitude() >> cut).to_i128().expect("it is short") | i128::from(is_inexact);
    let (short, e) = (if x.is_negative() { -short } else { short }, e + cut as i32);
    let value = (short as f64).ldexp(e);
    if short == 0 || value.abs() > f64::MIN_POSITIVE {
        return value;
    }
    let subnormal = BigRational::new_raw(short.into(), BigInt::one() << -e);
    subnormal.to_f64().unwrap_or(f64::NAN)
}

struct Minors {
    entries: Matrix<Gaussian>,
    known: HashMap<(u128, u128), Gaussian>,
}

impl Minors {
    /// Laplace expansion along the first column, for index sets given as bits.
    fn expand(&mut self, rows: u128, cols: u128) -> Gaussian {
        let mut sum = if cols == 0 { Gaussian::one() } else { Gaussian::zero() };
        for (position, i) in (0..self.entries.nrows()).filter(|i| rows >> i & 1 == 1).enumerate() {
            let at = (i, cols.trailing_zeros() as usize);
            if self.entries[at].is_zero() {
                continue;
            }
            let rest = (rows ^ 1 << i, cols & (cols - 1));
            if !self.known.contains_key(&rest) {
                let minor = self.expand(rest.0, rest.1);
                self.known.insert(rest, minor);
            }
            let (entry, minor) = (&self.entries[at], &self.known[&rest]);
            let term = match entry.im.is_zero() && minor.im.is_zero() {
                true => (&entry.re * &minor.re).into(),
                false => entry * minor,
            };
            sum = if position % 2 == 0 { sum + term } else { sum - term };
        }
        sum
    }
}

//! Minors in exact integer arithmetic.

use std::cmp::Ordering;
use std::collections::HashMap;

use invcomp_traits::{Complex64, Matrix, Scalar};
use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{Float, One, ToPrimitive, Zero};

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
    /// The minors are those integers times 2 to this power.
    exponent: i32,
}

impl ExactCompound {
    /// For a finite A.
    pub fn new<T: Scalar>(a: &Matrix<T>, k: usize) -> Self {
        // Every float is an integer times a power of two.
        let parts =
            a.as_slice().iter().flat_map(|x| [x.widen().re, x.widen().im]).filter(|&x| x != 0.0);
        let decode = |x: f64| {
            let (mantissa, exponent, sign) = x.integer_decode();
            let zeros = mantissa.trailing_zeros();
            (BigInt::from(mantissa >> zeros) * sign, i32::from(exponent) + zeros as i32)
        };
        let least = parts.map(|x| decode(x).1).min().unwrap_or(0);
        let integer =
            |x: f64| if x == 0.0 { BigInt::zero() } else { decode(x).0 << (decode(x).1 - least) };
        let entries: Vec<Gaussian> = a
            .as_slice()
            .iter()
            .map(|x| Complex::new(integer(x.widen().re), integer(x.widen().im)))
            .collect();

        let (rows, cols) = (subsets(a.nrows(), k), subsets(a.ncols(), k));
        let mut minors = Minors { entries, nrows: a.nrows(), known: HashMap::new() };
        let bits = |set: &[usize]| set.iter().map(|i| 1u128 << i).sum();
        let integers = Matrix::from_fn(rows.len(), cols.len(), |i, j| {
            minors.get(bits(&rows[i]), bits(&cols[j])).clone()
        });
        Self { integers, exponent: least * k as i32 }
    }

    /// Each minor, correctly rounded.
    pub fn rounded<T: Scalar>(&self) -> Matrix<T> {
        self.rounded_over(|_, _| 0)
    }

    /// Minor (i, j) over 2^`unit(i, j)`, correctly rounded.
    pub fn rounded_over<T: Scalar>(&self, unit: impl Fn(usize, usize) -> i32) -> Matrix<T> {
        Matrix::from_fn(self.integers.nrows(), self.integers.ncols(), |i, j| {
            let e = self.exponent - unit(i, j);
            let round = |x: &BigInt| {
                nearest::<T>(&BigRational::new_raw(x << e.max(0), BigInt::one() << (-e).max(0)))
            };
            let minor = &self.integers[(i, j)];
            T::narrow(Complex64::new(round(&minor.re), round(&minor.im)))
        })
    }

    /// How the real part of each minor compares with 0. For an imaginary minor, its imaginary part does.
    pub fn signs(&self) -> Matrix<Ordering> {
        let zero = BigInt::zero();
        self.integers.map(|z| z.re.cmp(&zero).then(z.im.cmp(&zero)))
    }
}

/// A double that `T::narrow` takes to the number nearest x.
fn nearest<T: Scalar>(x: &BigRational) -> f64 {
    let double = x.to_f64().unwrap_or(f64::NAN);
    // A last bit that is odd whenever the double is inexact keeps a second rounding from seeing a tie.
    let may_round_twice = T::EPSILON > f64::EPSILON && double.to_bits().is_multiple_of(2);
    match BigRational::from_float(double).filter(|_| may_round_twice) {
        Some(rounded) if rounded < *x => double.next_up(),
        Some(rounded) if rounded > *x => double.next_down(),
        _ => double,
    }
}

struct Minors {
    entries: Vec<Gaussian>,
    nrows: usize,
    known: HashMap<(u128, u128), Gaussian>,
}

impl Minors {
    /// Laplace expansion along the first column, for index sets given as bits.
    fn get(&mut self, rows: u128, cols: u128) -> &Gaussian {
        if !self.known.contains_key(&(rows, cols)) {
            let mut sum = if cols == 0 { Gaussian::one() } else { Gaussian::zero() };
            for (position, i) in (0..self.nrows).filter(|i| rows >> i & 1 == 1).enumerate() {
                let entry = self.entries[i + cols.trailing_zeros() as usize * self.nrows].clone();
                if !entry.is_zero() {
                    let term = &entry * self.get(rows ^ 1 << i, cols & (cols - 1));
                    sum = if position % 2 == 0 { sum + term } else { sum - term };
                }
            }
            self.known.insert((rows, cols), sum);
        }
        &self.known[&(rows, cols)]
    }
}

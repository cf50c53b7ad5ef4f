//! Minors in exact integer arithmetic.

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
    // Every float is an integer times a power of two.
    let parts =
        a.as_slice().iter().flat_map(|x| [x.widen().re, x.widen().im]).filter(|&x| x != 0.0);
    let decode = |x: f64| {
        let (mantissa, exponent, sign) = x.integer_decode();
        let zeros = mantissa.trailing_zeros();
        (BigInt::from(mantissa >> zeros) * sign, i32::from(exponent) + zeros as i32)
    };
    let least = parts.map(|x| decode(x).1).min().unwrap_or(0).min(0);
    let integer =
        |x: f64| if x == 0.0 { BigInt::zero() } else { decode(x).0 << (decode(x).1 - least) };
    let entries: Vec<Gaussian> = a
        .as_slice()
        .iter()
        .map(|x| Complex::new(integer(x.widen().re), integer(x.widen().im)))
        .collect();
    let round = |x: &BigInt| {
        nearest::<T>(&BigRational::new_raw(x.clone(), BigInt::one() << (-least as usize * k)))
    };

    let (rows, cols) = (subsets(a.nrows(), k), subsets(a.ncols(), k));
    let mut minors = Minors { entries, nrows: a.nrows(), known: HashMap::new() };
    let bits = |set: &[usize]| set.iter().map(|i| 1u128 << i).sum();
    Matrix::from_fn(rows.len(), cols.len(), |i, j| {
        let minor = minors.get(bits(&rows[i]), bits(&cols[j]));
        T::narrow(Complex64::new(round(&minor.re), round(&minor.im)))
    })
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

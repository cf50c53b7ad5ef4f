//! Compounds over rings of your own: a finite field, and polynomials.

use std::ops::{Add, Mul, Sub};

use invcomp::Matrix;
use invcomp::exact::{self, One, Zero};

/// The integers modulo 7.
#[derive(Clone, Copy, Debug, PartialEq)]
struct F7(u8);

impl Add for F7 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % 7)
    }
}

impl Sub for F7 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self((self.0 + 7 - other.0) % 7)
    }
}

impl Mul for F7 {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 % 7)
    }
}

impl Zero for F7 {
    fn zero() -> Self {
        Self(0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl One for F7 {
    fn one() -> Self {
        Self(1)
    }
}

/// The coefficients of 1, x, x², …, with no zero at the end.
#[derive(Clone, Debug, PartialEq)]
struct Polynomial(Vec<i64>);

impl Polynomial {
    fn new(len: usize, coefficient: impl Fn(usize) -> i64) -> Self {
        let len = (0..len).rfind(|&power| coefficient(power) != 0).map_or(0, |degree| degree + 1);
        Self((0..len).map(coefficient).collect())
    }

    fn at(&self, power: usize) -> i64 {
        self.0.get(power).copied().unwrap_or(0)
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.0.len().max(other.0.len()), |power| self.at(power) + other.at(power))
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.0.len().max(other.0.len()), |power| self.at(power) - other.at(power))
    }
}

impl Mul for Polynomial {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl, reason = "degrees add")]
    fn mul(self, other: Self) -> Self {
        let coefficient = |power| (0..=power).map(|i| self.at(i) * other.at(power - i)).sum();
        Self::new(self.0.len() + other.0.len(), coefficient)
    }
}

impl Zero for Polynomial {
    fn zero() -> Self {
        Self(Vec::new())
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }
}

impl One for Polynomial {
    fn one() -> Self {
        Self(vec![1])
    }
}

fn main() -> Result<(), invcomp::Error> {
    // The generator of a Reed–Solomon code. It is MDS: no maximal minor vanishes.
    let generator = Matrix::from_fn(3, 6, |i, j| F7((j as u8 + 1).pow(i as u32) % 7));
    let minors = exact::compound(&generator, 3)?;
    println!("{:?}", minors.as_slice());
    assert!(!minors.as_slice().contains(&F7(0)));

    // det(xI − A) for A = [2 1 0; 1 2 1; 0 1 2] is x³ − 6x² + 10x − 4.
    let pencil = Matrix::from_fn(3, 3, |i, j| match i.abs_diff(j) {
        0 => Polynomial(vec![-2, 1]),
        1 => Polynomial(vec![-1]),
        _ => Polynomial::zero(),
    });
    let det = &exact::compound(&pencil, 3)?[(0, 0)];
    println!("{det:?}");
    assert_eq!(det.0, [-4, 10, -6, 1]);
    Ok(())
}

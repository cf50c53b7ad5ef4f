//! A number as a file gives it, which a double may not be able to hold.

use std::ops::Neg;

use invcomp_traits::{Complex64, Rational};

/// What becomes of a number that no double equals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// It is rounded. If it is an integer, that leaves a note.
    Rounded,
    /// An integer or a fraction is kept, and a decimal is rounded.
    ExactButDecimals,
    /// It is kept.
    Exact,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Real {
    Float(f64),
    /// An integer that has lost digits.
    Rounded(f64),
    Exact(Box<Rational>),
}

impl Real {
    pub(crate) fn of_integer(x: i128, numbers: Numbers) -> Self {
        match numbers {
            _ if x as f64 as i128 == x => Self::Float(x as f64),
            Numbers::Rounded => Self::Rounded(x as f64),
            _ => Self::Exact(Box::new(x.into())),
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Float(x) | Self::Rounded(x) => *x,
            Self::Exact(x) => x.to_f64(),
        }
    }

    /// `None` for NaN and the infinities.
    pub(crate) fn into_rational(self) -> Option<Rational> {
        match self {
            Self::Float(x) | Self::Rounded(x) => Rational::from_f64(x),
            Self::Exact(x) => Some(*x),
        }
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Float(x) => Self::Float(-x),
            Self::Rounded(x) => Self::Rounded(-x),
            Self::Exact(x) => Self::Exact(Box::new(-*x)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) re: Real,
    /// Present if the number is written with an imaginary part, even a zero one.
    pub(crate) im: Option<Real>,
}

impl Value {
    pub(crate) const ONE: Self = Self { re: Real::Float(1.0), im: None };

    pub(crate) fn to_complex(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.as_ref().map_or(0.0, Real::to_f64))
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Real> {
        std::iter::once(&self.re).chain(&self.im)
    }

    pub(crate) fn conjugated(self) -> Self {
        Self { im: self.im.map(Neg::neg), ..self }
    }

    pub(crate) fn negated(self) -> Self {
        Self { re: -self.re, im: self.im.map(Neg::neg) }
    }
}

impl From<Real> for Value {
    fn from(re: Real) -> Self {
        Self { re, im: None }
    }
}

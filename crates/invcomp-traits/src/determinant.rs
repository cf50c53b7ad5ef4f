//! Determinants that neither overflow nor underflow.

use std::f64::consts::LN_2;

use crate::{Complex64, Matrix, Scalar};

/// A determinant as mantissa·2^exponent, so that 10⁴⁰⁰ is as good a value as any.
///
/// ```
/// use invcomp_traits::Determinant;
///
/// let det = Determinant::from_lu([1e200, 1e200, 1e-200, 1e-200], 1);
/// assert!((det.value::<f64>() + 1.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Determinant {
    mantissa: Complex64,
    exponent: i32,
}

impl Determinant {
    /// From its value, for a library that gives no more. That of a large matrix may overflow, which
    /// [`Self::from_lu`] and [`Self::from_log`] avoid.
    ///
    /// ```
    /// assert_eq!(invcomp_traits::Determinant::new(-2.5).value::<f64>(), -2.5);
    /// ```
    pub fn new<T: Scalar>(value: T) -> Self {
        Self::from_lu([value], 0)
    }

    /// The product of the pivots of an LU factorisation, negated once for each swap.
    ///
    /// Libraries divide by a zero or vanishing pivot and leave NaN in the later ones. That counts
    /// as the zero it is.
    pub fn from_lu<T: Scalar>(pivots: impl IntoIterator<Item = T>, swaps: usize) -> Self {
        let sign = if swaps.is_multiple_of(2) { 1.0 } else { -1.0 };
        let mut det = Self { mantissa: sign.into(), exponent: 0 };
        let mut vanished = false;
        for pivot in pivots {
            if pivot.is_zero() || (vanished && pivot.size().is_infinite()) {
                return Self { mantissa: 0.0.into(), exponent: 0 };
            }
            let e = pivot.exponent().unwrap_or(0);
            vanished |= e < 2 - T::MAX_EXP / 2;
            let product = det.mantissa * pivot.widen().ldexp(-e);
            let carry = product.exponent().unwrap_or(0);
            det = Self { mantissa: product.ldexp(-carry), exponent: det.exponent + e + carry };
        }
        det
    }

    /// phase·exp(ln_abs), the form that NumPy's `slogdet` and its like return.
    pub fn from_log<T: Scalar>(phase: T, ln_abs: f64) -> Self {
        let exponent = if ln_abs.is_finite() { (ln_abs / LN_2).floor() } else { 0.0 };
        Self {
            mantissa: phase.widen() * (ln_abs - exponent * LN_2).exp(),
            exponent: exponent as i32,
        }
    }

    /// The determinant as a plain number, which may overflow or underflow.
    pub fn value<T: Scalar>(self) -> T {
        T::narrow(self.mantissa.ldexp(self.exponent))
    }

    /// det/|det|, or zero for a zero determinant.
    pub fn phase<T: Scalar>(self) -> T {
        T::narrow(self.mantissa / self.mantissa.norm().max(f64::MIN_POSITIVE))
    }

    /// ln |det|, or −∞ for a zero determinant.
    pub fn ln_abs(self) -> f64 {
        self.mantissa.norm().ln() + f64::from(self.exponent) * LN_2
    }

    /// self·2ᵉ.
    #[doc(hidden)]
    pub fn ldexp(self, e: i32) -> Self {
        Self { exponent: self.exponent + e, ..self }
    }

    /// (mantissa, exponent).
    #[doc(hidden)]
    pub fn parts(self) -> (Complex64, i32) {
        (self.mantissa, self.exponent)
    }
}

/// Scales rows and columns by powers of two until the largest entry of each is near 1, and
/// returns the e for which the determinant was 2ᵉ times what it is now.
pub fn equilibrate<T: Scalar>(a: &mut Matrix<T>) -> i32 {
    let row_exponent = |i| (0..a.ncols()).filter_map(|j| a[(i, j)].exponent()).max().unwrap_or(0);
    let rows: Vec<i32> = (0..a.nrows()).map(row_exponent).collect();
    let mut total = rows.iter().sum();
    for j in 0..a.ncols() {
        let column = a.col_mut(j);
        let exponents = column.iter().zip(&rows).filter_map(|(x, row)| Some(x.exponent()? - row));
        let e = exponents.max().unwrap_or(0);
        column.iter_mut().zip(&rows).for_each(|(x, row)| *x = x.ldexp(-row - e));
        total += e;
    }
    total
}

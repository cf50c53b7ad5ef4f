//! Compounds with no error: over integers and rationals of any size, or a ring of your own.
//!
//! ```
//! use invcomp::Matrix;
//! use invcomp::exact::{self, Rational};
//!
//! let hilbert = Matrix::from_fn(4, 4, |i, j| Rational::new(1, i + j + 1).unwrap());
//! assert_eq!(exact::compound(&hilbert, 4)?[(0, 0)].to_string(), "1/6048000");
//! assert_eq!(exact::invert(&exact::compound(&hilbert, 2)?, 2)?.matrix, hilbert);
//! # Ok::<(), invcomp::Error>(())
//! ```
//!
//! Any type with `+`, `-`, `*`, [`Zero`] and [`One`] is a [`Ring`]. The crate's example `rings` has
//! a finite field and polynomials. The arithmetic is the type's own, so an `i64` can overflow.
//!
//! These functions use the default settings. A [`Solver`] has each as a method that starts with
//! `exact_`, and there the size limit counts the digits to come. For floats, see [`Solver::exact`].

pub use invcomp_algo::Ring;
pub use invcomp_algo::exact_inverse::Inverse;
use invcomp_algo::{self as algo, exact_inverse};
pub use invcomp_traits::{Integer, ParseNumberError, Rational};
pub use num_traits::{One, Zero};

use crate::solver::is_solved;
use crate::{
    AdditiveInverse, AllSigns, AsMatrix, Caution, Error, LinalgBackend, Matrix, Realization,
    Scalar, SignSet, Signs, Solver, Strictness, TotalPositivity,
};

/// C_k(A), in polynomial time for each entry, whatever k.
///
/// [`Integer`] and [`Rational`] are computed modulo primes, and on all threads. Another ring gets
/// the wedge recurrence or, for k near n, a determinant with no division for each minor.
///
/// ```
/// let a = invcomp::Matrix::from_fn(2, 3, |i, j| (3 * i + j + 1) as i64);
/// assert_eq!(invcomp::exact::compound(&a, 2)?.as_slice(), [-3, -6, -3]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn compound<R: Ring>(a: &Matrix<R>, k: usize) -> Result<Matrix<R>, Error> {
    Solver::new(()).exact_compound(a, k)
}

/// The k-th adjugate of a square A: det(A)·C_k(A⁻¹), continued to any A.
///
/// ```
/// let a = invcomp::Matrix::column_major(vec![1, 3, 2, 6], 2, 2)?;
/// assert_eq!(invcomp::exact::adjugate(&a, 1)?.as_slice(), [6, -3, -2, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn adjugate<R: Ring>(a: &Matrix<R>, k: usize) -> Result<Matrix<R>, Error> {
    Solver::new(()).exact_adjugate(a, k)
}

/// The additive compound of a square A.
///
/// ```
/// let a = invcomp::Matrix::column_major(vec![1, 3, 2, 6], 2, 2)?;
/// assert_eq!(invcomp::exact::additive_compound(&a, 2)?.as_slice(), [7]); // the trace
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn additive_compound<R: Ring>(a: &Matrix<R>, k: usize) -> Result<Matrix<R>, Error> {
    Solver::new(()).exact_additive_compound(a, k)
}

/// Every real A with C_k(A) = M, or [`Error::NotCompound`]. Both are proofs.
///
/// A "no" for a mismatch has a [`witness`](crate::Rejection::witness). If it says that A is complex,
/// [`Solver::complex`] gives that A.
///
/// ```
/// use invcomp::Matrix;
/// use invcomp::exact::{self, Rational};
///
/// // 2·I is the second compound of √2·I.
/// let m = Matrix::from_fn(3, 3, |i, j| Rational::from(if i == j { 2 } else { 0 }));
/// let found = exact::invert(&m, 2)?;
/// assert_eq!((found.radicand, found.matrix[(0, 0)].clone()), (2.into(), 1.into()));
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn invert(m: &Matrix<Rational>, k: usize) -> Result<Inverse, Error> {
    Solver::new(()).exact_invert(m, k)
}

/// The A whose additive compound is M, or [`Error::NotCompound`] with a witness.
///
/// ```
/// use invcomp::exact::{self, Rational};
///
/// let a = invcomp::Matrix::from_fn(4, 4, |i, j| Rational::new(i, j + 1).unwrap());
/// assert_eq!(exact::invert_additive(&exact::additive_compound(&a, 2)?, 2)?.matrix, a);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn invert_additive(
    m: &Matrix<Rational>,
    k: usize,
) -> Result<AdditiveInverse<Matrix<Rational>>, Error> {
    Solver::new(()).exact_invert_additive(m, k)
}

/// [`signs`](crate::signs) for rationals.
pub fn signs(a: &Matrix<Rational>, k: usize) -> Result<Signs, Error> {
    Solver::new(()).exact_signs(a, k)
}

/// [`all_signs`](crate::all_signs) for rationals.
///
/// ```
/// let hilbert = invcomp::Matrix::from_fn(20, 20, |i, j| invcomp::exact::Rational::new(1, i + j + 1).unwrap());
/// assert!(invcomp::exact::all_signs(&hilbert)?.totally_positive);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn all_signs(a: &Matrix<Rational>) -> Result<AllSigns, Error> {
    Solver::new(()).exact_all_signs(a)
}

/// [`is_totally_positive`](crate::is_totally_positive) for rationals.
pub fn is_totally_positive(
    a: &Matrix<Rational>,
    order: Option<usize>,
    strictness: Strictness,
) -> Result<bool, Error> {
    Solver::new(()).exact_is_totally_positive(a, order, strictness)
}

/// The rationals that these floats are. They must be finite and real.
///
/// ```
/// use invcomp::exact::{from_floats, to_floats};
///
/// let floats = invcomp::Matrix::from_fn(1, 1, |_, _| 0.1_f32);
/// let exact = from_floats(&floats)?;
/// assert_eq!(exact[(0, 0)].to_string(), "13421773/134217728");
/// assert_eq!(to_floats::<f32>(&exact)?, floats);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn from_floats<M: AsMatrix + ?Sized>(a: &M) -> Result<Matrix<Rational>, Error> {
    Solver::new(()).exact_from_floats(a)
}

/// Each entry rounded once. It is an error if one overflows, or if all underflow.
pub fn to_floats<T: Scalar>(a: &Matrix<Rational>) -> Result<Matrix<T>, Error> {
    algo::exact::rationals::to_floats(a)
}

/// Operations in exact arithmetic.
impl<B> Solver<B> {
    /// See [`exact::compound`](compound).
    pub fn exact_compound<R: Ring>(&self, a: &Matrix<R>, k: usize) -> Result<Matrix<R>, Error> {
        algo::exact::compound(&self.settings, a, k)
    }

    /// See [`exact::adjugate`](adjugate).
    pub fn exact_adjugate<R: Ring>(&self, a: &Matrix<R>, k: usize) -> Result<Matrix<R>, Error> {
        algo::exact::adjugate(&self.settings, a, k)
    }

    /// See [`exact::additive_compound`](additive_compound).
    pub fn exact_additive_compound<R: Ring>(
        &self,
        a: &Matrix<R>,
        k: usize,
    ) -> Result<Matrix<R>, Error> {
        algo::additive::over_ring(&self.settings, a, k)
    }

    /// See [`exact::invert`](invert).
    pub fn exact_invert(&self, m: &Matrix<Rational>, k: usize) -> Result<Inverse, Error> {
        exact_inverse::invert(&self.settings, m, k)
    }

    /// [`is_compound`](crate::is_compound) for rationals. Either answer is a proof.
    pub fn exact_is_compound(&self, m: &Matrix<Rational>, k: usize) -> Result<bool, Error> {
        is_solved(self.exact_invert(m, k))
    }

    /// [`Solver::inverse_cautions`] for rationals.
    pub fn exact_inverse_cautions(
        &self,
        m: &Matrix<Rational>,
        found: &Inverse,
    ) -> Result<Vec<Caution>, Error> {
        algo::cautions::of_rationals(&self.settings, m, found)
    }

    /// See [`exact::invert_additive`](invert_additive).
    pub fn exact_invert_additive(
        &self,
        m: &Matrix<Rational>,
        k: usize,
    ) -> Result<AdditiveInverse<Matrix<Rational>>, Error> {
        algo::additive::invert_exactly(&self.settings, m, k)
    }

    /// See [`exact::signs`](signs).
    pub fn exact_signs(&self, a: &Matrix<Rational>, k: usize) -> Result<Signs, Error> {
        algo::positivity::signs(&self.settings, a, k)
    }

    /// See [`exact::all_signs`](all_signs).
    pub fn exact_all_signs(&self, a: &Matrix<Rational>) -> Result<AllSigns, Error> {
        algo::positivity::all_signs(&self.settings, a)
    }

    /// See [`exact::is_totally_positive`](is_totally_positive).
    pub fn exact_is_totally_positive(
        &self,
        a: &Matrix<Rational>,
        order: Option<usize>,
        strictness: Strictness,
    ) -> Result<bool, Error> {
        Ok(self.exact_total_positivity(a, order, strictness)?.holds)
    }

    /// Whether a rational A is totally positive, with a caution if the [input's precision](Solver::input_precision) may have decided it.
    ///
    /// ```
    /// let solver = invcomp::Solver::new(()).input_precision::<f64>();
    /// let rank_one = solver.exact_from_floats(&invcomp::MatRef::row_major(&[0.1, 0.3, 0.3, 0.9], 2, 2)?)?;
    /// let answer = solver.exact_total_positivity(&rank_one, None, invcomp::Strictness::Strict)?;
    /// assert!(answer.holds && answer.cautions == [invcomp::Caution::RoundingDecides]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn exact_total_positivity(
        &self,
        a: &Matrix<Rational>,
        order: Option<usize>,
        strictness: Strictness,
    ) -> Result<TotalPositivity, Error> {
        algo::positivity::total_positivity(&self.settings, a, order, strictness)
    }

    /// A picture of the signs in C_k(A), with at most `cells` each way. A cell tells which signs occur among
    /// the minors that it covers: row r of R lies in row ⌊r·cells/R⌋.
    ///
    /// ```
    /// let a = invcomp::exact::from_floats(&invcomp::Matrix::<f64>::identity(10))?;
    /// let picture = invcomp::Solver::new(()).exact_sign_pattern(&a, 3, 2)?;
    /// assert!(picture[(0, 0)].positive && !picture[(0, 1)].positive);
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn exact_sign_pattern(
        &self,
        a: &Matrix<Rational>,
        k: usize,
        cells: usize,
    ) -> Result<Matrix<SignSet>, Error> {
        algo::positivity::sign_pattern(&self.settings, a, k, cells)
    }

    /// [`realize`](crate::realize) for rationals, which are not rounded before their signs are read.
    ///
    /// N and P hold doubles, or floats of the [input's precision](Solver::input_precision). Only where
    /// rounding would change the signs of A's own entries does N keep them as they are.
    pub fn exact_realize(
        &self,
        a: &Matrix<Rational>,
        k: usize,
    ) -> Result<Realization<Matrix<Rational>>, Error>
    where
        B: LinalgBackend<f64>,
    {
        algo::positivity::realize(self.context(), a, k)
    }

    /// [`realize_system`](crate::realize_system) for rationals, with results as in [`Self::exact_realize`].
    pub fn exact_realize_system(
        &self,
        a: &Matrix<Rational>,
        b: &Matrix<Rational>,
        c: &Matrix<Rational>,
        k: usize,
    ) -> Result<Realization<Matrix<Rational>>, Error>
    where
        B: LinalgBackend<f64>,
    {
        algo::positivity::realize_system(self.context(), [a, b, c], k)
    }

    /// See [`exact::from_floats`](from_floats).
    pub fn exact_from_floats<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
    ) -> Result<Matrix<Rational>, Error> {
        algo::exact::rationals::of_floats(&self.settings, a.as_mat_ref())
    }
}

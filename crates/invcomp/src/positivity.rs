//! The signs of minors, and coordinates in which those of one order agree.

use invcomp_algo::Context;
use invcomp_algo::positivity as algo;

use crate::exact::{Rational, to_floats};
use crate::native::copy;
use crate::{
    AllSigns, AsMatrix, DefaultBackend, Error, LinalgBackend, Matrix, Norm, Realization, Signs,
    Solver, Strictness,
};

/// The signs of the k×k minors of a real A, with a witness for each. A is *k-positive* unless they are
/// mixed.
///
/// The answer is exact for the floats given, with no tolerance, and the compound is never stored. If
/// only all the minors can settle it and they would be over the size limit, that is
/// [`Error::TooLarge`]. For ẋ = A·x, see [`Solver::continuous`].
///
/// ```
/// let a = invcomp::MatRef::row_major(&[-1.0, -1.0, 0.0, 1.0, 0.0, -1.0, -1.0, 1.0, 1.0], 3, 3)?;
/// let signs = invcomp::signs(&a, 2)?;
/// assert_eq!(signs.sign, invcomp::Sign::Mixed);
/// assert_eq!(signs.witnesses.negative.unwrap().rows, [0, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn signs<M: AsMatrix + ?Sized>(a: &M, k: usize) -> Result<Signs, Error> {
    Solver::new(()).signs(a, k)
}

/// [`signs`] for every order. It takes polynomial time if A is strictly sign regular or totally
/// nonnegative.
///
/// ```
/// let all = invcomp::all_signs(&invcomp::Matrix::<f64>::identity(40))?;
/// assert!(all.totally_nonnegative && !all.totally_positive);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn all_signs<M: AsMatrix + ?Sized>(a: &M) -> Result<AllSigns, Error> {
    Solver::new(()).all_signs(a)
}

/// Whether all minors of a real A are positive, or all those up to this order.
///
/// It takes polynomial time, but for [`Strictness::Weak`] up to an order, which may need all minors.
///
/// ```
/// let hilbert = invcomp::Matrix::from_fn(8, 8, |i, j| 1.0 / (i + j + 1) as f64);
/// assert!(invcomp::is_totally_positive(&hilbert, None, invcomp::Strictness::Strict)?);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn is_totally_positive<M: AsMatrix + ?Sized>(
    a: &M,
    order: Option<usize>,
    strictness: Strictness,
) -> Result<bool, Error> {
    Solver::new(()).is_totally_positive(a, order, strictness)
}

/// Coordinates in which x(t+1) = A·x(t) is k-positive: P with C_k(P⁻¹·A·P) of one sign, for a real
/// square A. It is I if A is k-positive already. The search is seeded by [`Solver::seed`]. For
/// ẋ = A·x, see [`Solver::continuous`].
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use invcomp::{Realization, Sign};
///
/// let a = faer::mat![[0.0, 0.9, 0.0], [-0.9, 0.0, 0.0], [0.0, 0.0, -0.1]];
/// let Realization::Found { matrix, sign, .. } = invcomp::realize(&a, 2)? else { panic!() };
/// assert_eq!((sign, invcomp::signs(&matrix, 2)?.sign), (Sign::Positive, Sign::Positive));
/// assert_eq!(invcomp::realize(&a, 1)?.verdict(), "impossible");
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn realize<M: AsMatrix<Owned: DefaultBackend<Backend: LinalgBackend<f64>>> + ?Sized>(
    a: &M,
    k: usize,
) -> Result<Realization<M::Owned>, Error> {
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().realize(a, k)
}

/// The logarithmic norm μ of the k-th additive compound of a square A, without that compound. If it is negative,
/// ẋ = A·x is *k-contracting*: it shrinks k-dimensional volumes at least as e^(μ·t) does.
///
/// [`Norm::Two`] takes time of order n³. The others take a search among the sets of k states, which ends with
/// [`Error::TooMuchWork`] after some seconds. A value that may be negative only by rounding is returned as 0.
///
/// ```
/// use invcomp::{MatRef, Norm, log_norm};
///
/// let saddle = MatRef::row_major(&[1.0, 2.0, 0.0, -2.0, -3.0, 0.0, 0.0, 0.0, -4.0], 3, 3)?;
/// assert_eq!([log_norm(&saddle, 1, Norm::Two)?, log_norm(&saddle, 2, Norm::Two)?], [1.0, -2.0]);
/// assert_eq!(log_norm(&saddle, 2, Norm::One)?, -1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn log_norm<M: AsMatrix + ?Sized>(a: &M, k: usize, norm: Norm) -> Result<f64, Error> {
    Solver::new(()).log_norm(a, k, norm)
}

/// The signs of minors.
impl<B> Solver<B> {
    /// The numbers that the floats are, and a solver that knows their precision.
    fn exactly<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
    ) -> Result<(Solver<()>, Matrix<Rational>), Error> {
        let solver = Solver { backend: (), settings: self.settings.clone() };
        Ok((solver.input_precision::<M::Scalar>(), self.exact_from_floats(a)?))
    }

    /// See [`signs`].
    pub fn signs<M: AsMatrix + ?Sized>(&self, a: &M, k: usize) -> Result<Signs, Error> {
        if self.settings.continuous {
            return algo::Bands::of_floats(&self.settings, a.as_mat_ref())?.signs(k);
        }
        let (solver, a) = self.exactly(a)?;
        solver.exact_signs(&a, k)
    }

    /// See [`all_signs`].
    pub fn all_signs<M: AsMatrix + ?Sized>(&self, a: &M) -> Result<AllSigns, Error> {
        if self.settings.continuous {
            return Ok(algo::Bands::of_floats(&self.settings, a.as_mat_ref())?.all_signs());
        }
        let (solver, a) = self.exactly(a)?;
        solver.exact_all_signs(&a)
    }

    /// See [`is_totally_positive`].
    pub fn is_totally_positive<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        order: Option<usize>,
        strictness: Strictness,
    ) -> Result<bool, Error> {
        self.exact_is_totally_positive(&self.exact_from_floats(a)?, order, strictness)
    }

    /// See [`log_norm`].
    pub fn log_norm<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        norm: Norm,
    ) -> Result<f64, Error> {
        invcomp_algo::additive::log_norm(&self.settings, a.as_mat_ref(), k, norm)
    }

    /// See [`realize`].
    pub fn realize<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Realization<M::Owned>, Error>
    where
        B: LinalgBackend<f64>,
    {
        let (Solver { settings, .. }, a) = self.exactly(a)?;
        let context = Context { settings: &settings, backend: &self.backend };
        algo::realize(context, &a, k)?.try_map(|x| copy(to_floats(&x)?.view()))
    }
}

//! The signs of minors, and coordinates in which those of one order agree.

use invcomp_algo::Context;
use invcomp_algo::positivity as algo;

use crate::exact::{Rational, to_floats};
use crate::native::copy;
use crate::{
    AllSigns, AsMatrix, DefaultBackend, Error, LinalgBackend, Matrix, Realization, Signs, Solver,
    Strictness,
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
/// ẋ = A·x, see [`Solver::continuous`], and for the sign + in each order up to k, [`Solver::all_orders`].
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

/// Coordinates in which the system x(t+1) = A·x(t) + b·u(t), y = c·x is *internally Hankel k-positive*. For k = 1 that is a
/// positive realisation.
///
/// With N = P⁻¹·A·P, g = P⁻¹·b and h = c·P, no minor of N up to order k is negative. Nor, for each j ≤ k, is a j×j minor of
/// [g, N·g, …, N^(j−1)·g], or of the rows h, h·N, …, h·N^(j−1). So each compound system up to order k is positive. For ẋ = A·x + b·u,
/// see [`Solver::continuous`].
///
/// One vector may be a row or a column. Only k = 1 takes several inputs, as the columns of b, or outputs, as the rows of c.
/// All n states are kept, so a realisation with more may exist where this finds none.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use invcomp::Realization;
///
/// // Two lags in series, in other coordinates.
/// let (a, b, c) = (faer::mat![[1.5, -1.0], [1.25, -0.75]], faer::mat![[1.0], [0.0]], faer::mat![[0.0, 1.0]]);
/// let Realization::Found { matrix, b: Some(g), .. } = invcomp::realize_system(&a, &b, &c, 1)? else { panic!() };
/// assert!(matrix.min() >= Some(0.0) && g.min() >= Some(0.0));
/// assert_eq!(invcomp::realize_system(&a, &b, &c, 2)?.verdict(), "impossible");
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn realize_system<M: AsMatrix<Owned: DefaultBackend<Backend: LinalgBackend<f64>>> + ?Sized>(
    a: &M,
    b: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    c: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    k: usize,
) -> Result<Realization<M::Owned>, Error> {
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().realize_system(a, b, c, k)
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

    /// See [`realize_system`].
    pub fn realize_system<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        b: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
        c: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
        k: usize,
    ) -> Result<Realization<M::Owned>, Error>
    where
        B: LinalgBackend<f64>,
    {
        let (Solver { settings, .. }, a) = self.exactly(a)?;
        let b = self.exact_from_floats(b).map_err(|cause| cause.in_argument("b"))?;
        let c = self.exact_from_floats(c).map_err(|cause| cause.in_argument("c"))?;
        let context = Context { settings: &settings, backend: &self.backend };
        algo::realize_system(context, [&a, &b, &c], k)?.try_map(|x| copy(to_floats(&x)?.view()))
    }
}

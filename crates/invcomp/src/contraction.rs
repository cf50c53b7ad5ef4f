//! k-contraction: of one matrix in a given norm, and of a set in one that is found.

use invcomp_algo::Context;

use crate::native::copy;
use crate::{AsMatrix, Contraction, DefaultBackend, Error, LinalgBackend, Norm, Solver};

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

/// One norm in which each of a set of Jacobians is k-contracting, and so each matrix in their convex hull.
///
/// Time is continuous: ẋ = J·x. For [`Norm::One`] and [`Norm::Infinity`] it finds the best weights, and for [`Norm::Two`] it searches for a
/// metric. The rate is a proven bound for the numbers that are returned. A fault in one Jacobian is [`Error::InBatch`].
///
/// | Norm | Beyond these it gives [`Error::OverLimit`] at once |
/// |---|---|
/// | 1, ∞ | C(n, k) ≤ 2000, and 5·10⁷/max(C(n, k)·(k·(n − k) + 1), n², 50) Jacobians |
/// | 2 | n ≤ 50, and 2·10⁷/(n³ + 200) Jacobians. A complex state counts twice. |
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // Three lags in a loop whose gain lies between 0 and 7.
/// let jacobian = |gain: f64| faer::mat![[-1.0, 0.0, -gain], [1.0, -1.0, 0.0], [0.0, 1.0, -1.0]];
/// let found = invcomp::contraction(&[jacobian(0.0), jacobian(7.0)], 2, invcomp::Norm::One)?;
/// assert!(found.is_contracting() && (found.rate - (7f64.cbrt() - 2.0)).abs() < 1e-9);
/// assert_eq!(invcomp::log_norm(&jacobian(7.0), 2, invcomp::Norm::One)?, 5.0);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn contraction<M: AsMatrix<Owned: DefaultBackend<Backend: LinalgBackend<f64>>>>(
    jacobians: &[M],
    k: usize,
    norm: Norm,
) -> Result<Contraction<M::Owned>, Error> {
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().contraction(jacobians, k, norm)
}

/// Contraction.
impl<B> Solver<B> {
    /// See [`log_norm`].
    pub fn log_norm<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        norm: Norm,
    ) -> Result<f64, Error> {
        invcomp_algo::additive::log_norm(&self.settings, a.as_mat_ref(), k, norm)
    }

    /// See [`contraction`].
    pub fn contraction<M: AsMatrix>(
        &self,
        jacobians: &[M],
        k: usize,
        norm: Norm,
    ) -> Result<Contraction<M::Owned>, Error>
    where
        B: LinalgBackend<f64>,
    {
        let views: Vec<_> = jacobians.iter().map(M::as_mat_ref).collect();
        let context = Context { settings: &self.settings, backend: &self.backend };
        invcomp_algo::contraction(context, &views, k, norm)?.try_map(|p| copy(p.view()))
    }
}

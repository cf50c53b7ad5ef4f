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

/// One norm in which a real network ẋ = A·x + b·φ(c·x) is k-contracting, given bounds on the slopes of φ.
///
/// It is [`contraction`] for every A + b·diag(d)·c with d between the `slopes`, which are one pair for all columns of b, or one for
/// each. Up to 13 slopes that vary, and within the limits of [`contraction`], the corners are listed. Beyond that it takes
/// [`Norm::Two`], up to 50 states and 500 slopes. The result then has [`multipliers`](Contraction::multipliers), and its rate
/// is still proven, but may lie above the best one.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // A ring of 20 neurons, ẋ = −x + W·tanh x, has a million corners.
/// let w = faer::Mat::from_fn(20, 20, |i, j| if (i + 1) % 20 == j { 0.9 } else { 0.0 });
/// let unit = faer::Mat::<f64>::identity(20, 20);
/// let found = invcomp::network_contraction(&-&unit, &w, &unit, &[(0.0, 1.0)], 2, invcomp::Norm::Two)?;
/// assert!(found.is_contracting() && found.multipliers.is_some());
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn network_contraction<
    M: AsMatrix<Owned: DefaultBackend<Backend: LinalgBackend<f64>>> + ?Sized,
>(
    a: &M,
    b: &M,
    c: &M,
    slopes: &[(f64, f64)],
    k: usize,
    norm: Norm,
) -> Result<Contraction<M::Owned>, Error> {
    Solver::<<M::Owned as DefaultBackend>::Backend>::default()
        .network_contraction(a, b, c, slopes, k, norm)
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

    /// See [`network_contraction`].
    pub fn network_contraction<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        b: &M,
        c: &M,
        slopes: &[(f64, f64)],
        k: usize,
        norm: Norm,
    ) -> Result<Contraction<M::Owned>, Error>
    where
        B: LinalgBackend<f64>,
    {
        self.of_network([a, b, c], slopes, (k, norm), true)
    }

    /// [`network_contraction`], where the tests can forbid the listing of corners.
    #[doc(hidden)]
    pub fn of_network<M: AsMatrix + ?Sized>(
        &self,
        matrices: [&M; 3],
        slopes: &[(f64, f64)],
        goal: (usize, Norm),
        may_list: bool,
    ) -> Result<Contraction<M::Owned>, Error>
    where
        B: LinalgBackend<f64>,
    {
        let context = Context { settings: &self.settings, backend: &self.backend };
        invcomp_algo::network_contraction(
            context,
            matrices.map(M::as_mat_ref),
            slopes,
            goal,
            may_list,
        )?
        .try_map(|p| copy(p.view()))
    }
}

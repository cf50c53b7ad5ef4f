//! Backends and methods, side by side.

use crate::{AsMatrix, Comparison, Error, LinalgBackend, Solver};

/// Inverts M with each [`Method`](crate::Method) on each of these backends, and times that.
///
/// The rows come method by method, the pivot method first. One that does not apply is `"skipped"`, with the reason. So is
/// one of the paper's methods if M has over 1700 rows and columns or so, or once it has run for 20 seconds. What would
/// fail in every row, such as a NaN in M, is an error.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// let m = invcomp::compound(&invcomp::Matrix::from_fn(4, 4, |i, j| 1.0 / (1 + i + 2 * j) as f64), 2)?;
/// let rows = invcomp::compare(&m, 2, &[&invcomp::Faer])?;
/// let verdicts: Vec<_> = rows.iter().map(|row| row.verdict).collect();
/// assert_eq!(verdicts, ["unique", "unique", "skipped", "unique"]);
/// assert!(rows[1].difference.unwrap() < 1e-8);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn compare<M: AsMatrix + ?Sized>(
    m: &M,
    k: usize,
    backends: &[&dyn LinalgBackend<M::Scalar>],
) -> Result<Vec<Comparison>, Error> {
    Solver::new(()).compare(m, k, backends)
}

impl<B> Solver<B> {
    /// See [`compare`]. This solver's own backend and method are not used.
    pub fn compare<M: AsMatrix + ?Sized>(
        &self,
        m: &M,
        k: usize,
        backends: &[&dyn LinalgBackend<M::Scalar>],
    ) -> Result<Vec<Comparison>, Error> {
        invcomp_algo::compare(&self.settings, m.as_mat_ref(), k, backends)
    }
}

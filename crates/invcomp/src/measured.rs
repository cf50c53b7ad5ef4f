//! A from measured minors.

use crate::native::copy;
use crate::{
    AsMatrix, BestFit, Error, LinalgBackend, MatRef, Measurement, Recovery, Scalar, Solver,
};

/// [`nearest`](crate::nearest) for an M in which entries are missing, wrong or unequally noisy.
///
/// Use A only if the result is `determined`. It may have at most 1600 entries. This needs no backend.
///
/// ```
/// use invcomp::{Matrix, Measurement};
///
/// let a = Matrix::from_fn(5, 5, |i, j| ((i * i + 3 * j * j * j + i * j + 5) % 7) as f64);
/// let mut m = invcomp::compound(&a, 2)?;
/// m[(0, 3)] = f64::NAN;
/// m[(7, 2)] += 100.0;
/// let found = invcomp::nearest_measured(&m, 2, &Measurement::new().missing(true).robust(true))?;
/// assert!(found.determined && found.fit.matrix == a);
/// assert_eq!((found.outliers[0].row, found.outliers[0].col), (7, 2));
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn nearest_measured<M: AsMatrix + ?Sized>(
    m: &M,
    k: usize,
    measurement: &Measurement<'_, M::Scalar>,
) -> Result<Recovery<M::Owned>, Error> {
    Solver::new(()).nearest_measured(m, k, measurement)
}

impl<B> Solver<B> {
    /// [`Self::nearest_measured`], or [`Self::nearest`] if the measurement says nothing but a start.
    #[doc(hidden)]
    pub fn best_fit<T: Scalar>(
        &self,
        m: MatRef<'_, T>,
        k: usize,
        how: &Measurement<'_, T>,
    ) -> Result<BestFit<T>, Error>
    where
        B: LinalgBackend<T>,
    {
        invcomp_algo::best_fit(self.context(), m, k, how)
    }

    /// See [`nearest_measured`].
    pub fn nearest_measured<M: AsMatrix + ?Sized>(
        &self,
        m: &M,
        k: usize,
        measurement: &Measurement<'_, M::Scalar>,
    ) -> Result<Recovery<M::Owned>, Error> {
        invcomp_algo::recover(&self.settings, m.as_mat_ref(), k, measurement)?
            .try_map(|a| copy(a.view()))
    }
}

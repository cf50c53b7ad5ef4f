//! Seeded random matrices.

use invcomp_traits::{Complex64, Matrix, Scalar};

/// A source of matrices. The same seed gives the same ones.
pub struct Random(pub fastrand::Rng);

impl Random {
    /// A new source.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// Standard normal real and imaginary parts.
    pub fn gaussian<T: Scalar>(&mut self, n: usize, m: usize) -> Matrix<T> {
        let rng = &mut self.0;
        Matrix::from_fn(n, m, |_, _| {
            T::narrow(Complex64::from_polar(
                (-2.0 * (1.0 - rng.f64()).ln()).sqrt(),
                std::f64::consts::TAU * rng.f64(),
            ))
        })
    }

    /// Integer parts from −`bound` to `bound`.
    pub fn integers<T: Scalar>(&mut self, n: usize, m: usize, bound: i32) -> Matrix<T> {
        let mut part = || f64::from(self.0.i32(-bound..=bound));
        Matrix::from_fn(n, m, |_, _| T::narrow(Complex64::new(part(), part())))
    }

    /// A unitary matrix, by Gram–Schmidt done twice.
    pub fn unitary<T: Scalar>(&mut self, n: usize) -> Matrix<T> {
        let mut q = self.gaussian::<T>(n, n).map(T::widen);
        for j in 0..n {
            for p in (0..j).chain(0..j) {
                let inner: Complex64 = (0..n).map(|i| q[(i, p)].conj() * q[(i, j)]).sum();
                (0..n).for_each(|i| q[(i, j)] = q[(i, j)] - inner * q[(i, p)]);
            }
            let norm = q.col(j).iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
            q.col_mut(j).iter_mut().for_each(|x| *x /= norm);
        }
        q.map(T::narrow)
    }

    /// A matrix with these singular values, then zeros.
    pub fn with_spectrum<T: Scalar>(&mut self, n: usize, m: usize, sigma: &[f64]) -> Matrix<T> {
        &(&self.unitary(n) * &crate::diagonal(n, m, sigma)) * &self.unitary(m)
    }

    /// M plus Gaussian noise whose norm is `level`·‖M‖.
    pub fn perturb<T: Scalar>(&mut self, m: &Matrix<T>, level: f64) -> Matrix<T> {
        let noise = self.gaussian::<T>(m.nrows(), m.ncols());
        let factor = T::of(level * m.norm() / noise.norm());
        m - &noise.map(|x| x * factor)
    }
}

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

    /// A with its rows and columns in units from 10^−`decades` to 10^`decades`.
    pub fn in_units<T: Scalar>(&mut self, a: &Matrix<T>, decades: f64) -> Matrix<T> {
        let (n, m) = (a.nrows(), a.ncols());
        let units: Vec<f64> =
            (0..n + m).map(|_| 10f64.powf(decades * (2.0 * self.0.f64() - 1.0))).collect();
        Matrix::from_fn(n, m, |i, j| a[(i, j)] * T::of(units[i] * units[n + j]))
    }

    /// Gaussian entries in a band, a triangle, blocks or random places. One in three has its rows and
    /// columns shuffled.
    pub fn patterned<T: Scalar>(&mut self, n: usize, m: usize) -> Matrix<T> {
        let dense = self.gaussian::<T>(n, m);
        let rng = &mut self.0;
        let (mut rows, mut cols): (Vec<usize>, Vec<usize>) = ((0..n).collect(), (0..m).collect());
        if rng.u8(0..3) == 0 {
            rng.shuffle(&mut rows);
            rng.shuffle(&mut cols);
        }
        let (pattern, share) = (rng.u8(0..7), rng.f64());
        let mut kept = |i: usize, j: usize| match pattern {
            0 => i <= j,
            1 => i.abs_diff(j) < 2,
            2 => j <= i + 1,
            3 => i / 3 == j / 3,
            4 => i == j || i == 0 || j == 0,
            5 => i == j || rng.f64() < share / 2.0,
            _ => rng.f64() < share,
        };
        Matrix::from_fn(n, m, |i, j| if kept(rows[i], cols[j]) { dense[(i, j)] } else { T::zero() })
    }

    /// A totally nonnegative n×n matrix of integers: a product of this many elementary bidiagonal ones.
    pub fn totally_nonnegative(&mut self, n: usize, factors: usize) -> Matrix<f64> {
        let mut a = Matrix::identity(n);
        for _ in 0..if n > 1 { factors } else { 0 } {
            let (low, factor) = (self.0.usize(0..n - 1), f64::from(self.0.u8(1..3)));
            let (from, to) = if self.0.bool() { (low, low + 1) } else { (low + 1, low) };
            let source = a.col(from).to_vec();
            a.col_mut(to).iter_mut().zip(source).for_each(|(x, y)| *x += factor * y);
        }
        a
    }

    /// M plus Gaussian noise whose norm is `level`·‖M‖.
    pub fn perturb<T: Scalar>(&mut self, m: &Matrix<T>, level: f64) -> Matrix<T> {
        let noise = self.gaussian::<T>(m.nrows(), m.ncols());
        let factor = T::of(level * m.norm() / noise.norm());
        m - &noise.map(|x| x * factor)
    }
}

//! A matrix in other coordinates, and those from which a search may start.

use std::f64::consts::PI;

use fastrand::Rng;
use invcomp_traits::{Matrix, linalg};

use crate::call::{Context, Result, Settings};
use crate::dense;
use crate::index::signed;

/// Steps towards a normal matrix, and the most that n³ may add up to in them. They end sooner if one leaves this share of
/// the norm. Tuned.
const NORMALISING_STEPS: usize = 2000;
const NORMALISING_WORK: usize = 200_000_000;
const NORMAL_ENOUGH: f64 = 0.9999;

/// N = P⁻¹·A·P.
#[derive(Clone)]
pub(super) struct Similar {
    pub(super) n: Matrix<f64>,
    pub(super) p: Matrix<f64>,
}

impl Similar {
    pub(super) fn to(a: &Matrix<f64>) -> Self {
        Self { n: a.clone(), p: Matrix::identity(a.nrows()) }
    }

    /// E⁻¹·N·E, unless E is singular.
    pub(super) fn by(&self, e: &Matrix<f64>) -> Option<Self> {
        let n = dense::solve_right(&(&self.n * e).transpose(), &e.transpose())?.transpose();
        Some(Self { n, p: &self.p * e })
    }

    /// Down the gradient of ‖N‖ among similar matrices, where the normal ones are the minima.
    #[inline]
    pub(super) fn towards_normal(mut self, settings: &Settings) -> Result<Self> {
        // A multiple of I is the same in all coordinates, and would only hide the progress.
        let mean = dense::mean_diagonal(&self.n);
        for _ in 0..NORMALISING_STEPS.min(NORMALISING_WORK / self.n.nrows().pow(3)) {
            settings.checkpoint()?;
            let n = &dense::shifted(&self.n, mean);
            let norm = n.norm();
            let departure = &(&n.transpose() * n) - &(n * &n.transpose());
            let e = &Matrix::identity(n.nrows()) - &departure.map(|x| x / (2.0 * norm * norm));
            match self.by(&e) {
                Some(next) if dense::shifted(&next.n, mean).norm() < NORMAL_ENOUGH * norm => {
                    self = next
                }
                _ => break,
            }
        }
        Ok(self)
    }

    /// In coordinates where the singular vectors, from the first on, are waves of rising frequency with
    /// random signs. The first k waves span a subspace whose Plücker coordinates share a sign, so for a
    /// normal N the dominant part of C_k(N) has one sign from the start.
    #[inline]
    pub(super) fn in_waves(
        &self,
        context: Context<'_, f64>,
        k: usize,
        rng: &mut Rng,
    ) -> Result<Option<Self>> {
        let size = self.n.nrows();
        let mut waves = Matrix::from_fn(size, size, |i, j| {
            let doubled_frequency = j + (j + k + 1) % 2;
            let angle = PI * (doubled_frequency * i) as f64 / size as f64;
            if doubled_frequency == j && j > 0 { angle.sin() } else { angle.cos() }
        });
        for wave in waves.as_mut_slice().chunks_exact_mut(size) {
            let length = signed(wave.iter().map(|x| x * x).sum::<f64>().sqrt(), rng.bool());
            wave.iter_mut().for_each(|x| *x /= length);
        }
        Ok(self.by(&(&linalg::svd(context.backend, self.n.view())?.u * &waves.transpose())))
    }

    /// In random orthonormal coordinates.
    #[inline]
    pub(super) fn turned(&self, context: Context<'_, f64>, rng: &mut Rng) -> Result<Option<Self>> {
        let size = self.n.nrows();
        let random = Matrix::from_fn(size, size, |_, _| rng.f64() - 0.5);
        let svd = linalg::svd(context.backend, random.view())?;
        Ok(self.by(&(&svd.u * &svd.v.transpose())))
    }
}

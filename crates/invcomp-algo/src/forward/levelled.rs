//! The compound of a [graded](super::grading) A, from that of A without its units.

use invcomp_traits::{MatMut, Matrix, Scalar};

use super::sink::{Kernel, Target};
use super::sums::Sums;
use crate::call::{Result, Settings};

/// Multiplies minor (i, j) of another kernel by 2^(`rows[i]` + `cols[j]` + `exponent`).
pub(super) struct WithUnits<T> {
    pub(super) kernel: Box<dyn Kernel<T>>,
    pub(super) rows: Vec<i32>,
    pub(super) cols: Vec<i32>,
    pub(super) exponent: i32,
}

impl<T: Scalar> Kernel<T> for WithUnits<T> {
    fn job_width(&self, column_len: usize) -> usize {
        self.kernel.job_width(column_len)
    }

    fn send(&self, settings: &Settings, first: usize, target: Target<'_, T>) -> Result<Sums> {
        let [nrows, ncols] = target.shape();
        let mut minors = Matrix::try_zeros(nrows, ncols)?;
        self.kernel.send(settings, first, Target::Store(MatMut::of(&mut minors)))?;
        let cols = &self.cols[first..];
        target.take(|i, j| minors[(i, j)].ldexp(self.rows[i] + cols[j] + self.exponent))
    }
}

//! A set of matrices in units of the states and of time that do not depend on the given ones.

use invcomp_traits::{Matrix, Scalar};

use crate::call::{Result, Settings};
use crate::dense::Balance;

/// Balancing takes up to n⁴/4 steps. A larger n keeps its units.
const LARGEST: usize = 100;

/// Each matrix as 2⁻ᵉ·D⁻¹·J·D, for D = diag(2^`units`) and the `exponent` e. Only an entry that underflows is rounded.
pub(super) struct Balanced {
    pub(super) matrices: Vec<Matrix<f64>>,
    pub(super) units: Vec<i32>,
    pub(super) exponent: i32,
}

impl Balanced {
    /// States whose numbers differ by a multiple of `period` get the same unit.
    #[inline]
    pub(super) fn new(settings: &Settings, all: &[Matrix<f64>], period: usize) -> Result<Self> {
        let n = all[0].nrows();
        let mut sizes = Matrix::<f64>::zeros(period, period);
        for a in all {
            for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
                let size = &mut sizes[(i % period, j % period)];
                *size = size.max(a[(i, j)].abs());
            }
        }
        let balance = match period <= LARGEST {
            true => Balance::of(settings, &sizes)?,
            false => Balance { units: vec![0.0; period], blocks: Vec::new() },
        };
        let (_, units, exponent) = balance.exactly(&sizes);
        let units: Vec<i32> = (0..n).map(|i| units[i % period]).collect();
        let balanced = |a: &Matrix<f64>| {
            Matrix::from_fn(n, n, |i, j| a[(i, j)].ldexp(units[j] - units[i] - exponent))
        };
        Ok(Self { matrices: all.iter().map(balanced).collect(), units, exponent })
    }

    /// The units, less the middle of their range.
    pub(super) fn centred_units(&self) -> Vec<i32> {
        let ends = [self.units.iter().min(), self.units.iter().max()];
        let middle = ends.into_iter().flatten().sum::<i32>() / 2;
        self.units.iter().map(|unit| unit - middle).collect()
    }
}

//! A system with inputs and outputs in floats: its units, and its Krylov spaces.

use invcomp_traits::Matrix;

use super::property::Ports;
use crate::call::{Result, Settings};
use crate::dense::{self, Balance};

/// (A, b, c), with entries that are at most near 1.
#[derive(Clone)]
pub(super) struct System {
    pub(super) a: Matrix<f64>,
    pub(super) b: Matrix<f64>,
    pub(super) c: Matrix<f64>,
}

/// The units of the states, as logarithms, for an A whose balanced entries reach 2^`exponent`.
///
/// A alone leaves the units of uncoupled states open. So the outputs are fed back to the inputs, with the largest gain
/// that makes no cycle heavier than A's own, and that system is balanced.
#[inline]
pub(super) fn units(
    settings: &Settings,
    a: &Matrix<f64>,
    [b, c]: &Ports<f64>,
    exponent: i32,
) -> Result<Vec<f64>> {
    let n = a.nrows();
    let size = |x: &Matrix<f64>, i: usize| x.view().columns(i..i + 1).max_size().log2();
    let [into, out_of] = [&b.transpose(), c].map(|x| Vec::from_iter((0..n).map(|i| size(x, i))));
    let logs = a.map(|x| x.abs().log2() - f64::from(exponent + 1));
    // The heaviest path from an input to each state.
    let mut reach = into.clone();
    for _ in 1..n {
        settings.checkpoint()?;
        reach = (0..n)
            .map(|i| (0..n).map(|j| logs[(i, j)] + reach[j]).fold(reach[i], f64::max))
            .collect();
    }
    let gain = (0..n).map(|i| out_of[i] + reach[i]).fold(f64::NEG_INFINITY, f64::max);
    let closed = Matrix::from_fn(n + 1, n + 1, |i, j| match (i < n, j < n) {
        (true, true) => logs[(i, j)],
        (true, false) => into[i],
        (false, true) if gain.is_finite() => out_of[j] - gain - 4.0,
        (false, true) => out_of[j],
        (false, false) => f64::NEG_INFINITY,
    });
    Ok(Balance::of_logarithms(settings, &closed)?.units[..n].to_vec())
}

/// Makes the columns orthonormal, each from those before it, which keeps the sign of each minor on the first columns.
/// Returns the length that each had then. One that vanishes stays zero.
pub(super) fn orthonormalise(x: &mut Matrix<f64>) -> Vec<f64> {
    (0..x.ncols()).map(|j| orthonormalise_column(x, j)).collect()
}

fn orthonormalise_column(x: &mut Matrix<f64>, j: usize) -> f64 {
    let n = x.nrows();
    let (earlier, own) = x.as_mut_slice()[..(j + 1) * n].split_at_mut(j * n);
    for q in earlier.chunks_exact(n).chain(earlier.chunks_exact(n)) {
        dense::axpy(own, -dense::dot(q, own), q);
    }
    let length = dense::dot(own, own).sqrt();
    own.iter_mut().for_each(|x| *x = if length > 0.0 { *x / length } else { 0.0 });
    length
}

/// The columns v, A·v, …, made orthonormal, and the length of each new part.
#[inline]
pub(super) fn krylov(a: &Matrix<f64>, v: &[f64], count: usize) -> (Matrix<f64>, Vec<f64>) {
    let mut basis = Matrix::zeros(v.len(), count);
    basis.col_mut(0).copy_from_slice(v);
    let mut lengths = vec![orthonormalise_column(&mut basis, 0)];
    for j in 1..count {
        let next = a * &basis.view().columns(j - 1..j).to_matrix();
        basis.col_mut(j).copy_from_slice(next.as_slice());
        lengths.push(orthonormalise_column(&mut basis, j));
    }
    (basis, lengths)
}

impl System {
    pub(super) fn is_single(&self) -> bool {
        self.b.ncols() == 1 && self.c.nrows() == 1
    }

    /// (Aᵀ, cᵀ, bᵀ).
    pub(super) fn dual(&self) -> Self {
        Self { a: self.a.transpose(), b: self.c.transpose(), c: self.b.transpose() }
    }

    /// Two systems that this one could as well be, if each entry is uncertain by `noise`.
    #[inline]
    pub(super) fn perturbations(&self, noise: f64) -> [Self; 2] {
        [0, 1].map(|seed| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut moved = |x: &Matrix<f64>| {
                Matrix::from_fn(x.nrows(), x.ncols(), |i, j| {
                    x[(i, j)] + noise * (4.0 * rng.f64() - 2.0)
                })
            };
            Self { a: moved(&self.a), b: moved(&self.b), c: moved(&self.c) }
        })
    }

    /// Whether the one input misses a direction, or the one output does, but for this much.
    #[inline]
    pub(super) fn has_hidden_states(&self, noise: f64) -> bool {
        let misses = |system: &Self| {
            let (_, lengths) = krylov(&system.a, system.b.col(0), system.a.nrows());
            system.b.ncols() == 1 && lengths.iter().any(|&length| length <= noise)
        };
        misses(self) || misses(&self.dual())
    }
}

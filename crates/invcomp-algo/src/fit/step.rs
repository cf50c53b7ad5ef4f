//! The Gauss–Newton matrix JᴴJ of the compound, which is nearly diagonal in A's singular bases.
//!
//! With x = σ² and e_j the elementary symmetric polynomials, the unknown (i, j) off the diagonal
//! has the weight e_{k−1}(x without i, j). The diagonal unknowns form one small block, with
//! e_{k−1}(x without i) on its diagonal and σ_i·σ_j·e_{k−2}(x without i, j) off it.

use invcomp_traits::{Matrix, Scalar, Svd};

use crate::dense;

pub(super) struct Normal<T> {
    pub(super) svd: Svd<T>,
    /// The weights of the unknowns off the diagonal.
    weights: Matrix<f64>,
    /// The block of the diagonal unknowns.
    block: Matrix<f64>,
}

impl<T: Scalar> Normal<T> {
    /// For k ≥ 2.
    pub(super) fn new(svd: Svd<T>, k: usize) -> Self {
        let s = &svd.s;
        let p = svd.s.len();
        let mut weights = Matrix::zeros(p, p);
        let mut block = Matrix::zeros(p, p);
        let mut e = vec![0.0; k];
        for (i, j) in (0..p).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            e.fill(0.0);
            e[0] = 1.0;
            for x in (0..p).filter(|&l| l != i && l != j).map(|l| s[l] * s[l]) {
                (1..k).rev().for_each(|order| e[order] += x * e[order - 1]);
            }
            let coupling = if i == j { e[k - 1] } else { s[i] * s[j] * e[k - 2] };
            weights[(i, j)] = e[k - 1];
            weights[(j, i)] = e[k - 1];
            block[(i, j)] = coupling;
            block[(j, i)] = coupling;
        }
        Self { svd, weights, block }
    }

    /// (JᴴJ + damping·I)⁻¹·G.
    pub(super) fn solve(&self, g: &Matrix<T>, damping: f64) -> Option<Matrix<T>> {
        let Svd { u, v, .. } = &self.svd;
        let p = self.svd.s.len();
        let g_v = g * v;
        let u_g = &u.adjoint() * g;
        let core = &u_g * v;
        let over =
            |x: T, i: usize, j: usize| T::narrow(x.widen() / (self.weights[(i, j)] + damping));

        let block = Matrix::from_fn(p, p, |i, j| {
            (self.block[(i, j)] + if i == j { damping } else { 0.0 }).widen()
        });
        let diagonal =
            dense::solve_right(&Matrix::from_fn(1, p, |_, j| core[(j, j)].widen()), &block)?;
        let solved = Matrix::from_fn(p, p, |i, j| {
            if i == j { T::narrow(diagonal[(0, j)]) } else { over(core[(i, j)], i, j) }
        });
        let mut step = &(u * &solved) * &v.adjoint();
        // Beyond the square core of a rectangular A, σ_i counts as zero.
        let beyond = if u.nrows() > p {
            let rest = &g_v - &(u * &core);
            &Matrix::from_fn(u.nrows(), p, |i, j| over(rest[(i, j)], j, j)) * &v.adjoint()
        } else if v.nrows() > p {
            let rest = &u_g - &(&core * &v.adjoint());
            u * &Matrix::from_fn(p, v.nrows(), |i, j| over(rest[(i, j)], i, i))
        } else {
            return Some(step);
        };
        dense::axpy(step.as_mut_slice(), T::one(), beyond.as_slice());
        Some(step)
    }
}

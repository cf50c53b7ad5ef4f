//! M in rotated bases, C_k(U)ᴴ·M·C_k(V): the gradient for k near n.

use invcomp_traits::{MatRef, Matrix, Scalar, Svd, linalg};

use super::tiled::Weights;
use crate::apply;
use crate::call::{Context, Result};
use crate::forward::Scaled;
use crate::index::{self, IndexSets, signed};

/// The transpose of C_k(U)ᴴ·M·C_k(V), for square U and V. It holds two copies of M at a time.
pub(crate) fn rotate<T: Scalar>(
    context: Context<'_, T>,
    m: MatRef<'_, T>,
    [u, v]: [&Matrix<T>; 2],
    k: usize,
) -> Result<Matrix<T>> {
    let half = apply::owned(context.settings, u.adjoint().view(), k, m)?;
    apply::owned(context.settings, v.view().transposed(), k, half.view().transposed())
}

/// ‖R‖² and Jᴴ·R for the Jacobian J of 2^exponent·C_k(A). In A's singular bases, entry (i, j) of Jᴴ·R is
/// 2^exponent·Σ_K ±σ_K·R[K ∪ i, K ∪ j], over the sets K of k − 1 indices.
pub(crate) fn residual_gradient<T: Scalar>(
    context: Context<'_, T>,
    a: &Matrix<T>,
    k: usize,
    exponent: i32,
    m: Scaled<'_, T>,
    weights: Weights,
) -> Result<(f64, Matrix<T>)> {
    let Svd { u, s, v } = linalg::svd(context.backend, a.view())?;
    let complete = |q: Matrix<T>| -> Result<Matrix<T>> {
        let n = q.nrows();
        let p = q.ncols();
        let rest = linalg::kernel(context.backend, q.adjoint().view(), n - p)?.basis;
        Ok(Matrix::from_fn(n, n, |i, j| if j < p { q[(i, j)] } else { rest[(i, j - p)] }))
    };
    let (u, v) = (complete(u)?, complete(v)?);
    let (rows, cols) = (IndexSets::new(a.nrows(), k)?, IndexSets::new(a.ncols(), k)?);
    let product = |set: &[usize]| T::of(set.iter().map(|&i| s[i]).product::<f64>().ldexp(exponent));

    let mut transposed =
        rotate(context, Scaled { negated: !m.negated, ..m }.to_matrix()?.view(), [&u, &v], k)?;
    if weights == Weights::Residual {
        index::for_each(s.len(), k, |set| {
            transposed[(cols.rank_of(set.iter().copied()), rows.rank_of(set.iter().copied()))] +=
                product(set);
        });
    }
    let mut gradient = Matrix::zeros(a.nrows(), a.ncols());
    index::for_each(s.len(), k - 1, |core| {
        let weight = product(core);
        let across = cols.extensions(core);
        for i in rows.extensions(core) {
            for j in &across {
                gradient[(i.index, j.index)] +=
                    signed(weight * transposed[(j.rank, i.rank)], i.odd != j.odd);
            }
        }
    });
    Ok((transposed.norm().powi(2), &(&u * &gradient) * &v.adjoint()))
}

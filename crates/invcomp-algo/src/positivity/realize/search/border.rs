//! The Krylov matrices of the inputs and outputs, which border N in a search.

use invcomp_traits::Matrix;

use crate::dense;
use crate::positivity::realize::similar::Similar;
use crate::positivity::realize::system::{System, krylov};

/// K, and the transpose of O. Each input or output has up to k orthonormal columns, as far as they are more than noise.
pub(super) struct Border {
    columns: [Matrix<f64>; 2],
    /// How many each has.
    pub(super) orders: [Vec<usize>; 2],
}

impl Border {
    #[inline]
    pub(super) fn of(system: &System, k: usize, noise: f64) -> Self {
        let [(inputs, of_inputs), (outputs, of_outputs)] =
            [system, &system.dual()].map(|System { a, b, .. }| {
                let mut columns = Vec::new();
                let mut orders = Vec::new();
                for j in 0..b.ncols() {
                    let (basis, lengths) = krylov(a, b.col(j), k);
                    orders.push(lengths.iter().take_while(|&&length| length > noise).count());
                    columns.extend(&basis.as_slice()[..orders[j] * a.nrows()]);
                }
                (
                    Matrix::column_major(columns, a.nrows(), orders.iter().sum())
                        .expect("they are columns"),
                    orders,
                )
            });
        Self { columns: [inputs, outputs], orders: [of_inputs, of_outputs] }
    }

    /// [N, P⁻¹·K; O·P, 0], with P and an identity as its coordinates.
    #[inline]
    pub(super) fn around(&self, Similar { n, p }: &Similar) -> Option<Similar> {
        let size = n.nrows();
        let inputs = dense::solve_right(&self.columns[0].transpose(), &p.transpose())?;
        let outputs = &self.columns[1].transpose() * p;
        let width = inputs.nrows().max(outputs.nrows());
        let entry = |i: usize, j: usize| match (i.checked_sub(size), j.checked_sub(size)) {
            (None, None) => n[(i, j)],
            (None, Some(l)) if l < inputs.nrows() => inputs[(l, i)],
            (Some(l), None) if l < outputs.nrows() => outputs[(l, j)],
            _ => 0.0,
        };
        Some(Similar {
            n: Matrix::from_fn(size + width, size + width, entry),
            p: dense::direct_sum(&[p.clone(), Matrix::identity(width)]),
        })
    }
}

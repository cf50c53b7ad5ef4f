//! The subspace that each wedge stands for, with an orthonormal basis.

use invcomp_traits::{MatRef, Matrix, Scalar};

use crate::call::{Result, Settings};
use crate::dense;
use crate::index::{IndexSets, Neighbours, Shape, complement, signed};

/// Subspaces of one dimension k.
#[derive(Clone)]
pub(super) struct Subspaces<T> {
    /// The basis of each in k adjacent columns.
    pub(super) bases: Matrix<T>,
    pub(super) k: usize,
}

impl<T: Scalar> Subspaces<T> {
    /// For nonzero columns in lexicographic order. If `z[I]` is the largest entry of a wedge, the basis that is the identity
    /// in the rows I has ±z[I(p→i)]/z[I] in row i and column p, by Cramer's rule. No entry of it is large.
    pub(super) fn of(
        settings: &Settings,
        z: MatRef<'_, T>,
        Shape { n, k, .. }: Shape,
    ) -> Result<Self> {
        let sets = IndexSets::new(n, k)?;
        let [_, width] = settings.result_shape::<T>((n, 1), (z.ncols().saturating_mul(k), 1))?;
        let mut bases = Matrix::try_zeros(n, width)?;
        for j in 0..z.ncols() {
            settings.checkpoint()?;
            let top = dense::scan::largest_in(z.columns(j..j + 1)).row;
            let set = sets.set(top);
            let (neighbours, others) = (Neighbours::new(&sets, &set), complement(&set, n));
            for (p, &own) in set.iter().enumerate() {
                let column = bases.col_mut(j * k + p);
                column[own] = T::one();
                for &i in &others {
                    let (row, odd) = neighbours.replaced(p, i);
                    column[i] = signed(z.get(row, j).over(z.get(top, j)), odd);
                }
            }
        }
        Ok(Self::spanned_by(bases, k))
    }

    /// The span of each k adjacent columns, by Gram–Schmidt done twice. It is not finite if they are dependent.
    pub(super) fn spanned_by(mut bases: Matrix<T>, k: usize) -> Self {
        let n = bases.nrows();
        for basis in bases.as_mut_slice().chunks_exact_mut(n * k) {
            for p in 0..k {
                let (earlier, later) = basis.split_at_mut(p * n);
                (0..2).for_each(|_| project_out(earlier, &mut later[..n]));
                normalise(&mut later[..n]);
            }
        }
        Self { bases, k }
    }

    pub(super) fn len(&self) -> usize {
        self.bases.ncols() / self.k
    }

    /// The columns of one basis, one after another.
    pub(super) fn entries(&self, at: usize) -> &[T] {
        let len = self.bases.nrows() * self.k;
        &self.bases.as_slice()[at * len..][..len]
    }

    pub(super) fn basis(&self, at: usize) -> Matrix<T> {
        self.bases.view().columns(at * self.k..(at + 1) * self.k).to_matrix()
    }

    /// The part of each column of X that is orthogonal to one subspace.
    pub(super) fn beyond(&self, at: usize, x: &Matrix<T>) -> Matrix<T> {
        let mut x = x.clone();
        (0..x.ncols()).for_each(|j| project_out(self.entries(at), x.col_mut(j)));
        x
    }
}

/// xᴴ·y.
fn inner<T: Scalar>(x: &[T], y: &[T]) -> T {
    x.iter().zip(y).map(|(x, &y)| x.conjugated() * y).sum()
}

pub(super) fn length<T: Scalar>(x: &[T]) -> f64 {
    x.iter().map(|x| x.widen().norm_sqr()).sum::<f64>().sqrt()
}

pub(super) fn normalise<T: Scalar>(x: &mut [T]) {
    let factor = T::of(1.0 / length(x));
    x.iter_mut().for_each(|x| *x *= factor);
}

/// Takes from x its parts along these orthonormal vectors.
pub(super) fn project_out<T: Scalar>(vectors: &[T], x: &mut [T]) {
    for q in vectors.chunks_exact(x.len()) {
        dense::axpy(x, -inner(q, x), q);
    }
}

//! A unitary matrix P whose last columns are given, as rotations. For a tall matrix those are far fewer than the entries of P.

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::factored::Factored;
use super::steps::{Step, factor};
use crate::call::{Result, Settings};

/// Pᵀ, and its compound.
pub(crate) struct Completion<T>(Factored<T>);

impl<T: Scalar> Completion<T> {
    /// For n×m orthonormal columns, and 2 ≤ k ≤ m.
    pub(crate) fn of(columns: &Matrix<T>, k: usize) -> Result<Self> {
        let n = columns.nrows();
        // A step among the m coordinates acts on the last m of n, and leaves the others as they are.
        let widened = |step: Step<T>| Step {
            space: n,
            plane: step.plane + n - step.space,
            ..step.transposed()
        };
        Factored::of_steps(
            factor(columns.clone()).into_iter().rev().map(widened).collect(),
            [n, n],
            k,
        )
        .map(Self)
    }

    /// C_k(Pᵀ)·x.
    pub(crate) fn transposed_compound(
        &self,
        settings: &Settings,
        x: MatRef<'_, T>,
    ) -> Result<Matrix<T>> {
        let mut out = Matrix::try_zeros(x.nrows(), x.ncols())?;
        super::in_jobs(&self.0, settings, x, MatMut::of(&mut out).unwritten())?;
        Ok(out)
    }

    /// conj(P)·G, which is (Pᵀ)ᴴ·G.
    pub(crate) fn conjugate_times(&self, mut g: Matrix<T>) -> Matrix<T> {
        for step in self.0.steps.iter().rev() {
            let [[a, b], [c, d]] = step.mix.map(|row| row.map(T::conjugated));
            for j in 0..g.ncols() {
                let (x, y) = (g[(step.plane, j)], g[(step.plane + 1, j)]);
                (g[(step.plane, j)], g[(step.plane + 1, j)]) = (a * x + c * y, b * x + d * y);
            }
        }
        g
    }
}

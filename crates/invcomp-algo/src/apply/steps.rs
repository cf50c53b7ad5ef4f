//! A as a product of steps that each mix two neighbouring coordinates.

use invcomp_traits::{Matrix, Scalar};

use crate::dense::givens;

/// The 2×2 matrix `mix` on the coordinates `plane` and `plane` + 1 of a space of dimension `space`.
pub(super) struct Step<T> {
    pub(super) space: usize,
    pub(super) plane: usize,
    pub(super) mix: [[T; 2]; 2],
    pub(super) determinant: T,
}

impl<T: Scalar> Step<T> {
    pub(super) fn transposed(&self) -> Self {
        let [[a, b], [c, d]] = self.mix;
        Self { mix: [[a, c], [b, d]], ..*self }
    }

    /// Whether it changes the entries whose sets hold both of its coordinates.
    pub(super) fn scales(&self) -> bool {
        !self.determinant.is_one()
    }
}

/// For n ≥ m: the steps that make up A, first to act first. Those in dimension m come first; then
/// the m coordinates become the last m of n.
///
/// The elimination runs from the last column and towards the last row, so that most steps fall in
/// the first planes, whose blocks are long.
pub(super) fn factor<T: Scalar>(mut a: Matrix<T>) -> Vec<Step<T>> {
    let (n, m) = (a.nrows(), a.ncols());
    let mut steps = Vec::new();
    let mut left = Vec::new();
    let rounding = m as f64 * T::EPSILON;
    let rotation = |space, plane, mix| Step { space, plane, mix, determinant: T::one() };
    for j in (0..m).rev() {
        let diagonal = n - m + j;
        for i in 0..diagonal {
            if let Some([[p, q], [r, s]]) = givens(a[(i, j)], a[(i + 1, j)]) {
                for col in 0..=j {
                    let (x, y) = (a[(i, col)], a[(i + 1, col)]);
                    a[(i, col)] = p * x + q * y;
                    a[(i + 1, col)] = r * x + s * y;
                }
                left.push(rotation(n, i, [[p, r], [q, s]].map(|row| row.map(T::conjugated))));
            }
        }
        // A unitary A leaves only rounding errors in the rest of the row, and so needs half the steps.
        let rest = (0..j).fold(0.0, |norm, col| a[(diagonal, col)].magnitude().hypot(norm));
        if rest <= rounding * a[(diagonal, j)].magnitude() {
            (0..j).for_each(|col| a[(diagonal, col)] = T::zero());
        }
        for col in 0..j.saturating_sub(1) {
            if let Some(g @ [[p, q], [r, s]]) = givens(a[(diagonal, col)], a[(diagonal, col + 1)]) {
                for i in 0..=diagonal {
                    let (x, y) = (a[(i, col)], a[(i, col + 1)]);
                    a[(i, col)] = p * x + q * y;
                    a[(i, col + 1)] = r * x + s * y;
                }
                steps.push(rotation(m, col, g.map(|row| row.map(T::conjugated))));
            }
        }
    }
    // What is left is lower bidiagonal, and acts one row at a time from the bottom.
    for j in (1..m).rev() {
        let top = if j == 1 { a[(n - m, 0)] } else { T::one() };
        let beside = a[(n - m + j, j - 1)];
        let diagonal = a[(n - m + j, j)];
        steps.push(Step {
            space: m,
            plane: j - 1,
            mix: [[top, T::zero()], [beside, diagonal]],
            determinant: top * diagonal,
        });
    }
    // Of a unitary A, the identity is left.
    let is_near = |x: T, y: T| (x - y).size() <= rounding;
    steps.retain(|Step { mix: [[a, b], [c, d]], .. }| {
        !(is_near(*a, T::one()) && is_near(*d, T::one()) && b.is_zero() && c.is_zero())
    });
    steps.extend(left.into_iter().rev());
    steps
}

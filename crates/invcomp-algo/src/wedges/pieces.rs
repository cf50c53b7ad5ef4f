//! Orthogonal lines from subspaces that are each spanned by k of them. This replaces the pairwise intersections of
//! the paper's Algorithm 1, for the SVD method and for wedges of any vectors.

use invcomp_traits::{LinalgBackend, Matrix, Scalar, Svd, linalg};

use crate::call::Result;

/// Orthonormal bases of mutually orthogonal subspaces, each spanned by some of the lines sought.
///
/// Every principal cosine between a piece and a new subspace is 0 or 1, so ½ tells them apart and
/// no tolerance is needed.
pub(crate) struct Pieces<T> {
    n: usize,
    pieces: Vec<Matrix<T>>,
}

impl<T: Scalar> Pieces<T> {
    pub(crate) fn new(n: usize) -> Self {
        Self { n, pieces: Vec::new() }
    }

    /// Whether a subspace of dimension k would split a piece or add one. It costs no SVD. For each column x of a piece,
    /// `beyond` gives a column whose length is the distance from x to the subspace.
    pub(crate) fn is_refined_by(&self, k: usize, beyond: impl Fn(&Matrix<T>) -> Matrix<T>) -> bool {
        let mut known = 0;
        for piece in &self.pieces {
            let outside =
                beyond(piece).as_slice().iter().map(|x| x.widen().norm_sqr()).sum::<f64>();
            match outside.round() as usize {
                0 => known += piece.ncols(),
                outside if outside < piece.ncols() => return true,
                _ => {}
            }
        }
        known < k
    }

    /// Splits each piece by its intersection with `subspace`, and adds what lies outside them all.
    pub(crate) fn refine(
        &mut self,
        backend: &dyn LinalgBackend<T>,
        subspace: &Matrix<T>,
    ) -> Result<()> {
        let inside = |s: &[f64]| s.iter().filter(|&&cosine| cosine > 0.5).count();
        let mut beyond = subspace.clone();
        for piece in std::mem::take(&mut self.pieces) {
            beyond = &beyond - &(&piece * &(&piece.adjoint() * &beyond));
            let Svd { s, v, .. } = linalg::svd(backend, (&subspace.adjoint() * &piece).view())?;
            let rotated = &piece * &v;
            let shared = inside(&s);
            for part in
                [0..shared, shared..rotated.ncols()].into_iter().filter(|part| !part.is_empty())
            {
                self.pieces.push(rotated.view().columns(part).to_matrix());
            }
        }
        let Svd { u, s, .. } = linalg::svd(backend, beyond.view())?;
        if inside(&s) > 0 {
            self.pieces.push(u.view().columns(0..inside(&s)).to_matrix());
        }
        Ok(())
    }

    /// The lines as unit columns, once every piece is one.
    pub(crate) fn lines(&self) -> Option<Matrix<T>> {
        let all_lines = self.pieces.iter().all(|piece| piece.ncols() == 1);
        all_lines.then(|| Matrix::from_fn(self.n, self.pieces.len(), |i, j| self.pieces[j][(i, 0)]))
    }
}

//! For real eigenvalues: bidiagonal forms. In continuous time they are k-positive for every k, and in discrete
//! time too if no eigenvalue is negative.

use invcomp_traits::{Complex64, Matrix};

use super::{chain, in_leja_order};
use crate::positivity::realize::modes::Jordan;
use crate::positivity::realize::similar::Similar;

/// The Jordan form, which is diagonal if there is a full set of eigenvectors.
pub(super) fn form(Jordan { basis, chains }: &Jordan) -> Similar {
    let mut n = Matrix::zeros(basis.nrows(), basis.nrows());
    let states = chains.iter().flat_map(|&(value, len)| (0..len).map(move |step| (value.re, step)));
    for (i, (value, step)) in states.enumerate() {
        n[(i, i)] = value;
        if step > 0 {
            n[(i, i - 1)] = 1.0;
        }
    }
    Similar { n, p: basis.clone() }
}

/// One chain through all the states, which suits eigenvectors that are nearly parallel.
pub(super) fn cascade(values: &[Complex64]) -> Matrix<f64> {
    chain(&in_leja_order(values.iter().map(|z| z.re).collect()), 1.0)
}

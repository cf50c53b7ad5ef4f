//! The two orders of index sets: their labels, and an M that is a compound in both.

use invcomp::backend::{self, LinalgBackend};
use invcomp::exact::{self, Rational, Zero};
use invcomp::{Error, IndexSets, Inverse, MatRef, Matrix, Order, Scalar, Solver};

use crate::failure::Result;

/// Entries of M count as equal within this many times its own error.
const SAME: f64 = 100.0;

/// The index sets as `{1,3}`, counted from 1.
pub(crate) fn labels(n: usize, k: usize, order: Order) -> Result<Vec<String>> {
    Ok(Solver::new(()).order(order).index_sets(n, k)?.iter().map(|set| label(set)).collect())
}

pub(crate) fn label(set: &[usize]) -> String {
    format!("{{{}}}", set.iter().map(|i| (i + 1).to_string()).collect::<Vec<_>>().join(","))
}

/// Whether M = C_k(A) is also the compound of another matrix in the other order.
///
/// For n = m = 2k, changing the order takes each set to its complement, reflected. By Jacobi's
/// identity that makes M the compound of det(A)^(1/k) times a signed and reflected A⁻ᵀ. It also takes
/// a wedge to a wedge, so a family stays one. No rank in between fits.
fn fits_both(
    ([n, m], k): ([usize; 2], usize),
    rank: usize,
    has_root: impl FnOnce() -> Result<bool>,
    differ: impl Fn([(usize, usize); 2]) -> bool,
) -> Result<bool> {
    if k < 2 || [n, m] != [2 * k; 2] || !(rank == k || (rank == n && (k % 2 == 1 || has_root()?))) {
        return Ok(false);
    }
    let moved = IndexSets::new(n, k)?.colex_permutation()?;
    let mut places = (0..moved.len()).flat_map(|j| (0..moved.len()).map(move |i| (i, j)));
    Ok(places.any(|(i, j)| differ([(i, j), (moved[i], moved[j])])))
}

pub(crate) fn floats_fit_both<T: Scalar>(
    backend: &dyn LinalgBackend<T>,
    m: MatRef<'_, T>,
    found: &Inverse<Matrix<T>>,
) -> Result<bool> {
    let (a, report) = (found.matrix(), found.report());
    let has_root = || {
        let det = backend::determinant(backend, a.view()).map_err(Error::from)?;
        Ok(T::IS_COMPLEX || det.phase::<f64>() > 0.0)
    };
    let norm = report.singular_values.iter().take(report.k).map(|s| s.ln()).sum::<f64>().exp();
    let noise = SAME * report.residual.max(T::EPSILON) * norm;
    let differ =
        |[x, y]: [(usize, usize); 2]| (m.get(x.0, x.1) - m.get(y.0, y.1)).magnitude() > noise;
    fits_both((a.shape(), report.k), report.rank, has_root, differ)
}

pub(crate) fn rationals_fit_both(
    m: &Matrix<Rational>,
    found: &exact::Inverse,
    complex: bool,
) -> Result<bool> {
    let a = &found.matrix;
    let has_root = || Ok(complex || exact::compound(a, a.nrows())?[(0, 0)] > Rational::zero());
    fits_both((a.shape(), found.k), found.rank, has_root, |[x, y]| m[x] != m[y])
}

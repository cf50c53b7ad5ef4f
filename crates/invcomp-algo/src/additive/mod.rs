//! The additive compound `A^[k]` = d/dt C_k(I + t·A) at t = 0, and its inverse.
//!
//! Entry (J, J) is Σ_{j∈J} `A[j,j]`, entry (J(p→i), J) is ±`A[i, J_p]`, and all others are zero.

use invcomp_traits::{Complex64, MatMut, MatRef, Matrix, Scalar};

use crate::choices::{Method, Verify};
use crate::error::{Error, Result};
use crate::forward::{Scaled, Sums, side};
use crate::index::{self, IndexSets, approximate_binomial, complement, signed};
use crate::rejection::{Reason, Rejection};
use crate::settings::Settings;
use crate::{parallel, scan};

/// Calls `visit(row, i, j, odd)` for each term ±`A[i,j]` in column `col` of `A^[k]`.
fn for_each_term(
    sets: &IndexSets,
    n: usize,
    col: usize,
    mut visit: impl FnMut(usize, usize, usize, bool),
) {
    let set = sets.set(col);
    let outside = complement(&set, n);
    for (p, &j) in set.iter().enumerate() {
        visit(col, j, j, false);
        for &i in &outside {
            let (row, odd) = sets.neighbour(&set, p, i);
            visit(row, i, j, odd);
        }
    }
}

/// Overwrites `column` with column `col` of `A^[k]`.
fn fill_column<T: Scalar>(sets: &IndexSets, a: MatRef<'_, T>, col: usize, column: &mut [T]) {
    column.fill(T::zero());
    for_each_term(sets, a.nrows(), col, |row, i, j, odd| column[row] += signed(a.get(i, j), odd));
}

/// Writes `A^[k]` into every entry of `out`, which has its shape.
pub fn compound<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let sets = IndexSets::new(side(a, "the additive compound")?, k)?;
    scan::largest(settings, a)?;
    let (a, out) = (settings.order.view(a), settings.order.target(out));
    let (a, out) =
        if out.strides()[0].abs() == 1 { (a, out) } else { (a.transposed(), out.transposed()) };
    let mut column = vec![T::zero(); sets.len()];
    for (col, mut out) in out.panels(1).enumerate() {
        fill_column(&sets, a, col, &mut column);
        if column[col].size().is_infinite() {
            return Err(Error::Overflow);
        }
        out.fill_with(|row, _| column[row]);
    }
    Ok(())
}

/// A matrix whose additive compound is the given M.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AdditiveInverse<M> {
    /// The matrix A. For k = n, the multiple of the identity that has the right trace.
    pub matrix: M,
    /// Whether A is the only one. It is for k < n; for k = n > 1, only its trace is determined.
    pub unique: bool,
    /// ‖A^\[k\] − M‖/‖M‖ in the Frobenius norm.
    pub residual: f64,
}

impl<M> AdditiveInverse<M> {
    #[doc(hidden)]
    pub fn try_map<N>(self, convert: impl FnOnce(M) -> Result<N>) -> Result<AdditiveInverse<N>> {
        Ok(AdditiveInverse {
            matrix: convert(self.matrix)?,
            unique: self.unique,
            residual: self.residual,
        })
    }
}

/// The map A ↦ `A^[k]` is linear, so the least-squares A decides whether M is in its range.
pub fn invert<T: Scalar>(
    settings: &Settings,
    m: MatRef<'_, T>,
    k: usize,
) -> Result<AdditiveInverse<Matrix<T>>> {
    let tolerance = settings.tolerance::<T>()?;
    let n = index::base(side(m, "inverting an additive compound")?, k, "rows")?;
    settings.result_shape::<T>((n, 1), (n, 1))?;
    let sets = IndexSets::new(n, k)?;
    let scaled = Scaled::new(settings.order.view(m), scan::largest(settings, m)?.size);
    let (factor, by_rows) = (scaled.factor(), m.strides()[0].abs() != 1);
    let m = if by_rows { scaled.entries.transposed() } else { scaled.entries };

    let mut sums = Matrix::<Complex64>::zeros(n, n);
    for col in 0..sets.len() {
        for_each_term(&sets, n, col, |row, i, j, odd| {
            sums[(i, j)] += signed(m.get(row, col).widen() * factor, odd)
        });
    }
    // An entry of A is met `apart` times on its own. A diagonal sum also holds `together` traces.
    let count = |n: Option<usize>, k: Option<usize>| {
        n.zip(k).map_or(0.0, |(n, k)| approximate_binomial(n, k).round())
    };
    let (apart, together) =
        (count(n.checked_sub(2), Some(k - 1)), count(n.checked_sub(2), k.checked_sub(2)));
    let trace = (0..n).map(|i| sums[(i, i)]).sum::<Complex64>()
        / (k as f64 * count(Some(n - 1), Some(k - 1)));
    let a = Matrix::from_fn(n, n, |i, j| match (k < n, i == j) {
        (true, true) => T::narrow((sums[(i, i)] - trace * together) / apart),
        (true, false) => T::narrow(sums[(i, j)] / apart),
        (false, true) => T::narrow(trace / n as f64),
        (false, false) => T::zero(),
    });

    let panels = parallel::map_panels(settings, "verifying", m, |first, panel| {
        let mut column = vec![T::zero(); sets.len()];
        (0..panel.ncols()).fold(Sums::default(), |sums, j| {
            fill_column(&sets, a.view(), first + j, &mut column);
            column
                .iter()
                .enumerate()
                .fold(sums, |sums, (i, &x)| sums + Sums::of(x, panel.get(i, j) * T::of(factor)))
        })
    });
    let residual = panels.into_iter().fold(Sums::default(), |sums, panel| sums + panel).residual();
    if residual > tolerance {
        let rounding = (n * k) as f64 * T::EPSILON;
        let reason = if residual <= rounding { Reason::Rounding } else { Reason::Mismatch };
        let (method, backend, verify) = (Method::Auto, "none", Verify::Full);
        let rejection =
            Rejection { n, m: n, k, reason, residual, tolerance, method, backend, verify };
        return Err(rejection.into_error(residual > rounding));
    }
    let a = if by_rows { a.transpose() } else { a };
    let matrix = settings.order.view(a.view()).to_matrix().map(|x| x.ldexp(-scaled.exponent));
    if !matrix.is_finite() {
        return Err(Error::Overflow);
    }
    Ok(AdditiveInverse { matrix, unique: k < n || n == 1, residual })
}

//! The forward compound: stored, streamed, compared with a given M, or differentiated.
//!
//! Column J of C_k(A) is the wedge of A's columns J. [`columns`] and [`plan`] choose the route,
//! [`panel`] prepares one column in each vector lane, and [`sweep`] runs the
//! recurrence and meets memory.

mod columns;
mod dual;
mod gradient;
mod panel;
mod plan;
mod residual;
mod sums;
mod sweep;

use columns::{Columns, by_rows};
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};
use plan::log2_hadamard;
pub(crate) use plan::nearest_integer;
pub(crate) use residual::{Scaled, compare, has_direct_gradient, residual_gradient};
pub(crate) use sums::Sums;

use crate::error::{Error, Result, require};
use crate::index::signed;
use crate::settings::Settings;
use crate::{parallel, scan};

/// Entries in one block of a streamed compound.
const BLOCK_ENTRIES: usize = 1 << 21;

/// Refuses an A that is not finite, or whose minors would all underflow.
pub(crate) fn check<T: Scalar>(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<()> {
    scan::largest(settings, a)?;
    if (2..=a.nrows().min(a.ncols())).contains(&k) {
        let least = a.entries().filter_map(T::exponent).min().unwrap_or(0);
        let floor = f64::from(2 - T::MAX_EXP);
        if f64::from(least) * (k as f64) < floor
            && (f64::MIN..floor).contains(&log2_hadamard(&a.to_matrix(), k))
        {
            return Err(Error::Underflow);
        }
    }
    Ok(())
}

/// Writes 2^exponent·C_k(A), in lexicographic order, into every entry of `out`.
fn store<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    exponent: i32,
    mut out: MatMut<'_, T>,
) -> Result<()> {
    if k > a.nrows().min(a.ncols()) {
        Ok(())
    } else if k == 1 && exponent == 0 {
        out.copy_from(a);
        Ok(())
    } else if by_rows(a.nrows(), a.ncols(), k, out.strides()) {
        Columns::new(a.transposed(), k, exponent)?.store(settings, 0, out.transposed())
    } else {
        Columns::new(a, k, exponent)?.store(settings, 0, out)
    }
}

/// Writes C_k(A) into every entry of `out`, which has its shape.
pub fn compound<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    check(settings, a, k)?;
    store(settings, settings.order.view(a), k, 0, settings.order.target(out))
}

/// 2^exponent·C_k(A) in lexicographic order, for a finite A.
pub(crate) fn owned<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    exponent: i32,
) -> Result<Matrix<T>> {
    let [nrows, ncols] = settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k))?;
    let mut out = Matrix::try_zeros(nrows, ncols)?;
    store(settings, a, k, exponent, MatMut::of(&mut out))?;
    Ok(out)
}

/// Hands C_k(A) to `sink` in consecutive blocks of whole rows.
pub fn compound_in_blocks<T: Scalar, E: From<Error>>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    mut sink: impl FnMut(MatRef<'_, T>) -> Result<(), E>,
) -> Result<(), E> {
    let [nrows, ncols] = settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k))?;
    check(settings, a, k)?;
    if nrows == 0 || ncols == 0 {
        return Ok(());
    } else if k == 1 {
        return sink(a);
    }
    let (order, quiet) = (settings.order, Settings { progress: None, ..settings.clone() });
    let rows = Columns::new(order.view(a).transposed(), k, 0)?;
    let height = (BLOCK_ENTRIES / ncols).max(1).next_multiple_of(parallel::job_width(ncols));
    let mut block = Matrix::zeros(0, 0);
    for start in (0..nrows).step_by(height) {
        let end = nrows.min(start + height);
        if block.ncols() != end - start {
            block = Matrix::try_zeros(ncols, end - start).map_err(Error::from)?;
        }
        let first = order.position(start, nrows).min(order.position(end - 1, nrows));
        rows.store(&quiet, first, order.target(MatMut::of(&mut block)))?;
        sink(block.view().transposed())?;
        settings.report("computing", end, nrows);
    }
    Ok(())
}

/// Writes the k-th adjugate, whose entry (I, J) is (−1)^(ΣI + ΣJ)·det A[Jᶜ, Iᶜ], into every entry
/// of `out`. The signs are those of a checkerboard on A, and complements come in reverse order.
pub fn adjugate<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let n = side(a, "the adjugate")?;
    check(settings, a, n.saturating_sub(k))?;
    let Some(order) = n.checked_sub(k) else { return Ok(()) };
    let a = settings.order.view(a);
    let checkered = Matrix::from_fn(n, n, |i, j| signed(a.get(j, i), (i + j) % 2 == 1) + T::zero());
    store(settings, checkered.view(), order, 0, settings.order.target(out).reversed())
}

/// The n of an n×n matrix.
pub fn side<T: Scalar>(a: MatRef<'_, T>, purpose: &str) -> Result<usize> {
    require(a.nrows() == a.ncols(), || {
        format!("{purpose} needs a square matrix, not {}×{}", a.nrows(), a.ncols())
    })?;
    Ok(a.nrows())
}

#[cfg(test)]
mod tests;

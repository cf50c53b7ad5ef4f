//! C_k(A)·x without C_k(A).
//!
//! Rotations of neighbouring coordinates make A bidiagonal, so A is a product of steps that each
//! mix two neighbouring coordinates. The compound of such a step mixes pairs of entries of x, with
//! no signs, and in lexicographic order the pairs form adjacent blocks.

mod factored;
mod planes;
mod steps;
mod wide;

use factored::{Factored, GROUP_BYTES};
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use crate::call::{Error, Order, Result, Settings, require};
use crate::dense::scan;
use crate::index::{IndexSets, binomial};
use crate::{forward, parallel};

/// From this many vectors on, each gets a lane of its own, if a register for each entry fits this much
/// cache.
const MANY: usize = 6;
const CACHE_BYTES: usize = 8 << 20;

/// Writes C_k(A)·x into every entry of `out`, which has its shape.
pub fn apply<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
    out: MatMut<'_, T>,
) -> Result<()> {
    settings.refuse_exact("apply")?;
    check_vectors(a.shape(), k, x.nrows())?;
    forward::check(settings, a, k)?;
    scan::largest(settings, x)?;
    let out = if settings.order == Order::Colex { out.upside_down() } else { out };
    store(settings, settings.order.view(a), k, settings.order.vectors(x), out)
}

/// Refuses vectors that C_k(A) cannot multiply.
pub(crate) fn check_vectors([n, m]: [usize; 2], k: usize, len: usize) -> Result<()> {
    require(binomial(m, k) == Some(len), || {
        let needed = binomial(m, k).map_or(String::new(), |len| format!(" = {len}"));
        format!(
            "x has {len} rows, but the compound of a {n}×{m} matrix has C({m}, {k}){needed} columns"
        )
    })
}

/// [`apply`] in lexicographic order, on checked arguments.
pub(crate) fn store<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
    mut out: MatMut<'_, T>,
) -> Result<()> {
    if k > a.nrows().min(a.ncols()) {
        out.fill_with(|_, _| T::zero());
        return Ok(());
    }
    if k < 2 {
        let product = &forward::owned(settings, a, k, 0)? * &x.to_matrix();
        out.copy_from(product.view());
        return if product.is_finite() { Ok(()) } else { Err(Error::Overflow) };
    }
    let factored = Factored::new(a, k)?;
    let len = factored.lens[1];
    let in_lanes =
        x.ncols() >= MANY && len * 64 * size_of::<T>() / size_of::<T::Real>() <= CACHE_BYTES;
    let width = if in_lanes {
        parallel::job_width(8 * len)
    } else {
        (GROUP_BYTES / size_of::<T>() / len).max(1)
    };
    let jobs = (0..).step_by(width).zip(out.panels(width));
    let apply = |(first, out): (usize, MatMut<'_, T>)| {
        let x = x.columns(first..first + out.ncols());
        if in_lanes { wide::apply(&factored, x, out) } else { factored.apply(settings, x, out) }
    };
    parallel::map(settings, "applying", jobs, apply).map(drop)
}

/// C_k(A)·x in lexicographic order, on checked arguments.
pub(crate) fn owned<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
) -> Result<Matrix<T>> {
    let mut out = Matrix::try_zeros(IndexSets::new(a.nrows(), k)?.len(), x.ncols())?;
    store(settings, a, k, x, MatMut::of(&mut out).unwritten())?;
    Ok(out)
}

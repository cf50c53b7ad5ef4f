//! C_k(A)·x without C_k(A).
//!
//! Rotations of neighbouring coordinates make A bidiagonal, so A is a product of steps that each
//! mix two neighbouring coordinates. The compound of such a step mixes pairs of entries of x, with
//! no signs, and in lexicographic order the pairs form adjacent blocks.

mod planes;
mod steps;

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar, try_vec};
use planes::{Plane, mix, planes};
use steps::{Step, factor};

use crate::choices::Order;
use crate::error::{Error, Result, require};
use crate::index::{IndexSets, binomial};
use crate::settings::Settings;
use crate::{forward, parallel, scan};

/// Columns of x are transformed together while they fit this many bytes, a second-level cache.
const GROUP_BYTES: usize = 512 << 10;

/// C_k(A) as a sequence of steps, for 2 ≤ k ≤ min(n, m).
struct Factored<T> {
    steps: Vec<Step<T>>,
    /// The larger of n and m.
    space: usize,
    /// The planes of the smaller space, and of the larger.
    planes: [Vec<Plane>; 2],
    /// The number of index sets in the smaller space, which are the last of those in the larger.
    lens: [usize; 2],
}

impl<T: Scalar> Factored<T> {
    fn new(a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let (small, space) = (a.nrows().min(a.ncols()), a.nrows().max(a.ncols()));
        let steps = if a.nrows() >= a.ncols() {
            factor(a.to_matrix())
        } else {
            let transposed = |step: Step<T>| {
                let [[a, b], [c, d]] = step.mix;
                Step { mix: [[a, c], [b, d]], ..step }
            };
            factor(a.transposed().to_matrix()).into_iter().rev().map(transposed).collect()
        };
        let lens = [IndexSets::new(small, k)?.len(), IndexSets::new(space, k)?.len()];
        require(u32::try_from(lens[1]).is_ok(), || {
            "apply takes vectors of fewer than 2³² entries".into()
        })?;
        let planes =
            [if small < space { planes(small, k)? } else { Vec::new() }, planes(space, k)?];
        Ok(Self { steps, space, planes, lens })
    }

    fn apply(&self, x: MatRef<'_, T>, mut out: MatMut<'_, T>) -> Result<()> {
        let (width, len) = (x.ncols(), self.lens[1]);
        let mut rows = try_vec(len * width)?;
        rows.resize((len - x.nrows()) * width, T::zero());
        (0..x.nrows()).for_each(|i| rows.extend((0..width).map(|j| x.get(i, j))));
        // From some plane on, steps stay within that plane's blocks. A run of them is applied to
        // one such stretch after another, while it is in cache.
        let stretches = (size_of_val(&rows[..]) / GROUP_BYTES).next_power_of_two();
        let outer = stretches.ilog2() as usize;
        for run in self.steps.chunk_by(|a, b| a.space == b.space && a.plane.min(b.plane) >= outer) {
            let larger = usize::from(run[0].space == self.space);
            let (planes, rows) =
                (&self.planes[larger], &mut rows[(len - self.lens[larger]) * width..]);
            let starts = planes[outer.min(run[0].plane)].blocks.iter().map(|block| block.0);
            for (start, end) in starts.clone().zip(starts.skip(1).chain([u32::MAX])) {
                for step in run {
                    mix(Level::new(), step, &planes[step.plane], start..end, width, rows);
                }
            }
        }
        let rows = &rows[(len - out.nrows()) * width..];
        out.fill_with(|i, j| rows[i * width + j] + T::zero());
        let column = MatRef::column_major(rows, rows.len(), 1).expect("a slice is a column");
        if scan::largest_in(Level::new(), column).size.is_finite() {
            Ok(())
        } else {
            Err(Error::Overflow)
        }
    }
}

/// Writes C_k(A)·x into every entry of `out`, which has its shape.
pub fn apply<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
    out: MatMut<'_, T>,
) -> Result<()> {
    settings.refuse_exact("apply")?;
    let (n, m) = (a.nrows(), a.ncols());
    require(binomial(m, k) == Some(x.nrows()), || {
        let needed = binomial(m, k).map_or(String::new(), |len| format!(" = {len}"));
        format!(
            "x has {} rows, but the compound of a {n}×{m} matrix has C({m}, {k}){needed} columns",
            x.nrows()
        )
    })?;
    forward::check(settings, a, k)?;
    scan::largest(settings, x)?;
    let out = if settings.order == Order::Colex { out.upside_down() } else { out };
    store(settings, settings.order.view(a), k, settings.order.vectors(x), out)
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
    let width = (GROUP_BYTES / size_of::<T>() / factored.lens[1]).max(1);
    let jobs = (0..).step_by(width).zip(out.panels(width));
    let apply = |(first, out): (usize, MatMut<'_, T>)| {
        factored.apply(x.columns(first..first + out.ncols()), out)
    };
    parallel::map(settings, "applying", jobs, apply).into_iter().collect()
}

/// C_k(A)·x in lexicographic order, on checked arguments.
pub(crate) fn owned<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    x: MatRef<'_, T>,
) -> Result<Matrix<T>> {
    let mut out = Matrix::try_zeros(IndexSets::new(a.nrows(), k)?.len(), x.ncols())?;
    store(settings, a, k, x, MatMut::of(&mut out))?;
    Ok(out)
}

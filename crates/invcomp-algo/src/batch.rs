//! Many matrices of one shape, over all threads, with extra memory that does not grow with their number.

use std::ops::{ControlFlow, Range};

use fearless_simd::Level;
use invcomp_traits::{LinalgBackend, MatMut, MatRef, Scalar};

use crate::choices::Order;
use crate::error::{Error, Result};
use crate::forward::stack::{self, Stack};
use crate::index::Shape;
use crate::settings::{Context, Settings};
use crate::{fit, forward, parallel};

/// Entries in one job of an operation that costs about a microsecond for every ten.
const SLOW_JOB_ENTRIES: usize = 1 << 13;

/// `len` matrices, each of this shape.
#[derive(Clone, Copy)]
pub struct Matrices<'s, 'a, T> {
    /// How many there are.
    pub len: usize,
    /// Their rows and columns.
    pub shape: [usize; 2],
    /// Gives the one with a number.
    pub get: &'s (dyn Fn(usize) -> MatRef<'a, T> + Sync),
}

/// The shape of each compound, if all together are within the size limit.
pub fn compound_shape<T>(
    settings: &Settings,
    a: &Matrices<'_, '_, T>,
    k: usize,
) -> Result<[usize; 2]> {
    let shape = settings.result_shape::<T>((a.shape[0], k), (a.shape[1], k))?;
    settings.result_shape::<T>((shape[0] * shape[1], 1), (a.len, 1))?;
    Ok(shape)
}

/// Writes the compound of matrix j, row after row, into column j of `out`.
pub fn compounds<T: Scalar>(
    settings: &Settings,
    a: Matrices<'_, '_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let ([n, m], [nrows, ncols]) = (a.shape, compound_shape(settings, &a, k)?);
    let small = if settings.exact { None } else { Stack::new::<T>(Shape { n: m, m: n, k })? };
    let quiet = settings.quiet();
    let together = |first: usize, out: MatMut<'_, T>| {
        let transposed = |at| settings.order.view((a.get)(first + at)).transposed();
        let out = if settings.order == Order::Colex { out.upside_down() } else { out };
        small.as_ref().map(|small| stack::compounds(Level::new(), small, &transposed, out))
    };
    let alone = |at, out: MatMut<'_, T>| forward::compound(&quiet, (a.get)(at), k, out);
    fill(settings, out, [nrows, ncols], nrows * ncols, together, alone)
}

/// Writes the gradient of Σ w·C_k(A) for pair j, row after row, into column j of `out`.
pub fn gradients<T: Scalar>(
    settings: &Settings,
    backend: &(dyn LinalgBackend<T> + Sync),
    [a, w]: [Matrices<'_, '_, T>; 2],
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    fit::check_weights(a.shape, k, w.shape)?;
    let [n, m] = a.shape;
    let in_lanes = settings.order == Order::Lex && !settings.exact;
    let small = if in_lanes { Stack::new::<T>(Shape { n: m, m: n, k })? } else { None };
    let quiet = settings.quiet();
    let together = |first: usize, out: MatMut<'_, T>| {
        let [a, w] = [a, w].map(|x| move |at| (x.get)(first + at).transposed());
        small.as_ref().map(|small| stack::gradients(Level::new(), small, &a, &w, out))
    };
    let alone = |at, out: MatMut<'_, T>| {
        fit::compound_gradient(
            Context { settings: &quiet, backend },
            (a.get)(at),
            k,
            (w.get)(at),
            out,
        )
    };
    fill(settings, out, a.shape, w.shape[0] * w.shape[1], together, alone)
}

/// Fills the columns of `out` with results of this shape, each about as costly as `entries` minors.
///
/// `together(first, columns)` may fill many at once, and lists those that it leaves to `alone`.
fn fill<T: Scalar>(
    settings: &Settings,
    out: MatMut<'_, T>,
    [nrows, ncols]: [usize; 2],
    entries: usize,
    together: impl Fn(usize, MatMut<'_, T>) -> Option<Result<Vec<usize>>> + Sync,
    alone: impl Fn(usize, MatMut<'_, T>) -> Result<()> + Sync,
) -> Result<()> {
    let width = (parallel::job_width(entries) / 4).next_multiple_of(16).min(1 << 12);
    let jobs = (0..out.ncols()).step_by(width).zip(out.panels(width));
    let work = |(first, mut out): (usize, MatMut<'_, T>)| {
        let left =
            together(first, out.reborrow()).unwrap_or_else(|| Ok((0..out.ncols()).collect()))?;
        left.into_iter().try_for_each(|at| {
            alone(first + at, out.column_as(at, [ncols, nrows]).transposed())
                .map_err(|cause| cause.in_batch(first + at))
        })
    };
    parallel::in_rounds(settings, "computing", jobs, work, |()| Ok(ControlFlow::Continue(())))
}

/// Hands `take` what `work` makes of one stretch of 0..`len` after another, in order, and stops at the
/// first failure. Each item is about as costly as inverting an M with this many entries.
pub fn in_stretches<R: Send>(
    settings: &Settings,
    (len, entries): (usize, usize),
    work: impl Fn(Range<usize>) -> Result<R> + Sync,
    mut take: impl FnMut(R) -> Result<()>,
) -> Result<(), Error> {
    let width = (SLOW_JOB_ENTRIES / entries.max(16)).max(1);
    let jobs = (0..len).step_by(width).map(|first| first..len.min(first + width));
    parallel::in_rounds(settings, "working", jobs, &work, |result| {
        take(result).map(ControlFlow::Continue)
    })
}

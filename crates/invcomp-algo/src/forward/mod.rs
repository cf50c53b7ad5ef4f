//! The forward compound: stored, streamed, compared with a given M, or differentiated.
//!
//! Column J of C_k(A) is the wedge of A's columns J. [`plan`] chooses the route, [`panel`]
//! prepares one column in each vector lane, [`level`] is the recurrence, and [`sweep`] meets memory.

pub(crate) mod apply;
mod dual;
pub(crate) mod gradient;
mod level;
mod panel;
mod plan;
pub(crate) mod sweep;

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};
use plan::{Cost, is_extreme, log2_hadamard};
pub(crate) use plan::{Plan, nearest_integer};
pub(crate) use sweep::Sums;

use crate::error::{Error, Result, require};
use crate::index::{IndexSets, approximate_binomial, signed};
use crate::simd::Kernels;
use crate::{Settings, parallel, scan, small};

/// Columns no longer than this stay in cache when they are read or written across their stride.
const SHORT_COLUMN: f64 = 256.0;

/// Entries in one block of a streamed compound.
const BLOCK_ENTRIES: usize = 1 << 21;

/// Computes columns of 2^exponent·C_k(A), for k ≤ min(n, m).
enum Columns<T> {
    Wedges(Plan<T>),
    /// One determinant for each minor: for k < 2, and for matrices in extreme units.
    Minors {
        a: Matrix<T>,
        exponent: i32,
        rows: IndexSets,
        columns: IndexSets,
    },
}

impl<T: Scalar> Columns<T> {
    fn new(a: MatRef<'_, T>, k: usize, exponent: i32) -> Result<Self> {
        if k < 2 || is_extreme(a) {
            let (rows, columns) = (IndexSets::new(a.nrows(), k)?, IndexSets::new(a.ncols(), k)?);
            return Ok(Self::Minors { a: a.to_matrix(), exponent, rows, columns });
        }
        let cost = Cost::new(a.nrows(), a.ncols(), k);
        Ok(Self::Wedges(Plan::new(a, k, exponent, cost.dual < cost.direct)?))
    }

    fn minor(a: &Matrix<T>, rows: &[usize], cols: &[usize], exponent: i32) -> T {
        small::determinant(a.select(rows, cols)).ldexp(exponent).value::<T>() + T::zero()
    }

    fn store(&self, settings: &Settings, first: usize, out: MatMut<'_, T>) -> Result<()> {
        let width = parallel::job_width(out.nrows());
        let jobs = (first..).step_by(width).zip(out.panels(width));
        let results = parallel::map(settings, "computing", jobs, |(first, mut out)| match self {
            Self::Wedges(plan) => (Kernels::get().store)(Level::new(), plan, first, out),
            Self::Minors { a, exponent, rows, columns } => {
                let mut finite = true;
                out.fill_with(|i, j| {
                    let minor = Self::minor(a, &rows.set(i), &columns.set(first + j), *exponent);
                    finite &= minor.size().is_finite();
                    minor
                });
                if finite { Ok(()) } else { Err(Error::Overflow) }
            }
        });
        results.into_iter().collect()
    }

    fn compare(&self, settings: &Settings, m: MatRef<'_, T>, scale: f64) -> Result<Sums> {
        let results = parallel::map_panels(settings, "verifying", m, |first, m| match self {
            Self::Wedges(plan) => (Kernels::get().compare)(Level::new(), plan, first, m, scale),
            Self::Minors { a, exponent, rows, columns } => {
                let minors = (0..m.ncols()).flat_map(|j| {
                    let cols = columns.set(first + j);
                    rows.iter().map(move |rows| Self::minor(a, &rows, &cols, *exponent))
                });
                let pairs = minors
                    .zip(m.entries())
                    .map(|(minor, given)| Sums::of(minor, given * T::of(scale)));
                Ok(pairs.fold(Sums::default(), |sums, pair| sums + pair))
            }
        });
        results.into_iter().try_fold(Sums::default(), |sums, panel| Ok(sums + panel?))
    }
}

/// Whether to compute the rows of a compound with these strides, as the columns of C_k(Aᵀ).
fn by_rows(n: usize, m: usize, k: usize, [down, across]: [isize; 2]) -> bool {
    let rows_are_adjacent = across.abs() < down.abs();
    let (n, m) = if rows_are_adjacent { (m, n) } else { (n, m) };
    if n == m || approximate_binomial(m, k) > SHORT_COLUMN {
        return rows_are_adjacent;
    }
    // A few long columns leave lanes idle and need large tables.
    let strided = 2.0 * approximate_binomial(n, k) * approximate_binomial(m, k);
    rows_are_adjacent != (Cost::new(m, n, k).least() + strided < Cost::new(n, m, k).least())
}

/// Refuses an A that is not finite, or whose minors would all underflow.
fn check<T: Scalar>(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<()> {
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

/// A matrix in lexicographic order, to be read as ±2^exponent times its entries.
#[derive(Clone, Copy)]
pub(crate) struct Scaled<'a, T> {
    pub(crate) entries: MatRef<'a, T>,
    pub(crate) exponent: i32,
    pub(crate) negated: bool,
}

impl<'a, T: Scalar> Scaled<'a, T> {
    /// Scales a matrix whose largest entry has this size, unless its squares are safe as they are.
    pub(crate) fn new(entries: MatRef<'a, T>, size: f64) -> Self {
        let e = size.exponent().filter(|e| e.abs() > T::MAX_EXP / 8).unwrap_or(0);
        Self { entries, exponent: (-e).clamp(2 - T::MAX_EXP, T::MAX_EXP - 2), negated: false }
    }

    pub(crate) fn factor(self) -> f64 {
        signed(1.0.ldexp(self.exponent), self.negated)
    }

    /// A copy of the scaled matrix.
    pub(crate) fn to_matrix(self) -> Result<Matrix<T>> {
        let mut copy = Matrix::try_zeros(self.entries.nrows(), self.entries.ncols())?;
        let factor = T::of(self.factor());
        MatMut::of(&mut copy).fill_with(|i, j| self.entries.get(i, j) * factor);
        Ok(copy)
    }
}

/// Compares C_k(A) with M in one pass, holding neither. Both are scaled as M is.
pub(crate) fn compare<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    m: Scaled<'_, T>,
) -> Result<Sums> {
    let transpose = by_rows(a.nrows(), a.ncols(), k, m.entries.strides());
    let (a, entries) =
        if transpose { (a.transposed(), m.entries.transposed()) } else { (a, m.entries) };
    Columns::new(a, k, m.exponent)?.compare(settings, entries, m.factor())
}

/// Whether [`residual_gradient`] suits this shape. It cannot take the dual route, and for k near n
/// the direct one passes through wedges far longer than a column of M.
pub(crate) fn has_direct_gradient(n: usize, m: usize, k: usize) -> bool {
    const SLOWDOWN: f64 = 8.0;
    [Cost::new(n, m, k), Cost::new(m, n, k)].iter().all(|cost| cost.direct <= SLOWDOWN * cost.dual)
}

/// ‖R‖² and Jᴴ·R, for R = 2^exponent·C_k(A) − M and its Jacobian J.
pub(crate) fn residual_gradient<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    exponent: i32,
    m: Scaled<'_, T>,
) -> Result<(f64, Matrix<T>)> {
    let transpose = by_rows(a.nrows(), a.ncols(), k, m.entries.strides());
    let (a, entries) =
        if transpose { (a.transposed(), m.entries.transposed()) } else { (a, m.entries) };
    let plan = Plan::new(a, k, exponent, false)?;
    let panels = parallel::map_panels(settings, "fitting", entries, |first, panel| {
        (Kernels::get().gradient)(Level::new(), &plan, first, panel, m.factor())
    });
    let (mut squares, mut gradient) = (0.0, Matrix::zeros(a.nrows(), a.ncols()));
    for panel in panels {
        let (panel_squares, share) = panel?;
        squares += panel_squares;
        small::subtract(gradient.as_mut_slice(), -T::one(), share.as_slice());
    }
    Ok((squares, if transpose { gradient.transpose() } else { gradient }))
}

#[cfg(test)]
mod tests;

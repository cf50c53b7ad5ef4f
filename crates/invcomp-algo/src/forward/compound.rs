//! The compound and the adjugate, into memory or block by block.

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::columns::Columns;
use super::route::{self, Demand, Problem, Route};
use super::small;
use crate::call::{Error, Result, Settings};
use crate::dense::{log2_hadamard, scan};
use crate::index::{checkered, side};
use crate::parallel;

/// Entries in one block of a streamed compound.
const BLOCK_ENTRIES: usize = 1 << 21;

/// Refuses an A that is not finite, or whose minors would all underflow.
pub(crate) fn check<T: Scalar>(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<()> {
    scan::largest(settings, a)?;
    if (2..=a.nrows().min(a.ncols())).contains(&k) {
        let smaller = |least: f64, size: f64| if size < least && size > 0.0 { size } else { least };
        let least = a.entries().map(T::size).fold(1.0, smaller).exponent().unwrap_or(0);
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
    let demand = Demand::of(settings);
    if k == 0 || k > a.nrows().min(a.ncols()) {
        out.fill_with(|_, _| T::one().ldexp(exponent));
        Ok(())
    } else if k == 1 && exponent == 0 {
        out.copy_from(a);
        Ok(())
    } else {
        let problem = Problem::at_best(a, k, out.strides(), demand);
        Columns::new(settings, a, problem, exponent)?.store(settings, 0, out)
    }
}

/// Writes C_k(A) into every entry of `out`, which has its shape.
pub fn compound<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let ordered = settings.order.view(a);
    let mut out = settings.order.target(out);
    if k == 2
        && k <= a.nrows().min(a.ncols())
        && route::choose(&Problem::at_best(a, k, out.strides(), Demand::of(settings)))
            == Route::Small
        && small::second_compound(ordered, |row, col, minor| out.set(row, col, minor + T::zero()))
    {
        return Ok(());
    }
    check(settings, a, k)?;
    store(settings, ordered, k, 0, out)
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
    store(settings, a, k, exponent, MatMut::of(&mut out).unwritten())?;
    Ok(out)
}

/// The way in which a compound is cut into blocks.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Blocks {
    OfRows,
    OfColumns,
}

/// Hands C_k(A) to `sink` in consecutive blocks.
pub fn compound_in_blocks<T: Scalar, E: From<Error>>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    blocks: Blocks,
    mut sink: impl FnMut(MatRef<'_, T>) -> Result<(), E>,
) -> Result<(), E> {
    settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k))?;
    check(settings, a, k)?;
    match blocks {
        Blocks::OfRows => row_blocks(settings, a, k, &mut sink),
        Blocks::OfColumns => {
            row_blocks(settings, a.transposed(), k, &mut |rows| sink(rows.transposed()))
        }
    }
}

fn row_blocks<T: Scalar, E: From<Error>>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    sink: &mut dyn FnMut(MatRef<'_, T>) -> Result<(), E>,
) -> Result<(), E> {
    let [nrows, ncols] = settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k))?;
    if nrows == 0 || ncols == 0 {
        return Ok(());
    } else if k < 2 {
        let one = Matrix::identity(1);
        return sink(if k == 1 { a } else { one.view() });
    } else if nrows == 1 {
        let mut row = Matrix::try_zeros(ncols, 1).map_err(Error::from)?;
        compound(settings, a, k, MatMut::of(&mut row).unwritten().transposed())?;
        return sink(row.view().transposed());
    }
    let order = settings.order;
    let quiet = settings.quiet();
    let transposed = order.view(a).transposed();
    let problem = Problem::at_best(transposed, k, [1, ncols as isize], Demand::of(settings));
    let rows = Columns::new(settings, transposed, Problem { is_streamed: true, ..problem }, 0)?;
    let height = (BLOCK_ENTRIES / ncols).max(1).next_multiple_of(parallel::job_width(ncols));
    let mut block = Matrix::zeros(0, 0);
    for start in (0..nrows).step_by(height) {
        let end = nrows.min(start + height);
        if block.ncols() != end - start {
            block = Matrix::try_zeros(ncols, end - start).map_err(Error::from)?;
        }
        let first = order.position(start, nrows).min(order.position(end - 1, nrows));
        rows.store(&quiet, first, order.target(MatMut::of(&mut block).unwritten()))?;
        sink(block.view().transposed())?;
        settings.report("computing", end, nrows)?;
    }
    Ok(())
}

/// Writes the k-th adjugate into every entry of `out`, which has its shape.
pub fn adjugate<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let n = side(a.shape(), "the adjugate")?;
    check(settings, a, n.saturating_sub(k))?;
    let Some(order) = n.checked_sub(k) else { return Ok(()) };
    let checkered = checkered(&settings.order.view(a).to_matrix(), |x| T::zero() - x);
    store(settings, checkered.view(), order, 0, settings.order.target(out).reversed())
}

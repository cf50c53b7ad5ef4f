//! C_k(A) − M for a given M: its norm and its gradient, in one pass and with no second M.

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::columns::{Columns, Demand, by_rows};
use super::gradient::{self, Weights};
use super::plan::{Cost, Plan, Route};
use super::sums::Sums;
use crate::error::Result;
use crate::index::{self, signed};
use crate::settings::Settings;
use crate::units::Units;
use crate::{parallel, small};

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

/// A and M, both transposed if M is better read by rows, and whether they are.
fn oriented<'a, T: Scalar>(
    a: MatRef<'a, T>,
    k: usize,
    m: MatRef<'a, T>,
) -> (MatRef<'a, T>, MatRef<'a, T>, bool) {
    if by_rows(a.nrows(), a.ncols(), k, m.strides()) {
        (a.transposed(), m.transposed(), true)
    } else {
        (a, m, false)
    }
}

/// Compares C_k(A) with M in one pass, holding neither. Both are scaled as M is.
pub(crate) fn compare<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    m: Scaled<'_, T>,
    demand: Demand,
) -> Result<Sums> {
    let (a, entries, _) = oriented(a, k, m.entries);
    let columns = Columns::new(a, k, m.exponent, demand)?;
    // The maximal minors are one run either way, and only a row is cut into jobs.
    let entries = if matches!(columns, Columns::Walk(_)) && entries.ncols() == 1 {
        entries.transposed()
    } else {
        entries
    };
    let compare = |first, panel| columns.compare(settings, first, panel, m.factor());
    Ok(parallel::map_panels(settings, "verifying", entries, compare)?.into_iter().sum())
}

/// The same for M without the units of the matrix whose compound it is. The exponent of M is unused.
pub(crate) fn compare_in_units<T: Scalar>(
    settings: &Settings,
    b: MatRef<'_, T>,
    k: usize,
    m: Scaled<'_, T>,
    units: &Units,
) -> Result<Sums> {
    let (b, entries, transposed) = oriented(b, k, m.entries);
    let mut exponents = [index::sums(&units.rows, k)?, index::sums(&units.cols, k)?];
    if transposed {
        exponents.reverse();
    }
    let columns = Columns::new(b, k, 0, Demand::Norm)?;
    let compare = |first: usize, panel| {
        let panel = divided(panel, &exponents[0], &exponents[1][first..])?;
        columns.compare(settings, first, panel.view(), signed(1.0, m.negated))
    };
    Ok(parallel::map_panels(settings, "verifying", entries, compare)?.into_iter().sum())
}

/// A copy of a k-th compound without the units of the matrix whose compound it is.
pub(crate) fn without_units<T: Scalar>(
    m: MatRef<'_, T>,
    k: usize,
    units: &Units,
) -> Result<Matrix<T>> {
    divided(m, &index::sums(&units.rows, k)?, &index::sums(&units.cols, k)?)
}

/// Entry (i, j) over 2^(`rows[i]` + `cols[j]`).
fn divided<T: Scalar>(m: MatRef<'_, T>, rows: &[i32], cols: &[i32]) -> Result<Matrix<T>> {
    let mut copy = Matrix::try_zeros(m.nrows(), m.ncols())?;
    MatMut::of(&mut copy).fill_with(|i, j| m.get(i, j).ldexp(-rows[i] - cols[j]));
    Ok(copy)
}

/// Whether [`residual_gradient`] suits this shape. It cannot take the dual route, and for k near n
/// the direct one passes through wedges far longer than a column of M.
pub(crate) fn has_direct_gradient(n: usize, m: usize, k: usize) -> bool {
    const SLOWDOWN: f64 = 8.0;
    [Cost::new(n, m, k), Cost::new(m, n, k)].iter().all(|cost| cost.direct <= SLOWDOWN * cost.dual)
}

/// ‖R‖² and Jᴴ·R, for the Jacobian J of 2^exponent·C_k(A).
pub(crate) fn residual_gradient<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    exponent: i32,
    m: Scaled<'_, T>,
    weights: Weights,
) -> Result<(f64, Matrix<T>)> {
    let (a, entries, transposed) = oriented(a, k, m.entries);
    let plan = Plan::new(a.to_matrix(), k, exponent, Route::Direct)?;
    let panels = parallel::map_panels(settings, "fitting", entries, |first, panel| {
        gradient::share(Level::new(), &plan, first, panel, m.factor(), weights)
    })?;
    let (mut squares, mut gradient) = (0.0, Matrix::zeros(a.nrows(), a.ncols()));
    for (panel_squares, share) in panels {
        squares += panel_squares;
        small::subtract(gradient.as_mut_slice(), -T::one(), share.as_slice());
    }
    Ok((squares, if transposed { gradient.transpose() } else { gradient }))
}

//! Chooses how the columns of a compound are computed, and shares them out among threads.

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::plan::{Cost, Plan, is_extreme};
use super::sums::Sums;
use super::sweep;
use crate::error::{Error, Result};
use crate::index::{IndexSets, approximate_binomial};
use crate::settings::Settings;
use crate::{parallel, small};

/// Columns no longer than this stay in cache when they are read or written across their stride.
const SHORT_COLUMN: f64 = 256.0;

/// Computes columns of 2^exponent·C_k(A), for k ≤ min(n, m).
pub(super) enum Columns<T> {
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
    pub(super) fn new(a: MatRef<'_, T>, k: usize, exponent: i32) -> Result<Self> {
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

    pub(super) fn store(
        &self,
        settings: &Settings,
        first: usize,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        let width = parallel::job_width(out.nrows());
        let jobs = (first..).step_by(width).zip(out.panels(width));
        let results = parallel::map(settings, "computing", jobs, |(first, mut out)| match self {
            Self::Wedges(plan) => sweep::store(Level::new(), plan, first, out),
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

    pub(super) fn compare(
        &self,
        settings: &Settings,
        m: MatRef<'_, T>,
        scale: f64,
    ) -> Result<Sums> {
        let results = parallel::map_panels(settings, "verifying", m, |first, m| match self {
            Self::Wedges(plan) => sweep::compare(Level::new(), plan, first, m, scale),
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
pub(super) fn by_rows(n: usize, m: usize, k: usize, [down, across]: [isize; 2]) -> bool {
    let rows_are_adjacent = across.abs() < down.abs();
    let (n, m) = if rows_are_adjacent { (m, n) } else { (n, m) };
    if n == m || approximate_binomial(m, k) > SHORT_COLUMN {
        return rows_are_adjacent;
    }
    // A few long columns leave lanes idle and need large tables.
    let strided = 2.0 * approximate_binomial(n, k) * approximate_binomial(m, k);
    rows_are_adjacent != (Cost::new(m, n, k).least() + strided < Cost::new(n, m, k).least())
}

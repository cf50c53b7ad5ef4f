//! Chooses how the columns of a compound are computed, and shares them out among threads.

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::cost::{Cost, Route};
use super::maximal::abreast::{self, Walks};
use super::maximal::{self, Walk};
use super::rounded::{Prospective, Rounded};
use super::sink::Target;
use super::sums::Sums;
use super::tiled::{self, Plan};
use crate::call::{Result, Settings};
use crate::dense::{are_integers, is_extreme, log2_hadamard};
use crate::index::approximate_binomial;
use crate::parallel;

/// Columns no longer than this stay in cache when they are read or written across their stride.
const SHORT_COLUMN: f64 = 256.0;

/// The most work that integers get for exact minors unless these are asked for. It is counted from
/// the shape and the digits, in steps of about a nanosecond, so it is the same on every machine.
const PATIENCE: f64 = 1.5e9;

/// How right each minor must be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Demand {
    /// In norm.
    Norm,
    /// Also exactly zero where the pattern of A forces that, and exact if A holds integers.
    Entries,
    /// Exact, and then rounded once.
    Exact,
}

impl Demand {
    /// What a result for the caller must meet.
    pub(super) fn of(settings: &Settings) -> Self {
        if settings.exact { Self::Exact } else { Self::Entries }
    }
}

/// Computes columns of 2^exponent·C_k(A), for 1 ≤ k ≤ min(n, m).
#[allow(
    clippy::large_enum_variant,
    reason = "there is one for each call, and mostly the large one"
)]
pub(super) enum Columns<T> {
    Wedges(Plan<T>),
    /// The maximal minors, as one row whichever way they lie.
    Walk(Walk<T>),
    /// A few long rows.
    Walks(Walks<T>),
    Rounded(Box<Rounded>),
}

/// The way to a compound, before its tables are built.
pub(super) enum Way {
    Wedges(Route),
    Rounded(Box<Prospective>),
}

impl Way {
    pub(super) fn choose<T: Scalar>(a: &Matrix<T>, k: usize, demand: Demand) -> Self {
        let route = Cost::new(a.nrows(), a.ncols(), k).route();
        let rounded = || Box::new(Prospective::new(a.view(), k));
        if demand != Demand::Norm && are_integers(a.as_slice()) {
            let bits = log2_hadamard(a, k);
            // Laplace expansion is exact while every partial sum is an integer that fits.
            let fits = bits + (k as f64).log2() < f64::from(T::DIGITS);
            // Its tables for one long run of minors would be larger than the result.
            let is_long_run =
                maximal::suits(a.shape(), k) && k > 2 && a.nrows().max(a.ncols()) > 2 * k + 4;
            if fits && (route == Route::Direct && !is_long_run || maximal::can_be_exact(a, k)) {
                return Self::Wedges(Route::Laplace);
            }
            // Minors that fit a double take one prime, and are exact however many there are.
            let rounded = rounded();
            if bits < f64::from(f64::MANTISSA_DIGITS) || rounded.nanoseconds() <= PATIENCE {
                return Self::Rounded(rounded);
            }
        }
        if demand == Demand::Exact || is_extreme(a) {
            Self::Rounded(rounded())
        } else {
            Self::Wedges(route)
        }
    }
}

impl<T: Scalar> Columns<T> {
    /// For columns that are adjacent in memory.
    pub(super) fn new(
        settings: &Settings,
        a: MatRef<'_, T>,
        k: usize,
        exponent: i32,
        demand: Demand,
    ) -> Result<Self> {
        Self::of_walks(a, k, exponent, demand, true)
            .map_or_else(|| Self::of_others(settings, a, k, exponent, demand), Ok)
    }

    fn of_walks(
        a: MatRef<'_, T>,
        k: usize,
        exponent: i32,
        demand: Demand,
        strided: bool,
    ) -> Option<Self> {
        let a = Walks::<T>::suit(a.shape(), k, strided).then(|| a.to_matrix())?;
        match Way::choose(&a, k, demand) {
            Way::Wedges(Route::Direct | Route::Dual) => {
                Walks::new(&a, k, exponent, demand != Demand::Norm).map(Self::Walks)
            }
            _ => None,
        }
    }

    fn of_others(
        settings: &Settings,
        a: MatRef<'_, T>,
        k: usize,
        exponent: i32,
        demand: Demand,
    ) -> Result<Self> {
        let a = a.to_matrix();
        Ok(match Way::choose(&a, k, demand) {
            Way::Rounded(prospective) => {
                Self::Rounded(Box::new(prospective.prepare(settings, exponent)?))
            }
            Way::Wedges(route) => {
                let walk = match route {
                    _ if k < a.nrows().min(a.ncols()) => None,
                    Route::Laplace => Walk::exact(&a, k, exponent),
                    _ => Walk::new(&a, exponent, demand != Demand::Norm),
                };
                if let Some(walk) = walk {
                    return Ok(Self::Walk(walk));
                }
                let mut plan = Plan::new(settings, a, k, exponent, route)?;
                if demand != Demand::Norm {
                    plan.keep_zeros(k);
                }
                Self::Wedges(plan)
            }
        })
    }

    /// The columns of C_k(A) or of its transpose, whichever suits these strides, and whether it is the
    /// transpose.
    pub(super) fn along(
        settings: &Settings,
        strides: [isize; 2],
        a: MatRef<'_, T>,
        k: usize,
        exponent: i32,
        demand: Demand,
    ) -> Result<(Self, bool)> {
        let [n, m] = a.shape();
        let wide = if n > m { a.transposed() } else { a };
        let strided = (n > m) == (strides[1].abs() < strides[0].abs());
        if let Some(walks) = Self::of_walks(wide, k, exponent, demand, strided) {
            return Ok((walks, n > m));
        }
        let transposed = by_rows(n, m, k, strides);
        let columns = Self::of_others(
            settings,
            if transposed { a.transposed() } else { a },
            k,
            exponent,
            demand,
        )?;
        // Maximal minors are one row whichever way they lie, since only a row is cut into jobs.
        let transposed = if matches!(columns, Self::Walk(_)) { n > m } else { transposed };
        Ok((columns, transposed))
    }

    pub(super) fn job_width(&self, column_len: usize) -> usize {
        match self {
            Self::Wedges(_) | Self::Walk(_) => parallel::job_width(column_len),
            // Each group of lanes passes over the job's part of M, which should stay in the second-level cache.
            Self::Walks(_) => parallel::job_width(4 * column_len),
            Self::Rounded(rounded) => rounded.job_width(),
        }
    }

    /// Writes the columns from `first` on into `out`.
    pub(super) fn store(
        &self,
        settings: &Settings,
        first: usize,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        let width = self.job_width(out.nrows());
        let jobs = (first..).step_by(width).zip(out.panels(width));
        let store = |(first, out)| self.send(settings, first, Target::Store(out));
        parallel::map(settings, "computing", jobs, store).map(drop)
    }

    /// Sends the columns from `first` on to the target, on one thread.
    pub(super) fn send(
        &self,
        settings: &Settings,
        first: usize,
        target: Target<'_, T>,
    ) -> Result<Sums> {
        match self {
            Self::Wedges(plan) => tiled::send(Level::new(), plan, first, target),
            Self::Walks(walks) => abreast::send(Level::new(), walks, first, target),
            Self::Walk(walk) => walk.send(first, target),
            Self::Rounded(rounded) => rounded.send(settings, first, target),
        }
    }
}

/// Whether to compute the rows of a compound with these strides, as the columns of C_k(Aᵀ).
pub(crate) fn by_rows(n: usize, m: usize, k: usize, [down, across]: [isize; 2]) -> bool {
    let rows_are_adjacent = across.abs() < down.abs();
    let (n, m) = if rows_are_adjacent { (m, n) } else { (n, m) };
    if n == m || approximate_binomial(n.min(m), k) > SHORT_COLUMN {
        return rows_are_adjacent;
    }
    // A few long columns leave lanes idle and need large tables. Many short ones must each be loaded.
    let strided = 2.0 * approximate_binomial(n, k) * approximate_binomial(m, k);
    rows_are_adjacent != (Cost::new(m, n, k).least() + strided < Cost::new(n, m, k).least())
}

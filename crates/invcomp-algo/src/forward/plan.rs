//! Decides how a compound is computed, and builds the tables that all threads share.

use invcomp_traits::{MatRef, Matrix, Scalar};

use super::dual::Tableau;
use crate::error::Result;
use crate::exact::recurrence::Level;
use crate::index::IndexSets;

/// How to compute the columns of 2^exponent·C_k(A), each as a wedge.
pub(crate) struct Plan<T> {
    pub(super) a: Matrix<T>,
    pub(super) exponent: i32,
    pub(super) columns: IndexSets,
    /// Present if the vectors wedged are the annihilators of A's columns, not those columns.
    pub(super) dual: Option<Tableau<T>>,
    /// One for each vector wedged.
    pub(super) levels: Vec<Level>,
    /// Whether the vectors are eliminated against one another first.
    pub(super) eliminate: bool,
    /// Whether the minors are integers that rounding errors may have blurred.
    pub(super) round: bool,
}

impl<T: Scalar> Plan<T> {
    /// For 1 ≤ k ≤ min(n, m).
    pub(super) fn new(a: MatRef<'_, T>, k: usize, exponent: i32, use_dual: bool) -> Result<Self> {
        let (n, m, a) = (a.nrows(), a.ncols(), a.to_matrix());
        let depth = if use_dual { n - k } else { k };
        let integer = exponent == 0 && a.as_slice().iter().all(|&x| nearest_integer(x) == x);
        // Laplace expansion alone is exact while every partial sum is an integer that fits.
        let exact =
            integer && !use_dual && log2_hadamard(&a, k) + (k as f64).log2() < f64::from(T::DIGITS);
        Ok(Self {
            exponent,
            columns: IndexSets::new(m, k)?,
            dual: use_dual.then(|| Tableau::new(&a, k)),
            levels: (1..=depth).map(|order| Level::new(n, order)).collect::<Result<_>>()?,
            // Only from the third vector on can cancellation cost more than rounding A does.
            eliminate: depth > 2 && !exact,
            round: integer && !exact,
            a,
        })
    }

    /// The length of a column.
    pub(super) fn len(&self) -> usize {
        self.levels.last().map_or(1, |level| level.len)
    }
}

/// The nearest (Gaussian) integer.
pub(crate) fn nearest_integer<T: Scalar>(x: T) -> T {
    let z = x.widen();
    T::narrow(invcomp_traits::Complex64::new(z.re.round(), z.im.round())) + T::zero()
}

/// log₂ of Hadamard's bound on the k×k minors, by rows or by columns, whichever is less.
pub(super) fn log2_hadamard<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    let by_columns = |a: MatRef<'_, T>| {
        let norm =
            |j: usize| a.columns(j..j + 1).entries().fold(0.0, |norm, x| x.magnitude().hypot(norm));
        let mut norms: Vec<f64> = (0..a.ncols()).map(norm).collect();
        norms.sort_unstable_by(|a, b| b.total_cmp(a));
        norms[..k].iter().map(|norm| norm.log2()).sum::<f64>()
    };
    by_columns(a.view()).min(by_columns(a.view().transposed()))
}

/// Whether the units of A's rows and columns span over half the exponent range. A vector scaled
/// as a whole could then lose entries to underflow.
pub(super) fn is_extreme<T: Scalar>(a: MatRef<'_, T>) -> bool {
    let spread = |a: MatRef<'_, T>| {
        let exponents = (0..a.ncols()).filter_map(|j| a.columns(j..j + 1).max_size().exponent());
        exponents.fold(None, |range, e| {
            range.map_or(Some((e, e)), |(low, high)| Some((e.min(low), e.max(high))))
        })
    };
    [a, a.transposed()].into_iter().filter_map(spread).map(|(low, high)| high - low).sum::<i32>()
        > T::MAX_EXP / 2
}

/// Rough cycle counts for all the columns of the compound of an n×m matrix.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) direct: f64,
    pub(super) dual: f64,
}

impl Cost {
    pub(super) fn new(n: usize, m: usize, k: usize) -> Self {
        let columns = crate::index::approximate_binomial(m, k);
        let (rows, panels) = (n as f64, (columns / 8.0).ceil());
        let wedges = |depth: usize| {
            let (mut len, mut terms) = (1.0, 0.0);
            for order in 1..=depth {
                len *= (n + 1 - order) as f64 / order as f64;
                terms += len * order as f64;
            }
            let (tables, loading) =
                (3.0 * terms * depth as f64, rows * (depth * (8 + depth)) as f64);
            tables + panels * (1.5 * terms + loading + 100.0)
        };
        let uncleared = (k * (m - k)) as f64 / m as f64;
        let scratch = ((n - k) as f64 + uncleared) * (rows + uncleared);
        let annihilators = columns * (150.0 + 8.0 * rows + (1.0 + uncleared / 2.0) * scratch);
        Self { direct: wedges(k), dual: wedges(n - k) + annihilators + rows * (k * (n + m)) as f64 }
    }

    pub(super) fn least(self) -> f64 {
        self.direct.min(self.dual)
    }
}

//! Decides how a compound is computed, and builds the tables that all threads share.

use invcomp_traits::{Matrix, Scalar};

use super::dual::Dual;
use super::matching::{Graph, Word};
use super::pattern;
use crate::error::Result;
use crate::exact::integers::hadamard;
use crate::exact::recurrence::Level;
use crate::index::{IndexSets, approximate_binomial};

/// Room for the widest vector.
pub(super) const MARGIN: usize = 16;

/// How to compute the columns of 2^exponent·C_k(A), each as a wedge.
pub(crate) struct Plan<T> {
    pub(super) a: Matrix<T>,
    /// The rows of A as columns, each between two margins of zeros. The dual route needs none.
    pub(super) rows: Matrix<T>,
    pub(super) exponent: i32,
    pub(super) columns: IndexSets,
    /// Present if the vectors wedged are the annihilators of A's columns, not those columns.
    pub(super) dual: Option<Dual<T>>,
    /// One for each vector wedged.
    pub(super) levels: Vec<Level>,
    /// Whether the vectors are eliminated against one another first.
    pub(super) eliminate: bool,
    /// The pattern of A, if the minors that it forces to vanish must be set to zero.
    pub(super) graph: Option<Graph>,
}

/// The ways to compute a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    /// Laplace expansion alone, which is exact for small integers.
    Laplace,
    /// The same after elimination.
    Direct,
    /// The wedge of the annihilators.
    Dual,
}

impl<T: Scalar> Plan<T> {
    /// For 1 ≤ k ≤ min(n, m).
    pub(super) fn new(a: Matrix<T>, k: usize, exponent: i32, route: Route) -> Result<Self> {
        let [n, m] = a.shape();
        let depth = if route == Route::Dual { n - k } else { k };
        let in_row = |j: usize, i| {
            if (MARGIN..MARGIN + m).contains(&j) { a[(i, j - MARGIN)] } else { T::zero() }
        };
        Ok(Self {
            rows: Matrix::from_fn(m + 2 * MARGIN, if route == Route::Dual { 0 } else { n }, in_row),
            exponent,
            columns: IndexSets::new(m, k)?,
            dual: (route == Route::Dual).then(|| Dual::new(&a, k)),
            levels: Level::up_to(n, depth)?,
            // Only from the third vector on can cancellation cost more than rounding A does.
            eliminate: depth > 2 && route != Route::Laplace,
            graph: None,
            a,
        })
    }

    /// Makes the k×k minors that the zeros of A force to vanish come out as exactly zero.
    pub(super) fn keep_zeros(&mut self, k: usize) {
        let eliminates = self.eliminate || self.dual.is_some();
        self.graph =
            (eliminates && pattern::may_force_zeros(&self.a, k)).then(|| Graph::new(&self.a));
    }

    /// For each entry of a wedge, those of `count` columns from `first` on in which it need not
    /// vanish, as the bits of a word. `None` if no entry is to be set to zero.
    pub(super) fn support(&self, first: usize, count: usize) -> Result<Option<Vec<Word>>> {
        let support = |graph: &Graph| match self.dual {
            Some(_) => graph.matchable(self.columns.set(first), count),
            None => pattern::by_recurrence(graph, &self.levels, self.columns.set(first), count),
        };
        self.graph.as_ref().map(support).transpose()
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

#[inline(always)]
pub(super) fn are_integers<T: Scalar>(entries: &[T]) -> bool {
    entries.iter().all(|&x| nearest_integer(x) == x)
}

/// log₂ of Hadamard's bound on the k×k minors.
pub(super) fn log2_hadamard<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    hadamard(&a.map(|x| x.magnitude().log2()), k)
}

/// Whether the units of A's rows and columns span over half the exponent range. A vector scaled
/// as a whole could then lose entries to underflow.
pub(super) fn is_extreme<T: Scalar>(a: &Matrix<T>) -> bool {
    let spread = |sizes: &[f64]| {
        let exponents = || sizes.iter().filter_map(|size| size.exponent());
        exponents().max().zip(exponents().min()).map_or(0, |(high, low)| high - low)
    };
    let sizes = line_sizes(a);
    let (rows, columns) = sizes.split_at(a.nrows());
    spread(rows) + spread(columns) > T::MAX_EXP / 2
}

/// The size of the largest entry in each row, and then in each column, of a finite A.
pub(super) fn line_sizes<T: Scalar>(a: &Matrix<T>) -> Vec<f64> {
    let mut sizes = vec![0.0; a.nrows() + a.ncols()];
    let (rows, columns) = sizes.split_at_mut(a.nrows());
    for (j, column) in columns.iter_mut().enumerate() {
        for (row, size) in rows.iter_mut().zip(a.col(j).iter().map(|x| x.size())) {
            (*row, *column) = (size.max(*row), size.max(*column));
        }
    }
    sizes
}

/// Rough cycle counts for all the columns of the compound of an n×m matrix.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) direct: f64,
    pub(super) dual: f64,
}

impl Cost {
    pub(super) fn new(n: usize, m: usize, k: usize) -> Self {
        let columns = approximate_binomial(m, k);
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

    pub(super) fn route(self) -> Route {
        if self.dual < self.direct { Route::Dual } else { Route::Direct }
    }

    pub(super) fn least(self) -> f64 {
        self.direct.min(self.dual)
    }
}

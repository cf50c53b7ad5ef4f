//! The tables for one compound, which all threads share.

use invcomp_traits::{Matrix, Scalar, try_filled};

use crate::call::{Result, Settings};
use crate::forward::annihilators::Dual;
use crate::forward::route::Method;
use crate::forward::zeros::{self, Graph, Word};
use crate::index::IndexSets;
use crate::ring::recurrence::Level;
use crate::simd::WIDEST;

/// How to compute the columns of 2^exponent·C_k(A), each as a wedge.
pub(crate) struct Plan<T> {
    pub(crate) a: Matrix<T>,
    /// A, row after row, between two margins of zeros. The dual route needs none.
    pub(crate) rows: Vec<T>,
    pub(crate) exponent: i32,
    pub(crate) columns: IndexSets,
    /// Present if the vectors wedged are the annihilators of A's columns, not those columns.
    pub(crate) dual: Option<Dual<T>>,
    /// One for each vector wedged.
    pub(crate) levels: Vec<Level>,
    /// Whether the vectors are eliminated against one another first.
    pub(crate) eliminate: bool,
    /// The pattern of A, if the minors that it forces to vanish must be set to zero.
    pub(crate) graph: Option<Graph>,
}

impl<T: Scalar> Plan<T> {
    /// For 1 ≤ k ≤ min(n, m).
    pub(crate) fn new(
        settings: &Settings,
        a: Matrix<T>,
        k: usize,
        exponent: i32,
        method: Method,
    ) -> Result<Self> {
        let [n, m] = a.shape();
        let depth = if method == Method::Dual { n - k } else { k };
        let mut rows = Vec::new();
        if method != Method::Dual {
            rows = try_filled(n * m + 2 * WIDEST, T::zero())?;
            for j in 0..m {
                a.col(j).iter().enumerate().for_each(|(i, &x)| rows[WIDEST + i * m + j] = x);
            }
        }
        Ok(Self {
            rows,
            exponent,
            columns: IndexSets::new(m, k)?,
            dual: (method == Method::Dual).then(|| Dual::new(&a, k)),
            levels: Level::up_to(settings, n, depth)?,
            // Only from the third vector on can cancellation cost more than rounding A does.
            eliminate: depth > 2 && method != Method::Exact,
            graph: None,
            a,
        })
    }

    /// Makes the k×k minors that the zeros of A force to vanish come out as exactly zero.
    pub(crate) fn keep_zeros(&mut self, k: usize) {
        let eliminates = self.eliminate || self.dual.is_some();
        self.graph =
            (eliminates && zeros::may_force_zeros(&self.a, k)).then(|| Graph::new(&self.a));
    }

    /// For each entry of a wedge, those of `count` columns from `first` on in which it need not
    /// vanish, as the bits of a word. `None` if no entry is to be set to zero.
    pub(crate) fn support(&self, first: usize, count: usize) -> Result<Option<Vec<Word>>> {
        let support = |graph: &Graph| match self.dual {
            Some(_) => graph.matchable(self.columns.set(first), count),
            None => zeros::by_recurrence(graph, &self.levels, self.columns.set(first), count),
        };
        self.graph.as_ref().map(support).transpose()
    }

    /// The length of a column.
    pub(crate) fn len(&self) -> usize {
        self.levels.last().map_or(1, |level| level.len)
    }
}

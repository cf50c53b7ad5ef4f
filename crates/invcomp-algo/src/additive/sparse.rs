//! The additive compound by its nonzero entries: in compressed rows, or only as a product.

use std::ops::Range;

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar, try_vec};

use super::diagonal::{exact_trace, needs_exact_sums};
use crate::call::{Error, Order, Result, Settings};
use crate::dense::scan;
use crate::index::{IndexSets, Neighbours, approximate_binomial, complement, side, signed};
use crate::parallel;

/// A square matrix in compressed sparse rows. No stored value is zero.
///
/// Row i has its entries at `row_starts[i]..row_starts[i + 1]` of `columns` and `values`, by increasing
/// column. These are the arrays that SciPy, sprs and faer take.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sparse<T> {
    /// One for each row, and then the number of entries.
    pub row_starts: Vec<usize>,
    /// The column of each entry.
    pub columns: Vec<usize>,
    /// The entries.
    pub values: Vec<T>,
}

impl<T> Sparse<T> {
    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.row_starts.len() - 1
    }
}

/// Makes the rows of `A^[k]`.
pub(crate) struct Rows<T> {
    /// In lexicographic order.
    a: Matrix<T>,
    order: Order,
    sets: IndexSets,
    /// For each row of A, the columns of its nonzero entries off the diagonal.
    nonzero: Vec<Vec<usize>>,
    most_entries: f64,
    exact_sums: bool,
}

impl<T: Scalar> Rows<T> {
    pub(super) fn new(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let n = side(a.shape(), "the additive compound")?;
        settings.result_shape::<T>((n, k), (1, 1))?;
        scan::largest(settings, a)?;
        let most_entries = most_entries(a, k);
        let a = settings.order.view(a).to_matrix();
        let nonzero =
            (0..n).map(|i| (0..n).filter(|&j| j != i && !a[(i, j)].is_zero()).collect()).collect();
        let exact_sums = needs_exact_sums(settings, a.view());
        Ok(Self {
            a,
            order: settings.order,
            sets: IndexSets::new(n, k)?,
            nonzero,
            most_entries,
            exact_sums,
        })
    }

    /// Calls `visit(row, its (column, value) pairs)` for these rows, counted in the caller's order. The
    /// pairs are in no order, and their values are not zero.
    fn for_each(&self, rows: Range<usize>, mut visit: impl FnMut(usize, &mut [(usize, T)])) {
        let n = self.a.nrows();
        let len = self.sets.len();
        if rows.is_empty() {
            return;
        }
        let first =
            self.order.position(rows.start, len).min(self.order.position(rows.end - 1, len));
        let mut here = Neighbours::new(&self.sets, &self.sets.set(first));
        let mut entries = Vec::new();
        let mut inside = vec![false; n];
        for row in (first..first + rows.len()).map(|row| self.order.position(row, len)) {
            let set = &here.set;
            let trace = if self.exact_sums {
                exact_trace(&self.a, set)
            } else {
                set.iter().map(|&i| self.a[(i, i)]).sum()
            };
            entries.clear();
            entries.extend((!trace.is_zero()).then_some((row, trace)));
            set.iter().for_each(|&i| inside[i] = true);
            // For k near n, few indices lie outside the set.
            let outside = (2 * set.len() > n).then(|| complement(set, n));
            for (p, &i) in set.iter().enumerate() {
                let shorter =
                    outside.as_deref().filter(|outside| outside.len() < self.nonzero[i].len());
                for &j in shorter
                    .unwrap_or(&self.nonzero[i])
                    .iter()
                    .filter(|&&j| !inside[j] && !self.a[(i, j)].is_zero())
                {
                    let (col, odd) = here.replaced(p, j);
                    entries.push((
                        self.order.position(col, len),
                        signed(self.a[(i, j)], odd) + T::zero(),
                    ));
                }
            }
            set.iter().for_each(|&i| inside[i] = false);
            visit(row, &mut entries);
            here.advance();
        }
    }

    /// Writes `A^[k]`·x into every entry of `out`, which has the shape of x.
    pub(super) fn apply(
        &self,
        settings: &Settings,
        x: MatRef<'_, T>,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        let height = self.height(4 * x.ncols());
        let jobs = (0..).step_by(height).zip(out.transposed().panels(height));
        parallel::map(settings, "applying", jobs, |(first, mut out): (usize, MatMut<'_, T>)| {
            let mut finite = true;
            self.for_each(first..first + out.ncols(), |row, entries| {
                for j in 0..x.ncols() {
                    let sum: T = entries.iter().map(|&(col, value)| value * x.get(col, j)).sum();
                    finite &= sum.size().is_finite();
                    out.set(j, row - first, sum + T::zero());
                }
            });
            if finite { Ok(()) } else { Err(Error::Overflow) }
        })?;
        Ok(())
    }

    /// How many rows make a job, when each entry costs this many operations.
    fn height(&self, cost: usize) -> usize {
        parallel::job_width(
            cost.saturating_mul(self.most_entries as usize / self.sets.len().max(1) + 1),
        )
    }
}

/// Each entry off the diagonal of a square A stands in C(n − 2, k − 1) places.
pub(super) fn most_entries<T: Scalar>(a: MatRef<'_, T>, k: usize) -> f64 {
    let n = a.nrows();
    let in_column = |j: usize| (0..n).filter(|&i| i != j && !a.get(i, j).is_zero()).count();
    let places = match (0..n).map(in_column).sum::<usize>() {
        count if count == 0 || k == 0 => 0.0,
        count => count as f64 * approximate_binomial(n - 2, k - 1).round(),
    };
    approximate_binomial(n, k).round() + places
}

/// `A^[k]` in compressed rows.
pub fn sparse<T: Scalar>(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Result<Sparse<T>> {
    const ROWS_A_REPORT: usize = 1 << 14;
    let n = side(a.shape(), "the additive compound")?;
    let most = most_entries(a, k);
    let starts = approximate_binomial(n, k).round() * size_of::<usize>() as f64;
    settings.admit(most * size_of::<(usize, T)>() as f64 + starts)?;
    let rows = Rows::new(settings, a, k)?;
    let len = rows.sets.len();
    let mut all = Sparse {
        row_starts: try_vec(len + 1)?,
        columns: try_vec(most as usize)?,
        values: try_vec(most as usize)?,
    };
    // In colexicographic order the rows come last first, so everything is built backwards.
    let backwards = settings.order == Order::Colex;
    for first in (0..len).step_by(ROWS_A_REPORT) {
        settings.report("computing", first, len)?;
        let end = len.min(first + ROWS_A_REPORT);
        rows.for_each(if backwards { len - end..len - first } else { first..end }, |_, entries| {
            entries.sort_unstable_by_key(|&(col, _)| settings.order.position(col, len));
            all.row_starts.push(all.columns.len());
            all.columns.extend(entries.iter().map(|entry| entry.0));
            all.values.extend(entries.iter().map(|entry| entry.1));
        });
    }
    let count = all.columns.len();
    all.row_starts.push(count);
    if backwards {
        all.row_starts.iter_mut().for_each(|start| *start = count - *start);
        all.row_starts.reverse();
        all.columns.reverse();
        all.values.reverse();
    }
    settings.report("computing", len, len)?;
    if all.values.iter().all(|x| x.size().is_finite()) { Ok(all) } else { Err(Error::Overflow) }
}

/// The transpose of `A^[k]` in compressed rows.
pub fn sparse_columns<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
) -> Result<Sparse<T>> {
    side(a.shape(), "the additive compound")?;
    scan::largest(settings, a)?;
    sparse(settings, a.transposed(), k)
}

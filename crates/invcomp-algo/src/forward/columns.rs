//! Sets a [route](super::route) up, and shares its columns out among threads.

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::grading::{Levelled, Treatment};
use super::levelled::WithUnits;
use super::maximal::{MaximalMinors, RowsOfMinors};
use super::rounded::Prospective;
use super::route::{self, Demand, Entries, Lines, Problem, Route};
use super::sink::{Kernel, Target};
use super::tiled::Plan;
use crate::call::{Result, Settings};
use crate::{index, parallel};

/// Computes columns of 2^exponent·C_k(A), or of its transpose.
pub(super) struct Columns<T> {
    pub(super) kernel: Box<dyn Kernel<T>>,
    pub(super) is_transposed: bool,
}

impl<T: Scalar> Columns<T> {
    /// By the route that suits the problem, once A's entries have been read.
    pub(super) fn new(
        settings: &Settings,
        a: MatRef<'_, T>,
        problem: Problem,
        exponent: i32,
    ) -> Result<Self> {
        let a = a.to_matrix();
        let problem = problem.with_entries(&a);
        match Treatment::of(&problem, &a) {
            Treatment::AsGiven => Self::routed(settings, &a, &problem, exponent),
            Treatment::Exact => Self::routed(
                settings,
                &a,
                &Problem { entries: Entries::Extreme, ..problem },
                exponent,
            ),
            Treatment::Levelled(Levelled { units, b, exponent: of_b, .. }) => {
                let Self { kernel, is_transposed } = Self::routed(settings, &b, &problem, -of_b)?;
                let [rows, cols] =
                    [units.rows, units.cols].map(|units| index::sums(&units, problem.shape.k));
                let (rows, cols) = if is_transposed { (cols?, rows?) } else { (rows?, cols?) };
                let kernel = Box::new(WithUnits { kernel, rows, cols, exponent: exponent + of_b });
                Ok(Self { kernel, is_transposed })
            }
        }
    }

    fn routed(
        settings: &Settings,
        a: &Matrix<T>,
        problem: &Problem,
        exponent: i32,
    ) -> Result<Self> {
        match Self::by(route::choose(problem), settings, a, problem, exponent)? {
            Some(columns) => Ok(columns),
            None => Ok(Self::by(route::fallback(problem), settings, a, problem, exponent)?
                .expect("wedges decline nothing")),
        }
    }

    /// `None` if the route declines this A.
    pub(super) fn by(
        route: Route,
        settings: &Settings,
        a: &Matrix<T>,
        problem: &Problem,
        exponent: i32,
    ) -> Result<Option<Self>> {
        fn boxed<T>(kernel: impl Kernel<T> + 'static) -> Box<dyn Kernel<T>> {
            Box::new(kernel)
        }
        let k = problem.shape.k;
        let is_transposed = match route {
            Route::Wedges(_, lines) | Route::Rounded(lines) => lines == Lines::Rows,
            // Maximal minors are rows whichever way they lie, since only a row is cut into jobs.
            _ => a.nrows() > a.ncols(),
        };
        let a = if is_transposed { a.view().transposed() } else { a.view() };
        let keeps_zeros = problem.entries == Entries::Sparse;
        let kernel = match route {
            // It needs no setting up, and has had its turn.
            Route::Small => None,
            Route::MaximalMinors(method) => {
                MaximalMinors::new(a, method, exponent, keeps_zeros).map(boxed)
            }
            Route::PooledMinors(method) => {
                MaximalMinors::new(a, method, exponent, false).map(MaximalMinors::pooled).map(boxed)
            }
            Route::RowsOfMinors(method) => {
                RowsOfMinors::new(a, k, method, exponent, keeps_zeros).map(boxed)
            }
            Route::Wedges(method, _) => {
                let mut plan = Plan::new(settings, a.to_matrix(), k, exponent, method)?;
                if problem.demand != Demand::Norm {
                    plan.keep_zeros(k);
                }
                Some(boxed(plan))
            }
            Route::Rounded(_) => Some(boxed(Prospective::new(a, k).prepare(settings, exponent)?)),
        };
        Ok(kernel.map(|kernel| Self { kernel, is_transposed }))
    }

    /// Writes the kernel's columns from `first` on into `out`, which is a part of the compound itself.
    pub(super) fn store(
        &self,
        settings: &Settings,
        first: usize,
        out: MatMut<'_, T>,
    ) -> Result<()> {
        let out = if self.is_transposed { out.transposed() } else { out };
        let width = self.kernel.job_width(out.nrows());
        if out.ncols() <= width {
            settings.checkpoint()?;
            return self.kernel.send(settings, first, Target::Store(out)).map(drop);
        }
        let jobs = (first..).step_by(width).zip(out.panels(width));
        let store = |(first, out)| self.kernel.send(settings, first, Target::Store(out));
        parallel::map(settings, "computing", jobs, store).map(drop)
    }
}

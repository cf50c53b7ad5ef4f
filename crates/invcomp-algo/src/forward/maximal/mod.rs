//! The maximal minors of a k×m matrix, [depth first](depth_first) over its columns.
//!
//! They are one column of a compound, which would keep one lane busy. Here each column that is chosen is
//! eliminated from the later ones once, for all sets that start so. With two rows left, the minors that
//! differ in their last column are a run of 2×2 determinants, and fill the lanes.
//!
//! For k above m/2 the same is done to the m − k [annihilators](crate::ring::annihilators), whose minors come in
//! reverse order. For small integers the elimination is Bareiss's, in which every number is a minor, and so exact.
//!
//! That is [`by_runs`]. Where runs are short, [`by_lane`] gives each lane a matrix of its own: the [`trailing`] columns of
//! one matrix, or the k rows of A that make one of a compound's [`rows`].

mod by_lane;
mod by_runs;
mod depth_first;
mod rows;
mod trailing;

pub(crate) use by_runs::eliminate_column;
pub(super) use rows::RowsOfMinors;

use invcomp_traits::sort::descending_by;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use self::by_runs::maximal_minors;
use crate::call::{Result, Settings};
use crate::dense::line_sizes;
use crate::forward::annihilators::Dual;
use crate::forward::route::Method;
use crate::forward::sink::{Kernel, Target};
use crate::forward::sums::{Sums, distance};
use crate::index::binomial;
use crate::ring::annihilators::Scratch;
use crate::simd::WIDEST;

/// 2^exponent times those of one matrix, as a row.
pub(crate) struct MaximalMinors<T> {
    /// The k rows as columns, with floats scaled to entries near 1, and each followed by a margin of zeros.
    rows: Matrix<T>,
    m: usize,
    /// What makes up for the scaling.
    factor: T,
    /// For each column, its nonzero rows as bits, if minors that they force to vanish must be zero.
    supports: Option<Vec<u64>>,
    /// The number of minors, if they come in reverse order.
    reversed: Option<usize>,
    /// Whether the elimination is Bareiss's.
    exact: bool,
    /// Whether the minors of the [`trailing`] columns are pooled.
    pools: bool,
}

/// Each column times a power of two, and followed by zeros.
pub(crate) fn with_margin<T: Scalar>(
    tall: &Matrix<T>,
    exponent: impl Fn(usize) -> i32,
) -> Matrix<T> {
    let [m, k] = tall.shape();
    Matrix::from_fn(
        m + WIDEST,
        k,
        |j, i| if j < m { tall[(j, i)].ldexp(exponent(i)) } else { T::zero() },
    )
}

impl<T: Scalar> MaximalMinors<T> {
    /// For a k×m matrix, and from 2 to 64 vectors to eliminate. `None` if a number might leave the range.
    pub(super) fn new(
        a: MatRef<'_, T>,
        method: Method,
        exponent: i32,
        keep_zeros: bool,
    ) -> Option<Self> {
        let [k, m] = a.shape();
        let tall = a.transposed().to_matrix();
        match method {
            Method::Direct => Self::of_floats(&tall, exponent, keep_zeros),
            Method::Dual => {
                let all = Vec::from_iter(0..k);
                let mut scratch = Scratch::new();
                let (mantissa, more) = Dual::new(&tall, k).annihilate(&all, &mut scratch);
                let annihilators = Matrix::from_fn(m, m - k, |j, q| scratch.annihilator(q)[j]);
                let minors = Self::of_floats(&annihilators, exponent + more, false)?;
                Some(Self {
                    factor: minors.factor * mantissa,
                    reversed: Some(binomial(m, k)?),
                    ..minors
                })
            }
            Method::Exact => (exponent.abs() < T::MAX_EXP - T::DIGITS - 2)
                .then(|| Self { exact: k > 2, ..Self::plain(with_margin(&tall, |_| 0), exponent) }),
        }
    }

    /// For floats with no zeros to keep.
    pub(super) fn pooled(self) -> Self {
        Self { pools: true, ..self }
    }

    fn plain(rows: Matrix<T>, exponent: i32) -> Self {
        let m = rows.nrows() - WIDEST;
        let factor = T::one().ldexp(exponent);
        Self { rows, m, factor, supports: None, reversed: None, exact: false, pools: false }
    }

    fn of_floats(tall: &Matrix<T>, exponent: i32, keep_zeros: bool) -> Option<Self> {
        let [m, k] = tall.shape();
        let exponents: Vec<i32> =
            line_sizes(tall)[m..].iter().map(|size| size.exponent().unwrap_or(0)).collect();
        let rows = with_margin(tall, |i| -exponents[i]);

        let exponent = exponent + exponents.iter().sum::<i32>();
        let sizes: Vec<i32> =
            line_sizes(&rows)[..m].iter().filter_map(|size| size.exponent()).collect();
        let least: i32 = descending_by(&sizes, f64::from).iter().rev().take(k).sum();
        // A minor is at most k!·2ᵏ, and what it loses to underflow must be below its rounding error.
        let fits = exponent + (k * (k.ilog2() as usize + 2)) as i32 + 4 < T::MAX_EXP
            && exponent.min(0) + least > T::DIGITS - T::MAX_EXP;
        let support = |j: usize| (0..k).map(|i| u64::from(!tall[(j, i)].is_zero()) << i).sum();
        let supports = keep_zeros.then(|| (0..m).map(support).collect());
        fits.then(|| Self { supports, ..Self::plain(rows, exponent) })
    }

    /// Room for the rows that are left at each depth. Those of the first are in place.
    fn rows_at_each_depth(&self) -> Vec<Vec<T>> {
        let [stride, k] = self.rows.shape();
        (0..k - 1).map(|depth| self.rows.as_slice()[depth * stride..].to_vec()).collect()
    }

    /// The place, depth first, of the first of `len` minors from `first` on.
    fn start(&self, first: usize, len: usize) -> usize {
        self.reversed.map_or(first, |all| all - first - len)
    }

    fn store(&self, first: usize, out: MatMut<'_, T>) -> Result<()> {
        let out = if self.reversed.is_some() { out.reversed() } else { out };
        let len = out.ncols();
        let backwards = out.strides()[1] < 0;
        let first = self.start(first, len);
        let mut out = if backwards { out.transposed().upside_down() } else { out.transposed() };
        maximal_minors(self, first..first + len, &mut |at, minors| {
            let at = if backwards { len - at - minors.len() } else { at };
            if backwards {
                minors.reverse();
            }
            if out.strides()[0] == 1 {
                out.set_run(at, 0, minors);
            } else {
                (at..).zip(minors).for_each(|(at, minor)| out.set(at, 0, *minor));
            }
        })
    }

    fn compare(&self, first: usize, m: MatRef<'_, T>, scale: f64) -> Result<Sums> {
        let m = if self.reversed.is_some() { m.reversed() } else { m };
        let first = self.start(first, m.ncols());
        let mut sums = Sums::default();
        let mut copy = Vec::new();
        maximal_minors(self, first..first + m.ncols(), &mut |at, minors| {
            let given = m.columns(at..at + minors.len()).transposed();
            let adjacent = given
                .column_slice(0)
                .or_else(|| given.upside_down().column_slice(0).inspect(|_| minors.reverse()));
            let given = adjacent.unwrap_or_else(|| {
                copy.clear();
                copy.extend((0..minors.len()).map(|i| given.get(i, 0)));
                &copy
            });
            sums = sums + distance(minors, given, scale);
        })?;
        Ok(sums)
    }
}

impl<T: Scalar> Kernel<T> for MaximalMinors<T> {
    fn send(&self, _: &Settings, first: usize, target: Target<'_, T>) -> Result<Sums> {
        match target {
            Target::Store(out) => self.store(first, out).map(|()| Sums::default()),
            Target::Compare(m, scale) => self.compare(first, m, scale),
        }
    }
}

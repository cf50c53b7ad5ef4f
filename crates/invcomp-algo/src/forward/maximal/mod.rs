//! The maximal minors of a k×m matrix, by a *walk*: depth first over its columns. It is chosen for
//! k = min(n, m), unless k is very near the longer side too.
//!
//! They are one column of a compound, which would keep one lane busy. Here each column that is chosen is
//! eliminated from the later ones once, for all sets that start so. With two rows left, the minors that
//! differ in their last column are a run of 2×2 determinants, and fill the lanes.
//!
//! For k above m/2 the walk is over the m − k [annihilators](crate::ring::annihilators), and runs backwards.
//! For small integers the elimination is Bareiss's, in which every number is a minor, and so exact.
//!
//! For k just below min(n, m), a few such walks run [`abreast`]. So do the [`tails`] of a single one.

pub(super) mod abreast;
mod along;
mod depth_first;
mod tails;

pub(crate) use along::eliminate_column;

use fearless_simd::Level;
use invcomp_traits::sort::descending_by;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use self::along::visit;
use crate::call::Result;
use crate::dense::{line_sizes, log2_hadamard};
use crate::forward::annihilators::Dual;
use crate::forward::sink::Target;
use crate::forward::sums::{Sums, distance};
use crate::forward::zeros::may_force_zeros;
use crate::index::binomial;
use crate::ring::annihilators::Scratch;
use crate::simd::WIDEST;

/// With more eliminations than this for each minor, k is so near m that the dual route is quicker.
const ELIMINATIONS: usize = 12;

pub(crate) struct Walk<T> {
    /// The k rows as columns, with floats scaled to entries near 1, and each followed by a margin of zeros.
    rows: Matrix<T>,
    m: usize,
    /// What makes up for the scaling.
    factor: T,
    /// For each column, its nonzero rows as bits, if minors that they force to vanish must be zero.
    supports: Option<Vec<u64>>,
    /// The number of minors, if the walk meets them in reverse order.
    reversed: Option<usize>,
    /// Whether the elimination is Bareiss's.
    exact: bool,
}

/// Whether the shape has one column or row of minors, and a walk suits it.
pub(crate) fn suits([n, m]: [usize; 2], k: usize) -> bool {
    let long = n.max(m);
    k == n.min(m)
        && (2..=u64::BITS as usize).contains(&k)
        && k < long
        && long < ELIMINATIONS * (long - k + 1)
}

/// Whether a walk suits a matrix of integers, and every product of two lower minors fits. A complex
/// division takes a third factor.
pub(crate) fn can_be_exact<T: Scalar>(a: &Matrix<T>, k: usize) -> bool {
    let factors = if T::IS_COMPLEX { 3.0 } else { 2.0 };
    suits(a.shape(), k) && factors * log2_hadamard(a, k - 1) + 2.0 < f64::from(T::DIGITS)
}

/// A with its k long vectors as columns.
pub(crate) fn tall<T: Scalar>(a: &Matrix<T>) -> Matrix<T> {
    if a.nrows() < a.ncols() { a.transpose() } else { a.clone() }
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

impl<T: Scalar> Walk<T> {
    /// For 2^exponent·C_k(A) with k = min(n, m). `None` if no walk suits it, or a number might leave the range.
    pub(crate) fn new(a: &Matrix<T>, exponent: i32, keep_zeros: bool) -> Option<Self> {
        let tall = tall(a);
        let [m, k] = tall.shape();
        let keep_zeros = keep_zeros && k > 2 && may_force_zeros(&tall, k);
        if keep_zeros || m - k + 1 >= k {
            return Self::over(&tall, exponent, keep_zeros);
        }
        if !suits([m, m - k], m - k) {
            return None;
        }
        let all = Vec::from_iter(0..k);
        let mut scratch = Scratch::new();
        let (mantissa, more) = Dual::new(&tall, k).annihilate(&all, &mut scratch);
        let annihilators = Matrix::from_fn(m, m - k, |j, q| scratch.annihilator(q)[j]);
        let walk = Self::over(&annihilators, exponent + more, false)?;
        Some(Self { factor: walk.factor * mantissa, reversed: Some(binomial(m, k)?), ..walk })
    }

    /// The same with no error, for integers whose Laplace expansion has none.
    pub(crate) fn exact(a: &Matrix<T>, k: usize, exponent: i32) -> Option<Self> {
        let suits = if k == 2 { suits(a.shape(), k) } else { can_be_exact(a, k) };
        (suits && exponent.abs() < T::MAX_EXP - T::DIGITS - 2).then(|| {
            let tall = tall(a);
            let factor = T::one().ldexp(exponent);
            let rows = with_margin(&tall, |_| 0);
            Self { rows, m: tall.nrows(), factor, supports: None, reversed: None, exact: k > 2 }
        })
    }

    fn over(tall: &Matrix<T>, exponent: i32, keep_zeros: bool) -> Option<Self> {
        let [m, k] = tall.shape();
        if !suits([m, k], k) {
            return None;
        }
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
        fits.then(|| Self {
            rows,
            m,
            factor: T::one().ldexp(exponent),
            supports,
            reversed: None,
            exact: false,
        })
    }

    /// Room for the rows that are left at each depth. Those of the first are in place.
    fn rows_at_each_depth(&self) -> Vec<Vec<T>> {
        let [stride, k] = self.rows.shape();
        (0..k - 1).map(|depth| self.rows.as_slice()[depth * stride..].to_vec()).collect()
    }

    /// Where the walk meets the first of `len` minors from `first` on.
    fn start(&self, first: usize, len: usize) -> usize {
        self.reversed.map_or(first, |all| all - first - len)
    }

    /// Sends the minors from `first` on to a target of one row.
    pub(super) fn send(&self, first: usize, target: Target<'_, T>) -> Result<Sums> {
        match target {
            Target::Store(out) => self.store(first, out).map(|()| Sums::default()),
            Target::Compare(m, scale) => self.compare(first, m, scale),
        }
    }

    fn store(&self, first: usize, out: MatMut<'_, T>) -> Result<()> {
        let out = if self.reversed.is_some() { out.reversed() } else { out };
        let len = out.ncols();
        let backwards = out.strides()[1] < 0;
        let first = self.start(first, len);
        let mut out = if backwards { out.transposed().upside_down() } else { out.transposed() };
        visit(Level::new(), self, first..first + len, &mut |at, minors| {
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
        visit(Level::new(), self, first..first + m.ncols(), &mut |at, minors| {
            let given = m.columns(at..at + minors.len()).transposed();
            let adjacent = given
                .column_slice(0)
                .or_else(|| given.upside_down().column_slice(0).inspect(|_| minors.reverse()));
            let given = adjacent.unwrap_or_else(|| {
                copy.clear();
                copy.extend((0..minors.len()).map(|i| given.get(i, 0)));
                &copy
            });
            sums = sums + distance(Level::new(), minors, given, scale);
        })?;
        Ok(sums)
    }
}

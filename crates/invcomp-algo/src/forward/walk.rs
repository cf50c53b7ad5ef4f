//! The maximal minors of a k×m matrix, depth first over its columns.
//!
//! They are one column of a compound, which would keep one lane busy. Here each column that is chosen is
//! eliminated from the later ones once, for all sets that start so. With two rows left, the minors that
//! differ in their last column are a run of 2×2 determinants, and fill the lanes.
//!
//! For k above m/2 the walk is over the m − k [annihilators](crate::exact::dual), and runs backwards.
//! For small integers the elimination is Bareiss's, in which every number is a minor, and so exact.

use std::ops::Range;

use fearless_simd::Level;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::dual::Dual;
use super::path::Matching;
use super::pattern::may_force_zeros;
use super::plan::{MARGIN, line_sizes, log2_hadamard};
use super::sums::Sums;
use crate::exact::dual::Scratch;
use crate::index::{binomial, signed};
use crate::simd::{Lanes, dispatched, total};

/// Minors that are handed on at a time.
const BUFFER: usize = 2048;

/// With more eliminations than this for each minor, k is so near m that the dual route is quicker.
const ELIMINATIONS: usize = 12;

pub(super) struct Walk<T> {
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
pub(super) fn suits([n, m]: [usize; 2], k: usize) -> bool {
    let long = n.max(m);
    k == n.min(m)
        && (2..=u64::BITS as usize).contains(&k)
        && k < long
        && long < ELIMINATIONS * (long - k + 1)
}

/// Whether a walk suits a matrix of integers, and every product of two lower minors fits. A complex
/// division takes a third factor.
pub(super) fn can_be_exact<T: Scalar>(a: &Matrix<T>, k: usize) -> bool {
    let factors = if T::IS_COMPLEX { 3.0 } else { 2.0 };
    suits(a.shape(), k) && factors * log2_hadamard(a, k - 1) + 2.0 < f64::from(T::DIGITS)
}

/// A with its k long vectors as columns.
pub(super) fn tall<T: Scalar>(a: &Matrix<T>) -> Matrix<T> {
    if a.nrows() < a.ncols() { a.transpose() } else { a.clone() }
}

/// Each column times a power of two, and followed by zeros.
fn with_margin<T: Scalar>(tall: &Matrix<T>, exponent: impl Fn(usize) -> i32) -> Matrix<T> {
    let [m, k] = tall.shape();
    Matrix::from_fn(
        m + MARGIN,
        k,
        |j, i| if j < m { tall[(j, i)].ldexp(exponent(i)) } else { T::zero() },
    )
}

impl<T: Scalar> Walk<T> {
    /// For 2^exponent·C_k(A) with k = min(n, m). `None` if no walk suits it, or a number might leave the range.
    pub(super) fn new(a: &Matrix<T>, exponent: i32, keep_zeros: bool) -> Option<Self> {
        let tall = tall(a);
        let [m, k] = tall.shape();
        let keep_zeros = keep_zeros && k > 2 && may_force_zeros(&tall, k);
        if keep_zeros || m - k + 1 >= k {
            return Self::over(&tall, exponent, keep_zeros);
        }
        if !suits([m, m - k], m - k) {
            return None;
        }
        let (all, mut scratch) = (Vec::from_iter(0..k), Scratch::new());
        let (mantissa, more) = Dual::new(&tall, k).annihilate(&all, &mut scratch);
        let annihilators = Matrix::from_fn(m, m - k, |j, q| scratch.annihilator(q)[j]);
        let walk = Self::over(&annihilators, exponent + more, false)?;
        Some(Self { factor: walk.factor * mantissa, reversed: Some(binomial(m, k)?), ..walk })
    }

    /// The same with no error, for integers whose Laplace expansion has none.
    pub(super) fn exact(a: &Matrix<T>, k: usize, exponent: i32) -> Option<Self> {
        let suits = if k == 2 { suits(a.shape(), k) } else { can_be_exact(a, k) };
        (suits && exponent.abs() < T::MAX_EXP - T::DIGITS - 2).then(|| {
            let (tall, factor) = (tall(a), T::one().ldexp(exponent));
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
        let mut sizes: Vec<i32> =
            line_sizes(&rows)[..m].iter().filter_map(|size| size.exponent()).collect();
        sizes.sort_unstable();
        let least: i32 = sizes.iter().take(k).sum();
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

    /// Where the walk meets the first of `len` minors from `first` on.
    fn start(&self, first: usize, len: usize) -> usize {
        self.reversed.map_or(first, |all| all - first - len)
    }

    /// Writes the minors from `first` on into a row.
    pub(super) fn store(&self, first: usize, out: MatMut<'_, T>) {
        let out = if self.reversed.is_some() { out.reversed() } else { out };
        let (len, backwards) = (out.ncols(), out.strides()[1] < 0);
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
        });
    }

    /// Compares the minors from `first` on with `scale` times a row.
    pub(super) fn compare(&self, first: usize, m: MatRef<'_, T>, scale: f64) -> Sums {
        let m = if self.reversed.is_some() { m.reversed() } else { m };
        let first = self.start(first, m.ncols());
        let (mut sums, mut copy) = (Sums::default(), Vec::new());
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
        });
        sums
    }
}

dispatched! {
    fn distance(minors: &[T], given: &[T], scale: f64) -> Sums = distance_in_lanes;
}

#[inline(always)]
fn distance_in_lanes<L: Lanes>(
    simd: L::Simd,
    minors: &[L::Scalar],
    given: &[L::Scalar],
    scale: f64,
) -> Sums {
    let (factor, zero) = (L::constant(simd, scale), L::constant(simd, 0.0));
    let (mut difference, mut norm) = (zero, zero);
    let (mut minors, mut given) = (minors.chunks_exact(L::LEN), given.chunks_exact(L::LEN));
    for (minors, given) in minors.by_ref().zip(given.by_ref()) {
        let given = L::load(simd, given).scale(factor);
        difference += (L::load(simd, minors) - given).norm_sqr();
        norm += given.norm_sqr();
    }
    let rest = minors.remainder().iter().zip(given.remainder());
    let rest: Sums =
        rest.map(|(&minor, &given)| Sums::of(minor, given * L::Scalar::of(scale))).sum();
    rest + Sums { difference: total::<L>(difference, L::LEN), m: total::<L>(norm, L::LEN) }
}

/// Collects the minors that are asked for.
struct Output<'a, T> {
    buffer: Vec<T>,
    filled: usize,
    /// How many minors are still to be passed over, how many have been handed on, and how many are wanted.
    skip: usize,
    done: usize,
    wanted: usize,
    take: &'a mut dyn FnMut(usize, &mut [T]),
}

impl<T> Output<'_, T> {
    /// Passes over this many minors, if they all come before the first one wanted.
    #[inline(always)]
    fn skips(&mut self, count: impl FnOnce() -> usize) -> bool {
        if self.skip == 0 || self.filled > 0 {
            return false;
        }
        let rest = self.skip.checked_sub(count());
        self.skip = rest.unwrap_or(self.skip);
        rest.is_some()
    }

    /// Returns whether more are wanted.
    fn flush(&mut self) -> bool {
        let len = (self.filled - self.skip).min(self.wanted - self.done);
        (self.take)(self.done, &mut self.buffer[self.skip..][..len]);
        (self.done, self.skip, self.filled) = (self.done + len, 0, 0);
        self.done < self.wanted
    }
}

dispatched! {
    /// Calls `take(place within the range, minors)` for one stretch of the range after another.
    fn visit(walk: &Walk<T>, range: Range<usize>, take: &mut dyn FnMut(usize, &mut [T])) -> () = visit_in_lanes;
}

#[inline(always)]
fn visit_in_lanes<L: Lanes>(
    simd: L::Simd,
    walk: &Walk<L::Scalar>,
    range: Range<usize>,
    take: &mut dyn FnMut(usize, &mut [L::Scalar]),
) {
    let (m, [stride, k], zero) = (walk.m, walk.rows.shape(), L::Scalar::of(0.0));
    let buffer = vec![zero; BUFFER.min(range.len()) + 2 * stride];
    let mut out =
        Output { buffer, filled: 0, skip: range.start, done: 0, wanted: range.len(), take };
    // At each depth: the rows that are left, the product of the pivots, and the next column to choose.
    // Bareiss's rows hold that product themselves, but for its sign, and are divided by the last pivot.
    let mut rows: Vec<Vec<L::Scalar>> =
        (0..k - 1).map(|depth| walk.rows.as_slice()[depth * stride..].to_vec()).collect();
    let (mut factors, mut next) = (vec![walk.factor; k], vec![0; k]);
    let mut divisors = vec![L::Scalar::of(1.0); k];
    let mut matching = walk.supports.as_ref().map(|supports| Matching::new(supports, k));
    let mut depth = 0;
    loop {
        let (j, left) = (next[depth], k - depth);
        if left == 2 {
            let (upper, lower) = rows[depth].split_at(stride);
            let (factor, divisor) =
                (L::splat(simd, factors[depth]), L::splat(simd, divisors[depth]));
            for j in j..m - 1 {
                if out.skips(|| m - 1 - j) {
                    continue;
                }
                let (x, y) = (L::splat(simd, upper[j]), L::splat(simd, lower[j]));
                let run = &mut out.buffer[out.filled..];
                for t in (j + 1..m).step_by(L::LEN) {
                    let minors = x * L::load(simd, &lower[t..][..L::LEN])
                        - y * L::load(simd, &upper[t..][..L::LEN]);
                    let minors = if walk.exact { minors.over(divisor) } else { minors };
                    (factor * minors + L::zero(simd)).store(&mut run[t - j - 1..][..L::LEN]);
                }
                if let Some(matching) = &mut matching {
                    matching.clear_forced(depth, j, run);
                }
                out.filled += m - 1 - j;
                if out.filled >= BUFFER.min(out.skip + out.wanted - out.done)
                    && out.filled > out.skip
                    && !out.flush()
                {
                    return;
                }
            }
        }
        if left == 2 || j + left > m {
            depth = depth.checked_sub(1).expect("the range ends with the last minor or before");
            continue;
        }
        next[depth] += 1;
        if out.skips(|| binomial(m - 1 - j, left - 1).unwrap_or(usize::MAX)) {
            continue;
        }
        let (above, below) = rows.split_at_mut(depth + 1);
        let divisor = walk.exact.then_some(divisors[depth]);
        let (p, pivot) = eliminate::<L>(simd, &above[depth], j..m, stride, divisor, &mut below[0]);
        let has_matching = matching.as_mut().is_none_or(|matching| matching.add(depth, j));
        let factor = signed(factors[depth], p % 2 == 1);
        (factors[depth + 1], divisors[depth + 1]) = match walk.exact {
            _ if !has_matching || pivot == zero => (zero, divisors[0]),
            true => (factor, pivot),
            false => (factor * pivot, divisors[0]),
        };
        next[depth + 1] = j + 1;
        depth += 1;
    }
}

/// Clears the first of these columns with its largest entry, and writes what is left of the other
/// rows, by Bareiss's step if there is a `last` pivot. Returns the pivot's row, and the pivot.
#[inline(always)]
fn eliminate<L: Lanes>(
    simd: L::Simd,
    rows: &[L::Scalar],
    columns: Range<usize>,
    stride: usize,
    last: Option<L::Scalar>,
    rest: &mut [L::Scalar],
) -> (usize, L::Scalar) {
    let (j, count) = (columns.start, rows.len() / stride);
    let (mut p, mut largest) = (0, 0.0);
    for i in 0..count {
        let size = rows[i * stride + j].size();
        (p, largest) =
            (if size > largest { i } else { p }, if size > largest { size } else { largest });
    }
    let top = &rows[p * stride..][..stride];
    let divisor = if largest == 0.0 { L::Scalar::of(1.0) } else { top[j] };
    for i in 0..count - 1 {
        let row = &rows[(i + usize::from(i >= p)) * stride..][..stride];
        let multiple = L::splat(simd, if last.is_some() { row[j] } else { row[j].over(divisor) });
        let rest = &mut rest[i * stride..][..stride];
        for t in (j + 1..columns.end).step_by(L::LEN) {
            let (own, taken) =
                (L::load(simd, &row[t..][..L::LEN]), multiple * L::load(simd, &top[t..][..L::LEN]));
            let cleared = match last {
                None => own - taken,
                Some(last) => (L::splat(simd, top[j]) * own - taken).over(L::splat(simd, last)),
            };
            cleared.store(&mut rest[t..][..L::LEN]);
        }
    }
    (p, top[j])
}

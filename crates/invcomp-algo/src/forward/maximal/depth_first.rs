//! The walk itself, in vector lanes.

use std::ops::Range;

use invcomp_traits::Scalar;

use super::Walk;
use crate::forward::zeros::Matching;
use crate::index::{binomial, signed};
use crate::simd::{Lanes, dispatched};

/// Minors that are handed on at a time.
const BUFFER: usize = 2048;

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
        self.done += len;
        self.skip = 0;
        self.filled = 0;
        self.done < self.wanted
    }
}

dispatched! {
    /// Calls `take(place within the range, minors)` for one stretch of the range after another.
    pub(super) fn visit(walk: &Walk<T>, range: Range<usize>, take: &mut dyn FnMut(usize, &mut [T])) -> () = visit_in_lanes;
}

#[inline(always)]
fn visit_in_lanes<L: Lanes>(
    simd: L::Simd,
    walk: &Walk<L::Scalar>,
    range: Range<usize>,
    take: &mut dyn FnMut(usize, &mut [L::Scalar]),
) {
    let m = walk.m;
    let [stride, k] = walk.rows.shape();
    let zero = L::Scalar::of(0.0);
    let buffer = vec![zero; BUFFER.min(range.len()) + 2 * stride];
    let mut out =
        Output { buffer, filled: 0, skip: range.start, done: 0, wanted: range.len(), take };
    // At each depth: the rows that are left, the product of the pivots, and the next column to choose.
    // Bareiss's rows hold that product themselves, but for its sign, and are divided by the last pivot.
    let mut rows: Vec<Vec<L::Scalar>> =
        (0..k - 1).map(|depth| walk.rows.as_slice()[depth * stride..].to_vec()).collect();
    let mut factors = vec![walk.factor; k];
    let mut next = vec![0; k];
    let mut divisors = vec![L::Scalar::of(1.0); k];
    let mut matching = walk.supports.as_ref().map(|supports| Matching::new(supports, k));
    let mut depth = 0;
    loop {
        let j = next[depth];
        let left = k - depth;
        if left == 2 {
            let (upper, lower) = rows[depth].split_at(stride);
            let factor = L::splat(simd, factors[depth]);
            let divisor = L::splat(simd, divisors[depth]);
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

dispatched! {
    /// The walk's own step, for its gradient.
    pub(crate) fn eliminate_column(rows: &[T], columns: Range<usize>, stride: usize, last: Option<T>, rest: &mut [T])
        -> (usize, T) = eliminate;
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
    let j = columns.start;
    let count = rows.len() / stride;
    let mut p = 0;
    let mut largest = 0.0;
    for i in 0..count {
        let size = rows[i * stride + j].size();
        p = if size > largest { i } else { p };
        largest = if size > largest { size } else { largest };
    }
    let top = &rows[p * stride..][..stride];
    let divisor = if largest == 0.0 { L::Scalar::of(1.0) } else { top[j] };
    for i in 0..count - 1 {
        let row = &rows[(i + usize::from(i >= p)) * stride..][..stride];
        let multiple = L::splat(simd, if last.is_some() { row[j] } else { row[j].over(divisor) });
        let rest = &mut rest[i * stride..][..stride];
        for t in (j + 1..columns.end).step_by(L::LEN) {
            let own = L::load(simd, &row[t..][..L::LEN]);
            let taken = multiple * L::load(simd, &top[t..][..L::LEN]);
            let cleared = match last {
                None => own - taken,
                Some(last) => (L::splat(simd, top[j]) * own - taken).over(L::splat(simd, last)),
            };
            cleared.store(&mut rest[t..][..L::LEN]);
        }
    }
    (p, top[j])
}

//! One walk, with the lanes along its rows.

use std::ops::Range;

use invcomp_traits::Scalar;

use super::Walk;
use super::depth_first::{self, Output, Steps};
use super::tails::{self, Tails};
use crate::call::Result;
use crate::forward::zeros::Matching;
use crate::index::signed;
use crate::simd::{Lanes, dispatched};

/// Minors that are handed on at a time.
const STRETCH: usize = 2048;

dispatched! {
    /// Calls `take(place within the range, minors)` for one stretch of the range after another.
    pub(super) fn visit(walk: &Walk<T>, range: Range<usize>, take: &mut dyn FnMut(usize, &mut [T])) -> Result<()> = visit_in_lanes;
}

#[inline(always)]
fn visit_in_lanes<L: Lanes>(
    simd: L::Simd,
    walk: &Walk<L::Scalar>,
    range: Range<usize>,
    take: &mut dyn FnMut(usize, &mut [L::Scalar]),
) -> Result<()> {
    let mut steps = Along::<L>::new(simd, walk)?;
    let [stride, k] = walk.rows.shape();
    let [stretch, longest] = match steps.tails {
        Some(_) => [tails::STRETCH, stride.max(tails::LONGEST)],
        None => [STRETCH, stride],
    };
    let mut buffer = vec![L::Scalar::of(0.0); stretch.min(range.len()) + 2 * longest];
    depth_first::walk(&mut steps, [k, walk.m], Output::new(range, stretch, &mut buffer, take));
    Ok(())
}

struct Along<'a, L: Lanes> {
    simd: L::Simd,
    walk: &'a Walk<L::Scalar>,
    /// At each depth, the rows that are left and the product of the pivots. Bareiss's rows hold that product
    /// themselves, but for its sign, and are divided by the last pivot.
    rows: Vec<Vec<L::Scalar>>,
    factors: Vec<L::Scalar>,
    divisors: Vec<L::Scalar>,
    matching: Option<Matching<'a>>,
    tails: Option<Tails<L>>,
}

impl<'a, L: Lanes> Along<'a, L> {
    fn new(simd: L::Simd, walk: &'a Walk<L::Scalar>) -> Result<Self> {
        let k = walk.rows.ncols();
        let has_tails = !walk.exact && walk.supports.is_none() && tails::suit([k, walk.m]);
        Ok(Self {
            tails: if has_tails { Some(Tails::new(simd)?) } else { None },
            simd,
            walk,
            rows: walk.rows_at_each_depth(),
            factors: vec![walk.factor; k],
            divisors: vec![L::Scalar::of(1.0); k],
            matching: walk.supports.as_ref().map(|supports| Matching::new(supports, k)),
        })
    }
}

impl<L: Lanes> Steps for Along<'_, L> {
    type Minor = L::Scalar;

    #[inline(always)]
    fn eliminate(&mut self, depth: usize, j: usize) {
        let Self { simd, walk, rows, factors, divisors, matching, .. } = self;
        let zero = L::Scalar::of(0.0);
        let (above, below) = rows.split_at_mut(depth + 1);
        let divisor = walk.exact.then_some(divisors[depth]);
        let (p, pivot) = eliminate::<L>(
            *simd,
            &above[depth],
            j..walk.m,
            walk.rows.nrows(),
            divisor,
            &mut below[0],
        );
        let has_matching = matching.as_mut().is_none_or(|matching| matching.add(depth, j));
        let factor = signed(factors[depth], p % 2 == 1);
        (factors[depth + 1], divisors[depth + 1]) = match walk.exact {
            _ if !has_matching || pivot == zero => (zero, divisors[0]),
            true => (factor, pivot),
            false => (factor * pivot, divisors[0]),
        };
    }

    #[inline(always)]
    fn last_two(&mut self, depth: usize, firsts: Range<usize>, mut minors: &mut [L::Scalar]) {
        let simd = self.simd;
        let Walk { m, exact, .. } = *self.walk;
        let (upper, lower) = self.rows[depth].split_at(self.walk.rows.nrows());
        let factor = L::splat(simd, self.factors[depth]);
        let divisor = L::splat(simd, self.divisors[depth]);
        for j in firsts {
            let (x, y) = (L::splat(simd, upper[j]), L::splat(simd, lower[j]));
            let len = (m - 1 - j).next_multiple_of(L::LEN);
            let (upper, lower) = (&upper[j + 1..][..len], &lower[j + 1..][..len]);
            let columns = upper.chunks_exact(L::LEN).zip(lower.chunks_exact(L::LEN));
            for (minors, (upper, lower)) in minors[..len].chunks_exact_mut(L::LEN).zip(columns) {
                let run = x * L::load(simd, lower) - y * L::load(simd, upper);
                let run = if exact { run.over(divisor) } else { run };
                (factor * run + L::zero(simd)).store(minors);
            }
            if let Some(matching) = &mut self.matching {
                matching.clear_forced(depth, j, minors);
            }
            minors = &mut minors[m - 1 - j..];
        }
    }

    #[inline(always)]
    fn is_tail(&self, j: usize) -> bool {
        self.tails.is_some() && j + tails::WIDTH == self.walk.m
    }

    #[inline(always)]
    fn put_off(&mut self, depth: usize, at: usize, minors: &mut [L::Scalar]) {
        let [stride, k] = self.walk.rows.shape();
        let rows = &self.rows[depth][self.walk.m - tails::WIDTH..];
        if let Some(tails) = &mut self.tails {
            tails.add(k - depth, (rows, stride), self.factors[depth], at, minors);
        }
    }

    fn settle(&mut self, minors: &mut [L::Scalar]) {
        self.tails.iter_mut().for_each(|tails| tails.settle(minors));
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

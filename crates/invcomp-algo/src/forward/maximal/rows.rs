//! A few long rows of a compound, for which the tables of the recurrence would be as large as the result.
//!
//! The rows of A in one index set make a k×m matrix, whose maximal minors are one row of the compound. Each lane takes one.

use invcomp_traits::{MatRef, Matrix, Scalar};

use super::MaximalMinors;
use super::by_lane::MinorsByLane;
use crate::call::{Result, Settings};
use crate::forward::route::Method;
use crate::forward::sink::{Kernel, Sink, Target};
use crate::forward::sums::Sums;
use crate::forward::zeros::may_force_zeros;
use crate::simd::{Lanes, dispatched};
use crate::{index, parallel};

/// The rows of 2^exponent·C_k(A). They have one shape and direction.
pub(crate) struct RowsOfMinors<T>(Vec<MaximalMinors<T>>);

impl<T: Scalar> RowsOfMinors<T> {
    /// `None` if a row might leave the range, or has zeros to keep.
    pub(crate) fn new(
        a: MatRef<'_, T>,
        k: usize,
        method: Method,
        exponent: i32,
        keeps_zeros: bool,
    ) -> Option<Self> {
        let mut all = Vec::new();
        index::for_each(a.nrows(), k, |rows| {
            let block = Matrix::from_fn(k, a.ncols(), |i, j| a.get(rows[i], j));
            let has_zeros = keeps_zeros && may_force_zeros(&block, k);
            all.push(
                MaximalMinors::new(block.view(), method, exponent, false).filter(|_| !has_zeros),
            );
        });
        all.into_iter().collect::<Option<_>>().map(Self)
    }
}

impl<T: Scalar> Kernel<T> for RowsOfMinors<T> {
    fn send(&self, _: &Settings, first: usize, target: Target<'_, T>) -> Result<Sums> {
        rows_of_minors(self, first, target)
    }

    /// Each group of lanes passes over the job's part of M, which should stay in the second-level cache.
    fn job_width(&self, column_len: usize) -> usize {
        parallel::job_width(4 * column_len)
    }
}

dispatched! {
    fn rows_of_minors(rows: &RowsOfMinors<T>, first: usize, target: Target<'_, T>) -> Result<Sums> = rows_in_lanes, common;
}

#[inline(always)]
fn rows_in_lanes<L: Lanes>(
    simd: L::Simd,
    RowsOfMinors(all): &RowsOfMinors<L::Scalar>,
    first: usize,
    target: Target<'_, L::Scalar>,
) -> Result<Sums> {
    let [_, len] = target.shape();
    let start = all[0].start(first, len);
    let mut lanes = MinorsByLane::<L>::new(simd, [all[0].rows.ncols(), all[0].m])?;
    let mut sink = Sink::new(simd, target.transposed(), all[0].reversed.is_some());
    for (row, group) in (0..).step_by(L::LEN).zip(all.chunks(L::LEN)) {
        for (lane, minors) in group.iter().enumerate() {
            lanes.load(lane, minors.rows.as_slice(), minors.rows.nrows(), minors.factor);
        }
        lanes.run(start..start + len, &mut |done, tile| sink.take(tile, done, row));
    }
    sink.finish()
}

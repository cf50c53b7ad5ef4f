//! The steps that make up C_k(A), with the tables that they need.

use invcomp_traits::{MatMut, MatRef, Scalar, try_vec};

use super::planes::{Plane, mix, planes};
use super::steps::{Step, factor};
use crate::call::{Error, Result, Settings, require};
use crate::dense::scan;
use crate::index::IndexSets;

/// Columns of x are transformed together while they fit this many bytes, a second-level cache.
pub(super) const GROUP_BYTES: usize = 512 << 10;

/// C_k(A) as a sequence of steps, for 2 ≤ k ≤ min(n, m).
pub(crate) struct Factored<T> {
    pub(super) steps: Vec<Step<T>>,
    /// The larger of n and m.
    pub(super) space: usize,
    /// The planes of the smaller space, and of the larger.
    pub(super) planes: [Vec<Plane>; 2],
    /// The number of index sets in the smaller space, which are the last of those in the larger.
    pub(super) lens: [usize; 2],
}

impl<T: Scalar> Factored<T> {
    pub(super) fn new(a: MatRef<'_, T>, k: usize) -> Result<Self> {
        let steps = match a.nrows() >= a.ncols() {
            true => factor(a.to_matrix()),
            false => {
                factor(a.transposed().to_matrix()).iter().rev().map(Step::transposed).collect()
            }
        };
        Self::of_steps(steps, a.shape(), k)
    }

    /// From the steps that make up an n×m matrix.
    pub(super) fn of_steps(steps: Vec<Step<T>>, [n, m]: [usize; 2], k: usize) -> Result<Self> {
        let (small, space) = (n.min(m), n.max(m));
        let lens = [IndexSets::new(small, k)?.len(), IndexSets::new(space, k)?.len()];
        require(u32::try_from(lens[1]).is_ok(), || {
            "apply takes vectors of fewer than 2³² entries".into()
        })?;
        let planes =
            [if small < space { planes(small, k)? } else { Vec::new() }, planes(space, k)?];
        Ok(Self { steps, space, planes, lens })
    }

    /// For a few vectors, whose entries share the lanes.
    pub(super) fn apply(
        &self,
        settings: &Settings,
        x: MatRef<'_, T>,
        mut out: MatMut<'_, T>,
    ) -> Result<()> {
        let width = x.ncols();
        let len = self.lens[1];
        let mut rows = try_vec(len * width)?;
        rows.resize((len - x.nrows()) * width, T::zero());
        if width == 1 {
            rows.extend((0..x.nrows()).map(|i| x.get(i, 0)));
        } else {
            (0..x.nrows()).for_each(|i| rows.extend((0..width).map(|j| x.get(i, j))));
        }
        // From some plane on, steps stay within that plane's blocks. A run of them is applied to
        // one such stretch after another, while it is in cache.
        let stretches = (size_of_val(&rows[..]) / GROUP_BYTES).next_power_of_two();
        let outer = stretches.ilog2() as usize;
        for run in self.steps.chunk_by(|a, b| a.space == b.space && a.plane.min(b.plane) >= outer) {
            let larger = usize::from(run[0].space == self.space);
            let planes = &self.planes[larger];
            let rows = &mut rows[(len - self.lens[larger]) * width..];
            let starts = planes[outer.min(run[0].plane)].blocks.iter().map(|block| block.0);
            for (start, end) in starts.clone().zip(starts.skip(1).chain([u32::MAX])) {
                settings.checkpoint()?;
                for step in run {
                    mix(step, &planes[step.plane], start..end, width, rows);
                }
            }
        }
        let rows = &rows[(len - out.nrows()) * width..];
        out.fill_with(|i, j| rows[i * width + j] + T::zero());
        let column = MatRef::column_major(rows, rows.len(), 1).expect("a slice is a column");
        if scan::largest_in(column).size.is_finite() { Ok(()) } else { Err(Error::Overflow) }
    }
}

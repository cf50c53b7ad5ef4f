//! The signs of all minors of one order, a block at a time.

use std::cmp::Ordering;
use std::ops::{ControlFlow, Range};

use dashu_int::IBig;
use invcomp_traits::Matrix;

use super::report::{Sign, SignSet, Witnesses};
use crate::call::{Minor, Result, Settings};
use crate::exact::certified::{Certified, Prospect};
use crate::exact::integers::Whole;
use crate::exact::pairs::Question;
use crate::parallel;

pub(super) struct Enumeration {
    minors: Certified,
    /// Whether they are those of Aᵀ, whose compound has the shorter columns.
    transposed: bool,
}

impl Enumeration {
    /// The ways to the minors, and how long the best would take.
    pub(super) fn prospect(a: &Matrix<IBig>, k: usize) -> Prospect {
        let wide = if a.nrows() > a.ncols() { a.transpose() } else { a.clone() };
        Prospect::new(Whole(vec![wide]), k)
    }

    /// Refuses a compound that would be over the size limit in doubles, though it is never stored.
    pub(super) fn new(settings: &Settings, prospect: Prospect, [n, m]: [usize; 2]) -> Result<Self> {
        let k = prospect.shape.k;
        settings.result_shape::<f64>((n, k), (m, k))?;
        Ok(Self { minors: prospect.prepare(settings, Question::Sign)?, transposed: n > m })
    }

    #[inline]
    fn jobs(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        let width = self.minors.job_width();
        let len = self.minors.columns.len();
        (0..len).step_by(width).map(move |first| first..len.min(first + width))
    }

    /// Calls `visit(row, column, sign)` for each minor in these columns.
    fn visit(
        &self,
        settings: &Settings,
        columns: Range<usize>,
        mut visit: impl FnMut(usize, usize, Ordering),
    ) -> Result<()> {
        let mut block = self.minors.attempt(settings, columns.clone())?;
        self.minors.settle(settings, &mut block, &|_, _, exact| exact.signum().to_f64().value())?;
        for (j, col) in columns.enumerate() {
            for (row, &minor) in block.parts.col(j).iter().enumerate() {
                visit(row, col, (minor + 0.0).total_cmp(&0.0));
            }
        }
        Ok(())
    }

    /// Adds to the witnesses until they are of both signs, or all minors have been seen.
    #[inline]
    pub(super) fn complete(&self, settings: &Settings, witnesses: &mut Witnesses) -> Result<()> {
        let search = |columns| {
            let mut found = Witnesses::default();
            self.visit(settings, columns, |row, col, sign| {
                found.note(sign, || {
                    let (rows, cols) = (self.minors.rows.set(row), self.minors.columns.set(col));
                    if self.transposed {
                        Minor { rows: cols, cols: rows }
                    } else {
                        Minor { rows, cols }
                    }
                });
            })?;
            Ok(found)
        };
        parallel::in_rounds(settings, "checking signs", self.jobs(), search, |found| {
            witnesses.extend(found);
            let finished = witnesses.sign() == Sign::Mixed;
            Ok(if finished { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }

    /// The compound of an A that is arranged in the caller's order, cut into at most `cells` stretches each way. Row r of R
    /// lies in stretch ⌊r·stretches/R⌋.
    #[inline]
    pub(super) fn pattern(&self, settings: &Settings, cells: usize) -> Result<Matrix<SignSet>> {
        let lens = [self.minors.rows.len(), self.minors.columns.len()];
        let [height, width] = lens.map(|len| len.min(cells));
        let blank = Matrix::from_fn(height, width, |_, _| SignSet::default());
        let stretch =
            |index, len: usize| settings.order.position(index, len) * len.min(cells) / len;
        let of_row: Vec<usize> = (0..lens[0]).map(|row| stretch(row, lens[0])).collect();
        let draw = |columns: Range<usize>| {
            let of_column: Vec<usize> = columns.clone().map(|col| stretch(col, lens[1])).collect();
            let mut part = blank.clone();
            self.visit(settings, columns.clone(), |row, col, sign| {
                let cell = &mut part[(of_row[row], of_column[col - columns.start])];
                cell.positive |= sign.is_gt();
                cell.zero |= sign.is_eq();
                cell.negative |= sign.is_lt();
            })?;
            Ok(part)
        };
        let mut whole = blank.clone();
        parallel::in_rounds(settings, "drawing", self.jobs(), draw, |part| {
            for (cell, more) in whole.as_mut_slice().iter_mut().zip(part.as_slice()) {
                cell.positive |= more.positive;
                cell.zero |= more.zero;
                cell.negative |= more.negative;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(if self.transposed { whole.transpose() } else { whole })
    }
}

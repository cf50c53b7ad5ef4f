//! Minors that are certain: from pairs of doubles where those can tell, and else from integers.

use std::ops::Range;
use std::sync::OnceLock;

use dashu_int::IBig;
use invcomp_traits::Matrix;

use super::integers::{Estimate, Minors, Whole, determinant};
use super::pairs::{Pairs, Question};
use crate::call::{Result, Settings};
use crate::index::{IndexSets, Shape};
use crate::parallel;

/// The ways to the minors of a matrix of integers, before any is paid for.
pub(crate) struct Prospect {
    whole: Whole,
    pub(crate) shape: Shape,
    estimate: Estimate,
    /// The shift for pairs, if they are worth trying first.
    shift: Option<usize>,
    /// Roughly how long all minors take, if few are left in doubt.
    pub(crate) nanoseconds: f64,
}

impl Prospect {
    /// For 1 ≤ k ≤ min(n, m).
    pub(crate) fn new(whole: Whole, k: usize) -> Self {
        let [n, m] = whole.0[0].shape();
        let shape = Shape { n, m, k };
        let estimate = whole.estimate(k);
        let in_pairs = Pairs::nanoseconds(shape, whole.0.len());
        let shift = Pairs::shift(&whole, k).filter(|_| in_pairs < estimate.nanoseconds);
        let nanoseconds = if shift.is_some() { in_pairs } else { estimate.nanoseconds };
        Self { whole, shape, estimate, shift, nanoseconds }
    }

    /// To ask for values, the entries must be doubles, but for their range.
    pub(crate) fn prepare(self, settings: &Settings, question: Question) -> Result<Certified> {
        let Self { whole, shape: Shape { n, m, k }, estimate, shift, .. } = self;
        Ok(Certified {
            pairs: shift
                .map(|shift| Pairs::new(settings, &whole, k, shift, question))
                .transpose()?,
            one_minor: Estimate::new(Shape { n: k, m: k, k }, whole.0.len(), estimate.bits),
            rows: IndexSets::new(n, k)?,
            columns: IndexSets::new(m, k)?,
            minors: OnceLock::new(),
            whole,
            estimate,
        })
    }
}

/// Answers one question about each minor.
pub(crate) struct Certified {
    whole: Whole,
    pub(crate) rows: IndexSets,
    pub(crate) columns: IndexSets,
    pairs: Option<Pairs>,
    estimate: Estimate,
    one_minor: Estimate,
    /// Made when it is first needed.
    minors: OnceLock<Result<Minors>>,
}

/// Some columns of a compound, with each minor as its real part and any imaginary one. NaN marks a
/// part that is in doubt.
pub(crate) struct Block {
    pub(crate) columns: Range<usize>,
    pub(crate) parts: Matrix<f64>,
    /// The minors are these numbers times 2 to this power.
    pub(crate) exponent: i32,
}

impl Certified {
    /// How many columns make a job.
    pub(crate) fn job_width(&self) -> usize {
        match self.pairs {
            Some(_) => parallel::job_width(self.rows.len()),
            None => self.estimate.job_width(),
        }
    }

    /// What pairs of doubles can tell.
    pub(crate) fn attempt(&self, settings: &Settings, columns: Range<usize>) -> Result<Block> {
        let height = self.rows.len() * self.whole.0.len();
        let mut parts = Matrix::try_filled(height, columns.len(), f64::NAN)?;
        let Some(pairs) = &self.pairs else { return Ok(Block { columns, parts, exponent: 0 }) };
        pairs.fill(settings, columns.clone(), parts.as_mut_slice())?;
        Ok(Block { columns, parts, exponent: pairs.exponent })
    }

    /// Replaces each part that is in doubt by `answer(row, column, the exact part)`.
    pub(crate) fn settle(
        &self,
        settings: &Settings,
        Block { columns, parts, .. }: &mut Block,
        answer: &dyn Fn(usize, usize, &IBig) -> f64,
    ) -> Result<()> {
        let each = self.whole.0.len();
        let height = parts.nrows();
        let parts = parts.as_mut_slice();
        let place = |at: usize| (at % height / each, columns.start + at / height);
        let mend = |parts: &mut [f64], at: usize, exact: &IBig| {
            if parts[at].is_nan() {
                let (row, col) = place(at);
                parts[at] = answer(row, col, exact);
            }
        };

        let in_doubt = parts.iter().filter(|part| part.is_nan()).count();
        let share = columns.len() as f64 / self.columns.len() as f64;
        if in_doubt as f64 * self.one_minor.nanoseconds >= share * self.estimate.nanoseconds {
            let minors = self
                .minors
                .get_or_init(|| Minors::new(settings, self.whole.clone(), self.estimate));
            let mut at = 0;
            return minors.as_ref().map_err(Clone::clone)?.for_each(
                settings,
                columns.clone(),
                &mut |found| {
                    (at..).zip(&*found).for_each(|(at, exact)| mend(parts, at, exact));
                    at += found.len();
                },
            );
        }
        let mut from = 0;
        while let Some(found) = parts[from..].iter().position(|part| part.is_nan()) {
            settings.checkpoint()?;
            let start = (from + found) / each * each;
            let (row, col) = place(start);
            let block = self.whole.select(&self.rows.set(row), &self.columns.set(col));
            for (at, exact) in (start..).zip(determinant(settings, block)?) {
                mend(parts, at, &exact);
            }
            from = start + each;
        }
        Ok(())
    }
}

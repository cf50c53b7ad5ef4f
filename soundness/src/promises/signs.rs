//! The signs of minors.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use invcomp::{Matrix, Scalar, Sign, Signs, Strictness};
use num_traits::Zero;
use testkit::{ExactCompound, ExactLogNorm, Fraction, complex_fractions, subsets};

use super::{Outcome, ensure, given};
use crate::case::Case;

/// Holds the class and the witnesses against the signs of a compound's entries, of which `None` do not count.
fn agree(case: &Case, found: &Signs, signs: &Matrix<Option<Ordering>>) -> Outcome {
    let occurs = |sign: Ordering| signs.as_slice().contains(&Some(sign));
    let class = match [Greater, Equal, Less].map(occurs) {
        [true, _, true] => Sign::Mixed,
        [true, false, false] => Sign::Positive,
        [true, true, false] => Sign::Nonnegative,
        [false, false, true] => Sign::Negative,
        [false, true, true] => Sign::Nonpositive,
        [false, _, false] => Sign::Zero,
    };
    ensure(found.sign == class, || format!("{found:?}, but the class is {class:?}"))?;
    let [rows, cols] = case.a.shape().map(|n| subsets(n, case.k));
    let place = |sets: &[Vec<usize>], set| sets.iter().position(|other| other == set);
    let witnesses = &found.witnesses;
    for (witness, sign) in
        [(&witnesses.positive, Greater), (&witnesses.zero, Equal), (&witnesses.negative, Less)]
    {
        let Some(minor) = witness else { continue };
        let at = place(&rows, &minor.rows).zip(place(&cols, &minor.cols));
        ensure(at.is_some_and(|at| signs[at] == Some(sign)), || {
            format!("{minor:?} is not {sign:?}")
        })?;
    }
    Ok(())
}

pub(super) fn discrete<T: Scalar>(case: &Case) -> Outcome {
    given(!T::IS_COMPLEX)?;
    let found = case.lend(&case.a::<T>(), |a| case.solver().signs(&a, case.k))?;
    agree(case, &found, &case.exact().signs().map(Some))
}

pub(super) fn continuous<T: Scalar>(case: &Case) -> Outcome {
    let n = case.a.nrows();
    given(!T::IS_COMPLEX && n == case.a.ncols() && case.k < n && n <= 6)?;
    let found = case.lend(&case.a::<T>(), |a| case.solver().continuous(true).signs(&a, case.k))?;
    let exact = ExactLogNorm::new(&complex_fractions(&case.a), case.k);
    let m = exact.compound();
    let sign = |i, j| (i != j).then(|| m[(i, j)].re.cmp(&Fraction::zero()));
    agree(case, &found, &Matrix::from_fn(m.nrows(), m.ncols(), sign))
}

pub(super) fn total<T: Scalar>(case: &Case) -> Outcome {
    given(!T::IS_COMPLEX && case.a.as_slice().len() <= 64)?;
    let least_of = |order| ExactCompound::new(&case.a, order).signs().into_vec().into_iter().min();
    let mut least = Greater;
    for order in 1..=case.k {
        least = if least == Less { Less } else { least.min(least_of(order).unwrap_or(Greater)) };
    }
    for (strictness, holds) in
        [(Strictness::Strict, least.is_gt()), (Strictness::Weak, least.is_ge())]
    {
        let found = case.solver().is_totally_positive(&case.a::<T>(), Some(case.k), strictness)?;
        ensure(found == holds, || format!("{strictness:?} gives {found}"))?;
    }
    Ok(())
}

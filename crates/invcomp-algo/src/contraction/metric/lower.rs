//! What no P can prove: no logarithmic norm of `J^[k]` is below the sum of the k largest real parts of J's eigenvalues.
//!
//! The bounds are taken from the Jacobians as they were given, since a balanced entry may have underflowed.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use invcomp_traits::sort::sort_descending;
use invcomp_traits::{Matrix, Scalar};

use crate::call::{Result, Settings};
use crate::contraction::balanced::Balanced;
use crate::contraction::directed::{add_up, div_up, ldexp_up, mul_up};
use crate::contraction::report::Rate;
use crate::dense::{self, Balance};
use crate::exact::dyadic;
use crate::exact::polynomial::{Polynomial, apart};

/// The shares in a mixture are multiples of 2 to this power, so that they add up to 1 exactly.
const SHARE: i32 = -30;

/// The sum of the k largest, rounded down.
fn top_sum(mut values: Vec<f64>, k: usize) -> f64 {
    sort_descending(&mut values);
    -values[..k].iter().map(|x| -x).fold(0.0, add_up)
}

/// The sum is at least k/n of the trace. That is used for each J, and the eigenvalues for the J that seems to have the largest.
#[inline]
pub(super) fn of_each(
    settings: &Settings,
    jacobians: &[Matrix<f64>],
    balanced: &Balanced,
    k: usize,
) -> Result<f64> {
    let n = jacobians[0].nrows();
    let mut least = f64::NEG_INFINITY;
    let mut estimates = Vec::new();
    for (j, in_units) in jacobians.iter().zip(&balanced.matrices) {
        let trace = top_sum((0..n).map(|i| j[(i, i)]).collect(), n);
        least = least.max(if k == n { trace } else { -div_up(mul_up(-trace, k as f64), n as f64) });
        let values = dense::eigenvalues(settings, in_units)?;
        estimates.push(
            values.map_or(f64::MIN, |values| top_sum(values.iter().map(|z| z.re).collect(), k)),
        );
    }
    let alone = [(Rate::of(estimates).worst, 1.0)];
    Ok(least.max(of_mixture(settings, jacobians, &balanced.units, &alone, k)?))
}

/// For a convex combination, which is formed in integers and in the balanced `units`.
#[inline]
pub(super) fn of_mixture(
    settings: &Settings,
    jacobians: &[Matrix<f64>],
    units: &[i32],
    shares: &[(usize, f64)],
    k: usize,
) -> Result<f64> {
    let n = jacobians[0].nrows();
    let total: f64 = shares.iter().map(|&(_, share)| share).sum();
    let mut counts: Vec<i64> =
        shares.iter().map(|(_, share)| (share / total).ldexp(-SHARE) as i64).collect();
    counts[0] += (1 << -SHARE) - counts.iter().sum::<i64>();
    let terms = |i: usize, j: usize| shares.iter().map(move |&(at, _)| jacobians[at][(i, j)]);
    let last_bit =
        |i, j| Some(terms(i, j).filter_map(dyadic::last_bit).min()? + units[j] - units[i]);
    let last = (0..n * n).filter_map(|at| last_bit(at % n, at / n)).min().unwrap_or(0);
    let whole = Matrix::from_fn(n, n, |i, j| -> IBig {
        let integers = terms(i, j).map(|x| dyadic::to_integer(x, last + units[i] - units[j]));
        integers.zip(&counts).map(|(x, &count)| x * count).sum()
    });
    let e = last + SHARE;
    // Each block by itself, so that a chain of equal rates, whose eigenvalues are ill-conditioned, stays exact.
    let blocks = Balance::of(settings, &whole.map(|x| f64::from(!x.is_zero())))?.blocks;
    let mut real_parts = Vec::new();
    for block in 0..n {
        let states: Vec<usize> = (0..n).filter(|&i| blocks[i] == block).collect();
        if let [i] = states[..] {
            let nearest = dyadic::round::<f64>(&whole[(i, i)], e);
            real_parts.push(if shares.len() == 1 { nearest } else { nearest.next_down() });
        } else if !states.is_empty() {
            real_parts.extend(of_block(settings, &whole.select(&states, &states), e)?);
        }
    }
    Ok(top_sum(real_parts, k))
}

/// A lower bound on the real part of each eigenvalue of 2ᵉ·`whole`, by its exact characteristic polynomial.
#[inline]
fn of_block(settings: &Settings, whole: &Matrix<IBig>, e: i32) -> Result<Vec<f64>> {
    let bits =
        whole.as_slice().iter().map(|x| x.unsigned_abs().bit_len() as i32).max().unwrap_or(0);
    let floats = whole.map(|x| dyadic::round::<f64>(&x, -bits));
    let Some(values) = dense::eigenvalues(settings, &floats)? else {
        return Ok(vec![f64::NEG_INFINITY; whole.nrows()]);
    };
    let points = apart(&values);
    let radii = Polynomial::of_integers(settings, whole, -bits)?.radii(&points);
    let least = |re: f64, radius: f64| -ldexp_up(add_up(-re, radius), e + bits);
    Ok(points.iter().zip(radii).map(|(z, radius)| least(z.re, radius)).collect())
}

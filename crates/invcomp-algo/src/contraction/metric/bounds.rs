//! What a P proves, and what no P can. The entries of J are at most near 1.

use dashu_int::IBig;
use invcomp_traits::sort::sort_descending;
use invcomp_traits::{Matrix, Scalar};

use super::smoothed::{eigenpairs, symmetric_part};
use crate::call::{Context, Result, Settings};
use crate::contraction::directed::{add_up, div_up, mul_up};
use crate::contraction::report::Rate;
use crate::dense::{self, Balance};
use crate::exact::dyadic;
use crate::exact::polynomial::{Polynomial, apart};

/// The shares in a mixture are multiples of 2 to this power, so that they add up to 1 exactly.
const SHARE: i32 = -30;

/// More than all underflow can come to.
const UNDERFLOW: f64 = 1e-300;

/// P, with an approximate inverse Z.
pub(super) struct Coordinates<'a> {
    p: &'a Matrix<f64>,
    z: Matrix<f64>,
    /// Those two with the sizes of their entries.
    sizes: [Matrix<f64>; 2],
    /// The relative error of an inner product, at least twice over. The rest covers the rounding of the bounds themselves.
    gamma: f64,
    /// At least ‖I − Z·P‖.
    defect: f64,
}

#[inline]
fn sizes(x: &Matrix<f64>) -> Matrix<f64> {
    x.map(|x| x.abs() + UNDERFLOW)
}

impl<'a> Coordinates<'a> {
    /// `None` if P is too near singular to prove anything.
    #[inline]
    pub(super) fn new(p: &'a Matrix<f64>) -> Option<Self> {
        let z = dense::inverse(p).filter(|_| p.is_finite())?;
        let gamma = (p.nrows() + 4) as f64 * f64::EPSILON;
        let sizes = [p.map(f64::abs), z.map(f64::abs)];
        let defect = dense::shifted(&(&z * p), 1.0).norm() + gamma * (&sizes[1] * &sizes[0]).norm();
        (defect < 0.25).then_some(Self { p, z, sizes, gamma, defect })
    }

    pub(super) fn condition(&self) -> f64 {
        self.p.norm() * self.z.norm()
    }

    /// At least the sum of the k largest eigenvalues of the symmetric part of P⁻¹·J·P.
    ///
    /// For the computed Y and R = J·P − P·Y, P⁻¹·J·P = Y + (Z·P)⁻¹·Z·R. Write the symmetric part of Y as
    /// t·I + Σ (λ_j − t)·q_j·q_jᵀ + E, with its computed eigenpairs and t = λ_k. Whatever those are, the sum is at most
    /// k·t + Σ_{j<k} (λ_j − t)·‖q_j‖² + k·‖E‖.
    #[inline]
    pub(super) fn rate(&self, context: Context<'_, f64>, j: &Matrix<f64>, k: usize) -> Result<f64> {
        let Self { p, z, sizes: [of_p, of_z], gamma, defect } = self;
        let image = j * p;
        let y = z * &image;
        if !y.is_finite() || y.norm() > 1.0 / UNDERFLOW {
            return Ok(f64::INFINITY);
        }
        let noise = (of_z * &(&sizes(j) * of_p)).norm() + (of_z * &(of_p * &sizes(&y))).norm();
        let of_y = ((of_z * &sizes(&(&image - &(*p * &y)))).norm() * (1.0 + gamma) + gamma * noise)
            / (1.0 - defect);

        let h = symmetric_part(&y);
        let (values, q) = eigenpairs(context, &h)?;
        let t = values[k - 1];
        let e = &dense::shifted(&h, t) - &(&q.scale_columns(|l| values[l] - t) * &q.transpose());
        let term = |l: usize| (values[l] - t) * q.col(l).iter().map(|x| x * x).sum::<f64>();
        let size = h.norm()
            + values.len() as f64 * t.abs()
            + (0..values.len()).map(|l| term(l).abs()).sum::<f64>();
        let error =
            of_y * (1.0 + gamma) + e.norm() * (1.0 + gamma) + 2.0 * gamma * size + UNDERFLOW;
        Ok(k as f64 * (t + error) + (0..k).map(term).sum::<f64>())
    }
}

/// The sum of the k largest, rounded down.
fn top_sum(mut values: Vec<f64>, k: usize) -> f64 {
    sort_descending(&mut values);
    -values[..k].iter().map(|x| -x).fold(0.0, add_up)
}

/// No logarithmic norm of `J^[k]` is below the sum of the k largest real parts of J's eigenvalues, which is at least k/n of
/// its trace. This proves the latter for each J, and the former for the J that seems to have the largest.
#[inline]
pub(super) fn least_rate(settings: &Settings, all: &[Matrix<f64>], k: usize) -> Result<f64> {
    let n = all[0].nrows();
    let mut least = f64::NEG_INFINITY;
    let mut estimates = Vec::new();
    for j in all {
        let trace = top_sum((0..n).map(|i| j[(i, i)]).collect(), n);
        least = least.max(if k == n { trace } else { -div_up(mul_up(-trace, k as f64), n as f64) });
        let values = dense::eigenvalues(settings, j)?;
        estimates.push(
            values.map_or(f64::MIN, |values| top_sum(values.iter().map(|z| z.re).collect(), k)),
        );
    }
    Ok(least.max(least_rate_of_mixture(settings, all, &[(Rate::of(estimates).worst, 1.0)], k)?))
}

/// The same for a convex combination, by its exact characteristic polynomial.
#[inline]
pub(super) fn least_rate_of_mixture(
    settings: &Settings,
    all: &[Matrix<f64>],
    shares: &[(usize, f64)],
    k: usize,
) -> Result<f64> {
    let n = all[0].nrows();
    let total: f64 = shares.iter().map(|&(_, share)| share).sum();
    let mut counts: Vec<i64> =
        shares.iter().map(|(_, share)| (share / total).ldexp(-SHARE) as i64).collect();
    counts[0] += (1 << -SHARE) - counts.iter().sum::<i64>();
    let last = shares.iter().map(|&(at, _)| dyadic::last_bit_of(&all[at])).min().unwrap_or(0);
    let entry = |i: usize, j: usize| -> IBig {
        shares
            .iter()
            .zip(&counts)
            .map(|(&(at, _), &count)| dyadic::to_integer(all[at][(i, j)], last) * count)
            .sum()
    };
    let whole = Matrix::from_fn(n, n, entry);
    let e = last + SHARE;
    let floats = whole.map(|x| dyadic::round::<f64>(&x, e));
    // Each block by itself, so that a chain of equal rates, whose eigenvalues are ill-conditioned, stays exact.
    let blocks = Balance::of(settings, &whole.map(|x| f64::from(!x.is_zero())))?.blocks;
    let mut real_parts = Vec::new();
    for block in 0..n {
        let states: Vec<usize> = (0..n).filter(|&i| blocks[i] == block).collect();
        if let [i] = states[..] {
            real_parts.push(if shares.len() == 1 {
                floats[(i, i)]
            } else {
                floats[(i, i)].next_down()
            });
        } else if !states.is_empty() {
            let Some(values) = dense::eigenvalues(settings, &floats.select(&states, &states))?
            else {
                return Ok(f64::NEG_INFINITY);
            };
            let points = apart(&values);
            let radii = Polynomial::of_integers(settings, &whole.select(&states, &states), e)?
                .radii(&points);
            real_parts.extend(points.iter().zip(radii).map(|(z, radius)| -add_up(-z.re, radius)));
        }
    }
    Ok(top_sum(real_parts, k).max(f64::NEG_INFINITY))
}

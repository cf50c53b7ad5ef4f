//! Units in which a stable positive system conserves mass.
//!
//! Let R be N, or N − I in discrete time. If R is Metzler and stable, then w = −R⁻ᵀ·1 is positive, and column j of
//! diag(w)·R·diag(w)⁻¹ sums to −1/w_j. So no state makes more of the others than it loses.

use invcomp_traits::Matrix;

use crate::call::{Result, Settings};
use crate::dense::dot;
use crate::exact::univariate::{Cleared, Univariate};
use crate::exact::{dyadic, rationals};

/// The weights w, if N is stable and some column of it makes mass. With them, the largest input brings one unit of mass.
#[inline]
pub(super) fn weights(
    settings: &Settings,
    n: &Matrix<f64>,
    g: &Matrix<f64>,
) -> Result<Option<Vec<f64>>> {
    let size = n.nrows();
    let rest = f64::from(!settings.continuous);
    if !(0..size).any(|j| makes_mass(n.col(j), rest)) {
        return Ok(None);
    }
    // A Metzler matrix is stable exactly if its characteristic polynomial has positive coefficients.
    let exactly = Cleared::new(&rationals::of_floats(settings, n.view())?);
    let p = Univariate::characteristic(settings, &exactly)?.shifted(rest, 1.0);
    if p.whole.iter().any(|c| *c <= 0.into()) {
        return Ok(None);
    }
    // Elimination needs no pivoting on the M-matrix −Rᵀ, and only its pivots can cancel.
    let mut m = Matrix::from_fn(size, size, |i, j| f64::from(i == j) * rest - n[(j, i)]);
    let mut w = vec![1.0; size];
    for p in 0..size {
        m[(p, p)] = m[(p, p)].max(f64::EPSILON * (rest - n[(p, p)]));
        for i in p + 1..size {
            let factor = m[(i, p)] / m[(p, p)];
            (p + 1..size).for_each(|j| m[(i, j)] -= factor * m[(p, j)]);
            w[i] -= factor * w[p];
        }
    }
    for p in (0..size).rev() {
        w[p] = (w[p] - (p + 1..size).map(|j| m[(p, j)] * w[j]).sum::<f64>()) / m[(p, p)];
    }
    let dose = (0..g.ncols()).map(|j| dot(&w, g.col(j))).fold(0.0, f64::max);
    let unit = if dose > 0.0 { dose } else { w[0] };
    Ok(Some(w.into_iter().map(|w| w / unit).collect()))
}

/// Whether the exact sum of a column is above `rest`.
#[inline]
fn makes_mass(column: &[f64], rest: f64) -> bool {
    dyadic::sum::<f64>(column.iter().copied().chain([-rest])) > 0.0
}

/// Takes what rounding has added to a column's sum from its flows to the other states. In a stiff system, that is more
/// than the column loses.
#[inline]
pub(super) fn trim(settings: &Settings, n: &mut Matrix<f64>, rounded: impl Fn(f64) -> f64) {
    let rest = f64::from(!settings.continuous);
    for j in 0..n.ncols() {
        let mut share = settings.input_epsilon();
        while share < 1.0 && makes_mass(n.col(j), rest) {
            (0..n.nrows())
                .filter(|&i| i != j)
                .for_each(|i| n[(i, j)] = rounded(n[(i, j)] * (1.0 - share)));
            share *= 2.0;
        }
    }
}

//! What a P proves. The entries of J are at most near 1.

use invcomp_traits::Matrix;

use super::smoothed::{eigenpairs, symmetric_part};
use crate::call::{Context, Result};
use crate::dense;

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

//! What a P proves. The entries of J are at most near 1.

use invcomp_traits::Matrix;

use super::ports::widened;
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

    /// Y = Z·X for an X that is known to within γ·`size`, and a bound on ‖P⁻¹·X − Y‖. With R = X − P·Y, P⁻¹·X = Y + (Z·P)⁻¹·Z·R.
    #[inline]
    fn solve(&self, x: &Matrix<f64>, size: &Matrix<f64>) -> (Matrix<f64>, f64) {
        let Self { p, z, sizes: [of_p, of_z], gamma, defect } = self;
        let y = z * x;
        let noise = (of_z * size).norm() + (of_z * &(of_p * &sizes(&y))).norm();
        let residual = (of_z * &sizes(&(x - &(*p * &y)))).norm();
        (y, (residual * (1.0 + gamma) + gamma * noise) / (1.0 - defect))
    }

    /// P⁻¹·U and Pᵀ·V, and a bound on the error of the sum that [`widened`] makes of them.
    #[inline]
    pub(super) fn ports(&self, [u, v]: &[Matrix<f64>; 2]) -> ([Matrix<f64>; 2], f64) {
        let of_v = self.gamma * (&self.sizes[0].transpose() * &sizes(v)).norm();
        let both = [self.solve(u, &sizes(u)), (&self.p.transpose() * v, of_v)];
        let rounding = self.gamma + u.ncols() as f64 * f64::EPSILON;
        let error =
            |(x, of_x): &(Matrix<f64>, f64)| of_x * (x.norm() + of_x) + rounding * x.norm().powi(2);
        let error = (1.0 + rounding) * both.iter().map(error).sum::<f64>();
        (both.map(|(x, _)| x), error)
    }

    /// At least the sum of the k largest eigenvalues of the symmetric part of P⁻¹·J·P, widened by the [`Self::ports`]. An entry
    /// of J may be off by ε/2 of itself.
    ///
    /// Write the computed matrix as t·I + Σ (λ_j − t)·q_j·q_jᵀ + E, with its computed eigenpairs and t = λ_k. Whatever those
    /// are, the sum is at most k·t + Σ_{j<k} (λ_j − t)·‖q_j‖² + k·‖E‖.
    #[inline]
    pub(super) fn rate(
        &self,
        context: Context<'_, f64>,
        j: &Matrix<f64>,
        (ports, of_ports): &([Matrix<f64>; 2], f64),
        k: usize,
    ) -> Result<f64> {
        let gamma = self.gamma;
        let (y, of_y) = self.solve(&(j * self.p), &(&sizes(j) * &self.sizes[0]));
        let h = symmetric_part(&widened(&symmetric_part(&y), ports));
        if !(y.is_finite() && h.is_finite()) || y.norm().max(h.norm()) > 1.0 / UNDERFLOW {
            return Ok(f64::INFINITY);
        }
        let (values, q) = eigenpairs(context, &h)?;
        let t = values[k - 1];
        let e = &dense::shifted(&h, t) - &(&q.scale_columns(|l| values[l] - t) * &q.transpose());
        let term = |l: usize| (values[l] - t) * q.col(l).iter().map(|x| x * x).sum::<f64>();
        let size = h.norm()
            + values.len() as f64 * t.abs()
            + (0..values.len()).map(|l| term(l).abs()).sum::<f64>();
        let error = (of_y + of_ports + e.norm()) * (1.0 + gamma) + 2.0 * gamma * size + UNDERFLOW;
        Ok(k as f64 * (t + error) + (0..k).map(term).sum::<f64>())
    }
}

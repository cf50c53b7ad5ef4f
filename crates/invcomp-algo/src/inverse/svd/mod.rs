//! The paper's method. If A = V·Σ·Wᴴ, then M = C_k(V)·C_k(Σ)·C_k(W)ᴴ is an SVD of M.
//!
//! When M's singular values are distinct, each of its singular vectors is therefore a wedge of k
//! of A's. [`Pieces`] recovers V and W from the wedges, and [`spectrum`] recovers Σ and the signs.

mod spectrum;

use fastrand::Rng;
use invcomp_traits::{Complex64, Matrix, Scalar, Svd, linalg};
pub use spectrum::singular_values_from_products;

use crate::apply;
use crate::call::{Context, Result};
use crate::forward::{self, Scaled};
use crate::index::{Shape, approximate_binomial};
use crate::inverse::problem::Proposal;
use crate::inverse::verdict;
use crate::inverse::wedge::WedgeMatrix;
use crate::wedges::Pieces;

/// Preconditioners to try before giving up on separating M's singular values.
const ATTEMPTS: usize = 3;

/// A singular vector is used only if its value is this share of the mean spacing from the others.
/// The last attempt takes what there is.
const SEPARATION: f64 = 0.01;

/// A unit vector with a larger defect is taken to be no wedge at all.
const GROSS_DEFECT: f64 = 0.01;

/// After this many such vectors, the rest are taken to be noise as well.
const MAX_DEFECTIVE: usize = 8;

/// The proposal, and the singular values of the preconditioned M. For k ≥ 2.
pub(super) fn propose<T: Scalar>(
    context: Context<'_, T>,
    m: Scaled<'_, T>,
    shape: Shape,
) -> Result<(Proposal<T>, Vec<f64>)> {
    let Context { settings, backend } = context;
    let Shape { n, k, .. } = shape;
    let wedges =
        [WedgeMatrix::new::<T>(settings, n, k)?, WedgeMatrix::new::<T>(settings, shape.m, k)?];
    let m = m.to_matrix()?;
    let mut rng = Rng::with_seed(settings.seed);
    let mut attempt = 0;
    loop {
        attempt += 1;
        let [q, q_inverse] = preconditioner(context, n, &mut rng)?;
        let conditioned = apply::owned(settings, q.view(), k, m.view())?;
        let svd = linalg::svd(backend, conditioned.view())?;

        // The leading pair spans the family, if M has rank one.
        let left = wedges[0].kernel(backend, svd.u.col(0))?;
        let right = wedges[1].kernel(backend, svd.v.col(0))?;
        let family = Some([&q_inverse * &left.basis, right.basis.map(T::conjugated)]);
        // It is a pair of wedges in any compound. Wedin's theorem bounds how far noise can turn it.
        let noise = settings.tolerance::<T>()? * m.norm() * (0.5 * k as f64).exp();
        let decisive =
            left.defect.max(right.defect) > GROSS_DEFECT.max(10.0 * noise / gap(&svd.s, 0));

        let visible = verdict::rank(&svd.s, n.max(shape.m), T::EPSILON * svd.s[0]);
        let separation = if attempt < ATTEMPTS { SEPARATION / visible as f64 } else { 0.0 };
        let (vectors, crowded) =
            singular_vectors(context, &wedges, &svd, (visible, separation), shape)?;
        let unique =
            vectors.map(|[v, w]| compose(context, &conditioned, &v, &w, k)).transpose()?.flatten();
        if decisive || !crowded {
            return Ok((
                Proposal { unique: unique.map(|a| &q_inverse * &a), faint: None, family, decisive },
                svd.s,
            ));
        }
    }
}

/// Q and Q⁻¹, for Q = diag(eᵘ)·Hᴴ with a random unitary H and u uniform in ±½.
///
/// Almost any Q makes the singular values of C_k(Q)·M distinct (the paper's Proposition 2), but the
/// condition number of C_k(Q) is lost in accuracy. A unitary factor on the left would change nothing.
fn preconditioner<T: Scalar>(
    context: Context<'_, T>,
    n: usize,
    rng: &mut Rng,
) -> Result<[Matrix<T>; 2]> {
    let random =
        Matrix::from_fn(n, n, |_, _| T::narrow(Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5)));
    let h = linalg::svd(context.backend, random.view())?.u;
    let u: Vec<f64> = (0..n).map(|_| rng.f64() - 0.5).collect();
    Ok([
        h.scale_columns(|j| T::of(u[j].exp())).adjoint(),
        h.scale_columns(|j| T::of((-u[j]).exp())),
    ])
}

/// The distance from singular value i to the nearest other.
fn gap(s: &[f64], i: usize) -> f64 {
    let above = i.checked_sub(1).map_or(f64::INFINITY, |before| s[before] - s[i]);
    above.min(s[i] - s.get(i + 1).unwrap_or(&0.0))
}

/// A's left and right singular vectors in matching order, up to sign, if its rank exceeds k. Also
/// whether the search ended short after passing over vectors whose values were too close.
fn singular_vectors<T: Scalar>(
    context: Context<'_, T>,
    wedges: &[WedgeMatrix; 2],
    svd: &Svd<T>,
    (visible, separation): (usize, f64),
    Shape { n, m, k }: Shape,
) -> Result<(Option<[Matrix<T>; 2]>, bool)> {
    let (mut left, mut right) = (Pieces::new(n), Pieces::new(m));
    let mut crowded = false;
    let mut defective = 0;
    for i in 0..visible {
        context.settings.checkpoint()?;
        // ‖x ∧ z‖ is the distance from x to the subspace of a unit wedge z.
        let wedge_matrix = wedges[0].of(svd.u.col(i))?;
        if !left.is_refined_by(k, |piece| &wedge_matrix * piece) {
            continue;
        }
        if gap(&svd.s, i) < separation * svd.s[i] {
            crowded = true;
            continue;
        }
        let kernels = [
            wedges[0].kernel(context.backend, svd.u.col(i))?,
            wedges[1].kernel(context.backend, svd.v.col(i))?,
        ];
        if kernels.iter().any(|kernel| kernel.defect > GROSS_DEFECT) {
            defective += 1;
            if defective == MAX_DEFECTIVE {
                break;
            }
            continue;
        }
        left.refine(context.backend, &kernels[0].basis)?;
        right.refine(context.backend, &kernels[1].basis)?;
        // rank M = C(r, k) says when all r lines have been found.
        if left
            .lines()
            .is_some_and(|v| approximate_binomial(v.ncols(), k).round() >= visible as f64)
        {
            crowded = false;
            break;
        }
    }
    let vectors =
        left.lines().zip(right.lines()).filter(|(v, w)| v.ncols() == w.ncols() && v.ncols() > k);
    Ok((vectors.map(Into::into), crowded))
}

/// V·diag(λ)·Wᴴ, up to a factor. The diagonal z of C_k(V)ᴴ·M·C_k(W) holds the products of λ in
/// lexicographic order, and so the order, size and sign of the singular values at once.
fn compose<T: Scalar>(
    context: Context<'_, T>,
    m: &Matrix<T>,
    v: &Matrix<T>,
    w: &Matrix<T>,
    k: usize,
) -> Result<Option<Matrix<T>>> {
    let rotated = apply::owned(context.settings, v.adjoint().view(), k, m.view())?;
    let right = forward::owned(context.settings, w.view(), k, 0)?;
    let entry =
        |i| right.col(i).iter().enumerate().map(|(j, &x)| rotated[(i, j)] * x).sum::<T>().widen();
    let z: Vec<Complex64> = (0..right.ncols()).map(entry).collect();
    let factors = spectrum::factors(&z, v.ncols(), k)?;
    Ok(factors.map(|lambda| &v.scale_columns(|j| T::narrow(lambda[j])) * &w.adjoint()))
}

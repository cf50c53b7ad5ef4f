//! The gradient of a weighted sum of minors, which is right where minors are singular too.
//!
//! Each route of the compound is run backwards: [`tiled`], [`maximal`] and [`small`]. For k near n, a
//! square A goes by the [`complement`], and for others the weights are [`rotated`] into A's singular bases.
//! Weights that are a sum of a few outer products are never formed: see [`product`].

mod complement;
mod density;
mod maximal;
mod product;
pub(crate) mod rotated;
pub(crate) mod small;
pub(crate) mod tiled;

pub use product::apply_gradient;
pub(crate) use rotated::rotate;
pub(crate) use tiled::Weights;

use invcomp_traits::sort::descending_by;
use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use crate::call::{Context, Error, Result, require};
use crate::dense::scan;
use crate::forward::Scaled;
use crate::index::binomial;

/// Refuses weights that do not have the shape of the compound.
pub(crate) fn check_weights(a: [usize; 2], k: usize, w: [usize; 2]) -> Result<()> {
    require(a.map(|len| binomial(len, k)) == w.map(Some), || {
        let [n, m] = a;
        let [nrows, ncols] = w;
        format!(
            "w is {nrows}×{ncols}, but the compound of a {n}×{m} matrix is C({n}, {k})×C({m}, {k})"
        )
    })
}

/// Writes the derivatives of Σ w·C_k(A) into every entry of `out`, which has the shape of A.
pub fn compound_gradient<T: Scalar>(
    context: Context<'_, T>,
    a: MatRef<'_, T>,
    k: usize,
    w: MatRef<'_, T>,
    mut out: MatMut<'_, T>,
) -> Result<()> {
    let settings = context.settings;
    let [n, m] = a.shape();
    settings.refuse_exact("the gradient")?;
    check_weights(a.shape(), k, w.shape())?;
    scan::largest(settings, a)?;
    let w = Scaled::new(settings.order.view(w), scan::largest(settings, w)?.size);
    if k == 0 || k > n.min(m) {
        out.fill_with(|_, _| T::zero());
        return Ok(());
    }
    let e = typical_exponent(a, k);
    let a: Matrix<T> = settings.order.view(a).to_matrix().map(|x| x.ldexp(-e));
    let backwards = Scaled { entries: w.entries.reversed(), ..w };
    let of_low_order = |x: &Matrix<T>| by_adjoint(context, x, n - k, backwards);
    let gradient = if let Some(gradient) = maximal::gradient(settings, &a, k, w)? {
        gradient
    } else if let Some(gradient) = complement::gradient(context, &a, k, of_low_order)? {
        gradient
    } else {
        by_adjoint(context, &a, k, w)?
    };
    let gradient = gradient.map(|x| x.ldexp(e * (k as i32 - 1) - w.exponent) + T::zero());
    settings.order.target(out).copy_from(gradient.view());
    if gradient.is_finite() { Ok(()) } else { Err(Error::Overflow) }
}

/// Jᵀ·w, for the Jacobian J. At the conjugate of A, J is conjugated, so its adjoint there is Jᵀ.
fn by_adjoint<T: Scalar>(
    context: Context<'_, T>,
    a: &Matrix<T>,
    k: usize,
    w: Scaled<'_, T>,
) -> Result<Matrix<T>> {
    let w = Scaled { negated: true, ..w };
    Ok(of_residual(context, &a.map(T::conjugated), k, 0, w, Weights::Given)?.1)
}

/// ‖R‖² and Jᴴ·R, for the Jacobian J of 2^exponent·C_k(A).
pub(crate) fn of_residual<T: Scalar>(
    context: Context<'_, T>,
    a: &Matrix<T>,
    k: usize,
    exponent: i32,
    m: Scaled<'_, T>,
    weights: Weights,
) -> Result<(f64, Matrix<T>)> {
    if k == 1 || tiled::has_direct_gradient(a.nrows(), a.ncols(), k) {
        tiled::residual_gradient(context.settings, a.view(), k, exponent, m, weights)
    } else {
        rotated::residual_gradient(context, a, k, exponent, m, weights)
    }
}

/// The mean exponent of the k largest columns. Without it, the larger minors are near 1.
fn typical_exponent<T: Scalar>(a: MatRef<'_, T>, k: usize) -> i32 {
    let of_column = |j: usize| a.columns(j..j + 1).max_size().exponent();
    let exponents: Vec<i32> = (0..a.ncols()).filter_map(of_column).collect();
    let largest: i32 = descending_by(&exponents, f64::from).iter().take(k).sum();
    largest / k.min(exponents.len()).max(1) as i32
}

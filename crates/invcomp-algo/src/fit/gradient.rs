//! The gradient of a weighted sum of minors.

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::rotated;
use crate::error::{Error, Result, require};
use crate::forward::{self, Scaled, Weights};
use crate::index::binomial;
use crate::scan;
use crate::settings::Context;

/// Refuses weights that do not have the shape of the compound.
pub(crate) fn check_weights(a: [usize; 2], k: usize, w: [usize; 2]) -> Result<()> {
    require(a.map(|len| binomial(len, k)) == w.map(Some), || {
        let ([n, m], [nrows, ncols]) = (a, w);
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
    let (settings, [n, m]) = (context.settings, a.shape());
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
    let gradient = match forward::retrace::gradient(settings, &a, k, w)? {
        Some(gradient) => gradient,
        None => by_adjoint(context, &a, k, w)?,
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
    let (a, w) = (a.map(T::conjugated), Scaled { negated: true, ..w });
    let (_, gradient) = if k == 1 || forward::has_direct_gradient(a.nrows(), a.ncols(), k) {
        forward::residual_gradient(context.settings, a.view(), k, 0, w, Weights::Given)
    } else {
        rotated::residual_gradient(context, &a, k, 0, w, Weights::Given)
    }?;
    Ok(gradient)
}

/// The mean exponent of the k largest columns. Without it, the larger minors are near 1.
fn typical_exponent<T: Scalar>(a: MatRef<'_, T>, k: usize) -> i32 {
    let of_column = |j: usize| a.columns(j..j + 1).max_size().exponent();
    let mut exponents: Vec<i32> = (0..a.ncols()).filter_map(of_column).collect();
    exponents.sort_unstable();
    exponents.iter().rev().take(k).sum::<i32>() / k.min(exponents.len()).max(1) as i32
}

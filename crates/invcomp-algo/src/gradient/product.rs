//! The gradient of Σ y·(C·x), for a compound C of either kind. It divides by nothing, and so is right at any rank.
//!
//! That of the multiplicative kind is D(y)ᵀ·C_{k−1}(A)·D(x). In A's singular bases the middle factor is diagonal.

use invcomp_traits::{LinalgBackend, MatMut, MatRef, Matrix, Scalar, linalg};

use super::density::Density;
use crate::apply::{Completion, check_vectors};
use crate::call::{Context, Error, Result, Settings, require};
use crate::dense::scan;
use crate::forward::Scaled;
use crate::index::{Stars, binomial, side};

/// Writes the derivatives by the entries of A into every entry of `out`, which has its shape. The multiplicative kind needs a
/// backend, and `None` asks for the additive one.
pub fn apply_gradient<T: Scalar>(
    settings: &Settings,
    backend: Option<&dyn LinalgBackend<T>>,
    a: MatRef<'_, T>,
    k: usize,
    [x, y]: [MatRef<'_, T>; 2],
    mut out: MatMut<'_, T>,
) -> Result<()> {
    let [n, m] = a.shape();
    settings.refuse_exact("the gradient")?;
    if backend.is_none() {
        side(a.shape(), "the additive compound")?;
    }
    check_vectors(a.shape(), k, x.nrows())?;
    require(binomial(n, k) == Some(y.nrows()) && y.ncols() == x.ncols(), || {
        format!("y is {}×{}, but the product is C({n}, {k})×{}", y.nrows(), y.ncols(), x.ncols())
    })?;
    settings.result_shape::<T>((n.max(m), k), (x.ncols(), 1))?;
    let of_a = scan::largest(settings, a).map_err(|error| error.in_argument("a"))?.size;
    let scaled = |vectors, name| {
        let size = scan::largest(settings, vectors).map_err(|error| error.in_argument(name))?.size;
        Ok::<_, Error>(Scaled::new(settings.order.vectors(vectors), size))
    };
    let [x, y] = [scaled(x, "x")?, scaled(y, "y")?];
    if k == 0 || k > n.min(m) || x.entries.ncols() == 0 {
        out.fill_with(|_, _| T::zero());
        return Ok(());
    }
    // Vectors near the ends of the range are copied, so that their products stay within it.
    let copy = |all: Scaled<'_, T>| (all.exponent != 0).then(|| all.to_matrix()).transpose();
    let (x_copy, y_copy) = (copy(x)?, copy(y)?);
    let views = [
        x_copy.as_ref().map_or(x.entries, Matrix::view),
        y_copy.as_ref().map_or(y.entries, Matrix::view),
    ];

    let (gradient, exponent) = if let Some(backend) = backend.filter(|_| k > 1) {
        let context = Context { settings, backend };
        let e = of_a.exponent().unwrap_or(0);
        let a = settings.order.view(a).to_matrix().map(|x| x.ldexp(-e));
        let (gradient, exponent) = match n >= m {
            true => of_tall(context, &a, k, views)?,
            false => of_tall(context, &a.transpose(), k, [views[1], views[0]])
                .map(|(g, e)| (g.transpose(), e))?,
        };
        (gradient, exponent + e * (k as i32 - 1))
    } else if k == 1 {
        (&views[1].to_matrix() * &views[0].transposed().to_matrix(), 0)
    } else {
        (
            Density { stars: Stars::new(n, k)?, m, weights: None }
                .of(settings, views[0], views[1])?,
            0,
        )
    };
    let gradient =
        gradient.map(|entry| entry.ldexp(exponent - x.exponent - y.exponent) + T::zero());
    settings.order.target(out).copy_from(gradient.view());
    if gradient.is_finite() { Ok(()) } else { Err(Error::Overflow) }
}

/// For n ≥ m ≥ k ≥ 2, as a matrix and a power of two. With A = P·[0; Σ]·Vᴴ for a unitary P, it is conj(P)·G·Vᵀ, where G is the gradient
/// at [0; Σ] for the vectors C_k(Vᴴ)·x and C_k(Pᵀ)·y.
fn of_tall<T: Scalar>(
    context: Context<'_, T>,
    a: &Matrix<T>,
    k: usize,
    [x, y]: [MatRef<'_, T>; 2],
) -> Result<(Matrix<T>, i32)> {
    let settings = context.settings;
    let svd = linalg::svd(context.backend, a.view())?;
    if svd.s[k - 2] == 0.0 {
        return Ok((Matrix::zeros(a.nrows(), a.ncols()), 0));
    }
    let (left, right) = (Completion::of(&svd.u, k)?, Completion::of(&svd.v.map(T::conjugated), k)?);
    let (x, y) = (right.transposed_compound(settings, x)?, left.transposed_compound(settings, y)?);
    // Over the geometric mean of the largest k − 1, no product of that many exceeds about 1.
    let exponents = svd.s[..k - 1].iter().map(|s| s.log2());
    let mean = exponents.sum::<f64>() / (k - 1) as f64;
    let weights = Vec::from_iter(svd.s.iter().map(|s| s * (-mean).exp2()));
    let density =
        Density { stars: Stars::new(a.nrows(), k)?, m: a.ncols(), weights: Some(&weights) };
    let bits = mean * (k - 1) as f64;
    let inner = density
        .of(settings, x.view(), y.view())?
        .scale_columns(|_| T::of((bits - bits.floor()).exp2()));
    Ok((&left.conjugate_times(inner) * &svd.v.transpose(), bits.floor() as i32))
}

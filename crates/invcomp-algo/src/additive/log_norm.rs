//! The logarithmic norms of `A^[k]`, without `A^[k]`.
//!
//! ```text
//! μ₂ = the sum of the k largest eigenvalues of (A + Aᴴ)/2
//! μ₁ = the largest, over the sets S of k indices, of Σ_{j∈S} (Re A[j,j] + Σ_{i∉S} |A[i,j]|)
//! μ_∞ = μ₁ for Aᵀ
//! ```

use invcomp_traits::{Complex64, MatRef, Matrix, Scalar};

use super::heaviest::heaviest_set;
use crate::call::{Error, Norm, Result, Settings};
use crate::dense::{hermitian_eigenvalues, scan};
use crate::index::{check_order, side};

/// μ_p(`A^[k]`), in double precision whatever `T` is.
pub fn log_norm<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    norm: Norm,
) -> Result<f64> {
    settings.refuse_exact("log_norm")?;
    let n = side(a.shape(), "the logarithmic norm")?;
    check_order([n, n], k)?;
    settings.reserve(32.0 * (n * n) as f64)?;
    let size = match a.max_size() {
        f64::INFINITY => scan::largest(settings, a)?.size,
        size => size,
    };
    // Below this size the factor would overflow, and the entries need less.
    let e = size.exponent().unwrap_or(0).max(f64::MIN_EXP);
    let factor = 1.0.ldexp(-e);
    let entry = |i: usize, j: usize| a.get(i, j).widen() * factor;
    let Sum { value, error } = match norm {
        _ if k == n => Sum::of((0..n).map(|i| entry(i, i).re)),
        Norm::Two if T::IS_COMPLEX => of_eigenvalues::<Complex64>(settings, n, k, entry)?,
        Norm::Two => of_eigenvalues::<f64>(settings, n, k, entry)?,
        Norm::One => of_columns(settings, n, k, entry)?,
        Norm::Infinity => of_columns(settings, n, k, |i, j| entry(j, i))?,
    };
    // A negative answer shows contraction, so rounding must not be its cause.
    let value = if (-error..=0.0).contains(&value) { 0.0 } else { value.ldexp(e) };
    if value.is_finite() { Ok(value) } else { Err(Error::Overflow) }
}

/// A sum, and how far rounding may have moved it.
struct Sum {
    value: f64,
    error: f64,
}

impl Sum {
    fn of(terms: impl Iterator<Item = f64>) -> Self {
        let mut sum = Self { value: 0.0, error: 0.0 };
        for term in terms.filter(|&term| term != 0.0) {
            sum.value += term;
            sum.error += f64::EPSILON * (term.abs() + sum.value.abs());
        }
        sum
    }
}

fn of_eigenvalues<W: Scalar>(
    settings: &Settings,
    n: usize,
    k: usize,
    entry: impl Fn(usize, usize) -> Complex64,
) -> Result<Sum> {
    let mut h = Matrix::<W>::zeros(n, n);
    let mut is_diagonal = true;
    for (i, j) in (0..n).flat_map(|j| (j..n).map(move |i| (i, j))) {
        h[(i, j)] = W::narrow((entry(i, j) + entry(j, i).conj()) * 0.5);
        is_diagonal &= i == j || h[(i, j)].is_zero();
    }
    // The Hermitian part may be far smaller than A.
    let e = h.view().max_size().exponent().unwrap_or(0).min(0);
    if e < -8 {
        h = h.map(|x| x.ldexp(-e));
    }
    let unit = if e < -8 { 1.0.ldexp(e) } else { 1.0 };
    let values = hermitian_eigenvalues(settings, h)?;
    let radius = if is_diagonal { 0.0 } else { values[0].max(-values[n - 1]) };
    let sum = Sum::of(values[..k].iter().copied());
    let error = sum.error + 2.0 * (k * n) as f64 * f64::EPSILON * radius;
    Ok(Sum { value: sum.value * unit, error: error * unit })
}

fn of_columns(
    settings: &Settings,
    n: usize,
    k: usize,
    entry: impl Fn(usize, usize) -> Complex64,
) -> Result<Sum> {
    let size = |z: Complex64| if z.im == 0.0 { z.re.abs() } else { z.norm() };
    let a = Matrix::from_fn(n, n, |i, j| if i == j { entry(i, j).re } else { size(entry(i, j)) });
    let is_inside = &heaviest_set(settings, &a, k)?;
    let a = &a;
    let of_column = |j| (0..n).filter(move |&i| i == j || !is_inside[i]).map(move |i| a[(i, j)]);
    Ok(Sum::of((0..n).filter(|&j| is_inside[j]).flat_map(of_column)))
}

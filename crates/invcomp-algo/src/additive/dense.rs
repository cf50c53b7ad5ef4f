//! The additive compound with all its entries.

use invcomp_traits::{Complex64, MatMut, MatRef, Matrix, Scalar};

use super::small;
use super::terms::fill_column;
use crate::call::{Error, Result, Settings};
use crate::dense::{is_whole, scan};
use crate::exact::{self, dyadic};
use crate::index::{IndexSets, side};
use crate::ring::{Ring, floats, operators};

/// Writes `A^[k]` into every entry of `out`, which has its shape.
pub fn compound<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    out: MatMut<'_, T>,
) -> Result<()> {
    let n = side(a.shape(), "the additive compound")?;
    let given = a;
    let a = settings.order.view(a);
    let out = settings.order.target(out);
    let (a, mut out) =
        if out.strides()[0].abs() == 1 { (a, out) } else { (a.transposed(), out.transposed()) };
    if small::compound(settings, a, k, &mut out) {
        return settings.checkpoint();
    }
    scan::largest(settings, given)?;
    if k == 0 || k > n {
        out.fill_with(|_, _| T::zero());
        return Ok(());
    }
    let sets = IndexSets::new(n, k)?;
    let exact_sums = needs_exact_sums(settings, a);
    let a = a.to_matrix();
    let mut column = vec![T::zero(); sets.len()];
    for (col, mut out) in out.panels(1).enumerate() {
        settings.checkpoint()?;
        fill_column(floats(), &sets, &a, col, &mut column);
        if exact_sums {
            column[col] = exact_trace(&a, &sets.set(col));
        }
        if column[col].size().is_infinite() {
            return Err(Error::Overflow);
        }
        out.fill_with(|row, _| column[row]);
    }
    Ok(())
}

/// Whether the diagonal must be rounded only once, and adding in floating point may not do that.
pub(super) fn needs_exact_sums<T: Scalar>(settings: &Settings, a: MatRef<'_, T>) -> bool {
    let diagonal = || (0..a.nrows()).map(|i| a.get(i, i));
    let too_long = diagonal().map(T::size).sum::<f64>() >= 1.0.ldexp(T::DIGITS);
    settings.exact || (too_long && diagonal().all(is_whole))
}

/// The sum of these entries of the diagonal, rounded once.
pub(super) fn exact_trace<T: Scalar>(a: &Matrix<T>, set: &[usize]) -> T {
    let terms = set.iter().map(|&i| a[(i, i)].widen());
    let (re, im) = (terms.clone().map(|z| z.re), terms.map(|z| z.im));
    T::narrow(Complex64::new(dyadic::sum::<T>(re), dyadic::sum::<T>(im)))
}

/// `A^[k]` over any ring.
pub fn over_ring<R: Ring>(settings: &Settings, a: &Matrix<R>, k: usize) -> Result<Matrix<R>> {
    let n = side(a.shape(), "the additive compound")?;
    let [len, _] = settings.result_shape::<R>((n, k), (n, k))?;
    let terms = k as f64 * (n.saturating_sub(k) + 1) as f64;
    settings
        .admit(len as f64 * (len as f64 * size_of::<R>() as f64 + terms * exact::digit_bytes(a)))?;
    let sets = IndexSets::new(n, k)?;
    let a = settings.order.arrange(a.clone());
    let mut result = Matrix::try_filled(len, len, R::zero())?;
    for col in 0..len {
        settings.checkpoint()?;
        fill_column(operators(), &sets, &a, col, result.col_mut(col));
    }
    Ok(settings.order.arrange(result))
}

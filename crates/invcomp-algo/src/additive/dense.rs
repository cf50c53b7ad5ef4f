//! The additive compound with all its entries.

use invcomp_traits::{MatMut, MatRef, Matrix, Scalar};

use super::diagonal::{exact_trace, needs_exact_sums};
use super::small;
use super::terms::fill_column;
use crate::call::{Error, Result, Settings};
use crate::dense::scan;
use crate::exact;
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

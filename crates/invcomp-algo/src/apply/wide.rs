//! Many vectors at once, one in each lane. Every block then fills whole, aligned registers.

use invcomp_traits::{MatMut, MatRef};

use super::factored::Factored;
use crate::call::{Error, Result};
use crate::simd::{Lanes, dispatched, read_columns, write_columns, zeros};

dispatched! {
    /// Writes C_k(A)·x into `out`.
    pub(super) fn apply(factored: &Factored<T>, x: MatRef<'_, T>, out: MatMut<'_, T>) -> Result<()> = apply_in_lanes, common;
}

#[inline(always)]
fn apply_in_lanes<L: Lanes>(
    simd: L::Simd,
    factored: &Factored<L::Scalar>,
    x: MatRef<'_, L::Scalar>,
    mut out: MatMut<'_, L::Scalar>,
) -> Result<()> {
    let len = factored.lens[1];
    let mut rows = zeros::<L>(simd, len)?;
    for col in (0..x.ncols()).step_by(L::LEN) {
        rows[..len - x.nrows()].fill(L::zero(simd));
        read_columns(simd, &mut rows[len - x.nrows()..], x, col);
        for step in &factored.steps {
            let larger = usize::from(step.space == factored.space);
            let plane = &factored.planes[larger][step.plane];
            let rows = &mut rows[len - factored.lens[larger]..];
            let [[a, b], [c, d]] = step.mix;
            let [a, b, c, d] =
                [L::splat(simd, a), L::splat(simd, b), L::splat(simd, c), L::splat(simd, d)];
            for &(start, left) in &plane.blocks {
                let (both, rest) =
                    rows[start as usize..].split_at_mut(plane.ways[left as usize - 1]);
                let (first, second) = rest.split_at_mut(plane.ways[left as usize]);
                if step.scales() {
                    let determinant = L::splat(simd, step.determinant);
                    for x in both {
                        *x = *x * determinant;
                    }
                }
                for (x, y) in first.iter_mut().zip(second) {
                    (*x, *y) = (a * *x + b * *y, c * *x + d * *y);
                }
            }
        }
        let result = &rows[len - out.nrows()..];
        if !write_columns(simd, &mut out, col, result) {
            return Err(Error::Overflow);
        }
    }
    Ok(())
}

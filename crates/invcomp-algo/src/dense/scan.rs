//! One pass over a matrix: for its largest entry, its first NaN or infinity, or its norm.

use std::borrow::Cow;

use fearless_simd::prelude::*;
use invcomp_traits::{MatRef, Scalar, try_vec};

use crate::call::{Error, Result, Settings};
use crate::parallel;
use crate::simd::{Lanes, dispatched};

/// An entry's [`Scalar::size`] and its position.
#[derive(Clone, Copy)]
pub(crate) struct Largest {
    pub(crate) size: f64,
    pub(crate) row: usize,
    pub(crate) col: usize,
}

impl Largest {
    const NONE: Self = Self { size: 0.0, row: 0, col: 0 };

    /// Among equals, the one nearest the top left corner, then the one nearest an edge. The rule
    /// is the same for the transpose, so the choice hardly depends on the layout in memory.
    fn max(self, other: Self) -> Self {
        let place = |x: Self| (x.row + x.col, x.row.min(x.col));
        if other.size > self.size || (other.size == self.size && place(other) < place(self)) {
            other
        } else {
            self
        }
    }
}

/// The largest entry of a finite matrix, or [`Error::NonFinite`].
pub(crate) fn largest<T: Scalar>(settings: &Settings, m: MatRef<'_, T>) -> Result<Largest> {
    if m.nrows() == 0 || m.ncols() == 0 {
        return Ok(Largest::NONE);
    }
    let by_rows = is_stored_by_rows(m);
    let m = if by_rows { m.transposed() } else { m };
    let in_panel = |first, panel| {
        let found = largest_in(panel);
        Ok(Largest { col: first + found.col, ..found })
    };
    let Largest { size, row, col } = parallel::reduce_panels(
        parallel::job_width(m.nrows()),
        settings,
        "scanning",
        m,
        in_panel,
        Largest::max,
    )?;
    let (row, col) = if by_rows { (col, row) } else { (row, col) };
    if size.is_finite() {
        Ok(Largest { size, row, col })
    } else {
        Err(Error::NonFinite { row, col })
    }
}

/// ‖factor·M‖² in the Frobenius norm.
pub(crate) fn norm_sqr<T: Scalar>(
    settings: &Settings,
    m: MatRef<'_, T>,
    factor: f64,
) -> Result<f64> {
    let column = |m: MatRef<'_, T>, j: usize| -> f64 {
        (0..m.nrows()).map(|i| (m.get(i, j).widen() * factor).norm_sqr()).sum()
    };
    let m = if is_stored_by_rows(m) { m.transposed() } else { m };
    let panels = parallel::map_panels(settings, "scanning", m, |_, panel| {
        Ok((0..panel.ncols()).map(|j| column(panel, j)).sum::<f64>())
    })?;
    Ok(panels.into_iter().sum())
}

/// The entries of one column, copied unless they are adjacent.
pub(crate) fn contiguous<T: Scalar>(column: MatRef<'_, T>) -> Result<Cow<'_, [T]>> {
    if let Some(entries) = column.column_slice(0) {
        return Ok(entries.into());
    }
    let mut entries = try_vec(column.nrows())?;
    entries.extend((0..column.nrows()).map(|i| column.get(i, 0)));
    Ok(entries.into())
}

fn is_stored_by_rows<T: Scalar>(m: MatRef<'_, T>) -> bool {
    m.strides()[1].abs() < m.strides()[0].abs()
}

dispatched! {
    /// The largest entry, on one thread. Its size is infinite if an entry is not finite.
    pub(crate) fn largest_in(m: MatRef<'_, T>) -> Largest = largest_in_lanes, common;
}

#[inline(always)]
fn largest_in_lanes<L: Lanes>(simd: L::Simd, m: MatRef<'_, L::Scalar>) -> Largest {
    let mut best = Largest::NONE;
    let forwards = if m.strides()[0] < 0 { m.upside_down() } else { m };
    for col in 0..m.ncols() {
        let size = match forwards.column_slice(col) {
            Some(column) => max_size::<L>(simd, bytemuck::cast_slice(column)),
            None => m.columns(col..col + 1).max_size(),
        };
        if size >= best.size && size > 0.0 {
            let row = (0..m.nrows()).position(|row| m.get(row, col).size() == size).unwrap_or(0);
            best = best.max(Largest { size, row, col });
        }
    }
    best
}

/// Without their signs, floating-point numbers are ordered as their bits are, with NaN on top.
#[inline(always)]
fn max_size<L: Lanes>(simd: L::Simd, reals: &[L::Real]) -> f64 {
    let mut most = L::constant(simd, 0.0).to_bits();
    let mut vectors = reals.chunks_exact(L::LEN);
    for vector in &mut vectors {
        most = most.max(L::Vector::from_slice(simd, vector).abs().to_bits());
    }
    let most = L::Vector::from_bits(SimdBase::splat(simd, most.reduce_max()))[0];
    vectors.remainder().iter().map(|x| x.size()).fold(most.size(), f64::max)
}

//! How many digits a compound in floating point can be expected to have.

use invcomp_traits::{Complex64, MatRef, Matrix, Scalar};

use super::route::{self, Demand, Method, Problem, Route};
use super::small::{Bounds, least_clear};
use crate::call::{Caution, Result, Settings};
use crate::dense::scan;
use crate::dense::{self, Units, are_integers, is_whole};
use crate::index::signed;

/// [`cautions`] for a finite A whose compound or adjugate is known. They take an elimination, which a look at the
/// corners of the result, or else at its largest entry, mostly spares.
#[inline]
pub fn cautions_given<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
    result: MatRef<'_, T>,
    is_adjugate: bool,
) -> Result<Vec<Caution>> {
    let [n, m] = a.shape();
    // But for its signs, the adjugate is a compound.
    let (k, minors) = if is_adjugate {
        (n.saturating_sub(k), result.transposed().reversed())
    } else {
        (k, result)
    };
    if settings.exact || k < 2 || k > n.min(m) {
        return Ok(Vec::new());
    }
    // A pass over a large result would cost more than the elimination.
    let is_largest_clear = || {
        minors.nrows() * minors.ncols() <= 4 * n * m * k
            && minors.max_size() > least_clear::<T>() * (k as f64 * a.max_size()).powi(k as i32)
    };
    // Integers are exact if they are short, and if not may be rounded however little they cancel.
    let is_clear = match is_whole(a.get(0, 0)) && a.entries().all(is_whole) {
        true => a.max_size() <= Bounds::new::<T>(k).exact,
        false => {
            let corners = [[false, false], [true, true], [false, true], [true, false]];
            (n == m && k + 1 == n && is_well_conditioned(a, minors, is_adjugate))
                || corners.into_iter().any(|corner| is_corner_clear(a, k, minors, corner))
                || is_largest_clear()
        }
    };
    if is_clear { Ok(Vec::new()) } else { cautions(settings, a, k) }
}

/// Whether the minor on the first or last k rows and columns is not far below the product of the sums of its block's
/// columns, or of its rows. One of those is free of the units of the columns, and the other of the rows.
#[inline]
fn is_corner_clear<T: Scalar>(
    a: MatRef<'_, T>,
    k: usize,
    minors: MatRef<'_, T>,
    is_last: [bool; 2],
) -> bool {
    let [top, left] = [0, 1].map(|side| usize::from(is_last[side]) * (a.shape()[side] - k));
    let [row, col] = [0, 1].map(|side| usize::from(is_last[side]) * (minors.shape()[side] - 1));
    let most = minors.get(row, col).size() / least_clear::<T>();
    let size = |i: usize, j: usize| a.get(top + i, left + j).size();
    (0..k).map(|j| (0..k).map(|i| size(i, j)).sum::<f64>()).product::<f64>() < most
        || (0..k).map(|i| (0..k).map(|j| size(i, j)).sum::<f64>()).product::<f64>() < most
}

/// For k = n − 1, where those products are too large. The minors are det A times the entries of A⁻¹.
fn is_well_conditioned<T: Scalar>(
    a: MatRef<'_, T>,
    minors: MatRef<'_, T>,
    has_signs: bool,
) -> bool {
    let last = a.nrows() - 1;
    let e = minors.max_size().exponent().unwrap_or(0);
    let cofactor =
        |j: usize| signed(minors.get(last, last - j).widen().ldexp(-e), !has_signs && j % 2 == 1);
    let det: Complex64 = (0..=last).map(|j| a.get(0, j).widen() * cofactor(j)).sum();
    let norm = |x: MatRef<'_, T>, e: i32| {
        x.entries().map(|x| x.widen().ldexp(-e).norm_sqr()).sum::<f64>().sqrt()
    };
    norm(a, 0) * norm(minors, e) * T::EPSILON.sqrt() < det.norm()
}

/// What may be wrong with C_k(A), when it is stored column after column.
pub fn cautions<T: Scalar>(
    settings: &Settings,
    a: MatRef<'_, T>,
    k: usize,
) -> Result<Vec<Caution>> {
    scan::largest(settings, a)?;
    let [n, m] = a.shape();
    if settings.exact || k < 2 || k > n.min(m) {
        return Ok(Vec::new());
    }
    let problem = Problem::at_best(a, k, [1, 2], Demand::Entries);
    let a = a.to_matrix();
    let integer = are_integers(a.as_slice());
    if integer
        && matches!(
            route::choose(&problem.with_entries(&a)),
            Route::Rounded(_)
                | Route::Wedges(Method::Exact, _)
                | Route::MaximalMinors(Method::Exact)
        )
    {
        return Ok(Vec::new());
    }
    let units = Units::of(&a);
    // Without k entries in different rows and columns, every minor is exactly zero.
    let error = if units.matched < k { 0.0 } else { T::EPSILON * spread(&units.remove(&a), k) };
    let few_digits = (error > T::EPSILON.sqrt()).then(|| Caution::FewDigits(-error.log10() as u32));
    Ok(integer.then_some(Caution::IntegersRounded).into_iter().chain(few_digits).collect())
}

/// An estimate from above of σ₁/σ_k. For any k×k block B, σ_k ≥ 1/‖B⁻¹‖, and complete pivoting finds
/// one for which that is sharp.
fn spread<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    let pivots = dense::eliminate(&mut a.clone(), a.nrows(), k);
    let (rows, cols): (Vec<_>, Vec<_>) = pivots.iter().map(|pivot| (pivot.row, pivot.col)).unzip();
    dense::inverse(&a.select(&rows, &cols))
        .map_or(f64::INFINITY, |inverse| a.norm() * inverse.norm())
}

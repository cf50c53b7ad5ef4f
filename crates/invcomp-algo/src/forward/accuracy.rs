//! How many digits a compound in floating point can be expected to have.

use invcomp_traits::{MatRef, Matrix, Scalar};

use super::route::{self, Demand, Method, Problem, Route};
use crate::call::{Caution, Result, Settings};
use crate::dense::scan;
use crate::dense::{self, Units, are_integers};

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

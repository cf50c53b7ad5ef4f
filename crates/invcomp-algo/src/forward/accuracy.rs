//! How many digits a compound in floating point can be expected to have.

use invcomp_traits::{MatRef, Matrix, Scalar};

use super::columns::{Demand, Way, by_rows};
use super::plan::{Route, are_integers};
use crate::settings::Settings;
use crate::small;
use crate::units::Units;

/// What is known beforehand of the error of C_k(A).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    /// An estimate from above of the relative error in norm, with rows and columns in their own
    /// units. It is 0 for exact minors of integers.
    pub error: f64,
    /// Whether A holds integers whose exact minors would take too long.
    pub too_long_for_exact: bool,
}

/// For a finite A, and a result that is stored column after column.
pub fn accuracy<T: Scalar>(settings: &Settings, a: MatRef<'_, T>, k: usize) -> Accuracy {
    let [n, m] = a.shape();
    let exact = Accuracy { error: 0.0, too_long_for_exact: false };
    if settings.exact || k < 2 || k > n.min(m) {
        return exact;
    }
    let a = if by_rows(n, m, k, [1, 2]) { a.transposed() } else { a }.to_matrix();
    let integer = are_integers(a.as_slice());
    match Way::choose(&a, k, Demand::Entries) {
        Way::Rounded(_) | Way::Wedges(Route::Laplace) if integer => exact,
        _ => {
            let units = Units::of(&a);
            // Without k entries in different rows and columns, every minor is exactly zero.
            let error =
                if units.matched < k { 0.0 } else { T::EPSILON * spread(&units.remove(&a), k) };
            Accuracy { error, too_long_for_exact: integer }
        }
    }
}

/// An estimate from above of σ₁/σ_k. For any k×k block B, σ_k ≥ 1/‖B⁻¹‖, and complete pivoting finds
/// one for which that is sharp.
fn spread<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    let pivots = small::eliminate(&mut a.clone(), a.nrows(), k);
    let (rows, cols): (Vec<_>, Vec<_>) = pivots.iter().map(|pivot| (pivot.row, pivot.col)).unzip();
    small::inverse(&a.select(&rows, &cols))
        .map_or(f64::INFINITY, |inverse| a.norm() * inverse.norm())
}

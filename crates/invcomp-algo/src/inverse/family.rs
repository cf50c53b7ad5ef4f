//! The paper's Proposition 1: the matrices U·T·Vᵀ with det T = 1 all have the same compound.

use invcomp_traits::{MatRef, Matrix, Scalar};

use crate::call::{Error, Result, Settings, require};
use crate::dense::{self, scan};

/// k rows of an n×k matrix that are well conditioned, or `None` if its rank is below k.
fn pivot_rows<T: Scalar>(u: MatRef<'_, T>) -> Option<Vec<usize>> {
    let pivots = dense::eliminate(&mut u.to_matrix(), u.nrows(), u.ncols());
    pivots.into_iter().map(|pivot| (!pivot.value.is_zero()).then_some(pivot.row)).collect()
}

/// U·Vᵀ, for finite factors with k independent columns each.
pub fn representative<T: Scalar>(u: MatRef<'_, T>, v: MatRef<'_, T>) -> Result<Matrix<T>> {
    let k = u.ncols();
    for factor in [u, v] {
        scan::largest(&Settings::default(), factor)?;
        require(
            factor.ncols() == k
                && (1..=factor.nrows()).contains(&k)
                && pivot_rows(factor).is_some(),
            || "U and V must each have the same number of independent columns".into(),
        )?;
    }
    member(u, v, Matrix::identity(k).view())
}

/// U·T·Vᵀ, if det T is within √ε of 1.
pub fn member<T: Scalar>(
    u: MatRef<'_, T>,
    v: MatRef<'_, T>,
    t: MatRef<'_, T>,
) -> Result<Matrix<T>> {
    let k = u.ncols();
    require((t.nrows(), t.ncols()) == (k, k), || {
        format!("T must be {k}×{k}, not {}×{}", t.nrows(), t.ncols())
    })?;
    scan::largest(&Settings::default(), t)?;
    let det = dense::determinant(t.to_matrix()).value::<T>();
    require((det - T::one()).magnitude() <= T::EPSILON.sqrt(), || {
        format!("det T must be 1, not {det}")
    })?;
    let member = &(&u.to_matrix() * &t.to_matrix()) * &v.transposed().to_matrix();
    if member.is_finite() { Ok(member) } else { Err(Error::Overflow) }
}

/// Whether ‖B − U·T·Vᵀ‖/‖B‖ and |det T − 1| are within the tolerance, for the T that fits B.
pub fn contains<T: Scalar>(
    u: MatRef<'_, T>,
    v: MatRef<'_, T>,
    b: MatRef<'_, T>,
    tolerance: f64,
) -> bool {
    misfit(u, v, b).is_some_and(|misfit| misfit <= tolerance)
}

/// The larger of those two. `None` if B cannot be compared.
pub(crate) fn misfit<T: Scalar>(
    u: MatRef<'_, T>,
    v: MatRef<'_, T>,
    b: MatRef<'_, T>,
) -> Option<f64> {
    if b.shape() != [u.nrows(), v.nrows()] || !b.max_size().is_finite() {
        return None;
    }
    let rows = pivot_rows(u)?;
    let cols = pivot_rows(v)?;
    let all = (0..u.ncols()).collect::<Vec<_>>();
    let [u, v, b] = [u, v, b].map(MatRef::to_matrix);
    // B[I, J] = U[I, :]·T·V[J, :]ᵀ.
    let half = dense::solve_right(&b.select(&rows, &cols), &v.select(&cols, &all).transpose())?;
    let t = dense::solve_right(&half.transpose(), &u.select(&rows, &all).transpose())?.transpose();
    let distance = (&(&(&u * &t) * &v.transpose()) - &b).norm() / b.norm();
    let excess = (dense::determinant(t).value::<T>() - T::one()).magnitude();
    (!distance.is_nan() && !excess.is_nan()).then(|| distance.max(excess))
}

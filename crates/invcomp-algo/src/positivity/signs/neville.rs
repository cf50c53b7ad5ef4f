//! Total nonnegativity by Neville elimination, for any shape and rank.
//!
//! Each entry is cleared with the row just above it. By Whitney's theorem, that leaves a totally
//! nonnegative matrix so, and makes no other so. A zero row changes nothing and is dropped. The matrix
//! is totally nonnegative if this works on its rows, and then on its columns, with no negative entry.

use dashu_int::IBig;
use dashu_int::ops::Gcd;
use invcomp_traits::Matrix;

use crate::call::{Result, Settings};

#[inline]
pub(super) fn is_totally_nonnegative(settings: &Settings, a: &Matrix<IBig>) -> Result<bool> {
    // A column of the matrix in memory is a row to `echelon`.
    let Some(upper) = echelon(settings, a)? else { return Ok(false) };
    Ok(echelon(settings, &upper.transpose())?.is_some())
}

/// The columns of `a` in echelon form, without those that vanish. `None` if that shows a negative minor.
#[inline]
fn echelon(settings: &Settings, a: &Matrix<IBig>) -> Result<Option<Matrix<IBig>>> {
    let is_positive = |x: &IBig| *x > IBig::ZERO;
    let mut rows: Vec<Vec<IBig>> = (0..a.ncols()).map(|j| a.col(j).to_vec()).collect();
    let mut done = 0;
    for j in 0..a.nrows() {
        rows.retain(|row| !row.iter().all(IBig::is_zero));
        // A zero above a positive entry has a nonzero one to its right, and they make a negative minor.
        let leading = rows[done..].iter().take_while(|row| is_positive(&row[j])).count();
        if !rows[done + leading..].iter().all(|row| row[j].is_zero()) {
            return Ok(None);
        }
        for i in (done + 1..done + leading).rev() {
            settings.checkpoint()?;
            let above = &rows[i - 1];
            let row = &rows[i];
            let cleared = above.iter().zip(row).map(|(x, y)| &above[j] * y - &row[j] * x);
            rows[i] = without_common_factor(cleared.collect());
        }
        done += usize::from(leading > 0);
    }
    Ok(Some(Matrix::from_fn(a.nrows(), done, |j, i| rows[i][j].clone())))
}

#[inline]
fn without_common_factor(row: Vec<IBig>) -> Vec<IBig> {
    let nonzero = row.iter().filter(|x| !x.is_zero());
    let factor = nonzero.fold(IBig::ZERO, |factor, x| factor.gcd(x).into());
    if factor > IBig::ONE { row.into_iter().map(|x| x / &factor).collect() } else { row }
}

//! The paper's Corollary 1: for k = n − 1, A = det(M)^(−(n−2)/(n−1))·C_{n−1}(M).

use std::f64::consts::LN_2;

use invcomp_traits::{Scalar, linalg};

use super::problem::{Proposal, singular};
use super::verdict;
use crate::call::{Context, Method, Result};
use crate::forward::{self, Scaled};

/// The power of det M is applied only as a power of two, which keeps the result in range. The rest
/// of it, and the root of unity, are left to the scaling that all methods share.
pub(super) fn propose<T: Scalar>(context: Context<'_, T>, m: Scaled<'_, T>) -> Result<Proposal<T>> {
    let m = m.to_matrix()?;
    let n = m.nrows();
    let sigma = linalg::singular_values(context.backend, m.view())?;
    if verdict::rank(&sigma, n, T::EPSILON * sigma[0]) < n {
        return Err(singular(Method::Adjugate));
    }
    let ln_det = linalg::determinant(context.backend, m.view())?.ln_abs();
    let exponent = -ln_det / LN_2 * (n - 2) as f64 / (n - 1) as f64;
    let a = forward::owned(context.settings, m.view(), n - 1, exponent as i32)?;
    Ok(Proposal { unique: Some(a), faint: None, family: None, decisive: false })
}

//! The paper's duality remark: M, reversed and signed, is det(A)·C_{n−k}(A⁻ᵀ).

use invcomp_traits::{Scalar, linalg};

use super::problem::{Proposal, singular};
use super::{svd, verdict};
use crate::call::{Context, Method, Result};
use crate::dense;
use crate::forward::Scaled;
use crate::index::{self, Shape, signed};

/// The SVD method gives A⁻ᵀ up to a factor, which absorbs the unknown det A and its sign.
pub(super) fn propose<T: Scalar>(
    context: Context<'_, T>,
    m: Scaled<'_, T>,
    Shape { n, k, .. }: Shape,
) -> Result<Proposal<T>> {
    let mut odd = Vec::new();
    index::for_each(n, n - k, |set| odd.push(set.iter().sum::<usize>() % 2 == 1));
    let mut dual = Scaled { entries: m.entries.reversed(), ..m }.to_matrix()?;
    for (j, &odd_column) in odd.iter().enumerate() {
        dual.col_mut(j)
            .iter_mut()
            .zip(&odd)
            .for_each(|(x, &odd_row)| *x = signed(*x, odd_row != odd_column));
    }
    let (proposal, sigma) = if n - k == 1 {
        let sigma = linalg::singular_values(context.backend, dual.view())?;
        (Proposal { unique: Some(dual), faint: None, family: None, decisive: false }, sigma)
    } else {
        svd::propose(context, Scaled::new(dual.view(), 1.0), Shape { n, m: n, k: n - k })?
    };
    if verdict::rank(&sigma, n, T::EPSILON * sigma[0]) < sigma.len() {
        return Err(singular(Method::Dual));
    }
    let unique = proposal.unique.and_then(|inverse| dense::inverse(&inverse.transpose()));
    Ok(Proposal { unique, faint: None, family: None, decisive: proposal.decisive })
}

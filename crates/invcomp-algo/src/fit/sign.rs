//! The sign of a real M, which for even k decides whether there is a real A.

use invcomp_traits::Scalar;

use crate::index::Shape;

/// Without `up_to_sign`, −M gets a caution if its residual is this many times smaller. Tuned.
pub(crate) const FAR_BETTER: f64 = 2.0;

/// Whether −M is not simply the compound of another matrix of the same type.
pub(crate) fn matters<T: Scalar>(Shape { n, m, k }: Shape) -> bool {
    !T::IS_COMPLEX && k.is_multiple_of(2) && k < n.min(m)
}

/// Whether −M may be nearer to a compound than M is to that of an A with these singular values, at this relative distance.
///
/// In A's singular bases, the leading block of order k + 1 of a real compound has the determinant dᵏ ≥ 0, and that of −C_k(A)
/// a negative one. So they are at least its least singular value apart, which is σ₂⋯σ_{k+1}.
pub(crate) fn may_be_wrong(sigma: &[f64], k: usize, residual: f64) -> bool {
    if sigma.is_empty() {
        return true;
    }
    let squares = Vec::from_iter(sigma.iter().map(|s| (s / sigma[0]).powi(2)));
    // The elementary symmetric polynomials of the squares. The last is ‖C_k(A)‖².
    let mut e = vec![0.0; k + 1];
    e[0] = 1.0;
    squares.iter().for_each(|x| (1..=k).rev().for_each(|order| e[order] += x * e[order - 1]));
    let apart = (squares[1..=k].iter().product::<f64>() / e[k]).sqrt();
    apart.is_nan() || apart * (1.0 - residual) < 2.0 * residual
}

//! One index set: stepping, changing, and the signs of sorting.

use invcomp_traits::{Matrix, try_vec};
use smallvec::SmallVec;

use super::count::binomial;
use crate::call::Result;

/// A list of indices. That of a small problem takes no allocation.
pub(crate) type Indices = SmallVec<[usize; 4]>;

/// Steps to the next subset of 0..n in lexicographic order. Returns how many of its first indices
/// stayed, or at the last `None`, with no change.
#[inline]
pub(crate) fn advance(set: &mut [usize], n: usize) -> Option<usize> {
    let k = set.len();
    let p = (0..k).rfind(|&p| set[p] < n - k + p)?;
    let first = set[p] + 1;
    set[p..].iter_mut().zip(first..).for_each(|(element, next)| *element = next);
    Some(p)
}

/// Calls `visit` on each k-subset of 0..n, in order.
pub(crate) fn for_each(n: usize, k: usize, mut visit: impl FnMut(&[usize])) {
    if k <= n {
        let mut set: Vec<usize> = (0..k).collect();
        visit(&set);
        while advance(&mut set, n).is_some() {
            visit(&set);
        }
    }
}

/// Whether `set` is an increasing tuple of k indices below n.
pub(crate) fn is_subset(set: &[usize], n: usize, k: usize) -> bool {
    set.len() == k && set.is_sorted_by(|a, b| a < b) && set.last().is_none_or(|&last| last < n)
}

/// The indices below n that are not in the increasing `set`, in order.
pub(crate) fn complement(set: &[usize], n: usize) -> Indices {
    let mut others = Indices::with_capacity(n.saturating_sub(set.len()));
    let mut from = 0;
    for &end in set.iter().chain([&n]) {
        (from..end).for_each(|i| others.push(i));
        from = end + 1;
    }
    others
}

/// Replaces the element at position p by i and sorts. True if that takes an odd permutation.
pub(crate) fn replace(set: &mut [usize], p: usize, i: usize) -> bool {
    let q = set.partition_point(|&element| element < i) - usize::from(set[p] < i);
    if p < q {
        set[p..=q].rotate_left(1)
    } else {
        set[q..=p].rotate_right(1)
    }
    set[q] = i;
    (p + q) % 2 == 1
}

/// Whether a permutation of 0..n is odd. It is left sorted.
pub(crate) fn is_odd(permutation: &mut [usize]) -> bool {
    let mut odd = false;
    for i in 0..permutation.len() {
        while permutation[i] != i {
            permutation.swap(i, permutation[i]);
            odd = !odd;
        }
    }
    odd
}

/// −x if `odd`, and otherwise x.
#[inline]
pub(crate) fn signed<T: std::ops::Neg<Output = T>>(x: T, odd: bool) -> T {
    if odd { -x } else { x }
}

/// Aᵀ with the signs of a checkerboard. Entry (I, J) of the k-th adjugate is
/// (−1)^(ΣI + ΣJ)·det A[Jᶜ, Iᶜ], and complements come in reverse order. So the adjugate is the
/// (n − k)-th compound of this matrix, read backwards.
pub(crate) fn checkered<E: Clone>(a: &Matrix<E>, negate: impl Fn(E) -> E) -> Matrix<E> {
    Matrix::from_fn(a.ncols(), a.nrows(), |i, j| {
        if (i + j) % 2 == 1 { negate(a[(j, i)].clone()) } else { a[(j, i)].clone() }
    })
}

/// For each k-subset of the positions of `terms`, in order, the sum of its terms.
pub(crate) fn sums(terms: &[i32], k: usize) -> Result<Vec<i32>> {
    let mut sums = try_vec(binomial(terms.len(), k).unwrap_or(usize::MAX))?;
    for_each(terms.len(), k, |set| sums.push(set.iter().map(|&i| terms[i]).sum()));
    Ok(sums)
}

//! Index sets: the increasing k-tuples that label a compound's rows and columns, and their signs.

mod sets;

pub use sets::IndexSets;

use crate::error::{Error, Result, require};

/// C(n, k), or `None` if it does not fit a `usize`. It is 0 for k > n.
pub fn binomial(n: usize, k: usize) -> Option<usize> {
    let Some(rest) = n.checked_sub(k) else { return Some(0) };
    (0..k.min(rest)).try_fold(1usize, |c, i| match c.checked_mul(n - i) {
        Some(product) => Some(product / (i + 1)),
        None => (c as u128 * (n - i) as u128 / (i + 1) as u128).try_into().ok(),
    })
}

/// C(n, k) in floating point, for estimates of size and cost. It may be infinite.
pub(crate) fn approximate_binomial(n: usize, k: usize) -> f64 {
    // More factors than this overflow anyway, since each is at least 2.
    const ENOUGH: usize = 1100;
    let Some(rest) = n.checked_sub(k) else { return 0.0 };
    (0..k.min(rest).min(ENOUGH)).map(|i| (n - i) as f64 / (i + 1) as f64).product()
}

/// The n with C(n, k) = `len`, where `len` counts `what`.
pub(crate) fn base(len: usize, k: usize, what: &'static str) -> Result<usize> {
    require(k > 0, || "k must be at least 1: the 0th compound is [1] for every matrix".into())?;
    require(k.checked_add(len).is_some(), || format!("k = {k} is too large"))?;
    let reaches = |n| binomial(n, k).is_none_or(|c| c >= len);
    let (mut low, mut high) = (k, k + len);
    while low < high {
        let middle = low + (high - low) / 2;
        if reaches(middle) { high = middle } else { low = middle + 1 }
    }
    if binomial(low, k) == Some(len) {
        return Ok(low);
    }
    let nearest =
        [low - 1, low].into_iter().filter(|&n| n >= k).filter_map(|n| Some((n, binomial(n, k)?)));
    Err(Error::Shape { what, len, k, nearest: nearest.collect() })
}

/// Every (n, m, k) with k > 1 for which the k-th compound of an n×m matrix has this shape, by
/// increasing k. A 1×1 shape fits (k, k, k) for every k; only k = 2 is listed.
pub fn fitting_shapes(nrows: usize, ncols: usize) -> Vec<(usize, usize, usize)> {
    // C(n, k) is 1, k + 1, or at least (k + 1)(k + 2)/2.
    let longest = nrows.max(ncols);
    let small = longest.saturating_mul(2).isqrt().max(2);
    let orders = (2..=small).chain(longest.checked_sub(1).filter(|&k| k > small));
    orders
        .filter_map(|k| Some((base(nrows, k, "rows").ok()?, base(ncols, k, "columns").ok()?, k)))
        .collect()
}

/// Steps to the next subset of 0..n in lexicographic order. False, and no change, at the last.
#[inline]
pub(crate) fn advance(set: &mut [usize], n: usize) -> bool {
    let k = set.len();
    let Some(p) = (0..k).rfind(|&p| set[p] < n - k + p) else { return false };
    let first = set[p] + 1;
    set[p..].iter_mut().zip(first..).for_each(|(element, next)| *element = next);
    true
}

/// Calls `visit` on each k-subset of 0..n, in order.
pub(crate) fn for_each(n: usize, k: usize, mut visit: impl FnMut(&[usize])) {
    if k <= n {
        let mut set: Vec<usize> = (0..k).collect();
        visit(&set);
        while advance(&mut set, n) {
            visit(&set);
        }
    }
}

/// Whether `set` is an increasing tuple of k indices below n.
pub(crate) fn is_subset(set: &[usize], n: usize, k: usize) -> bool {
    set.len() == k && set.is_sorted_by(|a, b| a < b) && set.last().is_none_or(|&last| last < n)
}

/// The indices below n that are not in `set`, in order.
pub(crate) fn complement(set: &[usize], n: usize) -> Vec<usize> {
    (0..n).filter(|i| set.binary_search(i).is_err()).collect()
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

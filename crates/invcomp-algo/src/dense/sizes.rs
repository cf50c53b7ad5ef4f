//! How large the entries of a matrix are, and how large its minors can be.

use invcomp_traits::sort::sort_descending;
use invcomp_traits::{Matrix, Scalar};

/// The nearest (Gaussian) integer.
pub(crate) fn nearest_integer<T: Scalar>(x: T) -> T {
    let z = x.widen();
    T::narrow(invcomp_traits::Complex64::new(z.re.round(), z.im.round())) + T::zero()
}

/// Whether x is a (Gaussian) integer. Rounding would be a call on most targets.
#[inline(always)]
pub(crate) fn is_whole<T: Scalar>(x: T) -> bool {
    let is_whole = |x: f64| x as i64 as f64 == x || x.abs() >= 1.0.ldexp(53);
    is_whole(x.widen().re) && (!T::IS_COMPLEX || is_whole(x.widen().im))
}

#[inline(always)]
pub(crate) fn are_integers<T: Scalar>(entries: &[T]) -> bool {
    entries.iter().all(|&x| is_whole(x))
}

/// Whether the size of each entry is 0 or lies between these two. A NaN does not.
#[inline(always)]
pub(crate) fn are_within<T: Scalar>(entries: &[T], least: f64, most: f64) -> bool {
    let mut are_within = true;
    for x in entries.iter().map(|x| x.widen()) {
        let [re, im] = [x.re.abs(), if T::IS_COMPLEX { x.im.abs() } else { 0.0 }];
        are_within &=
            (re <= most) & (im <= most) & ((re >= least) | (im >= least) | (re + im == 0.0));
    }
    are_within
}

/// The size of the largest of some finite numbers.
#[inline(always)]
pub(crate) fn largest<T: Scalar>(all: &[T]) -> f64 {
    reduce(all, 0.0, finite_size, |x, y| if x > y { x } else { y })
}

/// Joins what `of` makes of each number, four at a time, so that each step need not wait for the one before.
#[inline(always)]
pub(crate) fn reduce<E: Copy, V: Copy>(
    all: &[E],
    mut joined: V,
    of: impl Fn(E) -> V,
    join: impl Fn(V, V) -> V,
) -> V {
    let (fours, rest) = all.as_chunks();
    for &[a, b, c, d] in fours {
        joined = join(joined, join(join(of(a), of(b)), join(of(c), of(d))));
    }
    for &x in rest {
        joined = join(joined, of(x));
    }
    joined
}

/// [`Scalar::size`] without its test for a NaN.
#[inline(always)]
pub(crate) fn finite_size<T: Scalar>(x: T) -> f64 {
    let z = x.widen();
    if T::IS_COMPLEX { z.re.abs().max(z.im.abs()) } else { z.re.abs() }
}

/// log₂ of Hadamard's bound on the k×k minors.
pub(crate) fn log2_hadamard<T: Scalar>(a: &Matrix<T>, k: usize) -> f64 {
    hadamard(&a.map(|x| x.magnitude().log2()), k)
}

/// Whether the units of A's rows and columns span over half the exponent range. A vector scaled
/// as a whole could then lose entries to underflow.
pub(crate) fn is_extreme<T: Scalar>(a: &Matrix<T>) -> bool {
    let bits = T::MAX_EXP / 8;
    if are_within(a.as_slice(), 1.0.ldexp(-bits), 1.0.ldexp(bits)) {
        return false;
    }
    let spread = |sizes: &[f64]| {
        let exponents = || sizes.iter().filter_map(|size| size.exponent());
        exponents().max().zip(exponents().min()).map_or(0, |(high, low)| high - low)
    };
    let sizes = line_sizes(a);
    let (rows, columns) = sizes.split_at(a.nrows());
    spread(rows) + spread(columns) > T::MAX_EXP / 2
}

/// The size of the largest entry in each row, and then in each column, of a finite A.
pub(crate) fn line_sizes<T: Scalar>(a: &Matrix<T>) -> Vec<f64> {
    let mut sizes = vec![0.0; a.nrows() + a.ncols()];
    let (rows, columns) = sizes.split_at_mut(a.nrows());
    for (j, column) in columns.iter_mut().enumerate() {
        for (row, size) in rows.iter_mut().zip(a.col(j).iter().map(|x| x.size())) {
            *row = size.max(*row);
            *column = size.max(*column);
        }
    }
    sizes
}

/// log₂ of the Euclidean norm of numbers that are given by their log₂.
pub(crate) fn log2_norm(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    if top == f64::NEG_INFINITY {
        return top;
    }
    top + logs.map(|log| (2.0 * (log - top)).exp2()).sum::<f64>().log2() / 2.0
}

/// log₂ of Hadamard's bound on the k×k minors, from log₂ of the size of each entry.
pub(crate) fn hadamard(logs: &Matrix<f64>, k: usize) -> f64 {
    let by_columns = |logs: &Matrix<f64>| {
        let norm = |j| log2_norm(logs.col(j).iter().copied());
        let mut norms: Vec<f64> = (0..logs.ncols()).map(norm).collect();
        sort_descending(&mut norms);
        norms[..k].iter().sum::<f64>()
    };
    by_columns(logs).min(by_columns(&logs.transpose()))
}

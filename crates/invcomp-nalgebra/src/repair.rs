//! Checks an SVD, and mends a wrong one by one-sided Jacobi rotations.

use invcomp_traits::sort::descending;
use invcomp_traits::{BackendError, Scalar};

use super::library::{ComplexField, DMatrix};

/// Jacobi converges quadratically; from scratch it takes about ten sweeps.
const MAX_SWEEPS: usize = 60;

/// Errors up to this many times m·ε pass as rounding. Sound factors stay near 1.
const ROUNDING: f64 = 4.0;

type Factors<T> = (DMatrix<T>, Vec<f64>, DMatrix<T>);

fn norm<T: Scalar>(entries: &[T]) -> f64 {
    entries.iter().map(|x| x.widen().norm_sqr()).sum::<f64>().sqrt()
}

fn is_orthonormal<T: Scalar + ComplexField>(q: &DMatrix<T>) -> bool {
    let error = q.adjoint() * q - DMatrix::identity(q.ncols(), q.ncols());
    norm(error.as_slice()) <= ROUNDING * q.nrows() as f64 * T::EPSILON
}

/// Whether A·V = U·diag(s) with orthonormal U and V, up to rounding.
pub(crate) fn is_svd<T: Scalar + ComplexField>(
    a: &DMatrix<T>,
    u: &DMatrix<T>,
    s: &[f64],
    v: &DMatrix<T>,
) -> bool {
    let error = a * v - DMatrix::from_fn(u.nrows(), u.ncols(), |i, j| u[(i, j)] * T::of(s[j]));
    let allowed = ROUNDING * (a.nrows() as f64).sqrt() * T::EPSILON * norm(a.as_slice());
    norm(error.as_slice()) <= allowed && is_orthonormal(u) && is_orthonormal(v)
}

/// Rotates the columns of V until those of W = A·V are orthogonal. Then W = U·diag(s).
/// A guess at V that is nearly right leaves few rotations to make.
pub(crate) fn jacobi<T: Scalar + ComplexField>(
    a: &DMatrix<T>,
    guess: Option<DMatrix<T>>,
) -> Result<Factors<T>, BackendError> {
    let n = a.ncols();
    let mut v = guess.filter(is_orthonormal).unwrap_or_else(|| DMatrix::identity(n, n));
    let mut w = a * &v;
    let negligible = T::EPSILON * norm(a.as_slice()) / (n as f64).sqrt();
    let mut s: Vec<f64> = w.as_slice().chunks(a.nrows()).map(norm).collect();
    let orthogonal = T::EPSILON * (a.nrows() as f64).sqrt();
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if s[p].min(s[q]) <= negligible {
                continue;
            }
            let inner = w.column(p).dotc(&w.column(q)).widen();
            if inner.norm() > orthogonal * s[p] * s[q] {
                let cotangent = (s[q] * s[q] - s[p] * s[p]) / (2.0 * inner.norm());
                let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
                let cosine = 1.0 / tangent.hypot(1.0);
                let sine = T::narrow(inner / inner.norm() * tangent * cosine);
                rotate(&mut v, p, q, T::of(cosine), sine);
                rotate(&mut w, p, q, T::of(cosine), sine);
                s[p] = norm(w.column(p).as_slice());
                s[q] = norm(w.column(q).as_slice());
                settled = false;
            }
        }
        if settled {
            return Ok(normalise(&w, &s, &v));
        }
    }
    Err(BackendError::NoConvergence)
}

fn rotate<T: Scalar>(x: &mut DMatrix<T>, p: usize, q: usize, cosine: T, sine: T) {
    let m = x.nrows();
    let (left, right) = x.as_mut_slice().split_at_mut(q * m);
    for (x, y) in left[p * m..][..m].iter_mut().zip(right) {
        (*x, *y) = (cosine * *x - sine.conjugated() * *y, sine * *x + cosine * *y);
    }
}

/// U comes from a QR factorisation of W, longest column first, which also completes it where
/// columns of W vanish.
fn normalise<T: Scalar + ComplexField>(w: &DMatrix<T>, s: &[f64], v: &DMatrix<T>) -> Factors<T> {
    let order = descending(s);
    let mut directions = w.select_columns(&order);
    for (mut column, &j) in directions.column_iter_mut().zip(&order) {
        column *= T::of(if s[j] > T::EPSILON * T::EPSILON { 1.0 / s[j] } else { 0.0 });
    }
    // nalgebra leaves R's diagonal real and non-negative, so Q needs no change of sign.
    (directions.qr().q(), order.iter().map(|&j| s[j]).collect(), v.select_columns(&order))
}

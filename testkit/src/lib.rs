//! Seeded matrices and oracles for the tests and benchmarks. Nothing here calls invcomp's
//! mathematics; only its matrix container is shared.

mod counting;
mod exact;
mod fractions;
mod kinds;
mod lags;
mod norms;
mod plants;
mod positive;
mod random;
mod systems;

pub use counting::Counting;
pub use exact::{ExactCompound, exact_compound};
pub use fractions::{Fraction, fraction_minor, fractions};
use invcomp_traits::{Complex32, Complex64, Matrix, Scalar};
pub use kinds::Kind;
pub use lags::{Form, Lags};
pub use norms::{
    ComplexFraction, ExactLogNorm, complex_fractions, exact_product, exact_solve, similar,
};
pub use plants::{Plant, additive_compound, characteristic, has_real_roots};
pub use positive::hidden_k_positive;
pub use random::Random;
pub use systems::{Network, System, hidden_metric, is_internally_positive, rate_in_metric};

/// A value of each scalar type, with which rstest picks the type of a generic test and names the case.
pub const F64: f64 = 0.0;
/// See [`F64`].
pub const F32: f32 = 0.0;
/// See [`F64`].
pub const C64: Complex64 = Complex64::ZERO;
/// See [`F64`].
pub const C32: Complex32 = Complex32::ZERO;

/// The k-subsets of 0..n in lexicographic order.
pub fn subsets(n: usize, k: usize) -> Vec<Vec<usize>> {
    let longer = |set: Vec<usize>| {
        (set.last().map_or(0, |last| last + 1)..n).map(move |i| [&set[..], &[i]].concat())
    };
    let viable = |set: &Vec<usize>| set[set.len() - 1] + k < n + set.len();
    (0..k).fold(vec![vec![]], |sets, _| sets.into_iter().flat_map(longer).filter(viable).collect())
}

/// det A[rows, cols] by LU with partial pivoting, in the working precision. `lu` is scratch space.
#[inline]
pub fn lu_minor<T: Scalar>(a: &Matrix<T>, rows: &[usize], cols: &[usize], lu: &mut [T]) -> T {
    let (k, mut det) = (rows.len(), T::one());
    for (column, &j) in lu.chunks_exact_mut(k).zip(cols) {
        column.iter_mut().zip(rows).for_each(|(x, &i)| *x = a.col(j)[i]);
    }
    for p in 0..k {
        let best = (p + 1..k).fold(p, |best, i| {
            if lu[p * k + i].magnitude() > lu[p * k + best].magnitude() { i } else { best }
        });
        if best != p {
            (p..k).for_each(|j| lu.swap(j * k + p, j * k + best));
            det = -det;
        }
        let (column, later) = lu[p * k..k * k].split_at_mut(k);
        det *= column[p];
        if column[p].is_zero() {
            break;
        }
        for other in later.chunks_exact_mut(k) {
            let factor = other[p] / column[p];
            other[p + 1..].iter_mut().zip(&column[p + 1..]).for_each(|(y, &x)| *y -= factor * x);
        }
    }
    det
}

/// C_k(A) with one floating-point LU determinant for each minor, for k ≥ 1.
pub fn lu_compound<T: Scalar>(a: &Matrix<T>, k: usize) -> Matrix<T> {
    let (rows, cols, mut lu) =
        (subsets(a.nrows(), k), subsets(a.ncols(), k), vec![T::zero(); k * k]);
    Matrix::from_fn(rows.len(), cols.len(), |i, j| lu_minor(a, &rows[i], &cols[j], &mut lu))
}

/// The singular values in descending order, by one-sided Jacobi in double precision.
pub fn singular_values<T: Scalar>(a: &Matrix<T>) -> Vec<f64> {
    let e = a.view().max_size().exponent().unwrap_or(0);
    let mut w =
        if a.nrows() < a.ncols() { a.adjoint() } else { a.clone() }.map(|x| x.widen().ldexp(-e));
    let dot = |w: &Matrix<Complex64>, p, q| {
        w.col(p).iter().zip(w.col(q)).map(|(x, y)| x.conj() * y).sum::<Complex64>()
    };
    let n = w.ncols();
    for (p, q) in (0..12).flat_map(|_| (0..n).flat_map(|q| (0..q).map(move |p| (p, q)))) {
        let inner = dot(&w, p, q);
        if inner.norm() > 1e-150 {
            let (sine, cosine) =
                (0.5 * (2.0 * inner.norm() / (dot(&w, p, p) - dot(&w, q, q)).re).atan()).sin_cos();
            for i in 0..w.nrows() {
                let (x, y) = (w[(i, p)], w[(i, q)] * inner.conj() / inner.norm());
                (w[(i, p)], w[(i, q)]) = (x * cosine + y * sine, y * cosine - x * sine);
            }
        }
    }
    let mut sigma: Vec<f64> = (0..n).map(|j| dot(&w, j, j).re.sqrt().ldexp(e)).collect();
    sigma.sort_by(|a, b| b.total_cmp(a));
    sigma
}

/// ‖found − truth‖/‖truth‖.
pub fn error<T: Scalar>(found: &Matrix<T>, truth: &Matrix<T>) -> f64 {
    (found - truth).norm() / truth.norm().max(f64::MIN_POSITIVE)
}

/// The same for the multiple of `found` by a k-th root of unity that comes nearest.
pub fn error_up_to_root<T: Scalar>(found: &Matrix<T>, truth: &Matrix<T>, k: usize) -> f64 {
    let (found, truth) = (found.map(T::widen), truth.map(T::widen));
    let roots = (0..k).map(|j| Complex64::cis(std::f64::consts::TAU * j as f64 / k as f64));
    roots
        .map(|root| error(&found.map(|x| x * root), &truth))
        .min_by(f64::total_cmp)
        .unwrap_or(f64::NAN)
}

/// A matrix from its rows.
pub fn rows<T: Scalar, const M: usize>(rows: &[[f64; M]]) -> Matrix<T> {
    Matrix::from_fn(rows.len(), M, |i, j| T::of(rows[i][j]))
}

/// The n×m matrix with this diagonal.
pub fn diagonal<T: Scalar>(n: usize, m: usize, entries: &[f64]) -> Matrix<T> {
    Matrix::from_fn(n, m, |i, j| {
        T::of(if i == j { entries.get(i).copied().unwrap_or(0.0) } else { 0.0 })
    })
}

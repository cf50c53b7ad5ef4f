//! Each operation with the default settings, on the backend of the matrix's own library.

use crate::{
    AdditiveInverse, AsMatrix, DefaultBackend, Error, Inverse, Nearest, OwnedMatrix, Scalar,
    Solver, Sparse, WedgeFactors,
};

fn solver<M: DefaultBackend>() -> Solver<M::Backend> {
    Solver::default()
}

/// C_k(A): the C(n,k)×C(m,k) matrix whose entry (I, J) is det A\[I, J\].
///
/// C₀(A) is \[1\], and for k > min(n, m) the result is empty. The relative error is a small
/// multiple of ε·σ₁/σ_k, which is what rounding A costs. A minor that the zeros of A force to vanish
/// is exactly 0. Integer input gives each exact minor, rounded once if it must be, unless Hadamard's
/// bound exceeds 2⁵³ and the work a second or so. [`Solver::exact`] does that for any input.
///
/// ```
/// let a = invcomp::MatRef::row_major(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], 2, 3)?;
/// assert_eq!(invcomp::compound(&a, 2)?.as_slice(), [-3.0, -6.0, -3.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compound<M: AsMatrix + ?Sized>(a: &M, k: usize) -> Result<M::Owned, Error> {
    Solver::new(()).compound(a, k)
}

/// Every A with C_k(A) = M. Its shape follows from M's and k, and M is never copied.
///
/// The answer is verified against all of M. If none passes, the error is [`Error::NotCompound`], or
/// [`Error::Inconclusive`] where rounding errors may be to blame.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use invcomp::{Error, Reason};
///
/// let m = faer::mat![[2.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 6.0]];
/// assert_eq!(invcomp::invert(&m, 2)?.matrix()[(2, 2)], 3.0);
///
/// let Err(Error::NotCompound(no)) = invcomp::invert(&-m, 2) else { panic!() };
/// assert_eq!(no.reason, Reason::ComplexOnly);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn invert<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    m: &M,
    k: usize,
) -> Result<Inverse<M::Owned>, Error> {
    solver::<M::Owned>().invert(m, k)
}

/// Inverts an M that is given as a function, from O(nm) of its entries.
///
/// `shape` is A's, and `entry(I, J)` is det A\[I, J\] for increasing index sets counted from 0.
/// C(n, k) need not fit any integer. The check is always a sampled one. A sparse M can hide its
/// nonzero entries, so `start` may name one; a search that finds none gives
/// [`Error::NoNonzeroEntry`].
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // The minors of diag(1, 2, …, 40). M has 2·10²² entries.
/// let minor = |rows: &[usize], cols: &[usize]| match rows == cols {
///     true => rows.iter().map(|&i| (i + 1) as f64).product(),
///     false => 0.0,
/// };
/// let found = invcomp::invert_fn::<faer::Mat<f64>>((40, 40), 20, None, minor)?;
/// assert!((found.matrix()[(39, 39)].abs() - 40.0).abs() < 1e-10);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn invert_fn<M: DefaultBackend>(
    shape: (usize, usize),
    k: usize,
    start: Option<(&[usize], &[usize])>,
    entry: impl FnMut(&[usize], &[usize]) -> M::Scalar,
) -> Result<Inverse<M>, Error> {
    solver::<M>().invert_fn(shape, k, start, entry)
}

/// Whether M is the k-th compound of a matrix of the same scalar type.
///
/// A shape that no compound has gives `false`. What cannot be decided is [`Error::Inconclusive`].
/// [`fitting_shapes`](crate::fitting_shapes) lists the k worth trying.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// assert!(invcomp::is_compound(&faer::Mat::<f64>::identity(6, 6), 2)?);
/// assert!(!invcomp::is_compound(&faer::mat![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 0.0]], 2)?);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn is_compound<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    m: &M,
    k: usize,
) -> Result<bool, Error> {
    solver::<M::Owned>().is_compound(m, k)
}

/// The A that minimises ‖M − C_k(A)‖ in the Frobenius norm.
///
/// The minimum is a local one, and there may be none at all: see [`Stop`](crate::Stop).
///
/// ```
/// # #[cfg(feature = "faer")] {
/// let mut m = faer::Mat::<f64>::identity(6, 6);
/// m[(0, 5)] = 0.01;
/// let fit = invcomp::nearest(&m, 2)?;
/// assert!(fit.distance <= 0.01001 && fit.stop == invcomp::Stop::LocalMinimum);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn nearest<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    m: &M,
    k: usize,
) -> Result<Nearest<M::Owned>, Error> {
    solver::<M::Owned>().nearest(m, k)
}

/// [`nearest`] by descent from `start`, as in alternating projections. The result keeps the
/// start's sign. A start that leads to no better fit than zero is set aside.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use faer::Mat;
///
/// let fit = invcomp::nearest_from(&Mat::<f64>::identity(6, 6), 2, &(Mat::<f64>::identity(4, 4) * -0.9))?;
/// assert!((fit.matrix[(0, 0)] + 1.0).abs() < 1e-12);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn nearest_from<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    m: &M,
    k: usize,
    start: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
) -> Result<Nearest<M::Owned>, Error> {
    solver::<M::Owned>().nearest_from(m, k, start)
}

/// The k-th adjugate of a square A: det(A)·C_k(A⁻¹), continued to singular A.
///
/// ```
/// let a = invcomp::MatRef::row_major(&[1.0, 2.0, 3.0, 6.0], 2, 2)?;
/// assert_eq!(invcomp::adjugate(&a, 1)?.as_slice(), [6.0, -3.0, -2.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn adjugate<M: AsMatrix + ?Sized>(a: &M, k: usize) -> Result<M::Owned, Error> {
    Solver::new(()).adjugate(a, k)
}

/// The additive compound A^\[k\] of a square A, for which exp(A^\[k\]) = C_k(exp A).
///
/// For k = 2 it is also known as the bialternate product 2A ⊙ I.
///
/// ```
/// let a = invcomp::MatRef::row_major(&[1.0, 2.0, 3.0, 4.0], 2, 2)?;
/// assert_eq!(invcomp::additive_compound(&a, 2)?.as_slice(), [5.0]); // the trace
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn additive_compound<M: AsMatrix + ?Sized>(a: &M, k: usize) -> Result<M::Owned, Error> {
    Solver::new(()).additive_compound(a, k)
}

/// The additive compound in compressed rows. A row has at most k·(n − k) + 1 entries, and the time is
/// about linear in those that are not zero.
///
/// ```
/// let a = invcomp::Matrix::from_fn(100, 100, |i, j| if i.abs_diff(j) < 2 { 1.0 } else { 0.0 });
/// let sparse = invcomp::additive_compound_sparse(&a, 3)?; // dense, it would take 195 GiB
/// assert_eq!((sparse.size(), &sparse.values[..2]), (161_700, &[3.0, 1.0][..]));
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn additive_compound_sparse<M: AsMatrix + ?Sized>(
    a: &M,
    k: usize,
) -> Result<Sparse<M::Scalar>, Error> {
    Solver::new(()).additive_compound_sparse(a, k)
}

/// A^\[k\]·X for an X with C(n, k) rows, in a few times the memory of X. For many products, make an [`Operator`](crate::Operator).
///
/// ```
/// let a = invcomp::Matrix::from_fn(4, 4, |i, j| (3 * i + j * j) as f64);
/// let product = invcomp::apply_additive(&a, 2, &invcomp::Matrix::identity(6))?;
/// assert_eq!(product, invcomp::additive_compound(&a, 2)?);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn apply_additive<X: AsMatrix + ?Sized>(
    a: &(impl AsMatrix<Scalar = X::Scalar> + ?Sized),
    k: usize,
    x: &X,
) -> Result<X::Owned, Error> {
    Solver::new(()).apply_additive(a, k, x)
}

/// The G with G\[i,j\] = ∂/∂A\[i,j\] of Σ w·C_k(A), for weights w in the shape of the compound.
///
/// Nothing is conjugated. It is right where minors are singular too. Only for k near n does it call the
/// backend, for an SVD of A.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // The gradient of a determinant is the matrix of cofactors.
/// let singular = faer::mat![[1.0, 2.0], [3.0, 6.0]];
/// let gradient = invcomp::compound_gradient(&singular, 2, &faer::mat![[1.0]])?;
/// assert_eq!(gradient, faer::mat![[6.0, -3.0], [-2.0, 1.0]]);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn compound_gradient<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    a: &M,
    k: usize,
    w: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
) -> Result<M::Owned, Error> {
    solver::<M::Owned>().compound_gradient(a, k, w)
}

/// The A with A^\[k\] = M, which is unique for k < n, or [`Error::NotCompound`].
///
/// ```
/// let a = invcomp::Matrix::from_fn(4, 4, |i, j| (3 * i + j * j) as f64);
/// let found = invcomp::invert_additive(&invcomp::additive_compound(&a, 2)?, 2)?;
/// assert!(found.unique && found.matrix == a);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn invert_additive<M: AsMatrix + ?Sized>(
    m: &M,
    k: usize,
) -> Result<AdditiveInverse<M::Owned>, Error> {
    Solver::new(()).invert_additive(m, k)
}

/// C_k(A)·X for an X with C(m, k) rows, without forming C_k(A).
///
/// A may be rectangular or singular. Memory is proportional to one column of X, or of the result.
///
/// ```
/// use invcomp::Matrix;
///
/// let a = Matrix::from_fn(5, 4, |i, j| 1.0 / (1 + i + j) as f64);
/// let m = invcomp::apply(&a, 2, &Matrix::identity(6))?;
/// assert!((m[(9, 5)] - invcomp::compound(&a, 2)?[(9, 5)]).abs() < 1e-15);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn apply<X: AsMatrix + ?Sized>(
    a: &(impl AsMatrix<Scalar = X::Scalar> + ?Sized),
    k: usize,
    x: &X,
) -> Result<X::Owned, Error> {
    Solver::new(()).apply(a, k, x)
}

/// [`apply`] for one vector.
///
/// ```
/// let a = invcomp::Matrix::from_fn(3, 3, |i, j| if i == j { (i + 1) as f64 } else { 0.0 });
/// assert_eq!(invcomp::apply_vector(&a, 2, &[1.0, 1.0, 1.0])?, [2.0, 3.0, 6.0]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn apply_vector<T: Scalar>(
    a: &(impl AsMatrix<Scalar = T> + ?Sized),
    k: usize,
    x: &[T],
) -> Result<Vec<T>, Error> {
    Solver::new(()).apply_vector(a, k, x)
}

/// u₁ ∧ … ∧ u_k for the columns of an n×k matrix: its C(n, k) maximal minors.
///
/// ```
/// let vectors = invcomp::MatRef::column_major(&[1.0, 0.0, 2.0, 0.0, 1.0, 3.0], 3, 2)?;
/// assert_eq!(invcomp::wedge(&vectors)?, [1.0, 3.0, -2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn wedge<M: AsMatrix + ?Sized>(vectors: &M) -> Result<Vec<M::Scalar>, Error> {
    Solver::new(()).wedge(vectors)
}

/// The C(n, k+1)×n matrix of x ↦ x ∧ z, for a z with C(n, k) entries.
///
/// ```
/// let matrix: invcomp::Matrix<f64> = invcomp::wedge_matrix(&[1.0, 3.0, -2.0], 2)?;
/// assert_eq!(matrix.as_slice(), [-2.0, -3.0, 1.0]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn wedge_matrix<M: OwnedMatrix>(z: &[M::Scalar], k: usize) -> Result<M, Error> {
    Solver::new(()).wedge_matrix(z, k)
}

/// An orthonormal n×k basis of the span of any k vectors whose wedge is z, or
/// [`Error::NotDecomposable`].
///
/// ```
/// # #[cfg(feature = "faer")] {
/// let basis: faer::Mat<f64> = invcomp::wedge_subspace(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0], 2)?;
/// assert_eq!(basis.subrows(2, 2).norm_max(), 0.0); // the plane of e₁ and e₂
/// assert!(invcomp::wedge_subspace::<faer::Mat<f64>>(&[1.0, 0.0, 0.0, 0.0, 0.0, 1.0], 2).is_err());
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn wedge_subspace<M: DefaultBackend>(z: &[M::Scalar], k: usize) -> Result<M, Error> {
    solver::<M>().wedge_subspace(z, k)
}

/// r independent vectors from the wedges of every k of them, which may come in any order and with any nonzero factors.
///
/// Z has C(n, k) rows and C(r, k) columns, for k < r ≤ n. The eigenvectors of a compound are such a Z. The answer is verified:
/// each column fits within the tolerance. If not, the error is [`Error::NotCompound`] or [`Error::Inconclusive`], and its
/// [`column`](crate::Rejection::column) is one at fault.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // 2·(e₂ ∧ e₃), e₁ ∧ e₂ and −e₁ ∧ e₃.
/// let z = faer::mat![[0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [2.0, 0.0, 0.0]];
/// let found = invcomp::factor_wedges(&z, 2)?;
/// assert_eq!(found.sets, [[0, 1], [0, 2], [1, 2]]);
/// assert!((found.matrix - faer::mat![[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]).norm_max() < 1e-15);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn factor_wedges<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    z: &M,
    k: usize,
) -> Result<WedgeFactors<M::Owned>, Error> {
    solver::<M::Owned>().factor_wedges(z, k)
}

/// A's singular values from M's, which are their products taken k at a time.
///
/// The products must come in the lexicographic order of their index sets, as on the diagonal of
/// C_k(Σ), and must agree within √ε. Sorted by size they need not determine σ. If you have M itself,
/// [`invert`] reports [`singular_values`](crate::Report::singular_values).
///
/// ```
/// let sigma = invcomp::singular_values_from_products(&[79.80, 62.12, 45.01], 2)?;
/// assert!((sigma[0] - 10.50).abs() < 0.01 && (sigma[2] - 5.92).abs() < 0.01);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn singular_values_from_products(products: &[f64], k: usize) -> Result<Vec<f64>, Error> {
    invcomp_algo::singular_values_from_products(products, k)
}

/// The labels of a compound's rows or columns: the k-subsets of 0..n, in order.
///
/// ```
/// assert_eq!(invcomp::index_sets(3, 2)?, [[0, 1], [0, 2], [1, 2]]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn index_sets(n: usize, k: usize) -> Result<Vec<Vec<usize>>, Error> {
    Solver::new(()).index_sets(n, k)
}

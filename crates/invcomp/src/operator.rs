//! Compounds that are too large to store: their products, and the gradients of those.

use std::fmt;

use invcomp_algo as algo;

use crate::{AsMatrix, DefaultBackend, Error, LinalgBackend, MatRef, OwnedMatrix, Scalar, Solver};

/// C_k(A) or the additive compound A^\[k\], ready to multiply vectors many times without being formed.
///
/// It keeps A's factorisation and the tables, which [`apply`](crate::apply) makes anew for each call. It borrows nothing, and
/// threads may share it. For the adjoint, make one of A's adjoint. [`Solver::operator`] makes one with other settings.
///
/// ```
/// use invcomp::{Matrix, Operator};
///
/// let a = Matrix::from_fn(3, 3, |i, j| if i == j { (i + 1) as f64 } else { 0.0 });
/// let (product, sum) = (Operator::new(&a, 2)?, Operator::additive(&a, 2)?);
/// assert_eq!(product.apply_vector(&[1.0, 1.0, 1.0])?, [2.0, 3.0, 6.0]);
/// assert_eq!(sum.apply_vector(&[1.0, 1.0, 1.0])?, [3.0, 4.0, 5.0]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub struct Operator<T> {
    solver: Solver<()>,
    plan: algo::Operator<T>,
}

impl<T: Scalar> fmt::Debug for Operator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operator").field("shape", &self.shape()).finish_non_exhaustive()
    }
}

impl<T: Scalar> Operator<T> {
    /// C_k(A), for an A of any shape and rank.
    pub fn new(a: &(impl AsMatrix<Scalar = T> + ?Sized), k: usize) -> Result<Self, Error> {
        Solver::new(()).operator(a, k)
    }

    /// A^\[k\], for a square A.
    pub fn additive(a: &(impl AsMatrix<Scalar = T> + ?Sized), k: usize) -> Result<Self, Error> {
        Solver::new(()).additive_operator(a, k)
    }

    /// The rows and the columns of the compound.
    pub fn shape(&self) -> [usize; 2] {
        self.plan.shape()
    }

    /// The compound times the columns of X.
    pub fn apply<X: AsMatrix<Scalar = T> + ?Sized>(&self, x: &X) -> Result<X::Owned, Error> {
        self.apply_by(&self.solver, x)
    }

    /// The compound times one vector.
    pub fn apply_vector(&self, x: &[T]) -> Result<Vec<T>, Error> {
        Ok(self.apply(&MatRef::column_major(x, x.len(), 1)?)?.into_vec())
    }

    /// [`Self::apply`] with the limit, the threads and the callbacks of another solver.
    #[doc(hidden)]
    pub fn apply_by<B, X: AsMatrix<Scalar = T> + ?Sized>(
        &self,
        solver: &Solver<B>,
        x: &X,
    ) -> Result<X::Owned, Error> {
        let x = x.as_mat_ref();
        let shape = solver.settings.result_shape::<T>((self.shape()[0], 1), (x.ncols(), 1))?;
        // SAFETY: it writes every entry.
        unsafe { solver.build(shape, |out| self.plan.apply(&solver.settings, x, out)) }
    }
}

/// The G with G\[i,j\] = ∂/∂A\[i,j\] of Σ Y·(C_k(A)·X), where the sum is over all entries, at the cost of a few products.
///
/// X has C(m, k) rows, and Y the shape of the product. Nothing is conjugated. It is right at any rank of A, and takes one SVD of A.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// // The gradient of a determinant is the matrix of cofactors.
/// let (singular, one) = (faer::mat![[1.0, 2.0], [3.0, 6.0]], faer::mat![[1.0]]);
/// let gradient = invcomp::apply_gradient(&singular, 2, &one, &one)?;
/// assert!((gradient - faer::mat![[6.0, -3.0], [-2.0, 1.0]]).norm_max() < 1e-14);
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn apply_gradient<M: AsMatrix<Owned: DefaultBackend> + ?Sized>(
    a: &M,
    k: usize,
    x: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    y: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
) -> Result<M::Owned, Error> {
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().apply_gradient(a, k, x, y)
}

/// The G with G\[i,j\] = ∂/∂A\[i,j\] of Σ Y·(A^\[k\]·X), which depends on A only through its size.
///
/// Nothing is conjugated. For two states of k fermions, it is the one-particle transition density matrix.
///
/// ```
/// // Both electrons are in the first two orbitals.
/// let state = invcomp::MatRef::column_major(&[1.0, 0.0, 0.0], 3, 1)?;
/// let density = invcomp::apply_additive_gradient(&invcomp::Matrix::zeros(3, 3), 2, &state, &state)?;
/// assert_eq!(density.as_slice(), [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn apply_additive_gradient<M: AsMatrix + ?Sized>(
    a: &M,
    k: usize,
    x: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    y: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
) -> Result<M::Owned, Error> {
    Solver::new(()).apply_additive_gradient(a, k, x, y)
}

/// Operators and their gradients.
impl<B> Solver<B> {
    /// [`Operator::new`] with these settings, which its products keep.
    pub fn operator<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Operator<M::Scalar>, Error> {
        Ok(self.holding(algo::Operator::new(&self.settings, a.as_mat_ref(), k)?))
    }

    /// [`Operator::additive`] with these settings, which its products keep.
    pub fn additive_operator<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Operator<M::Scalar>, Error> {
        Ok(self.holding(algo::Operator::additive(&self.settings, a.as_mat_ref(), k)?))
    }

    fn holding<T>(&self, plan: algo::Operator<T>) -> Operator<T> {
        Operator { solver: Solver { backend: (), settings: self.settings.clone() }, plan }
    }

    /// See [`apply_gradient`].
    pub fn apply_gradient<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        x: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
        y: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    ) -> Result<M::Owned, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        self.gradient_by(Some(&self.backend), a, k, [x.as_mat_ref(), y.as_mat_ref()])
    }

    /// See [`apply_additive_gradient`].
    pub fn apply_additive_gradient<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        x: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
        y: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    ) -> Result<M::Owned, Error> {
        self.gradient_by(None, a, k, [x.as_mat_ref(), y.as_mat_ref()])
    }

    fn gradient_by<M: AsMatrix + ?Sized>(
        &self,
        backend: Option<&dyn LinalgBackend<M::Scalar>>,
        a: &M,
        k: usize,
        vectors: [MatRef<'_, M::Scalar>; 2],
    ) -> Result<M::Owned, Error> {
        let a = a.as_mat_ref();
        // SAFETY: it writes every entry.
        unsafe {
            M::Owned::build(a.shape(), |out| {
                algo::apply_gradient(&self.settings, backend, a, k, vectors, out)
            })
        }
    }
}

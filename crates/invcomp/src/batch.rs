//! Many matrices at once.

use invcomp_algo::batch::{self as algo, Matrices};
use invcomp_algo::{require, side};
use invcomp_traits::{MatMut, probe};

use crate::{
    AsBatch, AsMatrix, Batch, DefaultBackend, Error, Inverse, LinalgBackend, MatRef, Scalar, Solver,
};

/// C_k of each matrix of a slice. Prefer [`compounds`], which does the same and also takes an `Array3`.
///
/// ```
/// let matrices: Vec<_> = (0..1000).map(|t| invcomp::Matrix::from_fn(4, 4, |i, j| (t + i * j) as f64)).collect();
/// let compounds = invcomp::compound_batch(&matrices, 2)?;
/// assert_eq!(compounds.shape(), [1000, 6, 6]);
/// assert_eq!(compounds.iter().last().unwrap().to_matrix(), invcomp::compound(&matrices[999], 2)?);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn compound_batch<M: AsMatrix + Sync>(a: &[M], k: usize) -> Result<Batch<M::Scalar>, Error> {
    Solver::new(()).compound_batch(a, k)
}

/// C_k of each of many matrices of one shape. The work is planned once and spread over threads, and small matrices get one vector
/// lane each. A failure is [`Error::InBatch`]. An `Array3` in its standard layout is read where it lies, and gives an `Array3`.
///
/// ```
/// # #[cfg(feature = "ndarray")] {
/// let poses = ndarray::Array3::from_shape_fn((1000, 4, 4), |(t, i, j)| (t + i * j) as f64);
/// assert_eq!(invcomp::compounds(&poses, 2)?.dim(), (1000, 6, 6));
/// # }
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn compounds<A: AsBatch + ?Sized>(a: &A, k: usize) -> Result<A::Owned, Error> {
    Solver::new(()).compounds(a, k)
}

/// The [`adjugate`](crate::adjugate) of each matrix, as [`compounds`] does it.
///
/// ```
/// let a = invcomp::MatRef::row_major(&[1.0, 2.0, 3.0, 4.0], 2, 2)?;
/// assert_eq!(invcomp::adjugates(&[a, a], 1)?.as_slice()[4..], [4.0, -2.0, -3.0, 1.0]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn adjugates<A: AsBatch + ?Sized>(a: &A, k: usize) -> Result<A::Owned, Error> {
    Solver::new(()).adjugates(a, k)
}

/// The [`additive_compound`](crate::additive_compound) of each matrix, as [`compounds`] does it.
///
/// ```
/// let jacobians = vec![invcomp::Matrix::<f64>::identity(3); 5];
/// assert_eq!(invcomp::additive_compounds(&jacobians, 3)?.into_vec(), [3.0; 5]);
/// # Ok::<(), invcomp::Error>(())
/// ```
pub fn additive_compounds<A: AsBatch + ?Sized>(a: &A, k: usize) -> Result<A::Owned, Error> {
    Solver::new(()).additive_compounds(a, k)
}

/// [`compound_gradient`](crate::compound_gradient) for each A and its w, as [`compounds`] does it.
pub fn compound_gradient_batch<M, W>(a: &[M], k: usize, w: &[W]) -> Result<Batch<M::Scalar>, Error>
where
    M: AsMatrix<Owned: DefaultBackend<Backend: Sync>> + Sync,
    W: AsMatrix<Scalar = M::Scalar> + Sync,
{
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().compound_gradient_batch(a, k, w)
}

/// [`invert`](crate::invert) for each M, over all threads. Each has its own answer, or its own "no".
///
/// ```
/// # #[cfg(feature = "faer")] {
/// let identity = faer::Mat::<f64>::identity(3, 3);
/// let answers = invcomp::invert_batch(&[identity.clone(), -identity], 2);
/// assert!(answers[0].is_ok() && answers[1].is_err());
/// # }
/// ```
pub fn invert_batch<M>(m: &[M], k: usize) -> Vec<Result<Inverse<M::Owned>, Error>>
where
    M: AsMatrix<Owned: DefaultBackend<Backend: Sync> + Send> + Sync,
{
    Solver::<<M::Owned as DefaultBackend>::Backend>::default().invert_batch(m, k)
}

/// Batches.
impl<B> Solver<B> {
    /// See [`compound_batch`].
    pub fn compound_batch<M: AsMatrix + Sync>(
        &self,
        a: &[M],
        k: usize,
    ) -> Result<Batch<M::Scalar>, Error> {
        self.compound_batch_fn(a.len(), |at| a[at].as_mat_ref(), k)
    }

    /// [`compounds`] for `len` matrices that no slice holds, such as the pages of a larger array.
    ///
    /// ```
    /// let pages = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 9.0];
    /// let page = |at: usize| invcomp::MatRef::column_major(&pages[4 * at..][..4], 2, 2).unwrap();
    /// assert_eq!(invcomp::Solver::new(()).compound_batch_fn(2, page, 2)?.into_vec(), [-2.0, 3.0]);
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn compound_batch_fn<'a, T: Scalar>(
        &self,
        len: usize,
        a: impl Fn(usize) -> MatRef<'a, T> + Sync,
        k: usize,
    ) -> Result<Batch<T>, Error> {
        algo::of_one_shape(len, a, |a| self.minors_of_each(a, k, false, None))
    }

    /// See [`compounds`].
    pub fn compounds<A: AsBatch + ?Sized>(&self, a: &A, k: usize) -> Result<A::Owned, Error> {
        a.lend(|a| self.minors_of_each(a, k, false, None))
    }

    /// See [`adjugates`].
    pub fn adjugates<A: AsBatch + ?Sized>(&self, a: &A, k: usize) -> Result<A::Owned, Error> {
        a.lend(|a| self.minors_of_each(a, k, true, None))
    }

    /// See [`additive_compounds`].
    pub fn additive_compounds<A: AsBatch + ?Sized>(
        &self,
        a: &A,
        k: usize,
    ) -> Result<A::Owned, Error> {
        a.lend(|a| self.additive_compound_of_each(a, k))
    }

    /// The compounds or else the adjugates, and the first matrix that has [`Self::compound_cautions`].
    #[doc(hidden)]
    pub fn minors_of_each<T: Scalar>(
        &self,
        a: Matrices<'_, '_, T>,
        k: usize,
        is_adjugate: bool,
        cautioned: Option<&mut algo::FirstCautioned>,
    ) -> Result<Batch<T>, Error> {
        if is_adjugate {
            side(a.shape, "the adjugate")?;
        }
        let shape = algo::compound_shape(&self.settings, &a, k)?;
        let fill =
            |out: MatMut<'_, T>| algo::compounds(&self.settings, a, k, is_adjugate, out, cautioned);
        // SAFETY: it writes every entry.
        unsafe { Batch::build(a.len, shape, fill) }
    }

    #[doc(hidden)]
    pub fn additive_compound_of_each<T: Scalar>(
        &self,
        a: Matrices<'_, '_, T>,
        k: usize,
    ) -> Result<Batch<T>, Error> {
        side(a.shape, "the additive compound")?;
        let shape = algo::compound_shape(&self.settings, &a, k)?;
        // SAFETY: it writes every entry.
        unsafe {
            Batch::build(a.len, shape, |out| algo::additive_compounds(&self.settings, a, k, out))
        }
    }

    /// See [`compound_gradient_batch`].
    pub fn compound_gradient_batch<M, W>(
        &self,
        a: &[M],
        k: usize,
        w: &[W],
    ) -> Result<Batch<M::Scalar>, Error>
    where
        M: AsMatrix + Sync,
        W: AsMatrix<Scalar = M::Scalar> + Sync,
        B: LinalgBackend<M::Scalar> + Sync,
    {
        let len = a.len();
        require(w.len() == len, || {
            format!("there are {len} matrices, but weights for {}", w.len())
        })?;
        self.compound_gradient_batch_fn(len, |at| a[at].as_mat_ref(), k, |at| w[at].as_mat_ref())
    }

    /// [`compound_gradient_batch`] for matrices that a function gives, as in [`Solver::compound_batch_fn`].
    pub fn compound_gradient_batch_fn<'a, T: Scalar>(
        &self,
        len: usize,
        a: impl Fn(usize) -> MatRef<'a, T> + Sync,
        k: usize,
        w: impl Fn(usize) -> MatRef<'a, T> + Sync,
    ) -> Result<Batch<T>, Error>
    where
        B: LinalgBackend<T> + Sync,
    {
        if len == 0 {
            // SAFETY: there is no entry to write.
            return unsafe { Batch::build(0, [0, 0], |_| Ok(())) };
        }
        algo::of_one_shape(len, a, |a| {
            algo::of_one_shape(len, w, |w| {
                let shape = algo::compound_shape(&self.settings, &a, 1)?;
                let fill = |out: MatMut<'_, T>| {
                    algo::gradients(&self.settings, &self.backend, [a, w], k, out)
                };
                // SAFETY: it writes every entry.
                unsafe { Batch::build(len, shape, fill) }
            })
        })
    }

    /// See [`invert_batch`].
    pub fn invert_batch<M>(&self, m: &[M], k: usize) -> Vec<Result<Inverse<M::Owned>, Error>>
    where
        M: AsMatrix<Owned: Send> + Sync,
        B: LinalgBackend<M::Scalar> + Sync,
    {
        self.map_batch(m, |solver, m| solver.invert(m, k))
    }

    /// Any operation on each matrix, over all threads. Each has its own answer, or its own error.
    ///
    /// ```
    /// let jacobian = |x: f64| invcomp::Matrix::from_fn(3, 3, |i, j| if i == j { x - 2.0 } else { 0.0 });
    /// let grid = [0.0, 0.5, 1.0].map(jacobian);
    /// let norms = invcomp::Solver::new(()).map_batch(&grid, |solver, a| solver.log_norm(a, 2, invcomp::Norm::Two));
    /// assert_eq!(norms, [Ok(-4.0), Ok(-3.0), Ok(-2.0)]);
    /// ```
    pub fn map_batch<M: AsMatrix + Sync, R: Send>(
        &self,
        matrices: &[M],
        work: impl Fn(&Solver<&B>, &M) -> Result<R, Error> + Sync,
    ) -> Vec<Result<R, Error>>
    where
        B: Sync,
    {
        let quiet = Solver { backend: &self.backend, settings: self.settings.quiet() };
        let len = matrices.len();
        let [nrows, ncols] = matrices.first().map_or([0, 0], |a| a.as_mat_ref().shape());
        let mut answers = Vec::with_capacity(len);
        let answer = |some: &mut Vec<_>, at: usize| {
            some.push(work(&quiet, &matrices[at]));
            Ok(())
        };
        let keep = |some| {
            answers.extend(some);
            Ok(())
        };
        if let Err(cancelled) = self.fold_batch(len, nrows.saturating_mul(ncols), answer, keep) {
            answers.resize_with(len, || Err(cancelled.clone()));
        }
        answers
    }

    /// Any operation on a batch that no slice holds, until the first failure: [`Error::InBatch`].
    ///
    /// `work` is called with each number below `len`, and adds its result to an `S`. There is one `S` for
    /// each stretch of numbers, and `take` gets them in order. `entries` is the size of one matrix, from
    /// which the stretches are made a few milliseconds long.
    ///
    /// ```
    /// let solver = invcomp::Solver::new(());
    /// let a = |t: usize| invcomp::Matrix::from_fn(3, 3, |i, j| (t + i * j) as f64);
    /// let mut all = Vec::new();
    /// let work = |some: &mut Vec<_>, t| Ok(some.push(solver.adjugate(&a(t), 1)?));
    /// solver.fold_batch(1000, 9, work, |some| Ok(all.extend(some)))?;
    /// assert_eq!(all[999], solver.adjugate(&a(999), 1)?);
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn fold_batch<S: Default + Send>(
        &self,
        len: usize,
        entries: usize,
        work: impl Fn(&mut S, usize) -> Result<(), Error> + Sync,
        take: impl FnMut(S) -> Result<(), Error>,
    ) -> Result<(), Error> {
        algo::fold(&self.settings, len, entries, work, take)
    }

    /// Fails unless the size limit and the system allow this many bytes, for results that you gather yourself.
    pub fn check_size(&self, bytes: f64) -> Result<(), Error> {
        self.settings.admit(bytes)?;
        Ok(probe(bytes)?)
    }
}

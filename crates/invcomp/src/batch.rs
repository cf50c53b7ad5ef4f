//! Many matrices at once.

use std::ops::Range;

use invcomp_algo::batch::{self as algo, Matrices};
use invcomp_algo::require;
use invcomp_traits::{MatMut, build_vec};

use crate::{AsMatrix, DefaultBackend, Error, Inverse, LinalgBackend, MatRef, Scalar, Solver};

/// Matrices of one shape in one array: one after another, and each row after row.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch<T> {
    entries: Vec<T>,
    len: usize,
    shape: [usize; 2],
}

impl<T: Scalar> Batch<T> {
    /// # Safety
    /// If `fill` returns `Ok`, it must have written every entry.
    unsafe fn build(
        len: usize,
        shape: [usize; 2],
        fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        // SAFETY: the caller's promise is the one needed.
        Ok(Self { entries: unsafe { build_vec([shape[0] * shape[1], len], fill) }?, len, shape })
    }

    /// The number of matrices, and the rows and columns of each.
    pub fn shape(&self) -> [usize; 3] {
        [self.len, self.shape[0], self.shape[1]]
    }

    /// The matrices in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = MatRef<'_, T>> {
        let [nrows, ncols] = self.shape;
        let entries = move |at: usize| &self.entries[at * nrows * ncols..][..nrows * ncols];
        (0..self.len).map(move |at| {
            MatRef::row_major(entries(at), nrows, ncols).expect("they have this shape")
        })
    }

    /// The array, as ndarray's `Array3::from_shape_vec` takes it with [`Self::shape`].
    pub fn into_vec(self) -> Vec<T> {
        self.entries
    }
}

/// The compounds of matrices of one shape. The work is planned once and spread over threads, and
/// small matrices get one vector lane each. A failure is [`Error::InBatch`].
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

/// [`compound_gradient`](crate::compound_gradient) for each A and its w, as [`compound_batch`] does it.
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

/// The shape that all the matrices have, or 0×0 if there are none.
fn common_shape<M: AsMatrix>(matrices: &[M]) -> Result<[usize; 2], Error> {
    let shape = matrices.first().map_or([0, 0], |a| a.as_mat_ref().shape());
    for (index, [nrows, ncols]) in matrices.iter().map(|a| a.as_mat_ref().shape()).enumerate() {
        require([nrows, ncols] == shape, || {
            format!("it is {nrows}×{ncols}, but the first is {}×{}", shape[0], shape[1])
        })
        .map_err(|cause| cause.in_batch(index))?;
    }
    Ok(shape)
}

/// Batches.
impl<B> Solver<B> {
    /// See [`compound_batch`].
    pub fn compound_batch<M: AsMatrix + Sync>(
        &self,
        a: &[M],
        k: usize,
    ) -> Result<Batch<M::Scalar>, Error> {
        self.compound_of_each(
            Matrices { len: a.len(), shape: common_shape(a)?, get: &|at| a[at].as_mat_ref() },
            k,
        )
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
        if len == 0 {
            return Ok(Batch { entries: Vec::new(), len, shape: [0, 0] });
        }
        let a = Matrices { len, shape: common_shape(a)?, get: &|at| a[at].as_mat_ref() };
        let w = Matrices { len, shape: common_shape(w)?, get: &|at| w[at].as_mat_ref() };
        self.gradient_of_each([a, w], k)
    }

    /// See [`invert_batch`].
    pub fn invert_batch<M>(&self, m: &[M], k: usize) -> Vec<Result<Inverse<M::Owned>, Error>>
    where
        M: AsMatrix<Owned: Send> + Sync,
        B: LinalgBackend<M::Scalar> + Sync,
    {
        let quiet = Solver { backend: &self.backend, settings: self.settings.quiet() };
        let entries = m
            .first()
            .map_or(0, |m| m.as_mat_ref().shape().into_iter().fold(1, usize::saturating_mul));
        let invert = |range: Range<usize>| {
            Ok(m[range].iter().map(|m| quiet.invert(m, k)).collect::<Vec<_>>())
        };
        let mut answers = Vec::with_capacity(m.len());
        let keep = |more| {
            answers.extend(more);
            Ok(())
        };
        if let Err(cancelled) = self.in_stretches((m.len(), entries), invert, keep) {
            answers.resize_with(m.len(), || Err(cancelled.clone()));
        }
        answers
    }
}

/// For matrices that no slice holds.
#[doc(hidden)]
impl<B> Solver<B> {
    pub fn compound_of_each<T: Scalar>(
        &self,
        a: Matrices<'_, '_, T>,
        k: usize,
    ) -> Result<Batch<T>, Error> {
        let shape = algo::compound_shape(&self.settings, &a, k)?;
        // SAFETY: it writes every entry.
        unsafe { Batch::build(a.len, shape, |out| algo::compounds(&self.settings, a, k, out)) }
    }

    pub fn gradient_of_each<T: Scalar>(
        &self,
        [a, w]: [Matrices<'_, '_, T>; 2],
        k: usize,
    ) -> Result<Batch<T>, Error>
    where
        B: LinalgBackend<T> + Sync,
    {
        let shape = algo::compound_shape(&self.settings, &a, 1)?;
        // SAFETY: it writes every entry.
        unsafe {
            Batch::build(a.len, shape, |out| {
                algo::gradients(&self.settings, &self.backend, [a, w], k, out)
            })
        }
    }

    pub fn in_stretches<R: Send>(
        &self,
        size: (usize, usize),
        work: impl Fn(Range<usize>) -> Result<R, Error> + Sync,
        take: impl FnMut(R) -> Result<(), Error>,
    ) -> Result<(), Error> {
        algo::in_stretches(&self.settings, size, work, take)
    }

    pub fn admit(&self, bytes: f64) -> Result<(), Error> {
        self.settings.admit(bytes)
    }
}

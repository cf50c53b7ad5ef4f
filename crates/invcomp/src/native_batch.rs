//! Arrays of matrices, ours and each library's, in and out.

use std::ops::Range;

use invcomp_algo::batch::{Matrices, of_one_shape};
use invcomp_traits::{MatMut, build_vec};

use crate::{AsMatrix, Error, MatRef, Scalar};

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
    pub(crate) unsafe fn build(
        len: usize,
        shape: [usize; 2],
        fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        // SAFETY: the caller's promise is the one needed.
        Ok(Self { entries: unsafe { build_vec([shape[0] * shape[1], len], fill) }?, len, shape })
    }

    /// The number of matrices.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no matrix.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of matrices, and the rows and columns of each.
    pub fn shape(&self) -> [usize; 3] {
        [self.len, self.shape[0], self.shape[1]]
    }

    /// The matrices in order.
    pub fn iter(&self) -> BatchIter<'_, T> {
        BatchIter { batch: self, left: 0..self.len }
    }

    /// The entries of all, each matrix row after row.
    pub fn as_slice(&self) -> &[T] {
        &self.entries
    }

    /// The array, as ndarray's `Array3::from_shape_vec` takes it with [`Self::shape`].
    pub fn into_vec(self) -> Vec<T> {
        self.entries
    }
}

/// The matrices of a [`Batch`].
#[derive(Clone, Debug)]
pub struct BatchIter<'a, T> {
    batch: &'a Batch<T>,
    left: Range<usize>,
}

impl<'a, T: Scalar> Iterator for BatchIter<'a, T> {
    type Item = MatRef<'a, T>;

    fn next(&mut self) -> Option<Self::Item> {
        let [nrows, ncols] = self.batch.shape;
        let entries = &self.batch.entries[self.left.next()? * nrows * ncols..][..nrows * ncols];
        Some(MatRef::row_major(entries, nrows, ncols).expect("they have this shape"))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl<T: Scalar> ExactSizeIterator for BatchIter<'_, T> {}

impl<'a, T: Scalar> IntoIterator for &'a Batch<T> {
    type Item = MatRef<'a, T>;
    type IntoIter = BatchIter<'a, T>;

    fn into_iter(self) -> BatchIter<'a, T> {
        self.iter()
    }
}

mod sealed {
    pub trait Sealed {}
}

/// Matrices of one shape: a slice, array or `Vec` of them, a [`Batch`], or ndarray's array or view of three axes, whose
/// first numbers them. The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "invcomp cannot borrow a `{Self}` as a batch of matrices",
    note = "pass a slice of matrices, or an `Array3` with the feature `ndarray` or `ndarray-0_16`"
)]
pub trait AsBatch: sealed::Sealed {
    /// The type of the entries.
    type Scalar: Scalar;
    /// What results are: an `Array3` for ndarray, and otherwise a [`Batch`].
    type Owned;

    #[doc(hidden)]
    fn lend(&self, work: impl Work<Self::Scalar>) -> Result<Self::Owned, Error>;
}

/// An operation on a batch.
#[allow(unreachable_pub)]
pub trait Work<T>: FnOnce(Matrices<'_, '_, T>) -> Result<Batch<T>, Error> {}

impl<T, F: FnOnce(Matrices<'_, '_, T>) -> Result<Batch<T>, Error>> Work<T> for F {}

macro_rules! list {
    ([$($generics:tt)*] $type:ty) => {
        impl<M: AsMatrix + Sync, $($generics)*> sealed::Sealed for $type {}

        impl<M: AsMatrix + Sync, $($generics)*> AsBatch for $type {
            type Scalar = M::Scalar;
            type Owned = Batch<M::Scalar>;

            fn lend(&self, work: impl Work<M::Scalar>) -> Result<Self::Owned, Error> {
                of_one_shape(self.len(), |at| self[at].as_mat_ref(), work)
            }
        }
    };
}

list!([][M]);
list!([] Vec<M>);
list!([const N: usize] [M; N]);

impl<T: Scalar> sealed::Sealed for Batch<T> {}

impl<T: Scalar> AsBatch for Batch<T> {
    type Scalar = T;
    type Owned = Self;

    fn lend(&self, work: impl Work<T>) -> Result<Self, Error> {
        let [len, n, m] = self.shape();
        let pages = self.as_slice();
        let source = &|at: usize| {
            MatRef::row_major(&pages[at * n * m..][..n * m], n, m).expect("they have this shape")
        };
        work(Matrices { len, shape: [n, m], source, pages: Some(pages) })
    }
}

/// Implements [`AsBatch`] for one version of ndarray.
macro_rules! with_ndarray {
    ($feature:literal, $library:ident) => {
        #[cfg(feature = $feature)]
        const _: () = {
            use $library::{Array3, ArrayBase, Axis, Data, Ix3};

            impl<T: Scalar, S: Data<Elem = T>> sealed::Sealed for ArrayBase<S, Ix3> {}

            impl<T: Scalar, S: Data<Elem = T>> AsBatch for ArrayBase<S, Ix3> {
                type Scalar = T;
                type Owned = Array3<T>;

                fn lend(&self, work: impl Work<T>) -> Result<Array3<T>, Error> {
                    let all = self.view();
                    let (len, n, m) = all.dim();
                    let source = &|at: usize| {
                        let page = all.index_axis(Axis(0), at);
                        let strides = [page.strides()[0], page.strides()[1]];
                        // SAFETY: these are the entries of a view, and `self` is borrowed for as long.
                        unsafe { MatRef::from_raw_parts(page.as_ptr(), [n, m], strides) }
                    };
                    let batch =
                        work(Matrices { len, shape: [n, m], source, pages: all.as_slice() })?;
                    Ok(Array3::from_shape_vec(batch.shape(), batch.into_vec())
                        .expect("the entries have this shape"))
                }
            }
        };
    };
}

with_ndarray!("ndarray", ndarray);
with_ndarray!("ndarray-0_16", ndarray_0_16);

//! Each library's arrays of matrices, in and out.

use invcomp_algo::batch::{Matrices, of_one_shape};

use crate::{AsMatrix, Batch, Error, MatRef, Scalar};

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

/// The same for each version of ndarray.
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

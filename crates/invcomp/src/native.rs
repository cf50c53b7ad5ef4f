//! Each library's matrices, in and out.

use invcomp_traits::{LinalgBackend, MatMut, MatRef, Matrix, Scalar, build_vec};

use crate::Error;

mod sealed {
    pub trait Sealed {}
}

/// A matrix that invcomp can borrow. The trait is sealed: lend any other type as a [`MatRef`].
pub trait AsMatrix: sealed::Sealed {
    /// The type of the entries.
    type Scalar: Scalar;
    /// The same library's owned matrix of any size, which is what results are.
    type Owned: OwnedMatrix<Scalar = Self::Scalar>;

    /// Borrows the entries where they are.
    fn as_mat_ref(&self) -> MatRef<'_, Self::Scalar>;
}

/// A matrix that invcomp can return: [`Matrix`], `faer::Mat`, `nalgebra::DMatrix` or
/// `ndarray::Array2`.
pub trait OwnedMatrix: AsMatrix<Owned = Self> + Sized {
    /// A matrix that `fill` writes, so that a large result is touched only once.
    ///
    /// # Safety
    /// If `fill` returns `Ok`, it must have written every entry.
    #[doc(hidden)]
    unsafe fn build(
        shape: [usize; 2],
        fill: impl FnOnce(MatMut<'_, Self::Scalar>) -> Result<(), Error>,
    ) -> Result<Self, Error>;
}

/// A matrix type whose own library is a backend. The free functions use that one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no backend of its own",
    note = "name one, as in `Solver::new(Faer).invert(&m, k)`; \
            ndarray's arrays have one with the `ndarray-linalg` feature"
)]
pub trait DefaultBackend: OwnedMatrix {
    /// The backend.
    type Backend: LinalgBackend<Self::Scalar> + Default;
}

/// A copy in another library's type.
pub(crate) fn copy<M: OwnedMatrix>(a: MatRef<'_, M::Scalar>) -> Result<M, Error> {
    let fill = |mut out: MatMut<'_, M::Scalar>| {
        out.copy_from(a);
        Ok(())
    };
    // SAFETY: `copy_from` writes every entry.
    unsafe { M::build([a.nrows(), a.ncols()], fill) }
}

macro_rules! borrow {
    ([$($generics:tt)*] $type:ty => $owned:ty, |$this:ident| $view:expr) => {
        impl<T: Scalar, $($generics)*> sealed::Sealed for $type {}

        impl<T: Scalar, $($generics)*> AsMatrix for $type {
            type Scalar = T;
            type Owned = $owned;

            fn as_mat_ref(&self) -> MatRef<'_, T> {
                let $this = self;
                $view
            }
        }
    };
}

borrow!([] Matrix<T> => Matrix<T>, |a| a.view());
borrow!([] MatRef<'_, T> => Matrix<T>, |a| *a);

impl<T: Scalar> OwnedMatrix for Matrix<T> {
    unsafe fn build(
        shape: [usize; 2],
        fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        // SAFETY: the caller's promise is the one needed.
        let entries = unsafe { build_vec(shape, fill) }?;
        Ok(Self::column_major(entries, shape[0], shape[1]).expect("the entries have this shape"))
    }
}

#[cfg(feature = "faer")]
mod with_faer {
    use faer::Mat;
    use invcomp_faer::{Faer, view};

    use super::*;

    borrow!([] Mat<T> => Mat<T>, |a| view(a.as_ref()));
    borrow!([] faer::MatRef<'_, T> => Mat<T>, |a| view(*a));
    borrow!([] faer::MatMut<'_, T> => Mat<T>, |a| view(a.as_ref()));

    impl<T: Scalar> OwnedMatrix for Mat<T> {
        unsafe fn build(
            shape: [usize; 2],
            fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
        ) -> Result<Self, Error> {
            // SAFETY: the caller's promise is the one needed.
            unsafe { invcomp_faer::build(shape, fill) }
        }
    }

    impl<T: Scalar> DefaultBackend for Mat<T>
    where
        Faer: LinalgBackend<T>,
    {
        type Backend = Faer;
    }
}

#[cfg(feature = "nalgebra")]
mod with_nalgebra {
    use invcomp_nalgebra::{Nalgebra, view};
    use nalgebra::{DMatrix, Dim, RawStorage};

    use super::*;

    borrow!([R: Dim, C: Dim, S: RawStorage<T, R, C>] nalgebra::Matrix<T, R, C, S> => DMatrix<T>, |a| view(a));

    impl<T: Scalar> OwnedMatrix for DMatrix<T> {
        unsafe fn build(
            shape: [usize; 2],
            fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
        ) -> Result<Self, Error> {
            // SAFETY: the caller's promise is the one needed.
            Ok(Self::from_vec(shape[0], shape[1], unsafe { build_vec(shape, fill) }?))
        }
    }

    impl<T: Scalar> DefaultBackend for DMatrix<T>
    where
        Nalgebra: LinalgBackend<T>,
    {
        type Backend = Nalgebra;
    }
}

/// A borrowed matrix whose results are ndarray's, and so in NumPy's usual order.
#[cfg(feature = "ndarray")]
#[doc(hidden)]
pub struct RowMajor<'a, T>(pub MatRef<'a, T>);

#[cfg(feature = "ndarray")]
mod with_ndarray {
    use invcomp_ndarray::view;
    use ndarray::{Array2, ArrayBase, ArrayRef2, Data, Ix2};

    use super::*;

    borrow!([S: Data<Elem = T>] ArrayBase<S, Ix2, T> => Array2<T>, |a| view(a));
    borrow!([] ArrayRef2<T> => Array2<T>, |a| view(a));

    borrow!([] RowMajor<'_, T> => Array2<T>, |a| a.0);

    /// Results are in ndarray's standard layout, row after row.
    impl<T: Scalar> OwnedMatrix for Array2<T> {
        unsafe fn build(
            [nrows, ncols]: [usize; 2],
            fill: impl FnOnce(MatMut<'_, T>) -> Result<(), Error>,
        ) -> Result<Self, Error> {
            // SAFETY: the caller's promise covers the transpose too.
            let entries = unsafe { build_vec([ncols, nrows], |out| fill(out.transposed())) }?;
            Ok(Self::from_shape_vec((nrows, ncols), entries).expect("the entries have this shape"))
        }
    }

    #[cfg(feature = "ndarray-linalg")]
    impl<T: Scalar> DefaultBackend for Array2<T>
    where
        crate::NdarrayLinalg: LinalgBackend<T>,
    {
        type Backend = crate::NdarrayLinalg;
    }
}

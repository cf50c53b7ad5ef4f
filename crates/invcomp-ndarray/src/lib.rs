//! Views of ndarray's arrays for invcomp,
//! and the ndarray-linalg backend. Use them through `invcomp`'s `ndarray` and `ndarray-linalg`
//! features.

#[cfg(feature = "linalg")]
mod linalg;

use invcomp_traits::{MatRef, Scalar};
#[cfg(feature = "linalg")]
pub use linalg::NdarrayLinalg;
use ndarray::ArrayRef2;

/// Borrows a two-dimensional array or view.
pub fn view<T: Scalar>(a: &ArrayRef2<T>) -> MatRef<'_, T> {
    // SAFETY: an `ArrayRef` has a readable entry at each of these offsets while it is borrowed.
    unsafe {
        MatRef::from_raw_parts(a.as_ptr(), [a.nrows(), a.ncols()], [a.strides()[0], a.strides()[1]])
    }
}

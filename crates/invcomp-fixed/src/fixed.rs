//! The matrices and entries that the crate takes.

use core::ops::Sub;

use num_traits::{One, Zero};

/// A number that is `Copy`, and has `+`, `-`, `*`, and the `Zero` and `One` of num-traits. Every such type is an `Entry`.
pub trait Entry: Copy + Zero + One + Sub<Output = Self> {}

impl<T: Copy + Zero + One + Sub<Output = T>> Entry for T {}

/// A nested array, or nalgebra's `SMatrix`. The trait is sealed.
///
/// The inner arrays may be rows or columns, since transposing A transposes each result. Only in a call that has an
/// `SMatrix` on its other side does it matter, and there they are rows.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no matrix of fixed size",
    note = "pass a nested array, or an `SMatrix` with the feature for its version: `nalgebra`, `nalgebra-0_34` or `nalgebra-0_33`"
)]
pub trait Fixed: Storage<<Self as Fixed>::Entry> {
    /// The type of the entries.
    type Entry: Entry;
}

/// What the kernels need. No other crate can name it.
#[allow(unreachable_pub)]
pub trait Storage<T> {
    const ROWS: usize;
    const COLS: usize;
    const IS_BY_ROWS: bool;

    fn filled(x: T) -> Self;
    fn at(&self, i: usize, j: usize) -> T;
    fn set(&mut self, i: usize, j: usize, x: T);
}

impl<T: Entry, const R: usize, const C: usize> Fixed for [[T; C]; R] {
    type Entry = T;
}

impl<T: Entry, const R: usize, const C: usize> Storage<T> for [[T; C]; R] {
    const ROWS: usize = R;
    const COLS: usize = C;
    const IS_BY_ROWS: bool = true;

    #[inline(always)]
    fn filled(x: T) -> Self {
        [[x; C]; R]
    }

    #[inline(always)]
    fn at(&self, i: usize, j: usize) -> T {
        self[i][j]
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, x: T) {
        self[i][j] = x;
    }
}

/// Implements [`Fixed`] for one version of nalgebra.
macro_rules! with_nalgebra {
    ($feature:literal, $library:ident) => {
        #[cfg(feature = $feature)]
        const _: () = {
            use $library::{ArrayStorage, SMatrix};

            impl<T: Entry, const R: usize, const C: usize> Fixed for SMatrix<T, R, C> {
                type Entry = T;
            }

            impl<T: Entry, const R: usize, const C: usize> Storage<T> for SMatrix<T, R, C> {
                const ROWS: usize = R;
                const COLS: usize = C;
                const IS_BY_ROWS: bool = false;

                #[inline(always)]
                fn filled(x: T) -> Self {
                    Self::from_array_storage(ArrayStorage([[x; R]; C]))
                }

                #[inline(always)]
                fn at(&self, i: usize, j: usize) -> T {
                    self.data.0[j][i]
                }

                #[inline(always)]
                fn set(&mut self, i: usize, j: usize, x: T) {
                    self.data.0[j][i] = x;
                }
            }
        };
    };
}

with_nalgebra!("nalgebra", nalgebra);
with_nalgebra!("nalgebra-0_34", nalgebra_0_34);
with_nalgebra!("nalgebra-0_33", nalgebra_0_33);

//! The caller's matrices: what is checked before one is touched, and how it is read and written.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use invcomp::{Complex32, Complex64, MatRef, Matrix, Scalar};

use crate::status::{Failure, Result, Status, bad_input};

/// A type that the header has a name for.
pub(crate) trait Entry: Copy + Send + 'static {
    const TYPE: c_int;
    const NAME: &str;
}

macro_rules! entries {
    ($($type:ty: $name:ident = $number:literal),*) => {$(
        impl Entry for $type {
            const TYPE: c_int = $number;
            const NAME: &str = stringify!($name);
        }
    )*};
}

entries!(
    f32: INVCOMP_FLOAT = 1,
    f64: INVCOMP_DOUBLE = 2,
    Complex32: INVCOMP_COMPLEX_FLOAT = 3,
    Complex64: INVCOMP_COMPLEX_DOUBLE = 4,
    usize: INVCOMP_INDEX = 5,
    u8: INVCOMP_TEXT = 6
);

/// Runs the body with the input of this name as a `MatRef` of its own type.
macro_rules! with_floats {
    ($call:ident, $input:ident => $body:expr) => {
        $crate::matrix::with_floats!($call, $input => $body; f32, f64, invcomp::Complex32, invcomp::Complex64)
    };
    ($call:ident, $input:ident => $body:expr; $($type:ty),*) => {
        match $crate::status::required($input, stringify!($input))?.entry_type {
            $(<$type as $crate::matrix::Entry>::TYPE => {
                let $input = $call.input::<$type>($input, stringify!($input))?;
                $body
            })*
            other => $crate::status::bad_input(format!("{} has the type {other}, which is no float type", stringify!($input))),
        }
    };
}
pub(crate) use with_floats;

/// Both `invcomp_matrix` and `invcomp_buffer`.
#[repr(C)]
pub(crate) struct Array {
    data: *mut c_void,
    pub(crate) entry_type: c_int,
    pub(crate) shape: [usize; 2],
    strides: [isize; 2],
}

impl Array {
    /// One with no data, which [`Self::span`] refuses unless it is empty.
    pub(crate) fn described(entry_type: c_int, shape: [usize; 2]) -> Self {
        Self { data: std::ptr::null_mut(), entry_type, shape, strides: [1, shape[0] as isize] }
    }

    /// The addresses among which the entries lie, if they can all be addresses of a `T`.
    pub(crate) fn span<T>(&self, name: &str) -> Result<Range<usize>> {
        let [rows, cols] = self.shape;
        if rows.max(cols) > isize::MAX as usize / size_of::<T>() {
            return bad_input(format!("the shape {rows}×{cols} of {name} overflows"));
        } else if rows == 0 || cols == 0 {
            return Ok(0..0);
        } else if self.data.is_null() || !self.data.cast::<T>().is_aligned() {
            return bad_input(format!("the data of {name} are a null or unaligned pointer"));
        }
        let size = size_of::<T>() as i128;
        let [down, across] =
            [0, 1].map(|axis| (self.shape[axis] - 1) as i128 * self.strides[axis] as i128 * size);
        let start = self.data.addr() as i128 + down.min(0) + across.min(0);
        let bytes = (down.abs() + size).saturating_add(across.abs());
        let entries = rows.checked_mul(cols).and_then(|len| len.checked_mul(size_of::<T>()));
        match (usize::try_from(start), isize::try_from(bytes), entries) {
            (Ok(start), Ok(bytes), Some(_)) if start.checked_add_signed(bytes).is_some() => {
                Ok(start..start + bytes as usize)
            }
            _ => bad_input(format!(
                "the shape {rows}×{cols} and the strides {:?} of {name} overflow",
                self.strides
            )),
        }
    }

    pub(crate) fn view<T: Entry + Scalar>(&self, name: &str) -> Result<MatRef<'_, T>> {
        if self.entry_type != T::TYPE {
            return bad_input(format!("{name} must have the type of the first input, {}", T::NAME));
        }
        self.span::<T>(name)?;
        // SAFETY: the addresses are sound, and the caller has promised that entries are there.
        Ok(unsafe { MatRef::from_raw_parts(self.data.cast(), self.shape, self.strides) })
    }

    pub(crate) fn output<T: Entry>(&self, name: &str, shape: [usize; 2]) -> Result<Output<T>> {
        if self.entry_type != T::TYPE || self.shape != shape {
            let message = format!(
                "{name} must be {}×{} and of type {}, but is {}×{} and of type {}",
                shape[0],
                shape[1],
                T::NAME,
                self.shape[0],
                self.shape[1],
                self.entry_type
            );
            return Err(Failure(Status::WrongBuffer, message));
        }
        let span = self.span::<T>(name)?;
        let steps = self.strides.map(isize::unsigned_abs);
        let is_apart = |axis: usize, least: usize| shape[axis] == 1 || steps[axis] >= least;
        let nests = |inner: usize| {
            is_apart(inner, 1) && is_apart(1 - inner, (shape[inner] - 1) * steps[inner] + 1)
        };
        if !(span.is_empty() || nests(0) || nests(1)) {
            return bad_input(format!(
                "the strides {:?} of {name} make its entries overlap or interleave",
                self.strides
            ));
        }
        Ok(Output { data: self.data.cast(), shape, strides: self.strides, span })
    }
}

/// Memory for a result of a known type and shape.
pub(crate) struct Output<T> {
    data: *mut T,
    shape: [usize; 2],
    strides: [isize; 2],
    pub(crate) span: Range<usize>,
}

impl<T: Entry> Output<T> {
    pub(crate) fn transposed(&self) -> Self {
        let [rows, cols] = self.shape;
        let [down, across] = self.strides;
        Self {
            data: self.data,
            shape: [cols, rows],
            strides: [across, down],
            span: self.span.clone(),
        }
    }

    /// The entries, if they are adjacent, column after column.
    ///
    /// # Safety
    /// No input that is still to be read may overlap them.
    pub(crate) unsafe fn as_columns(&mut self) -> Option<&mut [T]> {
        let [rows, cols] = self.shape;
        let is_dense =
            (rows == 1 || self.strides[0] == 1) && (cols == 1 || self.strides[1] == rows as isize);
        // SAFETY: the slice holds the output's entries and no others.
        (is_dense && !self.span.is_empty())
            .then(|| unsafe { std::slice::from_raw_parts_mut(self.data, rows * cols) })
    }

    /// Whether the two share memory. They may lie between one another's rows or columns.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        if self.span.end <= other.span.start || other.span.end <= self.span.start {
            return false;
        }
        let mut all: Vec<usize> = self.addresses().chain(other.addresses()).collect();
        all.sort_unstable();
        all.windows(2).any(|pair| pair[1] - pair[0] < size_of::<T>())
    }

    fn addresses(&self) -> impl Iterator<Item = usize> {
        let [rows, cols] = self.shape.map(|len| 0..len as isize);
        let offset = |i: isize, j: isize| i * self.strides[0] + j * self.strides[1];
        cols.flat_map(move |j| {
            rows.clone().map(move |i| self.data.wrapping_offset(offset(i, j)).addr())
        })
    }

    pub(crate) fn write(self, result: &Matrix<T>) -> Result {
        assert_eq!(result.shape(), self.shape);
        for (j, column) in result.as_slice().chunks(self.shape[0].max(1)).enumerate() {
            let first = self.data.wrapping_offset(j as isize * self.strides[1]);
            // SAFETY: these are entries of the output, as the shapes agree. The result is in our own memory.
            unsafe {
                match self.strides[0] {
                    1 => first.copy_from_nonoverlapping(column.as_ptr(), column.len()),
                    step => {
                        column.iter().zip(0..).for_each(|(&x, i)| first.offset(i * step).write(x))
                    }
                }
            }
        }
        Ok(())
    }
}

/// The matrix with these entries as its one column.
pub(crate) fn column<T>(entries: Vec<T>) -> Matrix<T> {
    let len = entries.len();
    Matrix::column_major(entries, len, 1).expect("a vector is a column")
}

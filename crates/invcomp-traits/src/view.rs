//! A borrowed matrix in any layout.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use crate::Scalar;

/// The shape and strides asked for do not fit the slice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayoutError {
    len: usize,
    nrows: usize,
    ncols: usize,
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { len, nrows, ncols } = self;
        write!(f, "a slice of {len} entries does not fit a {nrows}×{ncols} matrix in this layout")
    }
}

impl std::error::Error for LayoutError {}

impl LayoutError {
    pub(crate) fn unless_filled(len: usize, nrows: usize, ncols: usize) -> Result<(), Self> {
        if nrows.checked_mul(ncols) == Some(len) { Ok(()) } else { Err(Self { len, nrows, ncols }) }
    }
}

/// Where entry (i, j) lies: at `ptr + i·strides[0] + j·strides[1]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid<T> {
    pub(crate) ptr: *mut T,
    pub(crate) shape: [usize; 2],
    pub(crate) strides: [isize; 2],
}

impl<T: Copy> Grid<T> {
    #[inline(always)]
    fn offset(self, i: usize, j: usize) -> *mut T {
        let step = |index: usize, stride: isize| (index as isize).wrapping_mul(stride);
        self.ptr.wrapping_offset(step(i, self.strides[0])).wrapping_offset(step(j, self.strides[1]))
    }

    /// The address of entry (i, j), after checking that the entries down to (i + len − 1, j) exist.
    #[inline(always)]
    pub(crate) fn run(self, i: usize, j: usize, len: usize) -> *mut T {
        let [nrows, ncols] = self.shape;
        assert!(len <= nrows && i <= nrows - len && j < ncols, "matrix index out of bounds");
        self.offset(i, j)
    }

    /// Hints that entry (i, j), which need not exist, is wanted soon.
    #[inline(always)]
    pub(crate) fn prefetch(self, i: usize, j: usize) {
        let _address = self.offset(i, j);
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe, reason = "older compilers need it")]
        // SAFETY: a prefetch reads nothing and cannot fault.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
        }
    }

    #[inline(always)]
    pub(crate) fn transposed(self) -> Self {
        let [m, n] = self.shape;
        let [a, b] = self.strides;
        Self { ptr: self.ptr, shape: [n, m], strides: [b, a] }
    }

    pub(crate) fn upside_down(self) -> Self {
        let ptr = self.offset(self.shape[0].saturating_sub(1), 0);
        Self { ptr, strides: [self.strides[0].wrapping_neg(), self.strides[1]], ..self }
    }

    pub(crate) fn reversed(self) -> Self {
        self.upside_down().transposed().upside_down().transposed()
    }

    pub(crate) fn columns(self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.shape[1], "columns out of bounds");
        Self { ptr: self.offset(0, range.start), shape: [self.shape[0], range.len()], ..self }
    }
}

/// A borrowed matrix with a stride for rows and one for columns.
///
/// ```
/// use invcomp_traits::MatRef;
///
/// // The leading 2×2 block of a column-major array with leading dimension 3.
/// let a = MatRef::strided(&[1.0, 2.0, 0.0, 3.0, 4.0, 0.0], 2, 2, 1, 3)?;
/// assert_eq!(a.get(0, 1), 3.0);
/// assert!(MatRef::row_major(&[1.0, 2.0, 3.0], 2, 2).is_err());
/// # Ok::<(), invcomp_traits::LayoutError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct MatRef<'a, T> {
    grid: Grid<T>,
    borrow: PhantomData<&'a [T]>,
}

// SAFETY: a `MatRef` only reads, like the `&[T]` it stands for.
unsafe impl<T: Sync> Send for MatRef<'_, T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for MatRef<'_, T> {}

impl<'a, T: Scalar> MatRef<'a, T> {
    /// Views exactly `nrows·ncols` entries, stored row after row.
    pub fn row_major(data: &'a [T], nrows: usize, ncols: usize) -> Result<Self, LayoutError> {
        LayoutError::unless_filled(data.len(), nrows, ncols)?;
        Self::strided(data, nrows, ncols, ncols, 1)
    }

    /// Views exactly `nrows·ncols` entries, stored column after column.
    pub fn column_major(data: &'a [T], nrows: usize, ncols: usize) -> Result<Self, LayoutError> {
        LayoutError::unless_filled(data.len(), nrows, ncols)?;
        Self::strided(data, nrows, ncols, 1, nrows)
    }

    /// Views `data[i·row_stride + j·col_stride]` as entry (i, j).
    pub fn strided(
        data: &'a [T],
        nrows: usize,
        ncols: usize,
        row_stride: usize,
        col_stride: usize,
    ) -> Result<Self, LayoutError> {
        let reach = |len: usize, stride: usize| (len - 1).saturating_mul(stride);
        let empty = nrows == 0 || ncols == 0;
        if !empty && reach(nrows, row_stride).saturating_add(reach(ncols, col_stride)) >= data.len()
        {
            return Err(LayoutError { len: data.len(), nrows, ncols });
        }
        let strides = [row_stride as isize, col_stride as isize];
        // SAFETY: the last entry, and so every entry, lies within `data`.
        Ok(unsafe { Self::from_raw_parts(data.as_ptr(), [nrows, ncols], strides) })
    }

    /// Views `ptr[i·strides[0] + j·strides[1]]` as entry (i, j). Strides may be negative or zero.
    ///
    /// # Safety
    /// Each such entry must be aligned, initialised, part of one allocation, and unchanged for `'a`.
    pub unsafe fn from_raw_parts(ptr: *const T, shape: [usize; 2], strides: [isize; 2]) -> Self {
        Self::on(Grid { ptr: ptr.cast_mut(), shape, strides })
    }

    fn on(grid: Grid<T>) -> Self {
        Self { grid, borrow: PhantomData }
    }

    /// The number of rows.
    #[inline]
    pub fn nrows(self) -> usize {
        self.grid.shape[0]
    }

    /// The number of columns.
    #[inline]
    pub fn ncols(self) -> usize {
        self.grid.shape[1]
    }

    /// Entry (i, j), counted from 0. Panics outside the matrix, as indexing a slice does.
    #[inline(always)]
    pub fn get(self, i: usize, j: usize) -> T {
        // SAFETY: `run` checks the bounds, and every entry within them is readable.
        unsafe { *self.grid.run(i, j, 1) }
    }

    /// The transpose, without copying or conjugating.
    pub fn transposed(self) -> Self {
        Self::on(self.grid.transposed())
    }

    /// Rows and columns.
    pub fn shape(self) -> [usize; 2] {
        self.grid.shape
    }
}

#[doc(hidden)]
impl<'a, T: Scalar> MatRef<'a, T> {
    pub fn strides(self) -> [isize; 2] {
        self.grid.strides
    }

    #[inline(always)]
    pub fn prefetch(self, i: usize, j: usize) {
        self.grid.prefetch(i, j);
    }

    /// The rows in reverse order.
    pub fn upside_down(self) -> Self {
        Self::on(self.grid.upside_down())
    }

    /// The rows and the columns in reverse order.
    pub fn reversed(self) -> Self {
        Self::on(self.grid.reversed())
    }

    pub fn columns(self, range: Range<usize>) -> Self {
        Self::on(self.grid.columns(range))
    }

    /// Column j, if its entries are adjacent in memory.
    #[inline(always)]
    pub fn column_slice(self, j: usize) -> Option<&'a [T]> {
        let len = self.nrows();
        // SAFETY: with a unit stride the column's entries, all readable, are the slice's.
        (self.grid.strides[0] == 1 && len > 0)
            .then(|| unsafe { std::slice::from_raw_parts(self.grid.run(0, j, len), len) })
    }

    /// Fills `to` with the entries, row after row. For a small matrix, one loop has less to set up than two.
    #[inline(always)]
    pub fn copy_rows(self, to: &mut [T]) {
        let (mut i, mut j) = (0, 0);
        for x in to {
            *x = self.get(i, j);
            (i, j) = if j + 1 < self.ncols() { (i, j + 1) } else { (i + 1, 0) };
        }
    }

    /// The entries, column after column.
    pub fn entries(self) -> impl Iterator<Item = T> + Clone + 'a {
        let ncols = if self.nrows() == 0 { 0 } else { self.ncols() };
        (0..ncols).flat_map(move |j| (0..self.nrows()).map(move |i| self.get(i, j)))
    }

    /// The largest [`Scalar::size`] of an entry: infinite if one is not finite.
    pub fn max_size(self) -> f64 {
        let larger = |most: f64, size: f64| if size > most { size } else { most };
        let of_column = |j| (0..self.nrows()).map(|i| self.get(i, j).size()).fold(0.0, larger);
        (0..if self.nrows() == 0 { 0 } else { self.ncols() }).map(of_column).fold(0.0, larger)
    }
}

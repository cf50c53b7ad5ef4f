//! An owned matrix, with the little arithmetic that small matrices need.

use std::fmt::{self, Display};
use std::ops::{Index, IndexMut, Mul, Sub};

use crate::storage::room;
use crate::view::Grid;
use crate::{LayoutError, MatMut, MatRef, OutOfMemory, Scalar, try_filled};

/// An owned matrix, stored column after column with no gaps, as LAPACK wants it. Its entries
/// are a [`Scalar`] or, for exact arithmetic, the elements of any ring.
///
/// ```
/// use invcomp_traits::Matrix;
///
/// let a = Matrix::from_fn(2, 3, |i, j| (10 * i + j) as f64);
/// assert_eq!(a[(1, 2)], 12.0);
/// assert_eq!(a.as_slice(), [0.0, 10.0, 1.0, 11.0, 2.0, 12.0]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T> {
    data: Vec<T>,
    nrows: usize,
    ncols: usize,
}

impl<T> Matrix<T> {
    /// The matrix whose entry (i, j) is `entry(i, j)`, called column after column.
    pub fn from_fn(nrows: usize, ncols: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = room(nrows * ncols);
        for j in 0..if nrows == 0 { 0 } else { ncols } {
            // `extend` would compile several iterators anew for each caller.
            for i in 0..nrows {
                data.push(entry(i, j));
            }
        }
        Self { data, nrows, ncols }
    }

    /// Takes over exactly `nrows·ncols` entries, stored column after column.
    pub fn column_major(data: Vec<T>, nrows: usize, ncols: usize) -> Result<Self, LayoutError> {
        LayoutError::unless_filled(data.len(), nrows, ncols)?;
        Ok(Self { data, nrows, ncols })
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// The entries, column after column.
    pub fn as_slice(&self) -> &[T] {
        &self.data
    }

    /// The entries, column after column.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.data
    }

    /// The entries, column after column.
    pub fn into_vec(self) -> Vec<T> {
        self.data
    }

    /// Rows and columns.
    pub fn shape(&self) -> [usize; 2] {
        [self.nrows, self.ncols]
    }
}

impl<T: Scalar> Matrix<T> {
    /// The zero matrix.
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self { data: vec![T::zero(); nrows.saturating_mul(ncols)], nrows, ncols }
    }

    /// The identity matrix.
    pub fn identity(n: usize) -> Self {
        Self::from_fn(n, n, |i, j| if i == j { T::one() } else { T::zero() })
    }

    /// Borrows the matrix.
    pub fn view(&self) -> MatRef<'_, T> {
        // SAFETY: `data` holds nrows·ncols entries in this layout and is borrowed with `self`.
        unsafe {
            MatRef::from_raw_parts(
                self.data.as_ptr(),
                [self.nrows, self.ncols],
                [1, self.nrows as isize],
            )
        }
    }
}

#[doc(hidden)]
impl<T: Clone> Matrix<T> {
    #[inline]
    pub fn col(&self, j: usize) -> &[T] {
        &self.data[j * self.nrows..][..self.nrows]
    }

    #[inline]
    pub fn col_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.data[j * self.nrows..][..self.nrows]
    }

    pub fn map<U>(&self, f: impl Fn(T) -> U) -> Matrix<U> {
        let mut data = room(self.data.len());
        data.extend(self.data.iter().cloned().map(f));
        Matrix { data, nrows: self.nrows, ncols: self.ncols }
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.ncols, self.nrows, |i, j| self[(j, i)].clone())
    }

    /// The rows and the columns in reverse order.
    pub fn reversed(mut self) -> Self {
        self.data.reverse();
        self
    }

    /// The submatrix on these rows and columns.
    pub fn select(&self, rows: &[usize], cols: &[usize]) -> Self {
        Self::from_fn(rows.len(), cols.len(), |i, j| self[(rows[i], cols[j])].clone())
    }

    /// The matrix with `value` everywhere, for sizes that the system may refuse.
    pub fn try_filled(nrows: usize, ncols: usize, value: T) -> Result<Self, OutOfMemory> {
        Ok(Self { data: try_filled(nrows.saturating_mul(ncols), value)?, nrows, ncols })
    }
}

#[doc(hidden)]
impl<T: Scalar> Matrix<T> {
    /// The zero matrix, for sizes that the system may refuse.
    pub fn try_zeros(nrows: usize, ncols: usize) -> Result<Self, OutOfMemory> {
        Self::try_filled(nrows, ncols, T::zero())
    }

    pub fn adjoint(&self) -> Self {
        Self::from_fn(self.ncols, self.nrows, |i, j| self[(j, i)].conjugated())
    }

    /// self·diag(d).
    pub fn scale_columns(&self, d: impl Fn(usize) -> T) -> Self {
        Self::from_fn(self.nrows, self.ncols, |i, j| self[(i, j)] * d(j))
    }

    /// Whether no entry is NaN or infinite.
    pub fn is_finite(&self) -> bool {
        self.data.iter().all(|x| x.size().is_finite())
    }

    /// The Frobenius norm, free of overflow and underflow in between.
    pub fn norm(&self) -> f64 {
        let e = self.view().max_size().exponent().unwrap_or(0);
        self.data.iter().map(|x| x.widen().ldexp(-e).norm_sqr()).sum::<f64>().sqrt().ldexp(e)
    }
}

/// A row to a line, in aligned columns. A precision applies to each entry.
///
/// ```
/// let a = invcomp_traits::Matrix::from_fn(2, 2, |i, j| (10 * i + j) as f64 / 3.0 - 1.0);
/// assert_eq!(format!("{a:.1}"), "-1.0  -0.7\n 2.3   2.7");
/// ```
impl<T: Display> Display for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = f.precision();
        let show =
            |x: &T| precision.map_or_else(|| x.to_string(), |digits| format!("{x:.digits$}"));
        let cells: Vec<String> = self.data.iter().map(show).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (at, cell) in
            (0..self.nrows).flat_map(|i| cells.iter().skip(i).step_by(self.nrows)).enumerate()
        {
            let before = if at % self.ncols > 0 {
                "  "
            } else if at > 0 {
                "\n"
            } else {
                ""
            };
            write!(f, "{before}{cell:>width$}")?;
        }
        Ok(())
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        assert!(i < self.nrows, "row index out of bounds");
        &self.data[i + j * self.nrows]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        assert!(i < self.nrows, "row index out of bounds");
        &mut self.data[i + j * self.nrows]
    }
}

impl<T: Scalar> Mul for &Matrix<T> {
    type Output = Matrix<T>;

    fn mul(self, right: Self) -> Matrix<T> {
        assert_eq!(self.ncols, right.nrows, "inner dimensions differ");
        let mut product = Matrix::zeros(self.nrows, right.ncols);
        for j in 0..right.ncols {
            for (p, &factor) in
                right.col(j).iter().enumerate().filter(|(_, factor)| !factor.is_zero())
            {
                product.col_mut(j).iter_mut().zip(self.col(p)).for_each(|(y, &x)| *y += x * factor);
            }
        }
        product
    }
}

impl<T: Scalar> Sub for &Matrix<T> {
    type Output = Matrix<T>;

    fn sub(self, right: Self) -> Matrix<T> {
        assert_eq!((self.nrows, self.ncols), (right.nrows, right.ncols), "shapes differ");
        Matrix::from_fn(self.nrows, self.ncols, |i, j| self[(i, j)] - right[(i, j)])
    }
}

impl<T: Scalar> MatRef<'_, T> {
    /// An owned copy.
    pub fn to_matrix(self) -> Matrix<T> {
        let [nrows, ncols] = self.shape();
        let mut data = room(nrows * ncols);
        for j in 0..if nrows == 0 { 0 } else { ncols } {
            data.extend((0..nrows).map(|i| self.get(i, j)));
        }
        Matrix { data, nrows, ncols }
    }
}

#[doc(hidden)]
impl<'a, T: Scalar> MatMut<'a, T> {
    pub fn of(matrix: &'a mut Matrix<T>) -> Self {
        let shape = matrix.shape();
        let strides = matrix.view().strides();
        Self::on(Grid { ptr: matrix.as_mut_slice().as_mut_ptr(), shape, strides })
    }
}

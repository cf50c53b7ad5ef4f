//! Wedge matrices, and the subspace that a decomposable vector stands for.

use invcomp_traits::linalg::{self, Kernel};
use invcomp_traits::{LinalgBackend, Matrix, Scalar, try_vec};

use crate::call::{Context, Error, Order, Result, Settings, require};
use crate::dense::scan;
use crate::index::{self, IndexSets, signed};

/// The pattern of the matrix of x ↦ x ∧ z, for z in the k-th exterior power of an n-space.
pub(crate) struct WedgeMatrix {
    shape: [usize; 2],
    k: usize,
    /// (row, column, entry of z, whether it is negated).
    terms: Vec<(usize, usize, usize, bool)>,
}

impl WedgeMatrix {
    pub(crate) fn new<T>(settings: &Settings, n: usize, k: usize) -> Result<Self> {
        let shape = settings.result_shape::<T>((n, k + 1), (n, 1))?;
        let larger = IndexSets::new(n, k + 1)?;
        let mut entry = 0;
        let mut terms = try_vec(shape[0] * (k + 1))?;
        index::for_each(n, k, |set| {
            terms.extend(larger.extensions(set).iter().map(|e| (e.rank, e.index, entry, e.odd)));
            entry += 1;
        });
        Ok(Self { shape, k, terms })
    }

    pub(crate) fn of<T: Scalar>(&self, z: &[T]) -> Result<Matrix<T>> {
        let mut matrix = Matrix::try_zeros(self.shape[0], self.shape[1])?;
        for &(row, col, entry, odd) in &self.terms {
            matrix[(row, col)] = signed(z[entry], odd) + T::zero();
        }
        Ok(matrix)
    }

    /// For a unit vector z: its k-dimensional subspace, with a defect of zero if z is decomposable.
    pub(crate) fn kernel<T: Scalar>(
        &self,
        backend: &dyn LinalgBackend<T>,
        z: &[T],
    ) -> Result<Kernel<T>> {
        Ok(linalg::kernel(backend, self.of(z)?.view(), self.k)?)
    }
}

/// The n that z's length implies, and z in lexicographic order.
fn coordinates<T: Scalar>(settings: &Settings, z: &[T], k: usize) -> Result<(usize, Matrix<T>)> {
    let n = index::base(z.len(), k, "entries")?;
    let z = Matrix::from_fn(z.len(), 1, |i, _| z[i]);
    scan::largest(settings, z.view())?;
    Ok((n, settings.order.vectors(z.view()).to_matrix()))
}

/// The C(n, k+1)×n matrix of x ↦ x ∧ z.
pub fn matrix<T: Scalar>(settings: &Settings, z: &[T], k: usize) -> Result<Matrix<T>> {
    let (n, z) = coordinates(settings, z, k)?;
    let matrix = WedgeMatrix::new::<T>(settings, n, k)?.of(z.as_slice())?;
    // Reversing the coordinates moves x past the k factors of z.
    let flipped = settings.order == Order::Colex && k % 2 == 1;
    Ok(settings.order.view(matrix.view()).to_matrix().map(|x| signed(x, flipped) + T::zero()))
}

/// An orthonormal basis of the span of any k vectors whose wedge is z.
pub fn subspace<T: Scalar>(context: Context<'_, T>, z: &[T], k: usize) -> Result<Matrix<T>> {
    let settings = context.settings;
    let tolerance = context.settings.tolerance::<T>()?;
    let (n, z) = coordinates(settings, z, k)?;
    let e = z.view().max_size().exponent();
    require(e.is_some(), || "the zero vector stands for no subspace".into())?;
    let z = z.map(|x| x.ldexp(-e.unwrap_or(0)));
    let Kernel { basis, defect, .. } =
        WedgeMatrix::new::<T>(settings, n, k)?.kernel(context.backend, z.as_slice())?;
    match defect / z.norm() {
        defect if defect <= tolerance => Ok(settings.order.vectors(basis.view()).to_matrix()),
        defect => Err(Error::NotDecomposable { defect }),
    }
}

//! The ndarray-linalg backend.

use invcomp_traits::{
    BackendError, Determinant, Kernel, LinalgBackend, Matrix, Prepared, Scalar, Svd, svd_workspace,
    with_deep_stack,
};
use ndarray::{Array2, ShapeBuilder};
use ndarray_linalg::{DeterminantInto, JobSvd, Lapack, SVDDCInto, SVDInto};

use crate::view;

/// The backend that calls ndarray-linalg, and through it the LAPACK that the application links.
#[derive(Clone, Copy, Debug, Default)]
pub struct NdarrayLinalg;

impl<T: Scalar + Lapack> LinalgBackend<T> for NdarrayLinalg
where
    <T as ndarray_linalg::Scalar>::Real: Into<f64>,
{
    fn name(&self) -> &'static str {
        "ndarray"
    }

    fn svd(&self, a: Prepared<T>) -> Result<Svd<T>, BackendError> {
        svd_workspace(a.shape())?;
        let (Some(u), s, Some(vh)) = adopt(a)?.svddc_into(JobSvd::Some).map_err(failed)? else {
            return Err(failed("no singular vectors came back"));
        };
        let s = s.into_iter().map(Into::into).collect();
        Ok(Svd { u: view(&u).to_matrix(), s, v: view(&vh).to_matrix().adjoint() })
    }

    fn singular_values(&self, a: Prepared<T>) -> Result<Vec<f64>, BackendError> {
        svd_workspace(a.shape())?;
        let (_, s, _) = adopt(a)?.svddc_into(JobSvd::None).map_err(failed)?;
        Ok(s.into_iter().map(Into::into).collect())
    }

    fn kernel(&self, a: Prepared<T>, dimension: usize) -> Result<Kernel<T>, BackendError> {
        // Only `?gesvd` can leave out U, and it is the slower one for a matrix near square.
        if a.nrows() < 2 * a.ncols() {
            return Kernel::of_svd(self.svd(a)?, dimension);
        }
        svd_workspace(a.shape())?;
        let (_, s, Some(vh)) = adopt(a)?.svd_into(false, true).map_err(failed)? else {
            return Err(failed("no singular vectors came back"));
        };
        let s = s.into_iter().map(Into::into).collect();
        Kernel::of_svd(
            Svd { u: Matrix::zeros(0, 0), s, v: view(&vh).to_matrix().adjoint() },
            dimension,
        )
    }

    fn determinant(&self, a: Prepared<T>) -> Result<Determinant, BackendError> {
        with_deep_stack(a.ncols(), || {
            let (phase, ln_abs) = adopt(a)?.sln_det_into().map_err(failed)?;
            Ok(Determinant::from_log(phase, ln_abs.into()))
        })
    }
}

fn adopt<T: Scalar>(a: Prepared<T>) -> Result<Array2<T>, BackendError> {
    Array2::from_shape_vec((a.nrows(), a.ncols()).f(), a.into_matrix().into_vec()).map_err(failed)
}

fn failed(cause: impl std::fmt::Display) -> BackendError {
    BackendError::Failed(format!("ndarray-linalg: {cause}"))
}

//! Arguments from Python, and results and errors back to it.

use std::sync::OnceLock;

use invcomp::{
    AdditiveInverse, Complex32, Complex64, Error, Faer, Inverse, Minor, Nearest, Scalar, Solver,
};
use numpy::ndarray::{Array2, ArrayView2, ArrayViewD};
use numpy::{Element, IntoPyArray, PyReadonlyArrayDyn};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// The process that imported the module. In a fork of it, rayon's threads are gone.
pub(crate) static IMPORTER: OnceLock<u32> = OnceLock::new();

/// Borrowed arrays of one scalar type.
pub(crate) enum Stack<'py> {
    F64(Vec<PyReadonlyArrayDyn<'py, f64>>),
    C64(Vec<PyReadonlyArrayDyn<'py, Complex64>>),
    F32(Vec<PyReadonlyArrayDyn<'py, f32>>),
    C32(Vec<PyReadonlyArrayDyn<'py, Complex32>>),
}

impl<'py> FromPyObject<'_, 'py> for Stack<'py> {
    type Error = PyErr;

    fn extract(arrays: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let narrow =
            || arrays.extract().map(Self::F32).or_else(|_| arrays.extract().map(Self::C32));
        arrays
            .extract()
            .map(Self::F64)
            .or_else(|_| arrays.extract().map(Self::C64))
            .or_else(|_| narrow())
    }
}

/// The matrices in the last two axes, in C order.
pub(crate) fn matrices<T>(array: ArrayViewD<'_, T>) -> Vec<ArrayView2<'_, T>> {
    match array.ndim() {
        ..=2 => array.into_dimensionality().into_iter().collect(),
        _ => array.into_outer_iter().flat_map(matrices).collect(),
    }
}

/// `invcomp._arrays.Options`.
#[derive(FromPyObject)]
pub(crate) struct Options {
    pub(crate) tol: Option<f64>,
    method: String,
    verify: String,
    order: String,
    max_bytes: u64,
    max_iterations: usize,
    exact: bool,
}

impl Options {
    /// A solver for each of `count` matrices, which share the size limit.
    pub(crate) fn solver(&self, count: usize) -> Result<Solver<Faer>, Error> {
        let solver = Solver::new(Faer)
            .method(self.method.parse()?)
            .verify(self.verify.parse()?)
            .order(self.order.parse()?);
        let solver = solver
            .size_limit(self.max_bytes / count.max(1) as u64)
            .max_iterations(self.max_iterations)
            .exact(self.exact)
            .parallel(IMPORTER.get() == Some(&std::process::id()));
        Ok(self.tol.into_iter().fold(solver, Solver::tolerance))
    }
}

pub(crate) enum Outcome<T> {
    Matrix(Array2<T>),
    Truth(bool),
    Inverse(Inverse<Array2<T>>),
    Additive(AdditiveInverse<Array2<T>>),
    Nearest(Nearest<Array2<T>>),
}

impl<T: Scalar + Element> Outcome<T> {
    /// An array, a bool, or the fields of the class in `invcomp._results`, in its order.
    pub(crate) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Matrix(a) => a.into_pyarray(py).into_bound_py_any(py),
            Self::Truth(truth) => truth.into_bound_py_any(py),
            Self::Additive(found) => {
                (found.matrix.into_pyarray(py), found.unique, found.residual).into_bound_py_any(py)
            }
            Self::Nearest(fit) => (
                fit.matrix.into_pyarray(py),
                fit.distance,
                fit.residual,
                fit.iterations,
                fit.stop.name(),
            )
                .into_bound_py_any(py),
            Self::Inverse(found) => {
                let (r, array) = (found.report(), |a: &Array2<T>| a.clone().into_pyarray(py));
                let (u, v) =
                    found.family().map(|family| (array(family.u()), array(family.v()))).unzip();
                let sigma = r.singular_values.clone().into_pyarray(py);
                let each = (
                    array(found.matrix()),
                    found.verdict(),
                    r.rank,
                    r.residual,
                    r.condition,
                    r.error_estimate,
                    sigma,
                );
                let more = (
                    r.verify.to_string(),
                    r.refined,
                    u,
                    v,
                    r.n,
                    r.m,
                    r.k,
                    r.method.to_string(),
                    r.backend,
                );
                each.into_bound_py_any(py)?.add(more)
            }
        }
    }
}

/// An `invcomp.Minor`.
pub(crate) fn minor<'py>(py: Python<'py>, minor: &Minor) -> PyResult<Bound<'py, PyAny>> {
    let sets = (PyTuple::new(py, &minor.rows)?, PyTuple::new(py, &minor.cols)?);
    py.import("invcomp._errors")?.getattr("Minor")?.call1(sets)
}

/// The exception from `invcomp._errors`, with `index` set to the matrix at fault.
pub(crate) fn raise(py: Python<'_>, error: &Error, index: Option<usize>) -> PyErr {
    let class = match error {
        Error::NotCompound(_) => "NotCompoundError",
        Error::Inconclusive(_) | Error::NoNonzeroEntry { .. } => "InconclusiveError",
        Error::TooLarge { .. } | Error::OutOfMemory { .. } => "SizeError",
        Error::Overflow | Error::Underflow => "RangeError",
        Error::Backend(_) => "Error",
        _ => "InputError",
    };
    let build = || {
        let exception =
            py.import("invcomp._errors")?.getattr(class)?.call1((error.to_string(),))?;
        exception.setattr("index", index.map(|index| (index,)))?;
        if let Some(no) = error.rejection() {
            exception.setattr("reason", no.reason.name())?;
            exception.setattr("residual", no.residual)?;
            exception.setattr("other_order", no.other_order.map(|order| order.to_string()))?;
            exception
                .setattr("witness", no.witness.as_ref().map(|at| minor(py, at)).transpose()?)?;
        }
        Ok(PyErr::from_value(exception))
    };
    build().unwrap_or_else(|failure| failure)
}

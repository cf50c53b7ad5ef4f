//! Python's numbers and other objects as elements of a ring.

use std::cell::RefCell;
use std::ops::{Add, Mul, Sub};
use std::rc::Rc;

use invcomp::Matrix;
use invcomp::exact::{Integer, One, Rational, Ring, Zero};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyDict, PyInt, PyType};

use crate::shutdown::in_python;

/// A ring whose elements come from Python and go back to it.
pub(crate) trait Element: Ring {
    fn from_python(x: &Bound<'_, PyAny>) -> PyResult<Self>;
    fn to_python(&self, py: Python<'_>) -> PyResult<Py<PyAny>>;

    /// Whether it is known to take only a few words.
    fn is_short(&self) -> bool {
        false
    }
}

/// A matrix from a list of rows, and the length of a row.
pub(crate) fn matrix<R: Element>(
    (rows, ncols): (Vec<Vec<Bound<'_, PyAny>>>, usize),
) -> PyResult<Matrix<R>> {
    let mut entries = Vec::new();
    entries
        .try_reserve_exact(rows.len() * ncols)
        .map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    for x in (0..ncols).flat_map(|j| rows.iter().filter_map(move |row| row.get(j))) {
        entries.push(in_python(x.py(), || R::from_python(x))?);
    }
    Matrix::column_major(entries, rows.len(), ncols)
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

/// An array of objects.
pub(crate) fn array<'py, R: Element>(
    py: Python<'py>,
    a: &Matrix<R>,
) -> PyResult<Bound<'py, PyArray2<Py<PyAny>>>> {
    let places = (0..a.nrows()).flat_map(|i| (0..a.ncols()).map(move |j| (i, j)));
    let entries =
        places.map(|place| in_python(py, || a[place].to_python(py))).collect::<PyResult<_>>()?;
    let array = Array2::from_shape_vec(a.shape(), entries).expect("the entries have this shape");
    Ok(array.into_pyarray(py))
}

fn signed(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    pyo3::types::IntoPyDict::into_py_dict([("signed", true)], py)
}

impl Element for Integer {
    fn is_short(&self) -> bool {
        self.to_i64().is_some()
    }

    fn from_python(x: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(short) = x.extract::<i64>() {
            return Ok(short.into());
        }
        let len = x.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
        let bytes = x.call_method("to_bytes", (len, "little"), Some(&signed(x.py())?))?;
        Ok(Self::from_le_bytes(bytes.extract()?))
    }

    fn to_python(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        if let Some(short) = self.to_i64() {
            return short.into_py_any(py);
        }
        let arguments = (PyBytes::new(py, &self.to_le_bytes()), "little");
        Ok(py
            .get_type::<PyInt>()
            .call_method("from_bytes", arguments, Some(&signed(py)?))?
            .unbind())
    }
}

impl Element for Rational {
    fn is_short(&self) -> bool {
        self.numerator().is_short() && self.denominator().is_short()
    }

    fn from_python(x: &Bound<'_, PyAny>) -> PyResult<Self> {
        if x.is_instance_of::<PyInt>() {
            return Ok(Integer::from_python(x)?.into());
        }
        let part = |name| Integer::from_python(&x.getattr(name)?);
        Self::new(part("numerator")?, part("denominator")?)
            .ok_or_else(|| PyValueError::new_err("a denominator is zero"))
    }

    fn to_python(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let parts = (self.numerator().to_python(py)?, self.denominator().to_python(py)?);
        Ok(FRACTION.import(py, "fractions", "Fraction")?.call1(parts)?.unbind())
    }
}

/// Any object with `+`, `-` and `*`. It need not mix with Python's integers, so 0 and 1 are symbols.
#[derive(Clone)]
pub(crate) enum Object {
    Zero,
    One,
    Other(Rc<Py<PyAny>>),
}

thread_local! {
    /// The exception of an operator. While there is one, all results are zero and cost nothing.
    static FAILURE: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

impl Object {
    /// Runs `work`, and raises the first exception that an operator met.
    pub(crate) fn catching<R>(work: impl FnOnce() -> R) -> PyResult<R> {
        let result = work();
        FAILURE.take().map_or(Ok(result), Err)
    }

    pub(crate) fn has_failed() -> bool {
        FAILURE.with_borrow(Option::is_some)
    }

    fn apply(
        self,
        other: Self,
        operator: impl for<'py> FnOnce(&Bound<'py, PyAny>, Py<PyAny>) -> PyResult<Bound<'py, PyAny>>,
    ) -> Self {
        if Self::has_failed() {
            return Self::Zero;
        }
        let result = Python::attach(|py| {
            let [x, y] = [self.to_python(py)?, other.to_python(py)?];
            Self::from_python(&in_python(py, || operator(x.bind(py), y))?)
        });
        result.unwrap_or_else(|failure| {
            FAILURE.set(Some(failure));
            Self::Zero
        })
    }

    /// The ring's own zero, from any of its elements.
    pub(crate) fn zero_like(&self) -> Self {
        self.clone() - self.clone()
    }
}

impl Element for Object {
    fn from_python(x: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self::Other(Rc::new(x.clone().unbind())))
    }

    fn to_python(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match self {
            Self::Zero => 0.into_py_any(py),
            Self::One => 1.into_py_any(py),
            Self::Other(x) => Ok(x.clone_ref(py)),
        }
    }
}

impl Add for Object {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, x) | (x, Self::Zero) => x,
            (x, y) => x.apply(y, |x, y| x.add(y)),
        }
    }
}

impl Sub for Object {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let difference = |x: Self, y| x.apply(y, |x, y| x.sub(y));
        match (self, other) {
            (x, Self::Zero) => x,
            (Self::Zero, y) => difference(y.zero_like(), y),
            (x, y) => difference(x, y),
        }
    }
}

impl Mul for Object {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::One, x) | (x, Self::One) => x,
            (x, y) => x.apply(y, |x, y| x.mul(y)),
        }
    }
}

impl Zero for Object {
    fn zero() -> Self {
        Self::Zero
    }

    fn is_zero(&self) -> bool {
        matches!(self, Self::Zero)
    }
}

impl One for Object {
    fn one() -> Self {
        Self::One
    }
}

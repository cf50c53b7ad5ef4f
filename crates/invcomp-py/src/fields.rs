//! The fields of any result as a `dict`, and cautions as warnings.

use std::cell::RefCell;

use invcomp::fields::{Fields, Value};
use invcomp::{Caution, MatRef, Matrix, Scalar};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use crate::numbers::Element as _;
use crate::shutdown::in_python;

pub(crate) type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// Makes an array of a matrix.
type ToArray<'a, 'py, E> = &'a dyn Fn(&Matrix<E>) -> Object<'py>;

/// A new array in C order.
pub(crate) fn array<'py, T: Scalar + Element>(
    py: Python<'py>,
    a: MatRef<'_, T>,
) -> Bound<'py, PyAny> {
    let array = PyArray2::zeros(py, a.shape(), false);
    // SAFETY: nothing else knows the array yet.
    let entries = unsafe { array.as_slice_mut() }.expect("a new array is contiguous");
    for (i, row) in entries.chunks_exact_mut(a.ncols().max(1)).enumerate() {
        row.iter_mut().enumerate().for_each(|(j, x)| *x = a.get(i, j));
    }
    array.into_any()
}

/// Making a dozen strings takes a third as long as a small inversion, so each is made once.
fn word<'py>(py: Python<'py>, word: &'static str) -> Bound<'py, PyString> {
    thread_local!(static MADE: RefCell<Vec<(&'static str, Py<PyString>)>> = const { RefCell::new(Vec::new()) });
    let known = MADE.with_borrow(|made| {
        made.iter().find(|made| std::ptr::eq(made.0, word)).map(|made| made.1.bind(py).clone())
    });
    known.unwrap_or_else(|| {
        let string = PyString::intern(py, word);
        MADE.with_borrow_mut(|made| made.push((word, string.clone().unbind())));
        string
    })
}

fn object<'py, E: Clone>(
    py: Python<'py>,
    value: Value<'_, E>,
    array: ToArray<'_, 'py, E>,
) -> Object<'py> {
    match value {
        Value::Absent => Ok(py.None().into_bound(py)),
        Value::Flag(flag) => flag.into_bound_py_any(py),
        Value::Count(count) => count.into_bound_py_any(py),
        Value::Sign(sign) => sign.into_bound_py_any(py),
        Value::Entries(entries) => {
            let column = Matrix::from_fn(entries.len(), 1, |i, _| entries[i].clone());
            array(&column)?.call_method0("ravel")
        }
        Value::Sets(sets) => {
            let sets =
                Vec::from_iter(sets.iter().map(|set| set.iter().map(|&i| i as isize).collect()));
            Ok(PyArray2::from_vec2(py, &sets)?.into_any())
        }
        Value::Number(number) => number.into_bound_py_any(py),
        Value::Word(name) => Ok(word(py, name).into_any()),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Numbers(numbers) => Ok(PyArray1::from_slice(py, numbers).into_any()),
        Value::Fraction(fraction) => Ok(in_python(py, || fraction.to_python(py))?.into_bound(py)),
        Value::Matrix(matrix) => array(matrix),
        Value::Reals(matrix) => Ok(self::array(py, matrix.view())),
        Value::Place(place) => place.into_bound_py_any(py),
        Value::Minor(rows, cols) => {
            let sets = (PyTuple::new(py, rows)?, PyTuple::new(py, cols)?);
            in_python(py, || py.import("invcomp._errors")?.getattr("Minor")?.call1(sets))
        }
        Value::List(items) => {
            let items = items.into_iter().map(|item| object(py, item, array));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Record(fields) => Ok(dict(py, fields, array)?.into_any()),
    }
}

pub(crate) fn dict<'py, E: Clone>(
    py: Python<'py>,
    fields: Fields<'_, E>,
    array: ToArray<'_, 'py, E>,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    for (name, value) in fields {
        dict.set_item(word(py, name), object(py, value, array)?)?;
    }
    Ok(dict)
}

/// [`dict`] for a result whose matrices hold floats.
pub(crate) fn of_floats<'py, T: Scalar + Element>(
    py: Python<'py>,
    fields: Fields<'_, T>,
) -> Object<'py> {
    Ok(dict(py, fields, &|a| Ok(array(py, a.view())))?.into_any())
}

/// Issues a `CautionWarning` for each. In a batch of this shape, they are about the matrix with this number.
pub(crate) fn warn(
    py: Python<'_>,
    cautions: &[Caution],
    at: usize,
    shape: &[usize],
) -> PyResult<()> {
    cautions.iter().try_for_each(|caution| {
        let arguments = (caution.to_string(), at, PyTuple::new(py, shape)?);
        in_python(py, || {
            py.import("invcomp._batches")?.call_method1("caution", arguments).map(drop)
        })
    })
}

//! Operations on one matrix of exact numbers or of other objects.

use invcomp::exact::{Integer, Rational, Ring, Zero};
use invcomp::fields::{Fields, Record, value_of};
use invcomp::{Caution, Error, Faer, Matrix, Solver};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calls::run;
use crate::convert::{Operation, Options, raise};
use crate::fields;
use crate::length::Length;
use crate::numbers::{Element, Object, array, matrix};

/// The rows of a matrix, and their length.
pub(crate) type Rows<'py> = (Vec<Vec<Bound<'py, PyAny>>>, usize);

/// What the entries of a matrix are.
#[pyclass(module = "invcomp._native", from_py_object)]
#[derive(Clone, Copy)]
pub(crate) enum Entries {
    Integers,
    Fractions,
    Objects,
}

fn over_ring<R: Ring>(
    operation: Operation,
    solver: &Solver<Faer>,
    a: &Matrix<R>,
    k: usize,
) -> Result<Matrix<R>, Error> {
    match operation {
        Operation::Compound => solver.exact_compound(a, k),
        Operation::Additive => solver.exact_additive_compound(a, k),
        Operation::Adjugate => solver.exact_adjugate(a, k),
        _ => Err(Error::InvalidArgument(format!("{operation:?} makes no matrix from A"))),
    }
}

#[pyfunction]
pub(crate) fn forward_exactly<'py>(
    py: Python<'py>,
    operation: Operation,
    entries: Entries,
    a: Rows<'py>,
    k: usize,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    fn of_numbers<'py, R: Element + Send + Sync + 'static>(
        py: Python<'py>,
        operation: Operation,
        a: Matrix<R>,
        k: usize,
        options: &Options,
    ) -> PyResult<Bound<'py, PyAny>> {
        let result = run(py, options.solver(), Length::of_exact(&a), move |solver| {
            over_ring(operation, solver, &a, k)
        })?;
        Ok(array(py, &result)?.into_any())
    }
    let a: Matrix<Object> = match entries {
        Entries::Integers => return of_numbers::<Integer>(py, operation, matrix(a)?, k, &options),
        Entries::Fractions => {
            return of_numbers::<Rational>(py, operation, matrix(a)?, k, &options);
        }
        Entries::Objects => matrix(a)?,
    };
    let result = Object::catching(|| {
        let mut result =
            over_ring(operation, &options.solver()?.cancel_when(Object::has_failed), &a, k)?;
        let zero = a.as_slice().first().map_or(Object::Zero, Object::zero_like);
        result.as_mut_slice().iter_mut().filter(|x| x.is_zero()).for_each(|x| *x = zero.clone());
        Ok(result)
    })?;
    Ok(array(py, &result.map_err(|error| raise(py, &error))?)?.into_any())
}

fn on_rationals<R: Send + 'static>(
    py: Python<'_>,
    m: Rows<'_>,
    options: &Options,
    complex: bool,
    work: impl Fn(&Solver<Faer>, &Matrix<Rational>) -> Result<R, Error> + Send + Sync + 'static,
) -> PyResult<R> {
    let m = matrix(m)?;
    let solver = options.solver().map(|solver| solver.complex(complex));
    run(py, solver, Length::of_exact(&m), move |solver| work(solver, &m))
}

fn of_fractions<'py>(
    py: Python<'py>,
    fields: Fields<'_, Rational>,
) -> PyResult<Bound<'py, PyDict>> {
    fields::dict(py, fields, &|a| Ok(array(py, a)?.into_any()))
}

#[pyfunction]
pub(crate) fn invert_exactly<'py>(
    py: Python<'py>,
    m: Rows<'py>,
    k: usize,
    complex: bool,
    options: Options,
) -> PyResult<Bound<'py, PyDict>> {
    let order = options.order.parse().unwrap_or_default();
    let (found, other_order) = on_rationals(py, m, &options, complex, move |solver, m| {
        let found = solver.exact_invert(m, k)?;
        let mut cautions = solver.exact_inverse_cautions(m, &found)?;
        Ok((found, Caution::take_other_order(&mut cautions, order)))
    })?;
    let mut fields = found.fields();
    fields.push(("other_order", value_of(other_order.as_ref())));
    of_fractions(py, fields)
}

#[pyfunction]
pub(crate) fn invert_additive_exactly<'py>(
    py: Python<'py>,
    m: Rows<'py>,
    k: usize,
    options: Options,
) -> PyResult<Bound<'py, PyDict>> {
    let found =
        on_rationals(py, m, &options, false, move |solver, m| solver.exact_invert_additive(m, k))?;
    of_fractions(py, found.fields())
}

#[pyfunction]
pub(crate) fn is_compound_exactly(
    py: Python<'_>,
    m: Rows<'_>,
    k: usize,
    complex: bool,
    options: Options,
) -> PyResult<bool> {
    on_rationals(py, m, &options, complex, move |solver, m| solver.exact_is_compound(m, k))
}

//! The signs of minors, and realisations, for one matrix.

use invcomp::exact::plumbing::Subject;
use invcomp::{Realization, Scalar, Signs, Strictness};
use numpy::{Element, IntoPyArray, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calls;
use crate::convert::{Options, minor};
use crate::exact::Rows;
use crate::length::Length;
use crate::numbers::matrix;

/// The floats that some entries were given in.
#[pyclass(module = "invcomp._native", from_py_object)]
#[derive(Clone, Copy)]
pub(crate) enum Floats {
    Absent,
    Single,
    Double,
}

fn subject(a: Rows<'_>, floats: Floats) -> PyResult<(Subject, Length)> {
    let subject = match floats {
        Floats::Absent => Subject::exact,
        Floats::Single => Subject::rounded_to::<f32>,
        Floats::Double => Subject::rounded_to::<f64>,
    };
    let a = matrix(a)?;
    let length = Length::of_exact(&a);
    Ok((subject(a), length))
}

/// The fields of `Signs`.
fn fields<'py>(py: Python<'py>, signs: &Signs) -> PyResult<Bound<'py, PyAny>> {
    let (found, witnesses) = (&signs.witnesses, PyDict::new(py));
    for (name, witness) in
        [("positive", &found.positive), ("zero", &found.zero), ("negative", &found.negative)]
    {
        witnesses.set_item(name, witness.as_ref().map(|at| minor(py, at)).transpose()?)?;
    }
    let fragile = signs.fragile.iter().map(|at| minor(py, at)).collect::<PyResult<Vec<_>>>()?;
    (signs.k, signs.sign.name(), witnesses, fragile).into_bound_py_any(py)
}

#[pyfunction]
pub(crate) fn signs<'py>(
    py: Python<'py>,
    a: Rows<'py>,
    floats: Floats,
    k: usize,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let (a, length) = subject(a, floats)?;
    let signs = calls::run(py, options.solver(), length, move |solver| solver.signs_of(&a, k))?;
    fields(py, &signs)
}

/// The fields of `AllSigns`, with `None` for an order that was refused.
#[pyfunction]
pub(crate) fn all_signs<'py>(
    py: Python<'py>,
    a: Rows<'py>,
    floats: Floats,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let (a, length) = subject(a, floats)?;
    let all = calls::run(py, options.solver(), length, move |solver| solver.all_signs_of(&a))?;
    let orders = all
        .orders
        .iter()
        .map(|order| order.as_ref().ok().map(|signs| fields(py, signs)).transpose());
    (orders.collect::<PyResult<Vec<_>>>()?, all.totally_positive, all.totally_nonnegative)
        .into_bound_py_any(py)
}

#[pyfunction]
pub(crate) fn is_totally_positive(
    py: Python<'_>,
    a: Rows<'_>,
    order: Option<usize>,
    strict: bool,
    options: Options,
) -> PyResult<bool> {
    let (a, length) = subject(a, Floats::Absent)?;
    let strictness = if strict { Strictness::Strict } else { Strictness::Weak };
    calls::run(py, options.solver(), length, move |solver| {
        solver.is_totally_positive_of(&a, order, strictness)
    })
}

#[derive(FromPyObject)]
pub(crate) enum Real<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
}

/// The fields of `Realization`.
#[pyfunction]
pub(crate) fn realize<'py>(
    a: Real<'py>,
    k: usize,
    seed: u64,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    fn run<'py, T: Scalar + Element>(
        a: PyReadonlyArray2<'py, T>,
        k: usize,
        seed: u64,
        options: &Options,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, a) = (a.py(), a.as_array().to_owned());
        let solver = options.solver().map(|solver| solver.seed(seed));
        let outcome = calls::run(py, solver, Length::Any, move |solver| solver.realize(&a, k))?;
        let (verdict, none) = (outcome.verdict(), None::<f64>);
        match outcome {
            Realization::Found { matrix, transform, sign, residual, condition, .. } => {
                let [n, p] = [matrix, transform].map(|x| x.into_pyarray(py));
                (verdict, n, p, sign.name(), residual, condition).into_bound_py_any(py)
            }
            Realization::Impossible { message, .. } | Realization::NotFound { message, .. } => {
                (verdict, none, none, none, none, none, message).into_bound_py_any(py)
            }
            _ => (verdict,).into_bound_py_any(py),
        }
    }
    match a {
        Real::Double(a) => run(a, k, seed, &options),
        Real::Single(a) => run(a, k, seed, &options),
    }
}

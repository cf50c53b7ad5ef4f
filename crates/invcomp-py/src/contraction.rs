//! One norm for all the matrices of an array.

use invcomp::fields::Record;
use invcomp::{Complex32, Complex64, Faer, MatRef, Solver};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{Number, Stack};
use crate::convert::Options;
use crate::length::Length;
use crate::{calls, fields};

#[pyfunction]
pub(crate) fn contraction<'py>(
    jacobians: &Bound<'py, PyAny>,
    k: usize,
    options: Options,
) -> fields::Object<'py> {
    let types = [of_type::<f64>, of_type::<Complex64>, of_type::<f32>, of_type::<Complex32>];
    let found = types.iter().find_map(|run| run(jacobians, k, &options));
    found.unwrap_or_else(|| Err(PyTypeError::new_err("expected an array of floats")))
}

fn of_type<'py, T: Number>(
    jacobians: &Bound<'py, PyAny>,
    k: usize,
    options: &Options,
) -> Option<fields::Object<'py>> {
    let py = jacobians.py();
    let stack = Stack::<T>::of(jacobians)?;
    let norm = options.norm.parse().unwrap_or_default();
    let work = move |solver: &Solver<Faer>| {
        solver.check_size(stack.len() as f64 * size_of::<MatRef<'_, T>>() as f64)?;
        solver.contraction(&Vec::from_iter((0..stack.len()).map(|at| stack.get(at))), k, norm)
    };
    Some(
        calls::run(py, options.solver(), Length::Any, work)
            .and_then(|found| fields::of_floats::<T>(py, found.fields())),
    )
}

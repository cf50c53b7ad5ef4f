//! One norm for all the matrices of an array.

use invcomp::fields::Record;
use invcomp::{Complex32, Complex64, Faer, MatRef, Solver};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{Number, Stack};
use crate::convert::Options;
use crate::length::Length;
use crate::{calls, fields};

type Slopes = Option<Vec<(f64, f64)>>;

/// The arrays are one stack of Jacobians, or with slopes a network's A, b and c.
#[pyfunction]
pub(crate) fn contraction<'py>(
    arrays: Vec<Bound<'py, PyAny>>,
    slopes: Slopes,
    k: usize,
    options: Options,
) -> fields::Object<'py> {
    let types = [of_type::<f64>, of_type::<Complex64>, of_type::<f32>, of_type::<Complex32>];
    let found = types.iter().find_map(|run| run(&arrays, &slopes, k, &options));
    found.unwrap_or_else(|| Err(PyTypeError::new_err("expected an array of floats")))
}

fn of_type<'py, T: Number>(
    arrays: &[Bound<'py, PyAny>],
    slopes: &Slopes,
    k: usize,
    options: &Options,
) -> Option<fields::Object<'py>> {
    let py = arrays.first()?.py();
    let stacks = arrays.iter().map(Stack::<T>::of).collect::<Option<Vec<_>>>()?;
    let (norm, slopes) = (options.norm.parse().unwrap_or_default(), slopes.clone());
    let work = move |solver: &Solver<Faer>| {
        if let ([a, b, c], Some(slopes)) = (&stacks[..], &slopes) {
            return solver.network_contraction(&a.get(0), &b.get(0), &c.get(0), slopes, k, norm);
        }
        let stack = &stacks[0];
        solver.check_size(stack.len() as f64 * size_of::<MatRef<'_, T>>() as f64)?;
        solver.contraction(&Vec::from_iter((0..stack.len()).map(|at| stack.get(at))), k, norm)
    };
    Some(
        calls::run(py, options.solver(), Length::Any, work)
            .and_then(|found| fields::of_floats::<T>(py, found.fields())),
    )
}

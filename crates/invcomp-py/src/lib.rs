//! The native half of the Python package. `python/invcomp` checks arguments and shapes results.

mod arrays;
mod calls;
mod contraction;
mod convert;
mod exact;
mod fields;
mod floats;
mod length;
mod numbers;
mod operator;
mod positivity;
mod shutdown;
mod table;

use convert::{IMPORTER, Operation, Options, raise};
use floats::Solution;
use invcomp::{Complex64, IndexSets, Solver};
use length::Length;
use numpy::PyArray1;
use pyo3::prelude::*;

/// Inverts from a callable: in real arithmetic, unless `complex` or a value says otherwise.
#[pyfunction]
fn invert_fn<'py>(
    entry: &Bound<'py, PyAny>,
    shape: (usize, usize),
    k: usize,
    start: Option<(Vec<usize>, Vec<usize>)>,
    complex: bool,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let py = entry.py();
    let solver = options.solver().map_err(|error| raise(py, &error))?;
    let start = start.as_ref().map(|(rows, cols)| (&rows[..], &cols[..]));
    // A NaN ends the inversion at once, so it stands in for an exception or a complex value.
    let mut exception = None;
    let mut complex = complex;
    let mut call = |rows: &[usize], cols: &[usize]| {
        let tuple = |set| pyo3::types::PyTuple::new(py, set);
        let value = shutdown::in_python(py, || {
            entry.call1((tuple(rows)?, tuple(cols)?))?.extract::<Complex64>()
        });
        value.map_err(|error| exception = Some(error)).unwrap_or(f64::NAN.into())
    };
    let real = (!complex).then(|| {
        solver.invert_fn(shape, k, start, |rows, cols| {
            let z = call(rows, cols);
            complex |= z.im != 0.0;
            if complex { f64::NAN } else { z.re }
        })
    });
    let found = match real.filter(|_| !complex) {
        Some(found) => {
            found.map(|found| fields::of_floats::<f64>(py, Solution(found, None).fields()))
        }
        None => solver
            .invert_fn(shape, k, start, call)
            .map(|found| fields::of_floats::<Complex64>(py, Solution(found, None).fields())),
    };
    exception.map_or_else(|| found.map_err(|error| raise(py, &error))?, Err)
}

#[pyfunction]
fn colex_permutation(py: Python<'_>, n: usize, k: usize) -> PyResult<Bound<'_, PyArray1<usize>>> {
    let permutation = move |_: &Solver<()>| IndexSets::new(n, k)?.colex_permutation();
    Ok(PyArray1::from_vec(
        py,
        calls::run(py, Ok(Solver::new(())), Length::of_sets(n, k), permutation)?,
    ))
}

/// The index sets, one after another.
#[pyfunction]
fn index_sets(
    py: Python<'_>,
    n: usize,
    k: usize,
    options: Options,
) -> PyResult<Bound<'_, PyArray1<usize>>> {
    let list = move |solver: &Solver<_>| Ok(solver.index_sets(n, k)?.concat());
    let sets = calls::run(py, options.solver(), Length::of_sets(n, k), list)?;
    Ok(PyArray1::from_vec(py, sets))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        Operation, colex_permutation,
        contraction::contraction,
        exact::{
            Entries, forward_exactly, invert_additive_exactly, invert_exactly, is_compound_exactly,
        },
        floats::run,
        index_sets, invert_fn,
        operator::Operator,
        positivity::{all_signs, is_totally_positive, realize, signs},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::IMPORTER.get_or_init(std::process::id);
        let before_exit = wrap_pyfunction!(super::shutdown::before_exit, module)?;
        module.py().import("atexit")?.call_method1("register", (before_exit,))?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("MAX_BYTES", invcomp::SIZE_LIMIT)?;
        module.add("MAX_ITERATIONS", invcomp::MAX_ITERATIONS)?;
        module.add("METHODS", invcomp::Method::NAMES)?;
        module.add("CHECKS", invcomp::Verify::NAMES)?;
        module.add("ORDERS", invcomp::Order::NAMES)
    }
}

//! The native half of the Python package. `python/invcomp` checks arguments and shapes results.
//!
//! Each function takes arrays of one of the four scalar types, with any leading axes, and returns
//! a flat list with one result for each matrix.

mod convert;
mod exact;
mod numbers;
mod positivity;

use convert::{IMPORTER, Options, Outcome, Stack, matrices, raise};
use invcomp::{Complex64, Error, Faer, Family, IndexSets, LinalgBackend, Scalar, Solver};
use numpy::ndarray::{Array2, ArrayView2};
use numpy::{Element, PyArray1, PyReadonlyArrayDyn};
use pyo3::prelude::*;

type Results<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

/// What can be done with a matrix, or with two or three that go together.
fn operate<T: Scalar + Element>(
    name: &str,
    solver: &Solver<Faer>,
    k: usize,
    tolerance: f64,
    arrays: &[ArrayView2<'_, T>],
) -> Result<Outcome<T>, Error>
where
    Faer: LinalgBackend<T>,
{
    Ok(match (name, arrays) {
        ("compound", [a]) => Outcome::Matrix(solver.compound(a, k)?),
        ("additive_compound", [a]) => Outcome::Matrix(solver.additive_compound(a, k)?),
        ("adjugate", [a]) => Outcome::Matrix(solver.adjugate(a, k)?),
        ("apply", [a, x]) => Outcome::Matrix(solver.apply(a, k, x)?),
        ("invert", [m]) => Outcome::Inverse(solver.invert(m, k)?),
        ("invert_additive", [m]) => Outcome::Additive(solver.invert_additive(m, k)?),
        ("is_compound", [m]) => Outcome::Truth(solver.is_compound(m, k)?),
        ("nearest", [m]) => Outcome::Nearest(solver.nearest(m, k)?),
        ("nearest", [m, start]) => Outcome::Nearest(solver.nearest_from(m, k, start)?),
        ("member", [u, v, t]) => Outcome::Matrix(Family::<Array2<T>>::new(u, v)?.member(t)?),
        ("contains", [u, v, b]) => {
            Outcome::Truth(Family::<Array2<T>>::new(u, v)?.contains_within(b, tolerance))
        }
        _ => {
            return Err(Error::InvalidArgument(format!(
                "no operation {name} on {} arrays",
                arrays.len()
            )));
        }
    })
}

fn run_on<'py, T: Scalar + Element>(
    py: Python<'py>,
    name: &str,
    arrays: &[PyReadonlyArrayDyn<'py, T>],
    k: usize,
    options: &Options,
) -> Results<'py>
where
    Faer: LinalgBackend<T>,
{
    let stacks: Vec<_> = arrays.iter().map(|array| matrices(array.as_array())).collect();
    let count = stacks.iter().map(Vec::len).min().unwrap_or(0);
    let solver = options.solver(count).map_err(|error| raise(py, &error, None))?;
    let tolerance = options.tol.unwrap_or(T::EPSILON.sqrt());
    let one = |at: usize| {
        let arrays: Vec<_> = stacks.iter().map(|stack| stack[at]).collect();
        operate(name, &solver, k, tolerance, &arrays).map_err(|error| (at, error))
    };
    let outcomes = py.detach(|| (0..count).map(one).collect::<Result<Vec<_>, _>>());
    let outcomes = outcomes.map_err(|(at, error)| raise(py, &error, Some(at)))?;
    outcomes.into_iter().map(|outcome| outcome.into_python(py)).collect()
}

/// Runs the named operation on each matrix, with the GIL released.
#[pyfunction]
fn run<'py>(
    py: Python<'py>,
    name: &str,
    arrays: Stack<'py>,
    k: usize,
    options: Options,
) -> Results<'py> {
    match &arrays {
        Stack::F64(arrays) => run_on(py, name, arrays, k, &options),
        Stack::C64(arrays) => run_on(py, name, arrays, k, &options),
        Stack::F32(arrays) => run_on(py, name, arrays, k, &options),
        Stack::C32(arrays) => run_on(py, name, arrays, k, &options),
    }
}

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
    let solver = options.solver(1).map_err(|error| raise(py, &error, None))?;
    let start = start.as_ref().map(|(rows, cols)| (&rows[..], &cols[..]));
    // A NaN ends the inversion at once, so it stands in for an exception or a complex value.
    let (mut exception, mut complex) = (None, complex);
    let mut call = |rows: &[usize], cols: &[usize]| {
        let tuple = |set| pyo3::types::PyTuple::new(py, set);
        let value =
            tuple(rows).and_then(|rows| entry.call1((rows, tuple(cols)?))?.extract::<Complex64>());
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
        Some(found) => found.map(|found| Outcome::<f64>::Inverse(found).into_python(py)),
        None => solver
            .invert_fn(shape, k, start, call)
            .map(|found| Outcome::<Complex64>::Inverse(found).into_python(py)),
    };
    exception.map_or_else(|| found.map_err(|error| raise(py, &error, None))?, Err)
}

#[pyfunction]
fn colex_permutation(py: Python<'_>, n: usize, k: usize) -> PyResult<Bound<'_, PyArray1<usize>>> {
    let permutation = IndexSets::new(n, k).and_then(|sets| sets.colex_permutation());
    Ok(PyArray1::from_vec(py, permutation.map_err(|error| raise(py, &error, None))?))
}

/// The index sets, one after another.
#[pyfunction]
fn index_sets(
    py: Python<'_>,
    n: usize,
    k: usize,
    options: Options,
) -> PyResult<Bound<'_, PyArray1<usize>>> {
    let sets = options.solver(1).and_then(|solver| solver.index_sets(n, k));
    Ok(PyArray1::from_vec(py, sets.map_err(|error| raise(py, &error, None))?.concat()))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    IMPORTER.get_or_init(std::process::id);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_class::<exact::Forward>()?;
    module.add_class::<exact::Entries>()?;
    module.add_function(wrap_pyfunction!(exact::forward_exactly, module)?)?;
    module.add_function(wrap_pyfunction!(exact::invert_exactly, module)?)?;
    module.add_function(wrap_pyfunction!(exact::invert_additive_exactly, module)?)?;
    module.add_function(wrap_pyfunction!(exact::is_compound_exactly, module)?)?;
    module.add_class::<positivity::Floats>()?;
    module.add_function(wrap_pyfunction!(positivity::signs, module)?)?;
    module.add_function(wrap_pyfunction!(positivity::all_signs, module)?)?;
    module.add_function(wrap_pyfunction!(positivity::is_totally_positive, module)?)?;
    module.add_function(wrap_pyfunction!(positivity::realize, module)?)?;
    module.add_function(wrap_pyfunction!(index_sets, module)?)?;
    module.add_function(wrap_pyfunction!(invert_fn, module)?)?;
    module.add_function(wrap_pyfunction!(colex_permutation, module)?)
}

//! Operations on arrays of floats, with any leading axes.
//!
//! Several arrays must have one dtype, and the same leading axes.

use invcomp::{
    Batch, Complex32, Complex64, Error, Family, Inverse, MatRef, Matrix, Norm, Scalar, Solver,
    Sparse,
};
use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::arrays::{Backend, Number, Stack};
use crate::calls;
use crate::convert::{Operation, Options};
use crate::length::Length;
use crate::table::{Table, check, word};

/// Runs an operation on each matrix. `None` for arrays that cannot be borrowed as they are.
#[pyfunction]
pub(crate) fn run<'py>(
    py: Python<'py>,
    operation: Operation,
    arrays: &Bound<'py, PyList>,
    k: usize,
    options: Option<Options>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let types = [run_as::<f64>, run_as::<Complex64>, run_as::<f32>, run_as::<Complex32>];
    types.iter().find_map(|run| run(py, operation, arrays, k, options.as_ref())).transpose()
}

fn run_as<'py, T: Number>(
    py: Python<'py>,
    operation: Operation,
    arrays: &Bound<'py, PyList>,
    k: usize,
    options: Option<&Options>,
) -> Option<PyResult<Bound<'py, PyAny>>> {
    let stacks: Vec<Stack<T>> =
        arrays.iter().map(|array| Stack::of(&array)).collect::<Option<_>>()?;
    let length = Length::of_floats(operation, &stacks, k, options);
    let solver = match length {
        Length::Instant => Ok(Solver::new(T::BACKEND).parallel(false)),
        _ => options.unwrap_or(&Options::default()).solver_on(T::BACKEND),
    };
    let tolerance = options.and_then(|options| options.tol);
    let norm = options.and_then(|options| options.norm.parse().ok()).unwrap_or_default();
    let task = Task { operation, k, tolerance, norm };
    let leading = stacks[0].leading();
    let work = move |solver: &Solver<_>| compute(task, solver, &stacks);
    Some(calls::run(py, solver, length, work).and_then(|outcome| outcome.into_python(py, leading)))
}

/// A result, before it needs the GIL.
enum Outcome<T> {
    Rows(Array2<T>),
    Columns(Matrix<T>),
    Batch(Batch<T>),
    Sparse(Sparse<T>),
    Inverse(Inverse<Matrix<T>>),
    Table(Table<T>),
}

impl<T: Number> Outcome<T> {
    fn into_python(self, py: Python<'_>, mut shape: Vec<usize>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Rows(a) => Ok(a.into_pyarray(py).into_any()),
            Self::Columns(a) => Ok(array(py, a.view()).into_any()),
            Self::Batch(batch) => {
                shape.extend(&batch.shape()[1..]);
                let entries = batch.into_vec().into_pyarray(py);
                entries.call_method1(intern!(py, "reshape"), (PyTuple::new(py, shape)?,))
            }
            Self::Sparse(Sparse { values, columns, row_starts, .. }) => {
                (values.into_pyarray(py), columns.into_pyarray(py), row_starts.into_pyarray(py))
                    .into_bound_py_any(py)
            }
            Self::Inverse(found) => fields(py, &found),
            Self::Table(table) => table.into_python(py),
        }
    }
}

/// An operation, with the arguments that are no arrays.
#[derive(Clone, Copy)]
struct Task {
    operation: Operation,
    k: usize,
    tolerance: Option<f64>,
    norm: Norm,
}

fn compute<T: Number>(
    task: Task,
    solver: &Solver<Backend<T>>,
    stacks: &[Stack<T>],
) -> Result<Outcome<T>, Error> {
    let Task { operation, k, .. } = task;
    let len = stacks[0].len();
    let is_one = stacks[0].axes.is_empty();
    Ok(match (operation, stacks) {
        (Operation::Compound, [a]) if is_one => Outcome::Rows(solver.compound(&a.view(0), k)?),
        (Operation::Compound, [a]) => {
            Outcome::Batch(solver.compound_batch_fn(len, |at| a.get(at), k)?)
        }
        (Operation::Gradient, [a, w]) if is_one => {
            Outcome::Columns(solver.compound_gradient(&a.get(0), k, &w.get(0))?)
        }
        (Operation::Gradient, [a, w]) => Outcome::Batch(solver.compound_gradient_batch_fn(
            len,
            |at| a.get(at),
            k,
            |at| w.get(at),
        )?),
        (Operation::Sparse, [a]) => Outcome::Sparse(solver.additive_compound_sparse(&a.get(0), k)?),
        (Operation::InvertOne, [m]) => Outcome::Inverse(solver.invert(&m.get(0), k)?),
        _ => {
            // A result may be far larger than A, and then a stretch must be short.
            let made = operation.result_entries(stacks[0].shape, k);
            let entries = stacks.iter().map(Stack::entries).fold(made, usize::max);
            let mut all = Table::default();
            let work = |table: &mut _, at| add_row(task, solver, stacks, at, table);
            solver.fold_batch(len, entries, work, |more| all.extend(more, len, solver))?;
            Outcome::Table(all)
        }
    })
}

/// A new array in C order.
pub(crate) fn array<'py, T: Scalar + Element>(
    py: Python<'py>,
    a: MatRef<'_, T>,
) -> Bound<'py, PyArray2<T>> {
    let array = PyArray2::zeros(py, a.shape(), false);
    // SAFETY: nothing else knows the array yet.
    let entries = unsafe { array.as_slice_mut() }.expect("a new array is contiguous");
    for (i, row) in entries.chunks_exact_mut(a.ncols().max(1)).enumerate() {
        row.iter_mut().enumerate().for_each(|(j, x)| *x = a.get(i, j));
    }
    array
}

/// The fields of `Inverse` by name.
pub(crate) fn fields<'py, T: Number>(
    py: Python<'py>,
    found: &Inverse<Matrix<T>>,
) -> PyResult<Bound<'py, PyAny>> {
    let r = found.report();
    let family = found.family();
    let fields = PyDict::new(py);
    macro_rules! set {
        ($($name:literal: $value:expr),*) => { $(fields.set_item(intern!(py, $name), $value)?;)* };
    }
    set!(
        "matrix": array(py, found.matrix().view()),
        "verdict": found.verdict(),
        "rank": r.rank,
        "residual": r.residual,
        "condition": r.condition,
        "error_estimate": r.error_estimate,
        "singular_values": PyArray1::from_slice(py, &r.singular_values),
        "verify": check(r.verify),
        "refined": r.refined,
        "u": family.map(|family| array(py, family.u().view())),
        "v": family.map(|family| array(py, family.v().view())),
        "n": r.n,
        "m": r.m,
        "k": r.k,
        "method": r.method.to_string(),
        "backend": r.backend
    );
    Ok(fields.into_any())
}

/// Adds the result for the matrices with this number.
fn add_row<T: Number>(
    Task { operation, k, tolerance, norm }: Task,
    solver: &Solver<Backend<T>>,
    stacks: &[Stack<T>],
    at: usize,
    table: &mut Table<T>,
) -> Result<(), Error> {
    let first = &stacks[0].get(at);
    let family = |v: &Stack<T>| Family::<Matrix<T>>::new(first, &v.get(at));
    match (operation, stacks) {
        (Operation::Additive, [a]) => table.push_array(solver.additive_compound(&a.view(at), k)?),
        (Operation::Adjugate, [a]) => table.push_array(solver.adjugate(&a.view(at), k)?),
        (Operation::Apply, [_, x]) => table.push_array(solver.apply(first, k, &x.view(at))?),
        (Operation::ApplyAdditive, [_, x]) => {
            table.push_array(solver.apply_additive(first, k, &x.view(at))?)
        }
        (Operation::Invert, [_]) => table.push_inverse(&solver.invert(first, k)?),
        (Operation::InvertAdditive, [_]) => {
            let found = solver.invert_additive(first, k)?;
            table.push(Some(&found.matrix), [found.unique.into(), found.residual]);
        }
        (Operation::IsCompound, [_]) => table.push(None, [solver.is_compound(first, k)?.into()]),
        (Operation::Nearest, [_, start @ ..]) => {
            let fit = match start {
                [start] => solver.nearest_from(first, k, &start.get(at)),
                _ => solver.nearest(first, k),
            }?;
            let numbers =
                [fit.distance, fit.residual, fit.iterations as f64, word(fit.stop.name())];
            table.push(Some(&fit.matrix), numbers);
        }
        (Operation::LogNorm, [_]) => table.push(None, [solver.log_norm(first, k, norm)?]),
        (Operation::Member, [_, v, t]) => table.push(Some(&family(v)?.member(&t.get(at))?), []),
        (Operation::Contains, [_, v, b]) => {
            let contains = match tolerance {
                Some(tolerance) => family(v)?.contains_within(&b.get(at), tolerance),
                None => family(v)?.contains(&b.get(at)),
            };
            table.push(None, [contains.into()]);
        }
        _ => return Err(Error::InvalidArgument(format!("{operation:?} takes other arrays"))),
    }
    Ok(())
}

//! Operations on arrays of floats, with any leading axes.
//!
//! Several arrays must have one dtype, and the same leading axes.

use invcomp::fields::{Fields, Record, Value, value_of};
use invcomp::{
    AsMatrix, Batch, BestFit, Caution, Complex32, Complex64, Error, Family, Inverse, Matrix,
    Measurement, Norm, Order, Solver, Sparse,
};
use numpy::IntoPyArray;
use numpy::ndarray::Array2;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::arrays::{Backend, Number, Stack};
use crate::convert::{Measured, Operation, Options};
use crate::length::Length;
use crate::table::Table;
use crate::{calls, fields};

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
    let order = options.and_then(|options| options.order.parse().ok()).unwrap_or_default();
    let measured = options.map(|options| options.measured).unwrap_or_default();
    let task = Task { operation, k, tolerance, norm, order, measured };
    let leading = stacks[0].leading();
    let work = move |solver: &Solver<_>| compute(task, solver, &stacks);
    Some(calls::run(py, solver, length, work).and_then(|outcome| outcome.into_python(py, leading)))
}

/// A result, before it needs the GIL.
enum Outcome<T> {
    Rows(Array2<T>, Vec<Caution>),
    Columns(Matrix<T>),
    /// With the first matrix that calls for caution.
    Batch(Batch<T>, Option<(usize, Vec<Caution>)>),
    Sparse(Sparse<T>),
    Inverse(Solution<T>, Vec<Caution>),
    Table(Table<T>),
}

impl<T: Number> Outcome<T> {
    fn into_python(self, py: Python<'_>, mut shape: Vec<usize>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Rows(a, cautions) => {
                fields::warn(py, &cautions, 0, &[])?;
                Ok(a.into_pyarray(py).into_any())
            }
            Self::Columns(a) => Ok(fields::array(py, a.view())),
            Self::Batch(batch, doubts) => {
                doubts
                    .into_iter()
                    .try_for_each(|(at, cautions)| fields::warn(py, &cautions, at, &shape))?;
                shape.extend(&batch.shape()[1..]);
                let entries = batch.into_vec().into_pyarray(py);
                entries.call_method1(intern!(py, "reshape"), (PyTuple::new(py, shape)?,))
            }
            Self::Sparse(Sparse { values, columns, row_starts, .. }) => {
                (values.into_pyarray(py), columns.into_pyarray(py), row_starts.into_pyarray(py))
                    .into_bound_py_any(py)
            }
            Self::Inverse(found, cautions) => {
                fields::warn(py, &cautions, 0, &[])?;
                fields::of_floats(py, found.fields())
            }
            Self::Table(table) => table.into_python(py, &shape),
        }
    }
}

/// An inverse, and the other order of the index sets if M is a compound in that too.
pub(crate) struct Solution<T>(pub(crate) Inverse<Matrix<T>>, pub(crate) Option<Order>);

impl<T: Number> Solution<T> {
    pub(crate) fn fields(&self) -> Fields<'_, T> {
        let mut fields = self.0.fields();
        fields.push(("other_order", value_of(self.1.as_ref())));
        fields
    }
}

fn invert<T: Number>(
    task: Task,
    solver: &Solver<Backend<T>>,
    m: &impl AsMatrix<Scalar = T, Owned = Matrix<T>>,
) -> Result<(Solution<T>, Vec<Caution>), Error> {
    let found = solver.invert(m, task.k).map_err(|no| solver.advise(m, no))?;
    let mut cautions = solver.inverse_cautions(m, &found)?;
    let other_order = Caution::take_other_order(&mut cautions, task.order);
    Ok((Solution(found, other_order), cautions))
}

/// An operation, with the arguments that are no arrays.
#[derive(Clone, Copy)]
struct Task {
    operation: Operation,
    k: usize,
    tolerance: Option<f64>,
    norm: Norm,
    order: Order,
    measured: Measured,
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
        (Operation::Compound | Operation::Adjugate, [a]) if is_one => {
            let is_adjugate = operation == Operation::Adjugate;
            let compute = if is_adjugate { Solver::adjugate } else { Solver::compound };
            let result = compute(solver, &a.view(0), k)?;
            let cautions = solver.cautions_given(a.get(0), k, result.as_mat_ref(), is_adjugate)?;
            Outcome::Rows(result, cautions)
        }
        (Operation::Additive, [a]) if is_one => {
            Outcome::Rows(solver.additive_compound(&a.view(0), k)?, Vec::new())
        }
        (Operation::Compound | Operation::Adjugate, [a]) => {
            let is_adjugate = operation == Operation::Adjugate;
            let mut doubts = None;
            let batch =
                a.lend(|all| solver.minors_of_each(all, k, is_adjugate, Some(&mut doubts)))?;
            Outcome::Batch(batch, doubts)
        }
        (Operation::Additive, [a]) => {
            Outcome::Batch(a.lend(|all| solver.additive_compound_of_each(all, k))?, None)
        }
        (Operation::Gradient, [a, w]) if is_one => {
            Outcome::Columns(solver.compound_gradient(&a.get(0), k, &w.get(0))?)
        }
        (Operation::Gradient, [a, w]) => Outcome::Batch(
            solver.compound_gradient_batch_fn(len, |at| a.get(at), k, |at| w.get(at))?,
            None,
        ),
        (Operation::Sparse, [a]) => Outcome::Sparse(solver.additive_compound_sparse(&a.get(0), k)?),
        (Operation::InvertOne, [m]) => {
            let (found, cautions) = invert(task, solver, &m.get(0))?;
            Outcome::Inverse(found, cautions)
        }
        _ => {
            // A result may be far larger than A, and then a stretch must be short.
            let made = operation.result_entries(stacks[0].shape, k);
            let entries = stacks.iter().map(Stack::entries).fold(made, usize::max);
            // One fit to measured minors is a stretch by itself.
            let entries = if task.measured == Measured::default() { entries } else { usize::MAX };
            let mut all = Table::default();
            let work = |table: &mut _, at| add_row(task, solver, stacks, at, table);
            solver.fold_batch(len, entries, work, |more| all.extend(more, len, solver))?;
            Outcome::Table(all)
        }
    })
}

/// Adds the result for the matrices with this number.
fn add_row<T: Number>(
    task @ Task { operation, k, tolerance, norm, .. }: Task,
    solver: &Solver<Backend<T>>,
    stacks: &[Stack<T>],
    at: usize,
    table: &mut Table<T>,
) -> Result<(), Error> {
    let first = &stacks[0].get(at);
    let is_alone = stacks[0].axes.is_empty();
    let family = |v: &Stack<T>| Family::<Matrix<T>>::new(first, &v.get(at));
    match (operation, stacks) {
        (Operation::Apply, [_, x]) => table.push_array(solver.apply(first, k, &x.view(at))?),
        (Operation::ApplyAdditive, [_, x]) => {
            table.push_array(solver.apply_additive(first, k, &x.view(at))?)
        }
        (Operation::ApplyGradient, [_, x, y]) => table
            .push_value(Value::Matrix(&solver.apply_gradient(first, k, &x.get(at), &y.get(at))?)),
        (Operation::ApplyAdditiveGradient, [_, x, y]) => table.push_value(Value::Matrix(
            &solver.apply_additive_gradient(first, k, &x.get(at), &y.get(at))?,
        )),
        (Operation::Invert, [_]) => {
            let (found, cautions) = invert(task, solver, first)?;
            table.note(at, cautions);
            table.push(found, Solution::fields, is_alone);
        }
        (Operation::InvertAdditive, [_]) => table.push(
            solver.invert_additive(first, k).map_err(|no| solver.advise(first, no))?,
            Record::fields,
            is_alone,
        ),
        (Operation::IsCompound, [_]) => {
            table.push_value(Value::Flag(solver.is_compound(first, k)?))
        }
        (Operation::FactorWedges, [_]) => {
            let found = solver.factor_wedges(first, k)?;
            table.note(at, found.cautions.clone());
            table.push(found, Record::fields, is_alone);
        }
        (Operation::Nearest, [_, rest @ ..]) => {
            let Measured { missing, robust, relative, has_sigma } = task.measured;
            let mut rest = rest.iter().map(|stack| stack.get(at));
            let sigma = has_sigma
                .then(|| rest.next())
                .flatten()
                .map(|x| x.to_matrix().map(|x| x.widen().re));
            let how = Measurement::new().missing(missing).robust(robust).relative(relative);
            let how = sigma.iter().map(Matrix::view).fold(how, Measurement::sigma);
            let found = solver.best_fit(*first, k, &rest.fold(how, Measurement::start))?;
            table.note(at, found.fit().cautions.clone());
            table.push(found, BestFit::fields, is_alone);
        }
        (Operation::LogNorm, [_]) => {
            table.push_value(Value::Number(solver.log_norm(first, k, norm)?))
        }
        (Operation::Member, [_, v, t]) => {
            table.push_value(Value::Matrix(&family(v)?.member(&t.get(at))?))
        }
        (Operation::Contains, [_, v, b]) => {
            let contains = match tolerance {
                Some(tolerance) => family(v)?.contains_within(&b.get(at), tolerance),
                None => family(v)?.contains(&b.get(at)),
            };
            table.push_value(Value::Flag(contains));
        }
        _ => return Err(Error::InvalidArgument(format!("{operation:?} takes other arrays"))),
    }
    Ok(())
}

//! Operations on arrays of floats, with any leading axes.
//!
//! Each gives `None` for arrays that it cannot borrow. Several arrays must have one dtype, and the same
//! leading axes.

use std::ops::Range;

use invcomp::{Batch, Error, Family, Inverse, MatRef, Matrix, Method, RowMajor, Scalar, Solver};
use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::arrays::{Backend, Number, Stack, typed};
use crate::calls::with_floats;
use crate::convert::{Operation, Options};
use crate::length::Length;
use crate::table::{Table, check, word};

type Outcome<'py> = PyResult<Option<Bound<'py, PyAny>>>;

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

fn stacked<'py, T: Number>(
    py: Python<'py>,
    mut shape: Vec<usize>,
    batch: Batch<T>,
) -> Outcome<'py> {
    shape.extend(&batch.shape()[1..]);
    batch
        .into_vec()
        .into_pyarray(py)
        .call_method1(intern!(py, "reshape"), (PyTuple::new(py, shape)?,))
        .map(Some)
}

#[pyfunction]
pub(crate) fn compound<'py>(
    a: &Bound<'py, PyAny>,
    k: usize,
    options: Option<Options>,
) -> Outcome<'py> {
    fn run<'py, T: Number>(
        a: &Bound<'py, PyAny>,
        k: usize,
        options: Option<&Options>,
    ) -> Outcome<'py> {
        let (py, Some(a)) = (a.py(), Stack::<T>::of(a)) else { return Ok(None) };
        let length = Length::of_floats(Operation::Compound, &[&a], k, options);
        if !a.axes.is_empty() {
            let leading = a.leading();
            let batch = with_floats::<T, _>(py, options, length, move |solver| {
                a.lend(|a| solver.compound_of_each(a, k))
            })?;
            return stacked(py, leading, batch);
        }
        let m: Array2<T> = with_floats::<T, _>(py, options, length, move |solver| {
            solver.compound(&RowMajor(a.get(0)), k)
        })?;
        Ok(Some(m.into_pyarray(py).into_any()))
    }
    typed!(a, run(a, k, options.as_ref()))
}

#[pyfunction]
pub(crate) fn compound_gradient<'py>(
    a: &Bound<'py, PyAny>,
    k: usize,
    w: &Bound<'py, PyAny>,
    options: Options,
) -> Outcome<'py> {
    fn run<'py, T: Number>(
        a: &Bound<'py, PyAny>,
        k: usize,
        w: &Bound<'py, PyAny>,
        options: &Options,
    ) -> Outcome<'py> {
        let (py, Some(a), Some(w)) = (a.py(), Stack::<T>::of(a), Stack::<T>::of(w)) else {
            return Ok(None);
        };
        let (leading, length) =
            (a.leading(), Length::of_floats(Operation::Compound, &[&a], k, Some(options)));
        if leading.is_empty() {
            let gradient = with_floats::<T, _>(py, Some(options), length, move |solver| {
                solver.compound_gradient(&a.get(0), k, &w.get(0))
            })?;
            return Ok(Some(array(py, gradient.view()).into_any()));
        }
        let gradients =
            move |solver: &Solver<_>| a.lend(|a| w.lend(|w| solver.gradient_of_each([a, w], k)));
        stacked(py, leading, with_floats::<T, _>(py, Some(options), length, gradients)?)
    }
    typed!(a, run(a, k, w, &options))
}

/// The values, columns and row starts, for one matrix.
#[pyfunction]
pub(crate) fn additive_compound_sparse<'py>(
    a: &Bound<'py, PyAny>,
    k: usize,
    options: Options,
) -> Outcome<'py> {
    fn run<'py, T: Number>(a: &Bound<'py, PyAny>, k: usize, options: &Options) -> Outcome<'py> {
        let (py, Some(a)) = (a.py(), Stack::<T>::of(a)) else { return Ok(None) };
        let length = Length::of_floats(Operation::Additive, &[&a], k, Some(options));
        let sparse = with_floats::<T, _>(py, Some(options), length, move |solver| {
            solver.additive_compound_sparse(&a.get(0), k)
        })?;
        let [columns, starts] =
            [sparse.columns, sparse.row_starts].map(|indices| indices.into_pyarray(py));
        (sparse.values.into_pyarray(py), columns, starts).into_bound_py_any(py).map(Some)
    }
    typed!(a, run(a, k, &options))
}

/// The fields of `Inverse` by name, for one matrix. `None` for a batch too.
#[pyfunction]
pub(crate) fn invert<'py>(
    m: &Bound<'py, PyAny>,
    k: usize,
    options: Option<Options>,
) -> Outcome<'py> {
    fn run<'py, T: Number>(
        m: &Bound<'py, PyAny>,
        k: usize,
        options: Option<&Options>,
    ) -> Outcome<'py> {
        let (py, Some(m)) = (m.py(), Stack::<T>::of(m).filter(|m| m.axes.is_empty())) else {
            return Ok(None);
        };
        let length = Length::of_floats(Operation::Invert, &[&m], k, options);
        let found =
            with_floats::<T, _>(py, options, length, move |solver| solver.invert(&m.get(0), k))?;
        fields(py, &found).map(Some)
    }
    typed!(m, run(m, k, options.as_ref()))
}

pub(crate) fn fields<'py, T: Number>(
    py: Python<'py>,
    found: &Inverse<Matrix<T>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (r, family, fields) = (found.report(), found.family(), PyDict::new(py));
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

/// Any other operation on each matrix, as a [`Table`].
#[pyfunction]
pub(crate) fn run<'py>(
    operation: Operation,
    arrays: Vec<Bound<'py, PyAny>>,
    k: usize,
    options: Options,
) -> Outcome<'py> {
    fn on<'py, T: Number>(
        operation: Operation,
        arrays: &[Bound<'py, PyAny>],
        k: usize,
        options: &Options,
    ) -> Outcome<'py> {
        let Some(stacks) = arrays.iter().map(Stack::<T>::of).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let (py, len) = (arrays[0].py(), stacks[0].len());
        let tolerance = options.tol.unwrap_or(T::EPSILON.sqrt());
        let length = Length::of_floats(operation, &Vec::from_iter(&stacks), k, Some(options));
        let table = with_floats::<T, _>(py, Some(options), length, move |solver| {
            let work = |stretch: Range<usize>| {
                let (mut table, mut matrices) = (Table::new(), Vec::new());
                for at in stretch {
                    matrices.clear();
                    matrices.extend(stacks.iter().map(|stack| stack.get(at)));
                    operate(operation, solver, &matrices, k, tolerance, &mut table)
                        .map_err(|cause| cause.in_batch(at))?;
                }
                Ok(table)
            };
            let mut all = Table::new();
            let keep = |more: Table<T>| {
                if len > 1 {
                    solver.admit(more.bytes_for(len))?;
                }
                all.extend(more, len)
            };
            // A result may be far larger than A, and then a stretch must be short.
            let size = stacks
                .iter()
                .map(Stack::entries)
                .fold(operation.result_entries(stacks[0].shape, k), usize::max);
            solver.in_stretches((len, size), work, keep)?;
            Ok(all)
        })?;
        table.into_python(py).map(Some)
    }
    let Some(first) = arrays.first() else { return Ok(None) };
    typed!(first, on(operation, &arrays, k, &options))
}

fn operate<T: Number>(
    operation: Operation,
    solver: &Solver<Backend<T>>,
    matrices: &[MatRef<'_, T>],
    k: usize,
    tolerance: f64,
    table: &mut Table<T>,
) -> Result<(), Error> {
    match (operation, matrices) {
        (Operation::Additive, [a]) => table.push_array(solver.additive_compound(&RowMajor(*a), k)?),
        (Operation::Adjugate, [a]) => table.push_array(solver.adjugate(&RowMajor(*a), k)?),
        (Operation::Apply, [a, x]) => table.push_array(solver.apply(a, k, &RowMajor(*x))?),
        (Operation::ApplyAdditive, [a, x]) => {
            table.push_array(solver.apply_additive(a, k, &RowMajor(*x))?)
        }
        (Operation::Invert, [m]) => {
            let found = solver.invert(m, k)?;
            let method = found.report().method;
            table.push_inverse(
                &found,
                if method == Method::Pivot { word("pivot") } else { word(&method.to_string()) },
            );
        }
        (Operation::InvertAdditive, [m]) => {
            let found = solver.invert_additive(m, k)?;
            table.push(Some(&found.matrix), [found.unique.into(), found.residual]);
        }
        (Operation::IsCompound, [m]) => table.push(None, [solver.is_compound(m, k)?.into()]),
        (Operation::Nearest, [m, start @ ..]) => {
            let fit = start
                .first()
                .map_or_else(|| solver.nearest(m, k), |start| solver.nearest_from(m, k, start))?;
            table.push(
                Some(&fit.matrix),
                [fit.distance, fit.residual, fit.iterations as f64, word(fit.stop.name())],
            );
        }
        (Operation::Member, [u, v, t]) => {
            table.push(Some(&Family::<Matrix<T>>::new(u, v)?.member(t)?), [])
        }
        (Operation::Contains, [u, v, b]) => {
            table
                .push(None, [Family::<Matrix<T>>::new(u, v)?.contains_within(b, tolerance).into()]);
        }
        _ => {
            return Err(Error::InvalidArgument(format!(
                "{operation:?} does not take {} arrays",
                matrices.len()
            )));
        }
    }
    Ok(())
}

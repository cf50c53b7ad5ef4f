//! The signs of minors, and realisations, for one matrix.

use invcomp::exact::{Rational, to_floats};
use invcomp::{Error, Faer, Matrix, Realization, Scalar, Signs, Solver, Strictness};
use numpy::{Element, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Options, minor, raise};
use crate::exact::Rows;
use crate::length::Length;
use crate::{calls, floats, numbers};

/// A real matrix.
#[derive(FromPyObject)]
pub(crate) enum Given<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
    /// Integers and fractions, and whether some of them were floats.
    Exact(Rows<'py>, bool),
}

impl Given<'_> {
    /// The entries, and a solver that knows their precision.
    fn exactly(
        self,
        py: Python<'_>,
        options: &Options,
    ) -> PyResult<(Matrix<Rational>, Solver<Faer>)> {
        fn of_floats<T: Scalar + Element>(
            a: &PyReadonlyArray2<'_, T>,
            solver: Solver<Faer>,
        ) -> Result<(Matrix<Rational>, Solver<Faer>), Error> {
            Ok((solver.exact_from_floats(&a.as_array())?, solver.input_precision::<T>()))
        }
        let solver = options.solver().map_err(|error| raise(py, &error))?;
        match self {
            Self::Double(a) => of_floats(&a, solver),
            Self::Single(a) => of_floats(&a, solver),
            Self::Exact(a, true) => Ok((numbers::matrix(a)?, solver.input_precision::<f64>())),
            Self::Exact(a, false) => Ok((numbers::matrix(a)?, solver)),
        }
        .map_err(|error| raise(py, &error))
    }

    fn run<R: Send + 'static>(
        self,
        py: Python<'_>,
        options: &Options,
        work: impl Fn(&Solver<Faer>, &Matrix<Rational>) -> Result<R, Error> + Send + Sync + 'static,
    ) -> PyResult<R> {
        let (a, solver) = self.exactly(py, options)?;
        calls::run(py, Ok(solver), Length::of_exact(&a), move |solver| work(solver, &a))
    }
}

/// The fields of `Signs`.
fn fields<'py>(py: Python<'py>, signs: &Signs) -> PyResult<Bound<'py, PyAny>> {
    let found = &signs.witnesses;
    let witnesses = PyDict::new(py);
    for (name, witness) in
        [("positive", &found.positive), ("zero", &found.zero), ("negative", &found.negative)]
    {
        witnesses.set_item(name, witness.as_ref().map(|at| minor(py, at)).transpose()?)?;
    }
    let fragile = signs.fragile.iter().map(|at| minor(py, at)).collect::<PyResult<Vec<_>>>()?;
    (signs.k, signs.sign.name(), witnesses, fragile, signs.entry).into_bound_py_any(py)
}

#[pyfunction]
pub(crate) fn signs<'py>(
    py: Python<'py>,
    a: Given<'py>,
    k: usize,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    // In continuous time floats need no conversion, and this is as quick as reading them.
    let signs = match (&a, options.solver()) {
        (Given::Double(a), Ok(solver)) if options.continuous => {
            solver.signs(&a.as_array(), k).map_err(|error| raise(py, &error))
        }
        _ => a.run(py, &options, move |solver, a| solver.exact_signs(a, k)),
    };
    fields(py, &signs?)
}

/// The fields of `AllSigns`, with `None` for an order that was refused.
#[pyfunction]
pub(crate) fn all_signs<'py>(
    py: Python<'py>,
    a: Given<'py>,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let all = a.run(py, &options, Solver::exact_all_signs)?;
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
    a: Given<'_>,
    order: Option<usize>,
    strict: bool,
    options: Options,
) -> PyResult<(bool, Vec<String>)> {
    let strictness = if strict { Strictness::Strict } else { Strictness::Weak };
    let answer =
        a.run(py, &options, move |solver, a| solver.exact_total_positivity(a, order, strictness))?;
    Ok((answer.holds, answer.cautions.iter().map(ToString::to_string).collect()))
}

/// The fields of `Realization`.
#[pyfunction]
pub(crate) fn realize<'py>(
    py: Python<'py>,
    a: Given<'py>,
    k: usize,
    seed: u64,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let array =
        if matches!(a, Given::Single(_)) { floats_if_exact::<f32> } else { floats_if_exact::<f64> };
    let (a, solver) = a.exactly(py, &options)?;
    let work = move |solver: &Solver<Faer>| solver.exact_realize(&a, k);
    let outcome = calls::run(py, Ok(solver.seed(seed)), Length::Any, work)?;
    let verdict = outcome.verdict();
    let none = None::<f64>;
    match outcome {
        Realization::Found { matrix, transform, sign, residual, condition, message, .. } => (
            verdict,
            array(py, &matrix)?,
            array(py, &transform)?,
            sign.name(),
            residual,
            condition,
            message,
        )
            .into_bound_py_any(py),
        Realization::Impossible { message, .. } | Realization::NotFound { message, .. } => {
            (verdict, none, none, none, none, none, message).into_bound_py_any(py)
        }
        _ => (verdict, none, none, none, none, none, none).into_bound_py_any(py),
    }
}

/// An array of floats if they hold these numbers, and else of fractions.
fn floats_if_exact<'py, T: Scalar + Element>(
    py: Python<'py>,
    a: &Matrix<Rational>,
) -> PyResult<Bound<'py, PyAny>> {
    let holds_them = |floats: &Matrix<T>| {
        let exact = floats.as_slice().iter().map(|x| Rational::from_f64(x.widen().re));
        exact.zip(a.as_slice()).all(|(float, x)| float.as_ref() == Some(x))
    };
    Ok(match to_floats(a).ok().filter(holds_them) {
        Some(floats) => floats::array(py, floats.view()).into_any(),
        None => numbers::array(py, a)?.into_any(),
    })
}

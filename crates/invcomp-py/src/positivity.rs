//! The signs of minors, and realisations, for one matrix.

use invcomp::exact::{Rational, to_floats};
use invcomp::fields::Record;
use invcomp::{Error, Faer, Matrix, Scalar, Solver, Strictness};
use numpy::{Element, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::{Options, raise};
use crate::exact::Rows;
use crate::length::Length;
use crate::{calls, fields, numbers};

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
    fields::of_floats::<f64>(py, signs?.fields())
}

#[pyfunction]
pub(crate) fn all_signs<'py>(
    py: Python<'py>,
    a: Given<'py>,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    fields::of_floats::<f64>(py, a.run(py, &options, Solver::exact_all_signs)?.fields())
}

#[pyfunction]
pub(crate) fn is_totally_positive<'py>(
    py: Python<'py>,
    a: Given<'py>,
    order: Option<usize>,
    strict: bool,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let strictness = if strict { Strictness::Strict } else { Strictness::Weak };
    let answer =
        a.run(py, &options, move |solver, a| solver.exact_total_positivity(a, order, strictness))?;
    fields::of_floats::<f64>(py, answer.fields())
}

/// For A alone, or for A, b and c. The coarsest of them sets the precision.
#[pyfunction]
pub(crate) fn realize<'py>(
    py: Python<'py>,
    given: Vec<Given<'py>>,
    k: usize,
    seed: u64,
    all_orders: bool,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let is_single = given.iter().any(|x| matches!(x, Given::Single(_)));
    let array = if is_single { floats_if_exact::<f32> } else { floats_if_exact::<f64> };
    let mut matrices = Vec::new();
    for x in given {
        matrices.push(x.exactly(py, &options)?.0);
    }
    let solver = options.solver().map(|solver| {
        let solver = solver.seed(seed).all_orders(all_orders);
        if is_single { solver.input_precision::<f32>() } else { solver.input_precision::<f64>() }
    });
    let work = move |solver: &Solver<Faer>| match &matrices[..] {
        [a, b, c] => solver.exact_realize_system(a, b, c, k),
        _ => solver.exact_realize(&matrices[0], k),
    };
    let outcome = calls::run(py, solver, Length::Any, work)?;
    Ok(fields::dict(py, outcome.fields(), &|a| array(py, a))?.into_any())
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
        Some(floats) => fields::array(py, floats.view()),
        None => numbers::array(py, a)?.into_any(),
    })
}

//! An operator that lives between calls.

use std::any::Any;
use std::sync::Arc;

use invcomp::{Complex32, Complex64, Solver};
use numpy::IntoPyArray;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{Number, Stack};
use crate::calls;
use crate::convert::{IMPORTER, Options};
use crate::fields::Object;
use crate::length::Length;

/// It holds an `invcomp::Operator` of one scalar type.
#[pyclass(module = "invcomp._native", frozen)]
pub(crate) struct Operator {
    plan: Arc<dyn Any + Send + Sync>,
    /// The entries of A.
    entries: usize,
    max_bytes: u64,
}

#[pymethods]
impl Operator {
    #[new]
    fn new(a: &Bound<'_, PyAny>, k: usize, additive: bool, options: Options) -> PyResult<Self> {
        let types =
            [Self::of::<f64>, Self::of::<Complex64>, Self::of::<f32>, Self::of::<Complex32>];
        let made = types.iter().find_map(|make| make(a, k, additive, &options));
        made.unwrap_or_else(|| Err(PyTypeError::new_err("expected an array of floats")))
    }

    /// `None` unless x is a matrix of the operator's type that can be borrowed as it is.
    fn apply<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let types = [
            Self::times::<f64>,
            Self::times::<Complex64>,
            Self::times::<f32>,
            Self::times::<Complex32>,
        ];
        types.iter().find_map(|times| times(self, x)).transpose()
    }
}

impl Operator {
    fn of<T: Number>(
        a: &Bound<'_, PyAny>,
        k: usize,
        additive: bool,
        options: &Options,
    ) -> Option<PyResult<Self>> {
        let stack = Stack::<T>::of(a)?;
        let (entries, [n, m]) = (stack.entries(), stack.shape);
        let length = Length::of_product(
            entries,
            invcomp::binomial(n.max(m), k).unwrap_or(usize::MAX).max(n.max(m)),
        );
        let make = move |solver: &Solver<_>| match additive {
            true => solver.additive_operator(&stack.get(0), k),
            false => solver.operator(&stack.get(0), k),
        };
        let plan = calls::run(a.py(), options.solver(), length, make);
        Some(plan.map(|plan| Self { plan: Arc::new(plan), entries, max_bytes: options.max_bytes }))
    }

    fn times<'py, T: Number>(&self, x: &Bound<'py, PyAny>) -> Option<Object<'py>> {
        let plan = Arc::clone(&self.plan).downcast::<invcomp::Operator<T>>().ok()?;
        let stack = Stack::<T>::of(x).filter(|stack| stack.axes.is_empty())?;
        let [height, width] = plan.shape();
        let length =
            Length::of_product(self.entries, height.max(width).saturating_mul(stack.shape[1]));
        let is_parallel =
            !matches!(length, Length::Instant) && IMPORTER.get() == Some(&std::process::id());
        let solver = Solver::new(()).size_limit(self.max_bytes).parallel(is_parallel);
        let product = calls::run(x.py(), Ok(solver), length, move |solver| {
            plan.apply_by(solver, &stack.view(0))
        });
        Some(product.map(|product| product.into_pyarray(x.py()).into_any()))
    }
}

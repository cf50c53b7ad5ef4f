//! The results of a batch, gathered into a few arrays.

use invcomp::{Error, Inverse, MatRef, Matrix, Method, Scalar, Solver, Verify};
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::Number;

/// The words that a result can hold. In a table, each is its place in this list.
pub(crate) const WORDS: [&str; 13] = [
    "unique",
    "family",
    "zero",
    "full",
    "sampled",
    "pivot",
    "svd",
    "adjugate",
    "dual",
    "exact",
    "local_minimum",
    "diverging",
    "iteration_limit",
];

pub(crate) fn word(name: &str) -> f64 {
    WORDS.iter().position(|&word| word == name).expect("the list has every name") as f64
}

pub(crate) fn check(verify: Verify) -> &'static str {
    if verify == Verify::Full { "full" } else { "sampled" }
}

/// For each result a matrix, or a row of numbers, or both.
#[derive(Default)]
pub(crate) struct Table<T> {
    len: usize,
    shape: [usize; 2],
    /// The matrices, each row after row.
    entries: Vec<T>,
    numbers: Vec<f64>,
    /// Each family's place among the results, and its U and V row after row.
    families: Vec<(usize, Vec<T>, Vec<T>)>,
}

fn by_rows<T: Scalar>(a: MatRef<'_, T>) -> impl Iterator<Item = T> {
    (0..a.nrows()).flat_map(move |i| (0..a.ncols()).map(move |j| a.get(i, j)))
}

impl<T: Number> Table<T> {
    pub(crate) fn push(
        &mut self,
        matrix: Option<&Matrix<T>>,
        numbers: impl IntoIterator<Item = f64>,
    ) {
        if let Some(matrix) = matrix {
            self.shape = matrix.shape();
            by_rows(matrix.view()).for_each(|x| self.entries.push(x));
        }
        self.numbers.extend(numbers);
        self.len += 1;
    }

    /// A result that may be large. The first is not copied.
    pub(crate) fn push_array(&mut self, array: numpy::ndarray::Array2<T>) {
        self.shape = [array.nrows(), array.ncols()];
        let entries = array.into_raw_vec_and_offset().0;
        if self.len == 0 {
            self.entries = entries
        } else {
            self.entries.extend(entries)
        }
        self.len += 1;
    }

    pub(crate) fn push_inverse(&mut self, found: &Inverse<Matrix<T>>) {
        if let Some(family) = found.family() {
            self.families.push((
                self.len,
                by_rows(family.u().view()).collect(),
                by_rows(family.v().view()).collect(),
            ));
        }
        let r = found.report();
        let numbers = [
            word(found.verdict()),
            word(check(r.verify)),
            if r.method == Method::Pivot { word("pivot") } else { word(&r.method.to_string()) },
            r.rank as f64,
            r.refined.into(),
            r.residual,
            r.condition,
            r.error_estimate,
        ];
        self.push(
            Some(found.matrix()),
            numbers.into_iter().chain(r.singular_values.iter().copied()),
        );
    }

    /// Appends the next of `total` results. The first ones show how much memory all will take.
    pub(crate) fn extend<B>(
        &mut self,
        more: Self,
        total: usize,
        solver: &Solver<B>,
    ) -> Result<(), Error> {
        if self.len == 0 {
            *self = more;
            let bytes = size_of_val(&self.entries[..]) + size_of_val(&self.numbers[..]);
            if total > 1 {
                solver.check_size((bytes / self.len) as f64 * total as f64)?;
            }
            self.entries.reserve_exact(self.entries.len() / self.len * (total - self.len));
            self.numbers.reserve_exact(self.numbers.len() / self.len * (total - self.len));
            return Ok(());
        }
        self.families.extend(more.families.into_iter().map(|(at, u, v)| (self.len + at, u, v)));
        self.entries.extend(more.entries);
        self.numbers.extend(more.numbers);
        self.len += more.len;
        Ok(())
    }

    /// The fields of `invcomp._arrays.Table`, but for the first.
    pub(crate) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let array = |entries| PyArray1::from_vec(py, entries);
        let families: Vec<_> =
            self.families.into_iter().map(|(at, u, v)| (at, array(u), array(v))).collect();
        (
            array(self.entries),
            (self.shape[0], self.shape[1]),
            self.numbers.into_pyarray(py),
            families,
        )
            .into_bound_py_any(py)
    }
}

//! From A to its compounds.

use invcomp::{Caution, MatRef, Matrix, Scalar};

use crate::context::{Call, Context, compound_shape, compute};
use crate::matrix::{Array, Entry, column, with_floats};
use crate::status::{Result, Status, bad_input, required};

#[unsafe(no_mangle)]
extern "C" fn invcomp_compound(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    result: Option<&Array>,
) -> Status {
    compute(context, |call| {
        let given = required(a, "a")?;
        with_floats!(call, a => compound(call, given, a, k, result))
    })
}

fn compound<T: Entry + Scalar>(
    call: &mut Call,
    given: &Array,
    a: MatRef<'_, T>,
    k: usize,
    result: Option<&Array>,
) -> Result {
    let mut out = call.output::<T>(result, "result", compound_shape(a.shape(), k)?)?;
    let input = given.span::<T>("a")?;
    if input.end <= out.span.start || out.span.end <= input.start {
        let [nrows, ncols] = compound_shape(a.shape(), k)?;
        // SAFETY: the only input lies elsewhere.
        if let Some(columns) = unsafe { out.as_columns() } {
            call.solver.compound_into_columns(&a, k, columns)?;
            return call.judge(
                a,
                k,
                MatRef::column_major(columns, nrows, ncols).expect("it fits"),
                false,
            );
        }
        let mut transposed = out.transposed();
        // SAFETY: likewise.
        if let Some(rows) = unsafe { transposed.as_columns() } {
            call.solver.compound_into_rows(&a, k, rows)?;
            return call.judge(
                a,
                k,
                MatRef::row_major(rows, nrows, ncols).expect("it fits"),
                false,
            );
        }
    }
    let result = call.solver.compound(&a, k)?;
    call.judge(a, k, result.view(), false)?;
    out.write(&result)
}

impl Call {
    /// Reports any cautions about a compound or an adjugate. A must not have been overwritten yet.
    fn judge<T: Entry + Scalar>(
        &mut self,
        a: MatRef<'_, T>,
        k: usize,
        result: MatRef<'_, T>,
        is_adjugate: bool,
    ) -> Result {
        if self.is_heard {
            let cautions = self.solver.cautions_given(a, k, result, is_adjugate)?;
            if !cautions.is_empty() {
                self.report.add::<T>(Caution::fields(&cautions, self.choices.order));
            }
        }
        Ok(())
    }
}

fn side([rows, cols]: [usize; 2]) -> Result<usize> {
    if rows == cols {
        Ok(rows)
    } else {
        bad_input(format!("this needs a square matrix, not {rows}×{cols}"))
    }
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_adjugate(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    result: Option<&Array>,
) -> Status {
    compute(context, |call| {
        with_floats!(call, a => {
            let out = call.output(result, "result", compound_shape([side(a.shape())?; 2], k)?)?;
            let result = call.solver.adjugate(&a, k)?;
            call.judge(a, k, result.view(), true)?;
            out.write(&result)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_additive_compound(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    result: Option<&Array>,
) -> Status {
    compute(context, |call| {
        with_floats!(call, a => {
            let out = call.output(result, "result", compound_shape([side(a.shape())?; 2], k)?)?;
            out.write(&call.solver.additive_compound(&a, k)?)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_additive_compound_sparse(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
) -> Status {
    compute(context, |call| {
        with_floats!(call, a => {
            let transposed = call.solver.additive_compound_by_columns(&a, k)?;
            call.report.matrix("col_starts", column(transposed.row_starts));
            call.report.matrix("row_indices", column(transposed.columns));
            call.report.matrix("values", column(transposed.values));
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_apply(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    x: Option<&Array>,
    y: Option<&Array>,
) -> Status {
    compute(context, |call| apply(call, [a, x, y], k, false))
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_apply_additive(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    x: Option<&Array>,
    y: Option<&Array>,
) -> Status {
    compute(context, |call| apply(call, [a, x, y], k, true))
}

fn apply(call: &mut Call, [a, x, y]: [Option<&Array>; 3], k: usize, is_additive: bool) -> Result {
    with_floats!(call, a => {
        let x = call.input(x, "x")?;
        let [rows, _] = compound_shape(a.shape(), k)?;
        let out = call.output(y, "y", [rows, x.ncols()])?;
        out.write(&if is_additive { call.solver.apply_additive(&a, k, &x) } else { call.solver.apply(&a, k, &x) }?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_apply_gradient(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    x: Option<&Array>,
    y: Option<&Array>,
    gradient: Option<&Array>,
) -> Status {
    compute(context, |call| apply_gradient(call, [a, x, y, gradient], k, false))
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_apply_additive_gradient(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    x: Option<&Array>,
    y: Option<&Array>,
    gradient: Option<&Array>,
) -> Status {
    compute(context, |call| apply_gradient(call, [a, x, y, gradient], k, true))
}

fn apply_gradient(
    call: &mut Call,
    [a, x, y, gradient]: [Option<&Array>; 4],
    k: usize,
    is_additive: bool,
) -> Result {
    with_floats!(call, a => {
        let (x, y) = (call.input(x, "x")?, call.input(y, "y")?);
        let out = call.output(gradient, "gradient", a.shape())?;
        out.write(&match is_additive {
            true => call.solver.apply_additive_gradient(&a, k, &x, &y),
            false => call.solver.apply_gradient(&a, k, &x, &y),
        }?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_index_sets(
    context: Option<&Context>,
    n: usize,
    k: usize,
    sets: Option<&Array>,
) -> Status {
    compute(context, |call| {
        let [len, _] = compound_shape([n; 2], k)?;
        let out = call.output(sets, "sets", [len, k])?;
        let sets = call.solver.index_sets(n, k)?;
        call.solver.check_size(len as f64 * k as f64 * size_of::<usize>() as f64)?;
        out.write(&Matrix::from_fn(len, k, |i, j| sets[i][j]))
    })
}

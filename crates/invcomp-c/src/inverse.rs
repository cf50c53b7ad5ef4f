//! From M back to A.

use std::ffi::c_int;

use invcomp::fields::{Fields, Record};
use invcomp::{AdditiveInverse, Caution, Error, Inverse, Matrix, Nearest, binomial};

use crate::context::{Call, Context, compute};
use crate::matrix::{Array, Entry, Output, with_floats};
use crate::status::{Failure, Out, Result, Status, required};

/// The n with C(n, k) = len.
fn base(len: usize, k: usize) -> Option<usize> {
    let mut range = k..k.saturating_add(len);
    while !range.is_empty() {
        let n = range.start.midpoint(range.end);
        match binomial(n, k).unwrap_or(usize::MAX).cmp(&len) {
            std::cmp::Ordering::Equal => return Some(n).filter(|_| k > 0),
            std::cmp::Ordering::Less => range.start = n + 1,
            std::cmp::Ordering::Greater => range.end = n,
        }
    }
    None
}

impl Call {
    /// Solves for the A of an M of this shape. If the shape fits no A, `solve` fails and says why.
    fn solved<T: Entry, R>(
        &mut self,
        ([rows, cols], k): ([usize; 2], usize),
        a: Option<&Array>,
        solve: impl FnOnce(&Self) -> std::result::Result<R, Error>,
    ) -> Result<(Output<T>, R)> {
        let shape = base(rows, k).zip(base(cols, k));
        let out = shape.map(|shape| self.output(a, "a", shape.into())).transpose()?;
        let answer = solve(self).map_err(|error| self.rejected(error))?;
        Ok((out.expect("M was solved, so its shape fits"), answer))
    }

    fn rejected(&mut self, error: Error) -> Failure {
        self.report.add::<f64>(error.fields());
        error.into()
    }
}

/// The fields of a solution of this type, and of a "no".
fn either<R: Record<f64> + 'static>() -> Fields<'static, f64> {
    [R::fields_of(None), Error::fields_of(None)].into_iter().flatten().collect()
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_invert(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    a: Option<&Array>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| {
            either::<Inverse<Matrix<f64>>>()
                .into_iter()
                .chain(Caution::fields(&[], Default::default()))
                .collect()
        });
        with_floats!(call, m => {
            let (out, inverse) = call.solved((m.shape(), k), a, |call| call.solver.invert(&m, k))?;
            if call.is_heard {
                call.report.add(inverse.fields());
                call.report.add::<f64>(Caution::fields(&call.solver.inverse_cautions(&m, &inverse)?, call.order));
            }
            out.write(inverse.matrix())
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_is_compound(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    answer: Out<'_, c_int>,
) -> Status {
    compute(context, |call| {
        let answer = required(answer, "answer")?;
        let outcome = with_floats!(call, m => Ok(call.solver.is_compound(&m, k)))?;
        answer.write(outcome.map_err(|error| call.rejected(error))?.into());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_nearest(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    start: Option<&Array>,
    a: Option<&Array>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| Nearest::<Matrix<f64>>::fields_of(None));
        with_floats!(call, m => {
            let start = start.map(|_| call.input(start, "start")).transpose()?;
            let (out, fit) = call.solved((m.shape(), k), a, |call| match start {
                Some(start) => call.solver.nearest_from(&m, k, &start),
                None => call.solver.nearest(&m, k),
            })?;
            call.report.add(fit.fields());
            out.write(&fit.matrix)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_invert_additive(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    a: Option<&Array>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(either::<AdditiveInverse<Matrix<f64>>>);
        with_floats!(call, m => {
            let (out, found) = call.solved((m.shape(), k), a, |call| call.solver.invert_additive(&m, k))?;
            call.report.add(found.fields());
            out.write(&found.matrix)
        })
    })
}

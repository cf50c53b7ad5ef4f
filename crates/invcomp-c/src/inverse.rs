//! From M back to A.

use std::ffi::c_int;

use invcomp::{Error, Inverse, Matrix, Scalar, binomial};

use crate::context::{Call, Context, compute};
use crate::matrix::{Array, Entry, Output, column, with_floats};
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
        if let Some(no) = error.rejection() {
            let is_certain = matches!(error, Error::NotCompound(_));
            let report = &mut self.report;
            report.text("verdict", if is_certain { "not_compound" } else { "inconclusive" });
            report.text("reason", no.reason.name()).text("message", &error);
            report.number("residual", no.residual).number("tolerance", no.tolerance);
            report.count("n", no.n).count("m", no.m).count("k", no.k);
            report.text("method", no.method).text("verify", no.verify).text("backend", no.backend);
        }
        error.into()
    }

    fn found<T: Entry + Scalar>(&mut self, inverse: &Inverse<Matrix<T>>) {
        let found = inverse.report();
        let report = &mut self.report;
        report
            .text("verdict", inverse.verdict())
            .count("rank", found.rank)
            .number("refined", found.refined);
        report.number("residual", found.residual).number("condition", found.condition);
        report.number("error_estimate", found.error_estimate);
        report.matrix("singular_values", column(found.singular_values.clone()));
        report.count("n", found.n).count("m", found.m).count("k", found.k);
        report
            .text("method", found.method)
            .text("verify", found.verify)
            .text("backend", found.backend);
        if let Some(family) = inverse.family() {
            report.matrix("u", family.u().clone()).matrix("v", family.v().clone());
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_invert(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    a: Option<&Array>,
) -> Status {
    compute(context, |call| {
        with_floats!(call, m => {
            let (out, inverse) = call.solved((m.shape(), k), a, |call| call.solver.invert(&m, k))?;
            call.found(&inverse);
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
        with_floats!(call, m => {
            let start = start.map(|_| call.input(start, "start")).transpose()?;
            let (out, fit) = call.solved((m.shape(), k), a, |call| match start {
                Some(start) => call.solver.nearest_from(&m, k, &start),
                None => call.solver.nearest(&m, k),
            })?;
            call.report.number("distance", fit.distance).number("residual", fit.residual);
            call.report.count("iterations", fit.iterations).text("stop", fit.stop.name());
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
        with_floats!(call, m => {
            let (out, found) = call.solved((m.shape(), k), a, |call| call.solver.invert_additive(&m, k))?;
            call.report.text("verdict", if found.unique { "unique" } else { "family" });
            call.report.number("unique", found.unique).number("residual", found.residual);
            out.write(&found.matrix)
        })
    })
}

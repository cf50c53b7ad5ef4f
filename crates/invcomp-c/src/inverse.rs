//! From M back to A.

use std::ffi::c_int;

use invcomp::fields::{Fields, Record, Value};
use invcomp::{
    AdditiveInverse, BestFit, Caution, Error, Faer, Inverse, LinalgBackend, MatRef, Matrix,
    Measurement, Nearest, Recovery, Scalar, WedgeFactors, binomial,
};

use crate::context::{Call, Choices, Context, compute};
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

    /// The error with any advice, if there is a report to take it.
    fn advised<T: Scalar>(&self, m: MatRef<'_, T>, error: Error) -> Error
    where
        Faer: LinalgBackend<T>,
    {
        if self.is_heard { self.solver.advise(&m, error) } else { error }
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
            let (out, inverse) = call.solved((m.shape(), k), a, |call| call.solver.invert(&m, k).map_err(|no| call.advised(m, no)))?;
            if call.is_heard {
                call.report.add(inverse.fields());
                call.report.add::<f64>(Caution::fields(&call.solver.inverse_cautions(&m, &inverse)?, call.choices.order));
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
    invcomp_nearest_weighted(context, m, k, None, start, a)
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_nearest_weighted(
    context: Option<&Context>,
    m: Option<&Array>,
    k: usize,
    sigma: Option<&Array>,
    start: Option<&Array>,
    a: Option<&Array>,
) -> Status {
    compute(context, |call| {
        let Choices { missing, robust, relative, .. } = call.choices;
        let sigma = sigma.map(|_| call.input::<f64>(sigma, "sigma")).transpose()?;
        with_floats!(call, m => {
            let how = Measurement::new().missing(missing).robust(robust).relative(relative);
            let how = sigma.into_iter().fold(how, Measurement::sigma);
            call.report.possible = Some(match how.is_plain() {
                true => || Nearest::<Matrix<f64>>::fields_of(None),
                false => || Recovery::<Matrix<f64>>::fields_of(None),
            });
            let start = start.map(|_| call.input(start, "start")).transpose()?;
            let how = start.into_iter().fold(how, Measurement::start);
            let (out, found) = call.solved((m.shape(), k), a, |call| call.solver.best_fit(m, k, &how))?;
            call.report.add(with_doubt_as_caution(&found));
            call.report.widen("outliers", 2);
            out.write(&found.fit().matrix)
        })
    })
}

/// The status is the same whether or not A is determined, so a doubt is also among the cautions.
fn with_doubt_as_caution<T: Scalar>(found: &BestFit<T>) -> Fields<'_, T> {
    let mut fields = found.fields();
    if let BestFit::Measured(Recovery { doubt: Some(doubt), fit, .. }) = found {
        let all = fit
            .cautions
            .iter()
            .map(Caution::to_string)
            .chain([format!("A is not determined: {doubt}")]);
        fields.retain(|field| field.0 != "cautions");
        fields.push(("cautions", Value::List(all.map(Value::Text).collect())));
    }
    fields
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_factor_wedges(
    context: Option<&Context>,
    z: Option<&Array>,
    k: usize,
    u: Option<&Array>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(either::<WedgeFactors<Matrix<f64>>>);
        with_floats!(call, z => {
            let (out, found) = call.solved((z.shape(), k), u, |call| call.solver.factor_wedges(&z, k))?;
            call.report.add(found.fields());
            out.write(&found.matrix)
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
            let (out, found) = call.solved((m.shape(), k), a, |call| call.solver.invert_additive(&m, k).map_err(|no| call.advised(m, no)))?;
            call.report.add(found.fields());
            out.write(&found.matrix)
        })
    })
}

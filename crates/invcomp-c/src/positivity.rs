//! k-positivity.

use std::ffi::c_int;

use invcomp::fields::{Record, Value};
use invcomp::{AllSigns, MatRef, Matrix, Realization, Scalar, Signs, Strictness, TotalPositivity};

use crate::context::{Call, Context, compute};
use crate::matrix::{Array, Entry, with_floats};
use crate::status::{Failure, Out, Result, Status, bad_input, required};

#[unsafe(no_mangle)]
extern "C" fn invcomp_signs(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    is_k_positive: Out<'_, c_int>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| Signs::fields_of(None));
        let is_k_positive = required(is_k_positive, "is_k_positive")?;
        let signs = with_floats!(call, a => Ok(call.solver.signs(&a, k)?))?;
        is_k_positive.write(signs.is_k_positive().into());
        call.report.add::<f64>(signs.fields());
        call.report.widen("fragile", k);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_all_signs(context: Option<&Context>, a: Option<&Array>) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| AllSigns::fields_of(None));
        let all = with_floats!(call, a => Ok(call.solver.all_signs(&a)?))?;
        call.report.add::<f64>(all.fields());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_is_totally_positive(
    context: Option<&Context>,
    a: Option<&Array>,
    order: usize,
    strict: c_int,
    answer: Out<'_, c_int>,
) -> Status {
    fn decide<T: Scalar>(
        call: &Call,
        a: MatRef<'_, T>,
        order: usize,
        strict: bool,
    ) -> Result<TotalPositivity> {
        let solver = call.solver.clone().input_precision::<T>();
        let strictness = if strict { Strictness::Strict } else { Strictness::Weak };
        Ok(solver.exact_total_positivity(
            &solver.exact_from_floats(&a)?,
            Some(order),
            strictness,
        )?)
    }
    compute(context, |call| {
        let answer = required(answer, "answer")?;
        let found = with_floats!(call, a => decide(call, a, order, strict != 0))?;
        answer.write(found.holds.into());
        call.report.add::<f64>(found.fields());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_realize(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    n: Option<&Array>,
    p: Option<&Array>,
) -> Status {
    compute(context, |call| with_floats!(call, a => realize(call, a, None, k, [n, p])))
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_realize_system(
    context: Option<&Context>,
    a: Option<&Array>,
    b: Option<&Array>,
    c: Option<&Array>,
    k: usize,
    n: Option<&Array>,
    p: Option<&Array>,
) -> Status {
    compute(context, |call| with_floats!(call, a => realize(call, a, Some([b, c]), k, [n, p])))
}

fn realize<T: Entry + Scalar>(
    call: &mut Call,
    a: MatRef<'_, T>,
    ports: Option<[Option<&Array>; 2]>,
    k: usize,
    [n, p]: [Option<&Array>; 2],
) -> Result {
    call.report.possible = Some(|| Realization::<Matrix<f64>>::fields_of(None));
    let n = call.output::<T>(n, "n", a.shape())?;
    let p = call.output::<T>(p, "p", a.shape())?;
    if n.overlaps(&p) {
        return bad_input("n and p overlap, but each needs memory of its own".into());
    }
    let outcome = match ports {
        Some([b, c]) => {
            call.solver.realize_system(&a, &call.input(b, "b")?, &call.input(c, "c")?, k)?
        }
        None => call.solver.realize(&a, k)?,
    };
    call.report.add::<T>(outcome.fields());
    let (status, message) = match outcome {
        Realization::Found { matrix, transform, message, .. } => {
            // Here the message is never absent.
            if message.is_none() {
                call.report.add::<T>(vec![("message", Value::Word(""))]);
            }
            return n.write(&matrix).and(p.write(&transform));
        }
        Realization::Impossible { message, .. } => (Status::Impossible, message),
        Realization::NotFound { message, .. } => (Status::NotFound, message),
        other => (Status::NotFound, other.verdict().into()),
    };
    let verdict =
        if matches!(status, Status::Impossible) { "make" } else { "were found that make" };
    let subject = if ports.is_some() { "the system" } else { "A" };
    Err(Failure(status, format!("no coordinates {verdict} {subject} {k}-positive: {message}")))
}

//! k-contraction.

use std::ffi::c_int;

use invcomp::fields::Record;
use invcomp::{Contraction, MatRef, Matrix, Norm, Scalar};

use crate::context::{Call, Context, compute};
use crate::matrix::{Array, Entry, with_floats};
use crate::status::{Failure, Out, Result, Status, bad_input, required};

fn norm(p: f64) -> Result<Norm> {
    match p {
        1.0 => Ok(Norm::One),
        2.0 => Ok(Norm::Two),
        f64::INFINITY => Ok(Norm::Infinity),
        _ => bad_input(format!("p must be 1, 2 or infinity, not {p}")),
    }
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_log_norm(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    p: f64,
    value: Out<'_, f64>,
) -> Status {
    compute(context, |call| {
        let value = required(value, "value")?;
        let norm = norm(p)?;
        value.write(with_floats!(call, a => Ok(call.solver.log_norm(&a, k, norm)?))?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn invcomp_contraction(
    context: Option<&Context>,
    jacobians: *const Array,
    count: usize,
    k: usize,
    p: f64,
    is_contracting: Out<'_, c_int>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| Contraction::<Matrix<f64>>::fields_of(None));
        let is_contracting = required(is_contracting, "is_contracting")?;
        if count == 0 {
            return bad_input("the set of Jacobians is empty".into());
        }
        call.solver.check_size(count as f64 * size_of::<Array>() as f64)?;
        let first = required(std::ptr::NonNull::new(jacobians.cast_mut()), "jacobians")?;
        // SAFETY: the caller has promised `count` matrices.
        let all = unsafe { std::slice::from_raw_parts(first.as_ptr(), count) };
        let jacobians = all.first();
        let found =
            with_floats!(call, jacobians => contraction(call, jacobians, &all[1..], k, norm(p)?))?;
        is_contracting.write(found.into());
        Ok(())
    })
}

fn contraction<T: Entry + Scalar>(
    call: &mut Call,
    first: MatRef<'_, T>,
    others: &[Array],
    k: usize,
    norm: Norm,
) -> Result<bool> {
    let mut all = vec![first];
    for (number, other) in (2..).zip(others) {
        let named = |Failure(status, message)| {
            Failure(status, format!("matrix {number} of the batch (counting from 1): {message}"))
        };
        all.push(call.input(Some(other), "it").map_err(named)?);
    }
    let found = call.solver.contraction(&all, k, norm)?;
    Ok(report(call, found))
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_network_contraction(
    context: Option<&Context>,
    a: Option<&Array>,
    b: Option<&Array>,
    c: Option<&Array>,
    slopes: Option<&Array>,
    k: usize,
    p: f64,
    is_contracting: Out<'_, c_int>,
) -> Status {
    compute(context, |call| {
        call.report.possible = Some(|| Contraction::<Matrix<f64>>::fields_of(None));
        let is_contracting = required(is_contracting, "is_contracting")?;
        let slopes = call.input::<f64>(slopes, "slopes")?;
        if slopes.ncols() != 2 {
            return bad_input(format!("slopes must have 2 columns, not {}", slopes.ncols()));
        }
        let slopes =
            Vec::from_iter((0..slopes.nrows()).map(|i| (slopes.get(i, 0), slopes.get(i, 1))));
        let found = with_floats!(call, a => {
            let (b, c) = (call.input(b, "b")?, call.input(c, "c")?);
            let found = call.solver.network_contraction(&a, &b, &c, &slopes, k, norm(p)?)?;
            Ok(report(call, found))
        })?;
        is_contracting.write(found.into());
        Ok(())
    })
}

/// Returns the verdict.
fn report<T: Entry + Scalar>(call: &mut Call, found: Contraction<Matrix<T>>) -> bool {
    call.report.add::<T>(found.fields());
    let is_contracting = found.is_contracting();
    if let Some(transform) = found.transform {
        call.report.matrix("transform", transform);
    }
    is_contracting
}

//! k-positivity and k-contraction.

use std::ffi::c_int;

use invcomp::{MatRef, Matrix, Minor, Norm, Realization, Scalar};

use crate::context::{Call, Context, compute};
use crate::matrix::{Array, Entry, with_floats};
use crate::status::{Failure, Out, Result, Status, bad_input, required};

/// Two rows for each minor: its rows, and then its columns.
fn stacked(minors: &[Minor], k: usize) -> Matrix<usize> {
    Matrix::from_fn(2 * minors.len(), k, |i, j| {
        [&minors[i / 2].rows, &minors[i / 2].cols][i % 2][j]
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_signs(
    context: Option<&Context>,
    a: Option<&Array>,
    k: usize,
    is_k_positive: Out<'_, c_int>,
) -> Status {
    compute(context, |call| {
        let is_k_positive = required(is_k_positive, "is_k_positive")?;
        let signs = with_floats!(call, a => Ok(call.solver.signs(&a, k)?))?;
        is_k_positive.write(signs.is_k_positive().into());
        call.report.text("sign", signs.sign).matrix("fragile", stacked(&signs.fragile, k));
        let found = signs.witnesses;
        for (name, witness) in
            [("positive", found.positive), ("zero", found.zero), ("negative", found.negative)]
        {
            if let Some(minor) = witness {
                call.report.matrix(name, stacked(&[minor], k));
            }
        }
        if let Some((row, col)) = signs.entry {
            call.report.matrix("entry", Matrix::from_fn(1, 2, |_, j| [row, col][j]));
        }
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
    compute(context, |call| with_floats!(call, a => realize(call, a, k, [n, p])))
}

fn realize<T: Entry + Scalar>(
    call: &mut Call,
    a: MatRef<'_, T>,
    k: usize,
    [n, p]: [Option<&Array>; 2],
) -> Result {
    let n = call.output::<T>(n, "n", a.shape())?;
    let p = call.output::<T>(p, "p", a.shape())?;
    if n.overlaps(&p) {
        return bad_input("n and p overlap, but each needs memory of its own".into());
    }
    let outcome = call.solver.realize(&a, k)?;
    call.report.text("verdict", outcome.verdict());
    let (status, message) = match outcome {
        Realization::Found { matrix, transform, sign, residual, condition, message, .. } => {
            call.report
                .text("sign", sign)
                .number("residual", residual)
                .number("condition", condition);
            call.report.text("message", message.unwrap_or_default());
            return n.write(&matrix).and(p.write(&transform));
        }
        Realization::Impossible { message, .. } => (Status::Impossible, message),
        Realization::NotFound { message, .. } => (Status::NotFound, message),
        other => (Status::NotFound, other.verdict().into()),
    };
    call.report.text("message", &message);
    let verdict = match status {
        Status::Impossible => "no coordinates make A",
        _ => "no coordinates were found that make A",
    };
    Err(Failure(status, format!("{verdict} {k}-positive: {message}")))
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
        let norm = match p {
            1.0 => Norm::One,
            2.0 => Norm::Two,
            f64::INFINITY => Norm::Infinity,
            _ => return bad_input(format!("p must be 1, 2 or infinity, not {p}")),
        };
        value.write(with_floats!(call, a => Ok(call.solver.log_norm(&a, k, norm)?))?);
        Ok(())
    })
}

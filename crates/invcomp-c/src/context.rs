//! Options, and the frame in which every computation runs.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use invcomp::fields::Value;
use invcomp::{Faer, MatRef, Order, Scalar, Solver, binomial};

use crate::matrix::{Array, Entry, Output};
use crate::report::Report;
use crate::status::{Failure, Result, Status, Text, bad_input, guard, required};

/// No lock is held during a computation, so threads may share it, and a callback may use it.
#[derive(Default)]
pub(crate) struct Context(Mutex<State>);

#[derive(Default)]
pub(crate) struct State {
    solver: Solver<Faer>,
    choices: Choices,
    pub(crate) report: Report,
}

/// The options that a solver does not hold, or does not give back.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choices {
    pub(crate) order: Order,
    pub(crate) missing: bool,
    pub(crate) robust: bool,
    pub(crate) relative: bool,
}

impl Context {
    pub(crate) fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_new() -> Box<Context> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_free(context: Option<Box<Context>>) {
    drop(context);
}

fn set(
    context: Option<&Context>,
    change: impl FnOnce(Solver<Faer>, &mut Choices) -> Result<Solver<Faer>>,
) -> Status {
    guard(|| {
        let mut state = required(context, "context")?.lock();
        state.solver = change(state.solver.clone(), &mut state.choices)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_set_number(context: Option<&Context>, name: Text, value: f64) -> Status {
    set(context, |solver, choices| {
        let name = name.read("name")?;
        let must_be = |holds: bool, what: &str| match holds {
            true => Ok(value),
            false => bad_input(format!("{name} must be {what}, not {value}")),
        };
        let switch = || must_be(value == 0.0 || value == 1.0, "0 or 1").map(|value| value == 1.0);
        let whole = || must_be(value >= 0.0 && value == value.floor(), "a whole number from 0 on");
        Ok(match name {
            "tol" => {
                solver.tolerance(must_be((0.0..1.0).contains(&value), "at least 0 and below 1")?)
            }
            "max_bytes" => solver.size_limit(whole()? as u64),
            "max_iterations" => solver.max_iterations(whole()? as usize),
            "seed" => solver.seed(whole()? as u64),
            "exact" => solver.exact(switch()?),
            "continuous" => solver.continuous(switch()?),
            "all_orders" => solver.all_orders(switch()?),
            "up_to_sign" => solver.up_to_sign(switch()?),
            "parallel" => solver.parallel(switch()?),
            _ => {
                *match name {
                    "missing" => &mut choices.missing,
                    "robust" => &mut choices.robust,
                    "relative" => &mut choices.relative,
                    _ => {
                        return bad_input(format!("'{name}' is not an option that takes a number"));
                    }
                } = switch()?;
                solver
            }
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_set_text(context: Option<&Context>, name: Text, value: Text) -> Status {
    set(context, |solver, Choices { order, .. }| {
        let value = value.read("value")?;
        Ok(match name.read("name")? {
            "order" => {
                *order = value.parse()?;
                solver.order(*order)
            }
            "verify" => solver.verify(value.parse()?),
            "method" => solver.method(value.parse()?),
            name => return bad_input(format!("'{name}' is not an option that takes text")),
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_set_cancel(
    context: Option<&Context>,
    cancelled: Option<extern "C" fn(*mut c_void) -> c_int>,
    data: *mut c_void,
) -> Status {
    // The header says that the pointer goes to other threads.
    let address = data.expose_provenance();
    let ask = move || {
        cancelled
            .is_some_and(|cancelled| cancelled(std::ptr::with_exposed_provenance_mut(address)) != 0)
    };
    set(context, |solver, _| Ok(solver.cancel_when(ask)))
}

/// One computation.
pub(crate) struct Call {
    pub(crate) solver: Solver<Faer>,
    pub(crate) choices: Choices,
    /// Whether the report is kept. If not, cautions are not worth finding.
    pub(crate) is_heard: bool,
    pub(crate) report: Report,
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_check_size(context: Option<&Context>, bytes: f64) -> Status {
    guard(|| {
        if bytes.is_nan() || bytes < 0.0 {
            return bad_input(format!("bytes must be at least 0, not {bytes}"));
        }
        Ok(options(context).0.check_size(bytes)?)
    })
}

fn options(context: Option<&Context>) -> (Solver<Faer>, Choices) {
    let state = context.map(Context::lock);
    state.map(|state| (state.solver.clone(), state.choices)).unwrap_or_default()
}

pub(crate) fn compute(context: Option<&Context>, work: impl FnOnce(&mut Call) -> Result) -> Status {
    guard(|| {
        let (solver, choices) = options(context);
        let solver = if is_forked() { solver.parallel(false) } else { solver };
        let mut call =
            Call { solver, choices, is_heard: context.is_some(), report: Report::default() };
        let outcome = work(&mut call);
        if let Some(context) = context {
            context.lock().report = call.report;
        }
        outcome
    })
}

/// A child has its parent's pool but none of its threads, and would wait for them for ever.
fn is_forked() -> bool {
    static FIRST: AtomicU32 = AtomicU32::new(0);
    let own = std::process::id();
    FIRST
        .compare_exchange(0, own, Ordering::Relaxed, Ordering::Relaxed)
        .is_err_and(|first| first != own)
}

impl Call {
    pub(crate) fn input<'a, T: Entry + Scalar>(
        &self,
        array: Option<&'a Array>,
        name: &str,
    ) -> Result<MatRef<'a, T>> {
        let array = required(array, name)?;
        let view = array.view(name)?;
        // With repeated entries, a few bytes could stand for more than can ever be read.
        let bytes = view.nrows() * view.ncols() * size_of::<T>();
        if bytes > array.span::<T>(name)?.len() {
            self.solver.check_size(bytes as f64)?;
        }
        Ok(view)
    }

    /// Says in the report what shape is needed, unless that is over the limit.
    pub(crate) fn output<T: Entry>(
        &mut self,
        array: Option<&Array>,
        name: &str,
        shape: [usize; 2],
    ) -> Result<Output<T>> {
        let output = required(array, name)?.output(name, shape);
        if let Err(Failure(Status::WrongBuffer, _)) = output {
            self.solver.check_size(shape[0] as f64 * shape[1] as f64 * size_of::<T>() as f64)?;
            self.report
                .add::<T>(vec![("rows", Value::Count(shape[0])), ("cols", Value::Count(shape[1]))]);
        }
        output
    }
}

/// The shape of the k-th compound of a matrix of this shape.
pub(crate) fn compound_shape([rows, cols]: [usize; 2], k: usize) -> Result<[usize; 2]> {
    match [rows, cols].map(|n| binomial(n, k)) {
        [Some(rows), Some(cols)] => Ok([rows, cols]),
        _ => Err(Failure(
            Status::TooLarge,
            format!("C({}, {k}) is beyond any size limit", rows.max(cols)),
        )),
    }
}

//! The subcommands that look for A.

use invcomp::{MatRef, Matrix, fitting_shapes};
use invcomp_io::{Array, with_store};
use serde_json::Value;

use crate::args::{CheckArgs, InvertArgs, NearestArgs};
use crate::backend::Number;
use crate::failure::{Failure, Result};
use crate::output::{Destination, print, tell};
use crate::progress::during;
use crate::report::{self, Summary};

/// Writes the matrix, if there is one, and the report.
fn deliver<T: Number>(
    mut summary: Summary,
    matrix: Option<&Matrix<T>>,
    destination: Destination<'_>,
    json: bool,
) -> Result {
    match matrix {
        Some(matrix) if json && destination.0.is_none() => {
            summary.json["matrix"] = report::rows(matrix)
        }
        Some(matrix) => destination.write("A", matrix.view())?,
        None => {}
    }
    let printed = if json {
        print(&summary.json)
    } else {
        tell(&summary.text);
        Ok(())
    };
    if matrix.is_some() { printed } else { Err(Failure::No) }
}

/// Runs an inversion, and separates a "no", which is an answer, from the errors.
fn answer<R>(invert: impl FnOnce() -> Result<R, invcomp::Error>) -> Result<Result<R, Summary>> {
    match during("inverting", invert) {
        Ok(found) => Ok(Ok(found)),
        Err(error) => report::no(&error).map(Err).ok_or(error.into()),
    }
}

pub(crate) fn invert(args: &InvertArgs) -> Result {
    fn run<T: Number>(
        args: &InvertArgs,
        array: &Array,
        m: MatRef<'_, T>,
        destination: Destination<'_>,
    ) -> Result {
        let (input, k) = (&args.main.input, args.main.k);
        let found = if args.additive {
            let solver = args.judging.configure(input.solver(()), array);
            answer(|| solver.invert_additive(&m, k))?
                .map(|found| (report::additive(&found, k), found.matrix))
        } else {
            let solver = args
                .judging
                .configure(input.solver(T::backend(args.solving.backend)?), array)
                .method(args.method);
            answer(|| solver.invert(&m, k))?
                .map(|found| (report::inverse(&found), found.into_matrix()))
        };
        match found {
            Ok((summary, matrix)) => {
                deliver(summary, Some(&matrix), destination, args.solving.json)
            }
            Err(summary) => deliver::<T>(summary, None, destination, args.solving.json),
        }
    }
    let destination = Destination::new(args.main.output.as_deref())?;
    let array = args.main.input.read(args.solving.complex)?;
    with_store!(&array, m => run(args, &array, m.view(), destination))
}

pub(crate) fn nearest(args: &NearestArgs) -> Result {
    fn run<T: Number>(
        args: &NearestArgs,
        m: MatRef<'_, T>,
        start: Option<&Array>,
        destination: Destination<'_>,
    ) -> Result {
        let (backend, k) = (T::backend(args.solving.backend)?, args.main.k);
        let solver = args
            .max_iterations
            .into_iter()
            .fold(args.main.input.solver(backend), invcomp::Solver::max_iterations);
        let fit = during("fitting", || match start.and_then(Array::view) {
            Some(start) => solver.nearest_from(&m, k, &start),
            None => solver.nearest(&m, k),
        })?;
        deliver(
            report::nearest(&fit, k, backend.name()),
            Some(&fit.matrix),
            destination,
            args.solving.json,
        )
    }
    let (input, destination) = (&args.main.input, Destination::new(args.main.output.as_deref())?);
    let start = args
        .start
        .as_ref()
        .map(|path| input.read_file(path, args.start_var.clone()))
        .transpose()?;
    let m = input.read(
        args.solving.complex || start.as_ref().is_some_and(|start| start.precision().complex),
    )?;
    let start = start.map(|start| input.convert(start, m.precision())).transpose()?;
    with_store!(&m, m => run(args, m.view(), start.as_ref(), destination))
}

pub(crate) fn check(args: &CheckArgs) -> Result {
    fn run<T: Number>(args: &CheckArgs, array: &Array, m: MatRef<'_, T>) -> Result {
        let solver =
            args.judging.configure(args.input.solver(T::backend(args.solving.backend)?), array);
        let orders = args.k.map_or_else(
            || fitting_shapes(m.nrows(), m.ncols()).iter().map(|&(.., k)| k).collect(),
            |k| vec![k],
        );
        let mut fits = Vec::new();
        for k in orders {
            let summary = answer(|| solver.invert(&m, k))?
                .map_or_else(|no| no, |found| report::inverse(&found));
            if !args.solving.json {
                print(&summary.one_line())?;
            }
            fits.push(summary);
        }
        let best = fits.iter().min_by_key(|summary| summary.standing());
        let mut overall = best.cloned().unwrap_or_else(|| report::no_shape(m.nrows(), m.ncols()));
        if args.solving.json {
            overall.json["fits"] =
                Value::Array(fits.into_iter().map(|summary| summary.json).collect());
            print(&overall.json)?;
        } else if best.is_none() {
            print(&overall.text)?;
        }
        if overall.standing() == 0 { Ok(()) } else { Err(Failure::No) }
    }
    let array = args.input.read(args.solving.complex)?;
    with_store!(&array, m => run(args, &array, m.view()))
}

//! The subcommands that look for A.

use invcomp::{Inverse, MatRef, Matrix, Method, fitting_shapes};
use invcomp_io::{Array, with_store};
use serde_json::Value;

use crate::args::{CheckArgs, InvertArgs, Judging, Solving};
use crate::backend::Number;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::{Destination, print};
use crate::proof;
use crate::report::{self, Summary, answer, deliver};

/// M, and how it is to be inverted.
struct Problem<'a, T> {
    input: &'a Input,
    solving: &'a Solving,
    judging: &'a Judging,
    array: &'a Array,
    m: MatRef<'a, T>,
}

impl<T: Number> Problem<'_, T> {
    /// The verdict for one k, with the solutions if there are any.
    fn decide(&self, k: usize, method: Method) -> Result<(Summary, Option<Inverse<Matrix<T>>>)> {
        let backend = T::backend(self.solving.backend)?;
        let solver = self.judging.configure(self.input.solver(backend), self.array).method(method);
        let solver = solver.up_to_sign(self.solving.up_to_sign);
        Ok(match answer(|| solver.invert(&self.m, k).map_err(|no| solver.advise(&self.m, no)))? {
            Err(no) => (no, None),
            Ok(found) => {
                let cautions = solver.inverse_cautions(&self.m, &found)?;
                (report::inverse(&found).caution(&cautions, self.input.order), Some(found))
            }
        })
    }

    fn invert(&self, args: &InvertArgs) -> Result<(Summary, Option<Matrix<T>>)> {
        let k = args.main.k;
        Ok(if args.additive {
            let solver = self.judging.configure(self.input.solver(T::backend(None)?), self.array);
            match answer(|| {
                solver.invert_additive(&self.m, k).map_err(|no| solver.advise(&self.m, no))
            })? {
                Ok(found) => (report::additive(&found, k), Some(found.matrix)),
                Err(no) => (no, None),
            }
        } else {
            let (summary, found) = self.decide(k, args.method)?;
            (summary, found.map(Inverse::into_matrix))
        })
    }
}

pub(crate) fn invert(args: &InvertArgs) -> Result {
    let InvertArgs { main, solving, judging, .. } = args;
    let destination = Destination::new(main.output.as_deref())?;
    if judging.exact {
        return proof::invert(args, destination);
    }
    let input = &main.input;
    let array = main.input.read(solving.complex)?;
    with_store!(&array, m => {
        let problem = Problem { input, solving, judging, array: &array, m: m.view() };
        let (summary, matrix) = problem.invert(args)?;
        drop(array);
        deliver(summary, matrix.as_ref(), destination, solving.json)
    })
}

pub(crate) fn check(args: &CheckArgs) -> Result {
    let CheckArgs { input, solving, judging, .. } = args;
    if judging.exact {
        let m = proof::read(input)?;
        return check_each(args, m.shape(), &|k| Ok(proof::decide(input, solving, &m, k)?.0));
    }
    let array = &input.read(solving.complex)?;
    with_store!(array, m => {
        let problem = Problem { input, solving, judging, array, m: m.view() };
        check_each(args, array.shape(), &|k| Ok(problem.decide(k, Method::Auto)?.0))
    })
}

/// Reports on the k asked for, or on each that fits the shape.
fn check_each(
    args: &CheckArgs,
    [nrows, ncols]: [usize; 2],
    decide: &dyn Fn(usize) -> Result<Summary>,
) -> Result {
    let orders = match args.k {
        Some(k) => vec![k],
        None => fitting_shapes(nrows, ncols).iter().map(|&(.., k)| k).collect(),
    };
    let mut fits = Vec::new();
    for k in orders {
        let summary = decide(k)?;
        if !args.solving.json {
            print(&summary.one_line())?;
        }
        fits.push(summary);
    }
    let best = fits.iter().min_by_key(|summary| summary.standing());
    let mut overall = best.cloned().unwrap_or_else(|| report::no_shape(nrows, ncols));
    if args.solving.json {
        overall.json["fits"] = Value::Array(fits.into_iter().map(|summary| summary.json).collect());
        print(&overall.json)?;
    } else if best.is_none() {
        print(&overall.text)?;
    }
    if overall.standing() == 0 { Ok(()) } else { Err(Failure::No) }
}

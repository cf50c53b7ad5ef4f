//! The subcommand `factor-wedges`.

use invcomp::fields::Record;
use invcomp::{MatRef, Matrix, Solver, WedgeFactors};
use invcomp_io::with_store;
use serde_json::json;

use crate::args::FactorWedgesArgs;
use crate::backend::Number;
use crate::failure::Result;
use crate::json;
use crate::output::{Destination, shortened};
use crate::report::{Summary, answer, in_words};

/// The most columns of Z that the words list.
const LISTED: usize = 40;

pub(crate) fn run(args: &FactorWedgesArgs) -> Result {
    let destination = Destination::new(args.main.output.as_deref())?;
    let array = args.main.input.read(false)?;
    with_store!(&array, z => {
        let (mut summary, u) = factor(args, z.view())?;
        drop(array);
        match u {
            Some(u) if args.json && destination.0.is_none() => summary.json["matrix"] = json::rows(&u),
            Some(u) => destination.write("U", u.view())?,
            None => {}
        }
        summary.deliver(args.json)
    })
}

fn factor<T: Number>(
    args: &FactorWedgesArgs,
    z: MatRef<'_, T>,
) -> Result<(Summary, Option<Matrix<T>>)> {
    let k = args.main.k;
    let backend = T::backend(args.backend)?;
    let solver = args.tol.into_iter().fold(args.main.input.solver(backend), Solver::tolerance);
    let found = match answer(|| solver.factor_wedges(&z, k))? {
        Ok(found) => found,
        Err(no) => return Ok((no, None)),
    };
    let WedgeFactors { matrix, sets, scales, residual, condition, .. } = &found;
    let [n, r] = matrix.shape();
    let mut text = format!(
        "Factored: U is {n}×{r}.\n  residual   {residual:.1e}\n  condition  {condition:.1e}\n\
         Each column of Z is a multiple of a wedge of columns of U (counting from 1):"
    );
    for (j, set) in sets.iter().enumerate().take(LISTED) {
        let factors = Vec::from_iter(set.iter().map(|i| format!("u{}", i + 1))).join("∧");
        text += &format!("\n  z{}  {factors}  times {}", j + 1, shortened(scales[(j, 0)]));
    }
    if sets.len() > LISTED {
        text += &format!("\n  and {} more, which --json gives", sets.len() - LISTED);
    }
    found.cautions.iter().for_each(|&caution| text += &format!("\n{}", in_words(caution)));
    let more = json!({ "verdict": "unique", "n": n, "m": r, "k": k, "backend": backend.name() });
    let summary =
        Summary { text, json: json::object::<T>(&["verdict", "n", "m", "k"], found.fields()) }
            .with(more);
    Ok((summary, Some(found.matrix)))
}

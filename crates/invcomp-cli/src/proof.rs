//! Inversion with `--exact`.

use invcomp::exact::{Inverse, One, Rational, Zero, to_floats};
use invcomp::{Complex64, Matrix};
use invcomp_io::{Numbers, Table};

use crate::args::{InvertArgs, Solving};
use crate::failure::Result;
use crate::input::Input;

use crate::output::Destination;
use crate::report::{self, Summary, answer};

pub(crate) fn read(input: &Input) -> Result<Matrix<Rational>> {
    input.rationals(input.contents(Numbers::Exact)?, "an exact inversion")
}

/// The verdict on M for one k, with the solutions if there are any.
pub(crate) fn decide(
    input: &Input,
    solving: &Solving,
    m: &Matrix<Rational>,
    k: usize,
) -> Result<(Summary, Option<Inverse>)> {
    let solver = input.solver(()).complex(solving.complex).up_to_sign(solving.up_to_sign);
    Ok(match answer(|| solver.exact_invert(m, k))? {
        Err(no) => (no.exact(), None),
        Ok(found) => {
            let cautions = solver.exact_inverse_cautions(m, &found)?;
            (
                report::exact_inverse(&found, solving.complex).caution(&cautions, input.order),
                Some(found),
            )
        }
    })
}

pub(crate) fn invert(args: &InvertArgs, destination: Destination<'_>) -> Result {
    let input = &args.main.input;
    let k = args.main.k;
    let json = args.solving.json;
    let m = read(input)?;
    if args.additive {
        let found = match answer(|| input.solver(()).exact_invert_additive(&m, k))? {
            Ok(found) => found,
            Err(no) => return no.exact().deliver(json),
        };
        let mut summary = report::additive(&found, k).exact();
        summary.json["radicand"] = "1".into();
        if destination.is_text() {
            spell(&found.matrix, &mut summary, destination, json)?;
        } else {
            destination.write("A", to_floats::<f64>(&found.matrix)?.view())?;
        }
        return summary.deliver(json);
    }
    let (mut summary, found) = decide(input, &args.solving, &m, k)?;
    match found {
        None => {}
        Some(found) if destination.is_text() => {
            spell(&found.matrix, &mut summary, destination, json)?
        }
        Some(found) => {
            if found.radicand < Rational::zero() {
                destination.write("A", found.to_floats::<Complex64>()?.view())?;
            } else {
                destination.write("A", found.to_floats::<f64>()?.view())?;
            }
            if !found.radicand.is_one() {
                summary.text += "\nThe file holds A itself, rounded: the root is multiplied in.";
            }
        }
    }
    summary.deliver(json)
}

/// Puts the matrix into the JSON if that is the only output, and else writes it as text.
fn spell(
    a: &Matrix<Rational>,
    summary: &mut Summary,
    destination: Destination<'_>,
    json: bool,
) -> Result {
    if json && destination.0.is_none() {
        summary.json["matrix"] = crate::json::rows(a);
        return Ok(());
    }
    destination.write_text(Table { shape: a.shape(), cell: &|i, j| a[(i, j)].to_string() }, None)
}

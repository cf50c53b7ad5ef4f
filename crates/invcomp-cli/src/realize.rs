//! The subcommand `realize`.

use invcomp::exact::{self, Rational};
use invcomp::fields::Record;
use invcomp::{Matrix, Realization};
use invcomp_io::{Table, are_one_file};

use crate::args::RealizeArgs;
use crate::backend::{Dynamic, Number};
use crate::failure::{Failure, Result};
use crate::input::Given;
use crate::json;
use crate::output::{Destination, Written, aligned, commit, print, tell};
use crate::progress::during;
use crate::report::SHOWN_ENTRIES;

/// The keys that the object has for every verdict.
const KEYS: [&str; 9] =
    ["verdict", "n", "k", "matrix", "transform", "sign", "residual", "condition", "message"];

const ROUNDED: &str = "These signs are those of A's own fractions. Only text holds them, and rounding may change a sign";

pub(crate) fn run(args: &RealizeArgs) -> Result {
    let for_n = Destination::new(args.main.output.as_deref())?;
    let for_p = Destination::new(args.transform.as_deref())?;
    let [of_n, of_p] = [for_n, for_p].map(|destination| destination.0.map(|(path, _)| path));
    let meets_the_json = args.json && are_one_file(None, of_p);
    if args.transform.is_some() && (are_one_file(of_n, of_p) || meets_the_json) {
        return Err(Failure::Usage("--transform needs a file of its own".into()));
    }
    let given = args.main.input.as_given(f64::backend(None)?, false, "realize")?;
    if given.is_single {
        realize::<f32>(args, given, [for_n, for_p])
    } else {
        realize::<f64>(args, given, [for_n, for_p])
    }
}

fn realize<T: Number>(
    args: &RealizeArgs,
    Given { a, solver, .. }: Given<Dynamic<f64>>,
    [for_n, for_p]: [Destination<'_>; 2],
) -> Result {
    let k = args.main.k;
    let solver = solver.seed(args.seed).continuous(args.continuous);
    let property =
        format!("{k}-positive{}", if args.continuous { " in continuous time" } else { "" });
    let outcome = during("searching", || solver.exact_realize(&a, k))?;
    let in_floats = outcome.clone().try_map(|x| exact::to_floats::<T>(&x))?;
    let mut json = json::object::<T>(&KEYS, in_floats.fields());
    [json["n"], json["k"]] = [a.nrows().into(), k.into()];
    let text = match &outcome {
        Realization::Found { matrix, transform, sign, residual, condition, message, .. } => {
            let n = exact::to_floats::<T>(matrix)?;
            let p = exact::to_floats::<T>(transform)?;
            json["matrix"] = json::rows(&n);
            let what = match args.continuous {
                true => format!("The entries off the diagonal of N^[{k}]"),
                false => format!("Its minors of order {k}"),
            };
            let mut text = format!(
                "Found: N = P⁻¹·A·P is {property}. {what} are all {sign}, which is proven."
            );
            let needs_fractions = solver.exact_from_floats(&n)? != *matrix;
            let remarks: Vec<&str> =
                message.as_deref().into_iter().chain(needs_fractions.then_some(ROUNDED)).collect();
            if !remarks.is_empty() {
                json["message"] = remarks.join(". ").into();
                text += &format!("\n{}.", remarks.join(". "));
            }
            text +=
                &format!("\n  residual        {residual:.1e}\n  condition of P  {condition:.1e}");
            let file_of_n = match for_n {
                Destination(None) if args.json => None,
                _ if needs_fractions && for_n.is_text() => spell(matrix, for_n)?,
                _ => for_n.draft("N", n.view(), None)?,
            };
            let mut file_of_p = None;
            if args.transform.is_some() {
                file_of_p = for_p.draft("P", p.view(), None)?;
            } else if p.as_slice().len() <= SHOWN_ENTRIES {
                text += &format!("\nP =\n{}", aligned(p.view()));
            } else {
                text += "\n--transform writes P.";
            }
            commit([file_of_n, file_of_p])?;
            text
        }
        Realization::Impossible { message, .. } => {
            format!("Impossible: no coordinates make A {property}.\nProof: {message}.")
        }
        Realization::NotFound { message, .. } => {
            format!("Not found: {message}.")
        }
        other => other.verdict().into(),
    };
    let printed = if args.json {
        print(&json)
    } else {
        tell(&text);
        Ok(())
    };
    if outcome.verdict() == "found" { printed } else { Err(Failure::No) }
}

fn spell<'a>(a: &Matrix<Rational>, to: Destination<'a>) -> Result<Written<'a>> {
    to.draft_text(Table { shape: a.shape(), cell: &|i, j| a[(i, j)].to_string() }, None)
}

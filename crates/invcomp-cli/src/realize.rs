//! The subcommand `realize`.

use invcomp::exact::{self, Rational};
use invcomp::fields::Record;
use invcomp::{Matrix, Realization, Solver};
use invcomp_io::{Contents, Numbers, Table, are_one_file, format_number};

use crate::args::RealizeArgs;
use crate::backend::{Dynamic, Number};
use crate::failure::{Failure, Result};
use crate::input::Given;
use crate::json;
use crate::output::{Destination, Written, aligned, columns, commit, print, tell};
use crate::progress::during;
use crate::report::{SHOWN_ENTRIES, in_words};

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
    let input = &args.main.input;
    let ports = args.ports.each();
    let [has_b, has_c] = ports.map(|(file, var, _)| file.is_some() || var.is_some());
    if has_b != has_c {
        return Err(Failure::Usage(
            "an input and an output go together: give both --b and --c".into(),
        ));
    }
    let Given { a, mut is_single, solver } =
        input.as_given(f64::backend(None)?, false, "realize")?;
    let mut matrices = vec![a];
    for (file, var, option) in ports.into_iter().filter(|_| has_b) {
        let input = input.beside(option);
        let path = file.as_ref().unwrap_or(&input.file);
        let contents = input.load(path, var.clone(), Numbers::ExactButDecimals)?;
        is_single |= matches!(&contents, Contents::Floats(array) if array.precision().single);
        matrices.push(input.rationals_from(path, contents, "realize")?);
    }
    // The coarsest of the matrices sets the precision.
    if is_single {
        realize::<f32>(args, &matrices, solver.input_precision::<f32>(), [for_n, for_p])
    } else {
        realize::<f64>(args, &matrices, solver, [for_n, for_p])
    }
}

fn realize<T: Number>(
    args: &RealizeArgs,
    matrices: &[Matrix<Rational>],
    solver: Solver<Dynamic<f64>>,
    [for_n, for_p]: [Destination<'_>; 2],
) -> Result {
    let k = args.main.k;
    let a = &matrices[0];
    let solver = solver.seed(args.seed).continuous(args.continuous).all_orders(args.all_orders);
    let has_ports = matrices.len() > 1;
    let is_of_all_orders = (has_ports || args.all_orders) && k > 1;
    let kind = match k {
        1 if has_ports || args.all_orders => "positive".into(),
        _ if has_ports => format!("internally Hankel {k}-positive"),
        _ if args.all_orders => format!("positive in each order up to {k}"),
        _ => format!("{k}-positive"),
    };
    let property = kind + if args.continuous { " in continuous time" } else { "" };
    let outcome = during("searching", || match matrices {
        [a, b, c] => solver.exact_realize_system(a, b, c, k),
        _ => solver.exact_realize(a, k),
    })?;
    let in_floats = outcome.clone().try_map(|x| exact::to_floats::<T>(&x))?;
    let mut json = json::object::<T>(&KEYS, in_floats.fields());
    [json["n"], json["k"]] = [a.nrows().into(), k.into()];
    let text = match &outcome {
        Realization::Found {
            matrix,
            transform,
            b,
            c,
            sign,
            residual,
            condition,
            message,
            cautions,
            ..
        } => {
            let n = exact::to_floats::<T>(matrix)?;
            let p = exact::to_floats::<T>(transform)?;
            json["matrix"] = json::rows(&n);
            let what = match (args.continuous, is_of_all_orders) {
                (true, false) => format!("The entries off the diagonal of N^[{k}] are all {sign}"),
                (true, true) => {
                    format!("No entry off the diagonal of N^[j] is negative for j up to {k}")
                }
                (false, false) => format!("Its minors of order {k} are all {sign}"),
                (false, true) => format!("No minor up to order {k} is negative"),
            };
            let mut text = match has_ports {
                false => format!("Found: N = P⁻¹·A·P is {property}. {what}, which is proven."),
                true => format!(
                    "Found: with N = P⁻¹·A·P, the system (N, P⁻¹·b, c·P) is {property}. The signs of N and of each compound input and output are proven."
                ),
            };
            let needs_fractions = solver.exact_from_floats(&n)? != *matrix;
            let remarks: Vec<&str> =
                message.as_deref().into_iter().chain(needs_fractions.then_some(ROUNDED)).collect();
            if !remarks.is_empty() {
                json["message"] = remarks.join(". ").into();
                text += &format!("\n{}.", remarks.join(". "));
            }
            text.extend(cautions.iter().map(|&caution| format!("\n{}", in_words(caution))));
            text +=
                &format!("\n  residual        {residual:.1e}\n  condition of P  {condition:.1e}");
            // In full, since the proof is for these very numbers.
            for (name, x) in [("P⁻¹·b", b), ("c·P", c)] {
                if let Some(x) = x.as_ref().map(exact::to_floats::<T>).transpose()? {
                    text += &format!(
                        "\n{name} =\n{}",
                        columns(Table { shape: x.shape(), cell: &|i, j| format_number(x[(i, j)]) })
                    );
                }
            }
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
            let subject = if has_ports { "the system" } else { "A" };
            format!("Impossible: no coordinates make {subject} {property}.\nProof: {message}.")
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

//! The subcommand `signs`.

use std::path::Path;

use invcomp::exact::Rational;
use invcomp::{AllSigns, Error, Matrix, Sign, Signs, Solver, Witnesses};
use serde_json::{Value, json};

use crate::args::SignsArgs;
use crate::failure::{Failure, Result};
use crate::input::Given;
use crate::output::{prepare, print};
use crate::plot::{self, Plot};
use crate::progress::during;
use crate::report;

pub(crate) fn run(args: &SignsArgs) -> Result {
    if let Some(path) = &args.plot {
        prepare(path)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Usage(format!(
                "{}: the plot is an SVG, so name it .svg",
                path.display()
            )));
        }
    }
    let Given { a, solver, .. } = args.input.as_given((), args.exact, "signs")?;
    let Some(k) = args.k else {
        return every_order(&during("checking signs", || solver.exact_all_signs(&a))?, args.json);
    };
    let signs = during("checking signs", || solver.exact_signs(&a, k))?;
    let printed = if args.json { print(&to_json(&signs)) } else { print(&in_words(&signs)) };
    if let Some(path) = &args.plot {
        draw(args, &solver, &a, &signs, path)?;
    }
    if signs.sign == Sign::Mixed { Err(Failure::No) } else { printed }
}

fn draw(
    args: &SignsArgs,
    solver: &Solver<()>,
    a: &Matrix<Rational>,
    signs: &Signs,
    path: &Path,
) -> Result {
    let pattern = during("drawing", || solver.exact_sign_pattern(a, signs.k, plot::MOST_CELLS))?;
    let svg = Plot { pattern: &pattern, shape: a.shape(), signs, order: args.input.order }.svg()?;
    invcomp_io::write_with(path, |out| Ok(out.write_all(svg.as_bytes())?))
        .map_err(Failure::in_file(path))
}

fn every_order(all: &AllSigns, json: bool) -> Result {
    let orders = || (1..).zip(&all.orders);
    let refusal = |error: &Error| format!("only all its minors can settle it, and {error}");
    let printed = if json {
        let orders = orders().map(|(k, order): (usize, _)| match order {
            Ok(signs) => to_json(signs),
            Err(error) => json!({
                "k": k, "sign": null, "witnesses": witnesses(&Witnesses::default()), "fragile": [],
                "message": refusal(error),
            }),
        });
        print(&json!({
            "orders": orders.collect::<Value>(), "totally_positive": all.totally_positive,
            "totally_nonnegative": all.totally_nonnegative,
        }))
    } else {
        let mut lines: Vec<String> = orders()
            .map(|(k, order)| match order {
                Ok(signs) => in_words(signs),
                Err(error) => format!("Order {k}: not decided: {}.", refusal(error)),
            })
            .collect();
        lines.push(overall(all).into());
        print(&lines.join("\n"))
    };
    if all.orders.iter().flatten().any(|signs| signs.sign == Sign::Mixed) {
        return Err(Failure::No);
    }
    all.orders
        .iter()
        .find_map(|order| order.clone().err())
        .map_or(printed, |error| Err(error.into()))
}

fn overall(all: &AllSigns) -> &'static str {
    let each = |fits: fn(Sign) -> bool| {
        all.orders.iter().all(|order| order.as_ref().is_ok_and(|signs| fits(signs.sign)))
    };
    if all.totally_positive {
        "A is totally positive."
    } else if all.totally_nonnegative {
        "A is totally nonnegative, but not totally positive."
    } else if each(|sign| matches!(sign, Sign::Positive | Sign::Negative)) {
        "A is strictly sign regular, but not totally nonnegative."
    } else if each(|sign| sign != Sign::Mixed) {
        "A is sign regular, but not totally nonnegative."
    } else {
        "A is not totally nonnegative."
    }
}

fn named(witnesses: &Witnesses) -> [(&'static str, &Option<invcomp::Minor>); 3] {
    [
        ("positive", &witnesses.positive),
        ("zero", &witnesses.zero),
        ("negative", &witnesses.negative),
    ]
}

fn witnesses(witnesses: &Witnesses) -> Value {
    let entry = |(name, minor): (&str, &Option<_>)| {
        (name.to_string(), minor.as_ref().map_or(Value::Null, report::minor))
    };
    Value::Object(named(witnesses).into_iter().map(entry).collect())
}

fn to_json(signs: &Signs) -> Value {
    json!({
        "k": signs.k, "sign": signs.sign.name(), "witnesses": witnesses(&signs.witnesses),
        "fragile": signs.fragile.iter().map(report::minor).collect::<Value>(),
    })
}

fn in_words(Signs { k, sign, witnesses, fragile, .. }: &Signs) -> String {
    let (verb, strictly) = match sign {
        Sign::Mixed => ("is not", ""),
        Sign::Positive | Sign::Negative => ("is", "strictly "),
        _ => ("is", ""),
    };
    let mut text = format!("Order {k}: {sign}. A {verb} {strictly}{k}-positive.");
    for (name, minor) in named(witnesses) {
        let Some(minor) = minor else { continue };
        if fragile.contains(minor) {
            text += &format!(
                "\n  {name:8}  {minor}, so small that rounding the input could have caused it"
            );
        } else if strictly.is_empty() {
            text += &format!("\n  {name:8}  {minor}");
        }
    }
    text
}

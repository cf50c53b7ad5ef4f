//! The subcommand `realize`.

use invcomp::{Realization, Scalar};
use invcomp_io::{Store, with_store};
use serde_json::json;

use crate::args::RealizeArgs;
use crate::backend::Number;
use crate::failure::{Failure, Result};
use crate::output::{Destination, aligned, print, tell};
use crate::progress::during;
use crate::report::{self, SHOWN_ENTRIES};

pub(crate) fn run(args: &RealizeArgs) -> Result {
    let for_n = Destination::new(args.main.output.as_deref())?;
    let for_p = Destination::new(args.transform.as_deref())?;
    let place = |destination: Destination<'_>| {
        destination.0.map(|(path, _)| std::path::absolute(path).ok())
    };
    if args.transform.is_some()
        && (place(for_n) == place(for_p) || (args.json && for_p.0.is_none()))
    {
        return Err(Failure::Usage("--transform needs a file of its own".into()));
    }
    with_store!(args.main.input.read(false)?, a => realize(args, a, [for_n, for_p]))
}

fn realize<T: Scalar>(
    args: &RealizeArgs,
    a: Store<T>,
    [for_n, for_p]: [Destination<'_>; 2],
) -> Result {
    let (solver, k) = (args.main.input.solver(f64::backend(None)?).seed(args.seed), args.main.k);
    let outcome = during("searching", || solver.realize(&a.view(), k))?;
    let n = a.view().nrows();
    drop(a);
    let mut json = json!({
        "verdict": outcome.verdict(), "n": n, "k": k, "matrix": null, "transform": null,
        "sign": null, "residual": null, "condition": null, "message": null,
    });
    let text = match &outcome {
        Realization::Found { matrix, transform, sign, residual, condition, .. } => {
            let [n, p] = [matrix, transform].map(|x| x.map(|x| T::Real::narrow(x.widen())));
            (json["matrix"], json["transform"]) = (report::rows(&n), report::rows(&p));
            (json["sign"], json["residual"], json["condition"]) =
                (sign.name().into(), json!(residual), json!(condition));
            if for_n.0.is_some() || !args.json {
                for_n.write("N", n.view())?;
            }
            let mut text = format!(
                "Found: N = P⁻¹·A·P is {k}-positive. Its minors of order {k} are all {sign}, which is proven.\n  \
                 residual        {residual:.1e}\n  condition of P  {condition:.1e}"
            );
            if args.transform.is_some() {
                for_p.write("P", p.view())?;
            } else if p.as_slice().len() <= SHOWN_ENTRIES {
                text += &format!("\nP =\n{}", aligned(p.view()));
            } else {
                text += "\n--transform writes P.";
            }
            text
        }
        Realization::Impossible { message, .. } => {
            json["message"] = message.as_str().into();
            format!("Impossible: no coordinates make A {k}-positive.\nProof: {message}.")
        }
        Realization::NotFound { message, .. } => {
            json["message"] = message.as_str().into();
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

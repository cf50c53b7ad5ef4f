//! The subcommand `log-norm`.

use invcomp_io::{format_number, with_store};
use serde_json::json;

use crate::args::LogNormArgs;
use crate::failure::Result;
use crate::output::print;
use crate::progress::during;

pub(crate) fn run(&LogNormArgs { ref input, k, norm, json }: &LogNormArgs) -> Result {
    let solver = input.solver(());
    let value = with_store!(input.read(false)?, a => during("computing", || solver.log_norm(&a.view(), k, norm)))?;
    if json {
        return print(&json!({ "k": k, "norm": norm.to_string(), "value": value }));
    }
    let verdict = match value < 0.0 {
        true => format!("It is negative, so ẋ = A·x is {k}-contracting."),
        false => format!(
            "It is not negative, so this norm does not show that ẋ = A·x is {k}-contracting."
        ),
    };
    print(&format!("μ_{norm}(A^[{k}]) = {}\n{verdict}", format_number(value)))
}

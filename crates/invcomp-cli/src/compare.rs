//! The subcommand `compare`.

use clap::ValueEnum;
use invcomp::fields::Record;
use invcomp::{Comparison, MatRef, Solver};
use invcomp_io::{Table, with_store};
use serde_json::json;

use crate::args::CompareArgs;
use crate::backend::{Backend, Number};
use crate::failure::{Failure, Result};
use crate::json;
use crate::output::{columns, print, tell};
use crate::progress::during;

/// The keys of every row, which are also the heads of the table but for the last.
const KEYS: [&str; 7] =
    ["backend", "method", "verdict", "seconds", "residual", "difference", "reason"];

pub(crate) fn run(args: &CompareArgs) -> Result {
    let array = args.input.read(args.complex)?;
    let rows = with_store!(&array, m => compare(args, m.view()))?;
    if args.json {
        let rows: Vec<_> =
            rows.iter().map(|row| json::object::<f64>(&KEYS, row.fields())).collect();
        print(&json!({ "k": args.k, "rows": rows }))?;
    } else {
        print(&table(&rows))?;
        if rows.iter().all(|row| row.backend == rows[0].backend) {
            tell(
                "note: this build has one backend. To compare others, install invcomp-cli with `--features nalgebra`, or with `--all-features`",
            );
        }
    }
    if rows.iter().any(|row| row.difference.is_some()) { Ok(()) } else { Err(Failure::No) }
}

fn compare<T: Number>(args: &CompareArgs, m: MatRef<'_, T>) -> Result<Vec<Comparison>> {
    // This says how to get a backend, if there is none.
    T::backend(None)?;
    let backends: Vec<_> =
        Backend::value_variants().iter().filter_map(|&backend| T::built_in(backend)).collect();
    let solver = args.tol.into_iter().fold(args.input.solver(()), Solver::tolerance);
    Ok(during("comparing", || solver.compare(&m, args.k, &backends))?)
}

/// The rows, and then each reason once.
fn table(rows: &[Comparison]) -> String {
    let number = |x: Option<f64>, digits: usize| x.map_or("-".into(), |x| format!("{x:.digits$e}"));
    let mut cells = vec![std::array::from_fn(|j| KEYS[j].to_string())];
    let mut reasons = Vec::new();
    for row in rows {
        cells.push([
            row.backend.into(),
            row.method.to_string(),
            row.verdict.into(),
            number(row.seconds, 2),
            number(row.residual, 1),
            number(row.difference, 1),
        ]);
        let reason = row
            .reason
            .as_ref()
            .map(|reason| format!("\n{}, {}: {reason}.", row.method, row.verdict));
        reasons.extend(reason.filter(|reason| !reasons.contains(reason)));
    }
    columns(Table { shape: [cells.len(), 6], cell: &|i, j| cells[i][j].clone() })
        + &reasons.concat()
}

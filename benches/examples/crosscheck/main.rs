//! Prints the table of the cross-check, and exits with status 1 if any of it failed.

mod contest;

use std::process::ExitCode;

use benches::{BACKENDS, Backend};
use contest::{Row, run, small_gaps};
use invcomp::{Complex32, Complex64, LinalgBackend, Scalar};
use testkit::Kind;

fn options() -> Option<(usize, u64)> {
    let (mut size, mut seed, mut args) = (8, 0, std::env::args().skip(1));
    while let Some(arg) = args.next() {
        match &*arg {
            "--quick" => size = 5,
            "--size" => size = args.next()?.parse().ok().filter(|size| (4..=12).contains(size))?,
            "--seed" => seed = args.next()?.parse().ok()?,
            _ => return None,
        }
    }
    Some((size, seed))
}

fn rows<T: Scalar>(
    upcast: fn(&dyn Backend) -> &dyn LinalgBackend<T>,
    (size, seed): (usize, u64),
) -> Vec<Row> {
    let backends: Vec<_> = BACKENDS.iter().map(|&backend| upcast(backend)).collect();
    let mut rows = run(&backends, size, seed);
    rows.push(small_gaps(&backends, size, seed));
    rows
}

fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("usage: cargo xtask crosscheck [--quick | --size 4..12] [--seed N]");
        return ExitCode::from(2);
    };
    let all = [
        rows::<f64>(|b| b, options),
        rows::<Complex64>(|b| b, options),
        rows::<f32>(|b| b, options),
        rows::<Complex32>(|b| b, options),
    ];

    println!(
        "Worst error in units of ε·κ, up to {0}×{0} and at every k, seed {1}.",
        options.0, options.1
    );
    println!("\"apart\" is the distance from the pivot method on the first backend.\n");
    let kinds: String =
        Kind::WELL_CONDITIONED.iter().map(|kind| format!("{:>9.8}", format!("{kind:?}"))).collect();
    println!("{:21}{kinds}{:>9}{:>7}{:>8}{:>10}", "", "apart", "cases", "unsure", "µs each");
    for row in all.iter().flatten() {
        let worst: String = row
            .worst
            .iter()
            .map(|worst| worst.map_or(format!("{:>9}", "-"), |worst| format!("{worst:9.1}")))
            .collect();
        let each = row.time.as_secs_f64() * 1e6 / (row.cases - row.inconclusive).max(1) as f64;
        println!(
            "{:21}{worst}{:9.1}{:7}{:8}{each:10.0}",
            row.label, row.apart, row.cases, row.inconclusive
        );
    }
    let failures: Vec<&String> = all.iter().flatten().flat_map(|row| &row.failures).collect();
    failures.iter().for_each(|failure| println!("FAILED {failure}"));
    let passed = all.iter().flatten().map(|row| row.cases - row.inconclusive).sum::<usize>()
        - failures.len();
    println!("\ncrosscheck: {passed} passed, {} failed", failures.len());
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

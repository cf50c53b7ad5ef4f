//! `cargo xtask soundness`: the [promises] of the manual, held against exact arithmetic on seeded [input](draw).
//!
//! A broken promise is printed with the smallest input that it can be [reduced](shrink) to.

mod case;
#[cfg(test)]
mod claims;
mod draw;
mod promises;
mod shrink;

use std::process::ExitCode;
use std::time::Instant;

use promises::{Failure, PROMISES, Promise};

const HELP: &str = "\
cargo xtask soundness [OPTIONS]

--seed N       of the inputs; default 0
--seconds N    stop after this time; default 60, unless --cases is given
--cases N      stop after this many inputs
--first N      start at the input with this number, as a failure prints it
--only NAME    the promises whose names begin so";

/// Failures that are reduced and printed for each promise. Later ones are only counted.
const SHOWN: usize = 3;

#[derive(Default)]
struct Options {
    seed: u64,
    seconds: Option<u64>,
    cases: Option<u64>,
    first: u64,
    only: String,
}

impl Options {
    fn parse(args: &[String]) -> Option<Self> {
        let mut options = Self::default();
        for pair in args.chunks(2) {
            let value = pair.get(1)?;
            match pair[0].as_str() {
                "--seed" => options.seed = value.parse().ok()?,
                "--seconds" => options.seconds = Some(value.parse().ok()?),
                "--cases" => options.cases = Some(value.parse().ok()?),
                "--first" => options.first = value.parse().ok()?,
                "--only" => options.only.clone_from(value),
                _ => return None,
            }
        }
        Some(options)
    }
}

/// The inputs on which a promise applied.
#[derive(Clone, Copy, Default)]
struct Count {
    kept: usize,
    broken: usize,
}

fn sweep(options: &Options, promises: &[&Promise]) -> Vec<Count> {
    let seconds = options.seconds.unwrap_or(if options.cases.is_some() { u64::MAX } else { 60 });
    let started = Instant::now();
    let mut counts = vec![Count::default(); promises.len()];
    let numbers = (options.first..).take(options.cases.map_or(usize::MAX, |cases| cases as usize));
    for number in numbers.take_while(|_| started.elapsed().as_secs() < seconds) {
        let case = draw::case(options.seed, number);
        for (promise, count) in promises.iter().zip(&mut counts) {
            match promise.check(&case) {
                Ok(()) => count.kept += 1,
                Err(Failure::DoesNotApply) => {}
                Err(Failure::Broken(how)) => {
                    count.broken += 1;
                    if count.broken <= SHOWN {
                        let (smallest, how) = shrink::smallest(promise, case.clone(), how);
                        println!("BROKEN {}: {how}", promise.name);
                        println!("  from --seed {} --first {number} --cases 1", options.seed);
                        println!("{smallest}");
                    }
                }
            }
        }
    }
    counts
}

fn main() -> ExitCode {
    let options = Options::parse(&Vec::from_iter(std::env::args().skip(1)));
    let is_chosen = |promise: &&Promise| {
        options.as_ref().is_some_and(|options| promise.name.starts_with(&options.only))
    };
    let promises: Vec<&Promise> = PROMISES.iter().filter(is_chosen).collect();
    let Some(options) = options.filter(|_| !promises.is_empty()) else {
        eprintln!("{HELP}");
        return ExitCode::from(2);
    };
    promises::catch_panics();
    let counts = sweep(&options, &promises);
    println!("{:<26}{:>9}{:>8}", "promise", "kept", "broken");
    for (promise, Count { kept, broken }) in promises.iter().zip(&counts) {
        println!("{:<26}{kept:>9}{broken:>8}  {}", promise.name, promise.words);
    }
    let failed = counts.iter().filter(|count| count.broken > 0).count();
    // A promise that no input has put to the test has not passed.
    let skipped = counts.iter().filter(|count| count.kept + count.broken == 0).count();
    println!("{} passed, {failed} failed, {skipped} skipped", counts.len() - failed - skipped);
    if failed + skipped == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

//! The `invcomp` command.

mod args;
mod backend;
mod compare;
mod contraction;
mod failure;
mod forward;
mod input;
mod interrupt;
mod inverse;
mod json;
mod nearest;
mod output;
mod plot;
mod progress;
mod proof;
mod realize;
mod report;
mod sets;
mod signs;
mod wedges;

use std::process::ExitCode;

use args::Command;
use clap::{CommandFactory, Parser};
use failure::Failure;
use forward::Forward;

fn completions(shell: clap_complete::Shell) -> failure::Result {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut args::Cli::command(), "invcomp", &mut script);
    output::print(&String::from_utf8_lossy(&script).trim_end())
}

fn main() -> ExitCode {
    let result = match args::Cli::parse().command {
        Command::Compound(args) => forward::run(Forward::Compound, &args),
        Command::Additive(args) if args.sparse => forward::sparse(&args.forward.main),
        Command::Additive(args) => forward::run(Forward::Additive, &args.forward),
        Command::Adjugate(args) => forward::run(Forward::Adjugate, &args),
        Command::Apply(args) => forward::apply(&args),
        Command::Invert(args) => inverse::invert(&args),
        Command::Nearest(args) => nearest::run(&args),
        Command::FactorWedges(args) => wedges::run(&args),
        Command::Check(args) => inverse::check(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Signs(args) => signs::run(&args),
        Command::Realize(args) => realize::run(&args),
        Command::LogNorm(args) => contraction::log_norm(&args),
        Command::Contraction(args) => contraction::run(&args),
        Command::Completions { shell } => completions(shell),
    };
    interrupt::obey_any_signal();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::No) => ExitCode::from(1),
        // The reader has what it wanted, as with `| head`.
        Err(failure) if failure.is_broken_pipe() => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(&format!("error: {failure}{}", failure.hint()));
            ExitCode::from(2)
        }
    }
}

//! The `quadric` command.

mod console;
mod convert;
mod eigs;
mod files;
mod generate;
mod info;
mod solve;
mod trs;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The exit code for bad input or usage. Clap uses the same.
const BAD_INPUT: u8 = 2;

type Failure = Box<dyn std::error::Error>;

/// Proved global optima of nonconvex quadratic programs.
#[derive(Parser)]
#[command(name = "quadric", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model to global optimality
    Solve(solve::Arguments),
    /// Describe a model: its size, the convexity of each part, and the method that would run
    Info(info::Arguments),
    /// Write a model in another format
    Convert(convert::Arguments),
    /// Minimise a quadratic over a ball: the trust-region subproblem
    Trs(trs::Arguments),
    /// Find a few eigenvalues of a matrix
    Eigs(eigs::Arguments),
    /// Print a random model from the literature, in the LP format
    Generate(generate::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Trs(arguments) => trs::run(&arguments),
        Command::Eigs(arguments) => eigs::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
    };
    outcome.map_or_else(
        |failure| {
            console::tell("error", failure);
            ExitCode::from(BAD_INPUT)
        },
        |()| ExitCode::SUCCESS,
    )
}

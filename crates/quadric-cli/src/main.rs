//! The `quadric` command.

mod console;
mod convert;
mod eigs;
mod files;
mod generate;
mod info;
mod solve;
mod trs;
mod verify;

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
    /// Check a certificate, and print the interval that it proves for the optimum
    Verify(verify::Arguments),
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

impl Command {
    fn run(&self) -> Result<ExitCode, Failure> {
        match self {
            Self::Solve(arguments) => solve::run(arguments),
            Self::Verify(arguments) => return verify::run(arguments),
            Self::Info(arguments) => info::run(arguments),
            Self::Convert(arguments) => convert::run(arguments),
            Self::Trs(arguments) => trs::run(arguments),
            Self::Eigs(arguments) => eigs::run(arguments),
            Self::Generate(arguments) => generate::run(arguments),
        }
        .map(|()| ExitCode::SUCCESS)
    }
}

fn main() -> ExitCode {
    Cli::parse().command.run().unwrap_or_else(|failure| {
        console::tell("error", failure);
        ExitCode::from(BAD_INPUT)
    })
}

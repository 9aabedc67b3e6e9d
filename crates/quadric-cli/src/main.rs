//! The `quadric` command.

mod console;
mod convert;
mod eigs;
mod failure;
mod files;
mod generate;
mod help;
mod info;
mod solve;
mod trs;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::Failure;

/// The exit code for bad input or usage. Clap uses the same.
const BAD_INPUT: u8 = 2;

/// Proved global optima of nonconvex quadratic programs.
#[derive(Parser)]
#[command(name = "quadric", version, after_help = help::MAIN)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model to global optimality
    #[command(after_help = help::SOLVE)]
    Solve(solve::Arguments),
    /// Check a certificate, and print the interval that it proves for the optimum
    #[command(after_help = help::VERIFY)]
    Verify(verify::Arguments),
    /// Describe a model: its size, the convexity of each part, and the method that would run
    #[command(after_help = help::INFO)]
    Info(info::Arguments),
    /// Write a model in another format
    #[command(after_help = help::CONVERT)]
    Convert(convert::Arguments),
    /// Minimise a quadratic over a ball: the trust-region subproblem
    #[command(after_help = help::TRS)]
    Trs(trs::Arguments),
    /// Find a few eigenvalues of a matrix
    #[command(after_help = help::EIGS)]
    Eigs(eigs::Arguments),
    /// Print a random model in the LP format, or a random grid as a MATPOWER case
    #[command(after_help = help::GENERATE)]
    Generate(generate::Arguments),
    /// Print a script that completes these commands in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell to print it for
        shell: clap_complete::Shell,
    },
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
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Cli::command(), "quadric", &mut script);
                quadric::io::Destination::prepare("-")?
                    .write(|writer| writer.write_all(&script))
                    .map_err(Failure::from)
            }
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

//! `quadric convert`.

use std::path::PathBuf;

use quadric::io::{Format, Source, write_as};

use crate::Failure;
use crate::files::{check_distinct, read, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, as LP, MPS, QPLIB, MATPOWER or max-cut, plain or gzipped; - for standard input
    input: PathBuf,
    /// The file to write, gzipped if its name ends in .gz; - for standard output
    output: PathBuf,
    /// The format to write [default: the one that the name of OUTPUT promises]
    #[arg(long, value_name = "FORMAT", value_enum, ignore_case = true)]
    to: Option<Target>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// The LP format of CPLEX and Gurobi
    Lp,
    /// Free MPS
    Mps,
    /// MPS with names of 8 characters and numbers of 12
    FixedMps,
    /// The format of the QPLIB library
    Qplib,
}

impl Target {
    fn format(self) -> Format {
        match self {
            Self::Lp => Format::Lp,
            Self::Mps => Format::Mps,
            Self::FixedMps => Format::FixedMps,
            Self::Qplib => Format::Qplib,
        }
    }
}

pub fn run(Arguments { input, output, to }: &Arguments) -> Result<(), Failure> {
    let format = to.map(Target::format).or_else(|| Format::from_path(output)).ok_or_else(|| {
        let name = output.display();
        format!("the name `{name}` tells no format; end it in .lp, .mps or .qplib, or give --to")
    })?;
    check_distinct([output], input)?;
    warn(&write_as(output, &read(input, Source::model)?, format)?);
    Ok(())
}

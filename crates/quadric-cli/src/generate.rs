//! `quadric generate`. A family is a variant of [`Family`] and an arm of [`Family::model`].

use std::io::{self, ErrorKind, Write};

use quadric::Model;
use quadric_testgen::hager_phan;

use crate::Failure;

#[derive(clap::Args)]
#[command(subcommand_value_name = "FAMILY", subcommand_help_heading = "Families")]
#[command(disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    family: Family,
    /// The same seed gives the same model
    #[arg(long, value_name = "N", default_value_t = 0, global = true)]
    seed: u64,
}

#[derive(clap::Subcommand)]
enum Family {
    /// An indefinite objective over ellipsoids (Hager and Phan, Tables 7.3 and 7.4)
    HagerPhan(Ellipsoids),
    /// A positive definite objective over ellipsoids (Hager and Phan, Table 7.1)
    #[command(name = "hager-phan-definite")]
    Definite(Ellipsoids),
    /// A singular convex objective over ellipsoids (Hager and Phan, Table 7.2)
    #[command(name = "hager-phan-semidefinite")]
    Semidefinite(Ellipsoids),
}

#[derive(clap::Args)]
struct Ellipsoids {
    /// The number of variables
    #[arg(short = 'n', long, value_name = "N")]
    variables: usize,
    /// The number of ellipsoids
    #[arg(short = 'm', long, value_name = "M", default_value_t = 2)]
    rows: usize,
}

impl Family {
    fn model(&self, seed: u64) -> Result<Model, Failure> {
        Ok(match self {
            Self::HagerPhan(size) => {
                hager_phan::nonconvex(size.variables, size.rows, seed)?.model()?
            }
            Self::Definite(size) => {
                hager_phan::definite(size.variables, size.rows, seed)?.model()?
            }
            Self::Semidefinite(size) => {
                hager_phan::semidefinite(size.variables, size.rows, seed)?.model()?
            }
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let text = quadric::io::format_lp(&arguments.family.model(arguments.seed)?)?;
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot print the model: {error}").into())
        }
        _ => Ok(()),
    }
}

//! `quadric generate`. A family is a variant of [`Family`] and an arm of [`Family::text`].

use quadric::io::{Destination, Format, format_model};
use quadric_testgen::{grid, hager_phan, pooling, zhao_xing};

use crate::Failure;
use crate::files::warn;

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
    /// An indefinite objective over the unit box (Zhao and Xing, Tables 1 and 2)
    Bqp(Indefinite),
    /// An indefinite objective over ellipsoids (Zhao and Xing, Tables 3 and 4)
    Ecqp(Constrained),
    /// An indefinite form over ellipsoids centred on zero (Zhao and Xing, Tables 5 and 6)
    Hqcqp(Constrained),
    /// A congested power grid, as a MATPOWER case file
    Grid {
        /// The number of buses
        #[arg(short = 'n', long, value_name = "N")]
        buses: usize,
    },
    /// A sparse pooling network, in the pq formulation
    Pooling {
        /// About how many variables it has
        #[arg(short = 'n', long, value_name = "N")]
        variables: usize,
    },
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

#[derive(clap::Args)]
struct Indefinite {
    /// The number of variables
    #[arg(short = 'n', long, value_name = "N")]
    variables: usize,
    /// The number of negative eigenvalues of the objective [default: half the variables]
    #[arg(short = 'r', long, value_name = "R")]
    negative: Option<usize>,
}

#[derive(clap::Args)]
struct Constrained {
    #[command(flatten)]
    objective: Indefinite,
    /// The number of ellipsoids [default: half the variables]
    #[arg(short = 'm', long, value_name = "M")]
    rows: Option<usize>,
}

impl Indefinite {
    fn or_half(&self, count: Option<usize>) -> usize {
        count.unwrap_or(self.variables / 2)
    }
}

impl Constrained {
    fn draw<T>(&self, family: fn(usize, usize, usize, u64) -> T, seed: u64) -> T {
        let Self { objective: size, rows } = self;
        family(size.variables, size.or_half(*rows), size.or_half(size.negative), seed)
    }
}

impl Family {
    fn text(&self, seed: u64) -> Result<String, Failure> {
        let model = match self {
            Self::HagerPhan(size) => {
                hager_phan::nonconvex(size.variables, size.rows, seed)?.model()?
            }
            Self::Definite(size) => {
                hager_phan::definite(size.variables, size.rows, seed)?.model()?
            }
            Self::Semidefinite(size) => {
                hager_phan::semidefinite(size.variables, size.rows, seed)?.model()?
            }
            Self::Bqp(size) => zhao_xing::bqp(size.variables, size.or_half(size.negative), seed)?,
            Self::Ecqp(size) => size.draw(zhao_xing::ecqp, seed)?,
            Self::Hqcqp(size) => size.draw(zhao_xing::hqcqp, seed)?,
            Self::Grid { buses } => return Ok(grid::case(*buses, seed)?),
            Self::Pooling { variables } => pooling::network(*variables, seed)?,
        };
        let (text, warnings) = format_model(&model, Format::Lp)?;
        warn(&warnings);
        Ok(text)
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let text = arguments.family.text(arguments.seed)?;
    Ok(Destination::prepare("-")?.write(|writer| writer.write_all(text.as_bytes()))?)
}

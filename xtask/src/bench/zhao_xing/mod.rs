//! Tables 1 to 6 of Zhao and Xing, with the default engine as the exact method, and a comparison
//! of D-CPPA with that engine's root node.

mod draw;
mod family;
mod paper;
mod tables;

use crate::outcome::Outcome;
use family::Family;
use paper::Row;
use tables::Sample;

#[derive(clap::Args)]
pub struct Arguments {
    /// Only the rows with 20 variables, unless --sizes is given
    #[arg(long)]
    quick: bool,
    /// Draws for each row [default: 20 as in the paper, or 5 if quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..1_000_000))]
    draws: Option<u64>,
    /// Nodes allowed to the default engine on each draw, with 20, 30 and 50 variables
    #[arg(long, value_name = "N", num_args = 3, default_values_t = [200, 50, 10])]
    node_limits: Vec<u64>,
    /// Only these families
    #[arg(long, value_delimiter = ',', default_value = "bqp,ecqp,hqcqp")]
    families: Vec<Family>,
    /// Only the rows with these numbers of variables
    #[arg(long, value_delimiter = ',', value_parser = ["20", "30", "50"])]
    sizes: Vec<String>,
}

impl Arguments {
    fn node_limit(&self, row: &Row) -> u64 {
        self.node_limits[[20, 30].partition_point(|&size| size < row.variables)]
    }

    fn wants(&self, row: &Row) -> bool {
        match self.sizes.is_empty() {
            true => !self.quick || row.variables == 20,
            false => self.sizes.contains(&row.variables.to_string()),
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let count = arguments.draws.unwrap_or(if arguments.quick { 5 } else { 20 });
    for &family in &arguments.families {
        let (name, number, rows) = family.in_paper();
        let sample = |row| {
            let draws =
                (0..count).map(|index| draw::draw(family, row, index, arguments.node_limit(row)));
            Ok(Sample { row, draws: draws.collect::<Outcome<_>>()? })
        };
        let rows = rows.iter().filter(|row| arguments.wants(row));
        let samples: Vec<Sample> = rows.map(sample).collect::<Outcome<_>>()?;
        println!("Table {number}: D-CPPA and the engine on {name}\n\n{}", tables::engine(&samples));
        println!(
            "Table {}: D-CPPA and R-CPPA on {name}\n\n{}",
            number + 1,
            tables::starts(&samples)
        );
        println!(
            "D-CPPA run to convergence, and the engine's root, on {name}\n\n{}",
            tables::root(&samples)
        );
    }
    println!(
        "{count} draws a row, and node limits of {:?}.\n{}",
        arguments.node_limits,
        tables::LEGEND
    );
    Ok(())
}

//! How the engine grows: with the size of two dense ellipsoids, and with independent blocks.

use quadric::{Model, Options, Quadratic, Solution, Status};
use quadric_testgen::zhao_xing::{bqp, ecqp};

use super::memory::peak_bytes;
use super::suite::figure;
use super::table::Table;
use crate::Outcome;

const BLOCKS: u64 = 100;
const BLOCK_SIZE: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The numbers of variables, in ascending order
    #[arg(long, value_delimiter = ',', default_value = "200,500,1000,2000")]
    sizes: Vec<usize>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut table = Table::new(["n", "Nodes", "Seconds", "ns per n³", "Peak bytes per n²"]);
    for &size in &arguments.sizes {
        let (solution, n) = (proved(&ecqp(size, 2, size / 2, 0)?)?, size as f64);
        let seconds = solution.elapsed.as_secs_f64();
        let peak = peak_bytes().map_or(0.0, |bytes| bytes as f64 / (n * n));
        let figures = [seconds, 1e9 * seconds / n.powi(3), peak].map(figure);
        table.row([size.to_string(), solution.nodes.to_string()].into_iter().chain(figures));
    }
    println!("{table}");

    let (mut whole, mut objective, mut apart) = (Model::builder(), Quadratic::default(), 0.0);
    for seed in 0..BLOCKS {
        let block = bqp(BLOCK_SIZE, BLOCK_SIZE / 2, seed)?;
        apart += proved(&block)?.elapsed.as_secs_f64();
        let x = whole.variables(&format!("x{seed}_"), BLOCK_SIZE, block.bounds()[0]);
        block.objective().linear().for_each(|(i, a)| objective.add_linear(x[i].index(), a));
        block
            .objective()
            .products()
            .for_each(|(i, j, a)| objective.add_product(x[i].index(), x[j].index(), a));
    }
    whole.minimise(objective);
    let together = proved(&whole.build()?)?.elapsed.as_secs_f64();
    let [together, apart, ratio] = [together, apart, together / apart].map(figure);
    println!(
        "{BLOCKS} boxes of {BLOCK_SIZE}: {together} s as one model, {apart} s one by one, ratio {ratio}"
    );
    Ok(())
}

fn proved(model: &Model) -> Outcome<Solution> {
    let solution = quadric::solve(model, &Options::default().with_threads(1))?;
    match solution.status {
        Status::Optimal => Ok(solution),
        status => Err(format!("a model ended as {status}").into()),
    }
}

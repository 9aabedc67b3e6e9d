//! How the engine grows: with the size of two dense ellipsoids, and with independent blocks.

use ndarray::{Array1, Array2, ArrayViewMut1};
use quadric::{Model, Options, Quadratic, Solution, Status};
use quadric_testgen::zhao_xing::{bqp, ecqp};

use super::memory::peak_bytes;
use super::suite::figure;
use super::table::Table;
use crate::outcome::Outcome;

const BLOCKS: u64 = 100;
const BLOCK_SIZE: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The numbers of variables, in ascending order
    #[arg(long, value_delimiter = ',', default_value = "200,500,1000,2000")]
    sizes: Vec<usize>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut table =
        Table::new(["n", "Ellipsoids", "Nodes", "Seconds", "ns per n³", "Peak bytes per n²"]);
    for &size in &arguments.sizes {
        // The lighter model goes first, since the peak never falls.
        for has_gap in [false, true] {
            let model = if has_gap { with_duality_gap(size)? } else { ecqp(size, 2, size / 2, 0)? };
            let (solution, n) = (proved(&model)?, size as f64);
            if has_gap && !solution.objective.is_some_and(|value| (value + 4.0).abs() < 4e-4) {
                return Err(format!("the optimum is -4, and not {:?}", solution.objective).into());
            }
            let seconds = solution.elapsed.as_secs_f64();
            let peak = peak_bytes().map_or(0.0, |bytes| bytes as f64 / (n * n));
            let figures = [seconds, 1e9 * seconds / n.powi(3), peak].map(figure);
            let kind = if has_gap { "with a gap" } else { "random" };
            table.row(
                [size.to_string(), kind.into(), solution.nodes.to_string()]
                    .into_iter()
                    .chain(figures),
            );
        }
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

/// The example of Burer and Anstreicher (2013), whose relaxation misses the optimum −4. It is padded
/// with convex squares, and then reflected so that every matrix is dense.
fn with_duality_gap(size: usize) -> Outcome<Model> {
    let mut normal = Array1::from_shape_fn(size, |i| (1.0 + i as f64).sin());
    normal *= (2.0 / normal.dot(&normal)).sqrt();
    let reflect = |mut vector: ArrayViewMut1<f64>| {
        let along = vector.dot(&normal);
        vector.scaled_add(-along, &normal);
    };
    let function = |corner: [[f64; 2]; 2], slope: f64, spread: f64| {
        let mut hessian = Array2::from_shape_fn((size, size), |(i, j)| match (i, j) {
            (0..2, 0..2) => 2.0 * corner[i][j],
            _ => f64::from(i == j) * (2.0 + spread * i as f64 / size as f64),
        });
        let mut gradient = Array1::from_shape_fn(size, |i| slope * f64::from(i < 2));
        hessian.rows_mut().into_iter().chain([gradient.view_mut()]).for_each(reflect);
        hessian.columns_mut().into_iter().for_each(reflect);
        Quadratic::from_dense(&hessian, &gradient)
    };
    let mut model = Model::builder();
    model.variables("x", size, ..);
    model.minimise(function([[-4.0, 1.0], [1.0, -2.0]], 1.0, 5.0)?);
    model.row("first", function([[1.0, 0.0], [0.0, 1.0]], 0.0, 1.0)?, ..=1.0);
    model.row("second", function([[3.0, 0.0], [0.0, 1.0]], 0.0, 3.0)?, ..=2.0);
    Ok(model.build()?)
}

fn proved(model: &Model) -> Outcome<Solution> {
    let solution = quadric::solve(model, &Options::default().with_threads(1))?;
    match solution.status {
        Status::Optimal => Ok(solution),
        status => Err(format!("a model ended as {status}").into()),
    }
}

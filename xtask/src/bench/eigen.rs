//! The smallest eigenvalues of the five-point Laplacian less 5I, beside ARPACK.

use std::time::Instant;

use quadric_eigen::{Operator, Options, Status, Threaded, Which, lanczos};
use quadric_testgen::trs::{laplacian, laplacian_eigenvalues};

use super::memory::peak_bytes;
use super::peer::Peer;
use super::table::Table;
use crate::outcome::Outcome;

/// Two of the six are double.
const COUNT: usize = 6;
const TOLERANCE: f64 = 1e-10;

#[derive(clap::Args)]
pub struct Arguments {
    /// The sides of the grids
    #[arg(default_values_t = [50, 150, 350])]
    sides: Vec<usize>,
    /// Leave ARPACK out
    #[arg(long)]
    alone: bool,
    /// Share our products among all cores
    #[arg(long)]
    threaded: bool,
    /// Do without the polynomial filter
    #[arg(long)]
    unfiltered: bool,
}

struct Run {
    values: Vec<f64>,
    products: u64,
    seconds: f64,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let peer = if arguments.alone { None } else { Peer::find("arpack.py", &["scipy"]) };
    let mut table =
        Table::new(["n", "solver", "products", "seconds", "time ratio", "error", "peak bytes / n"]);
    for &side in &arguments.sides {
        let (matrix, size) = (&laplacian(side)?, side * side);
        let exact = laplacian_eigenvalues(side)?;
        let operator: &dyn Operator<f64> =
            if arguments.threaded { &Threaded::new(matrix.view()) } else { matrix };
        let ours = solve(operator, !arguments.unfiltered)?;
        let mut row = |solver: &str, run: &Run, bytes: Option<usize>| {
            let errors = run.values.iter().zip(&exact).map(|(a, b)| (a - b).abs());
            table.row([
                size.to_string(),
                solver.to_owned(),
                run.products.to_string(),
                format!("{:.3}", run.seconds),
                format!("{:.1}", run.seconds / ours.seconds),
                format!("{:.1e}", errors.fold(0.0, f64::max)),
                bytes.map_or_else(String::new, |bytes| (bytes / size).to_string()),
            ]);
        };
        row("Quadric", &ours, peak_bytes());
        if let Some(peer) = &peer {
            let (name, theirs) = arpack(peer, side)?;
            row(&name, &theirs, None);
        }
    }
    print!("{table}");
    Ok(())
}

fn solve(operator: &dyn Operator<f64>, filter: bool) -> Outcome<Run> {
    let options = Options::default().with_relative_tolerance(TOLERANCE).with_filter(filter);
    let began = Instant::now();
    let found = lanczos(operator, COUNT, Which::Smallest, &options)?;
    if found.status != Status::Converged {
        return Err(format!("Lanczos ended with {}", found.status).into());
    }
    Ok(Run {
        values: found.values,
        products: found.products,
        seconds: began.elapsed().as_secs_f64(),
    })
}

fn arpack(peer: &Peer, side: usize) -> Outcome<(String, Run)> {
    let report = peer.run([side.to_string(), COUNT.to_string(), TOLERANCE.to_string()])?;
    let run = Run {
        values: serde_json::from_value(report["values"].clone())?,
        products: serde_json::from_value(report["products"].clone())?,
        seconds: serde_json::from_value(report["seconds"].clone())?,
    };
    Ok((format!("ARPACK (SciPy {})", report["version"].as_str().unwrap_or("?")), run))
}

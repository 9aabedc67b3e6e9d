//! The default trust-region solver on the five-point Laplacian less 5I, beside GALAHAD's GLTR.

use std::time::Instant;

use quadric_testgen::trs::{Case, Problem, shifted_laplacian};
use quadric_trs::{Matrix, Options, Status, solve};

use super::memory::peak_bytes;
use super::peer::Peer;
use super::table::Table;
use crate::outcome::Outcome;
use crate::shell::workspace_root;

#[derive(clap::Args)]
pub struct Arguments {
    /// The sides of the grids
    #[arg(default_values_t = [50, 150, 350])]
    sides: Vec<usize>,
    /// Leave GALAHAD out
    #[arg(long)]
    alone: bool,
}

struct Run {
    solver: String,
    objective: f64,
    products: u64,
    factorisations: u64,
    seconds: f64,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let packages = ["galahad-optrove", "scipy"];
    let peer = if arguments.alone { None } else { Peer::find("gltr.py", &packages) };
    let mut table = Table::new([
        "n",
        "case",
        "solver",
        "products",
        "factorisations",
        "seconds",
        "time ratio",
        "error",
    ]);
    for &side in &arguments.sides {
        for (name, case) in [("easy", Case::Easy), ("hard", Case::Hard2)] {
            let problem = shifted_laplacian(side, case, 0)?;
            let optimum = problem.ball.as_ref().ok_or("the optimum is not known")?.objective;
            let mut runs = vec![
                ours("Quadric, sparse", Matrix::from(&problem.hessian), &problem)?,
                ours("Quadric, matrix-free", Matrix::operator(&problem.hessian), &problem)?,
            ];
            runs.extend(peer.as_ref().map(|peer| galahad(peer, &problem)).transpose()?);
            for run in &runs {
                table.row([
                    (side * side).to_string(),
                    name.to_owned(),
                    run.solver.clone(),
                    run.products.to_string(),
                    run.factorisations.to_string(),
                    format!("{:.4}", run.seconds),
                    format!("{:.1}", run.seconds / runs[0].seconds),
                    format!("{:.0e}", (run.objective / optimum - 1.0).abs()),
                ]);
            }
        }
    }
    print!("{table}");
    if let Some((bytes, side)) = peak_bytes().zip(arguments.sides.iter().max()) {
        println!(
            "\nPeak memory, the problem included: {} bytes for each of n",
            bytes / (side * side)
        );
    }
    Ok(())
}

fn ours(solver: &str, hessian: Matrix, problem: &Problem) -> Outcome<Run> {
    let began = Instant::now();
    let solution = solve(hessian, &problem.gradient, problem.radius, &Options::default())?;
    let seconds = began.elapsed().as_secs_f64();
    if solution.status != Status::Optimal {
        return Err(format!(
            "{solver} ended with {}, gap {:e}",
            solution.status,
            solution.duality_gap()
        )
        .into());
    }
    let (objective, work) = (problem.objective(&solution.x)?, solution.work);
    Ok(Run {
        solver: solver.into(),
        objective,
        products: work.products,
        factorisations: work.factorisations,
        seconds,
    })
}

fn galahad(peer: &Peer, problem: &Problem) -> Outcome<Run> {
    let [hessian, gradient] =
        ["h.mtx", "g.mtx"].map(|name| workspace_root().join("target/peers").join(name));
    quadric::io::write_matrix(&hessian, problem.hessian.view())?;
    quadric::io::write_vector(&gradient, &problem.gradient)?;
    let report = peer.run([
        hessian.display().to_string(),
        gradient.display().to_string(),
        problem.radius.to_string(),
    ])?;
    Ok(Run {
        solver: format!("GLTR (GALAHAD {})", report["version"].as_str().unwrap_or("?")),
        objective: serde_json::from_value(report["objective"].clone())?,
        products: serde_json::from_value(report["products"].clone())?,
        factorisations: 0,
        seconds: serde_json::from_value(report["seconds"].clone())?,
    })
}

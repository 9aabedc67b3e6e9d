//! The barrier method on quadratic programs, with its answers checked against the models alone.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use ndarray::{Array2, Axis, aview1};
use quadric_factor::SymmetricEigen;
use quadric_linop::vector::{add_scaled, max_abs, norm};
use quadric_local::barrier::{Problem, Solution, minimise};
use quadric_local::smooth::{Limits, Options, Status};
use quadric_model::{Interval, Model, Quadratic};

use super::table::Table;
use crate::outcome::Outcome;

/// What each condition must be met to: the method's default tolerance.
const TOLERANCE: f64 = 1e-6;
/// A constraint within this distance is active. One with a zero multiplier comes no nearer than
/// about the square root of the tolerance.
const ACTIVE: f64 = 1e-3;
const TIME_LIMIT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Arguments {
    /// Models whose equalities are linear
    #[arg(required = true)]
    files: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let headings =
        "model,n,status,objective,iterations,ms,violation,gradient,slackness,curvature,holds";
    let mut table = Table::new(headings.split(','));
    let (mut solved, mut flat, mut failed) = (0, 0, Vec::new());
    let options = Options::default().with_limits(Limits::default().with_time(TIME_LIMIT));
    for file in &arguments.files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let model = quadric_io::read(file)?;
        let (began, start) = (Instant::now(), vec![0.0; model.bounds().len()]);
        let solution = minimise(&Problem::from_model(&model), &start, &options)?;
        let milliseconds = format!("{:.1}", 1e3 * began.elapsed().as_secs_f64());
        let errors = errors(&model, &solution)?;
        let holds = errors.iter().all(|&error| error <= TOLERANCE);
        match solution.status {
            Status::Converged if holds => solved += 1,
            Status::NoInterior if holds => flat += 1,
            _ => failed.push(name.to_string()),
        }
        let objective = solution.objective.map(|value| model.sense().sign() * value);
        let mut row = vec![name.into(), start.len().to_string(), format!("{:?}", solution.status)];
        row.push(objective.map_or("none".into(), |value| format!("{value:.6}")));
        row.extend([solution.iterations.to_string(), milliseconds]);
        row.extend(errors.map(|error| format!("{error:.0e}")));
        table.row(row.into_iter().chain([if holds { "yes" } else { "no" }.into()]));
    }
    println!("{table}\n{solved} meet the conditions of first and second order to {TOLERANCE:e}.");
    println!("{flat} have no interior, as their multipliers show.");
    if failed.is_empty() { Ok(()) } else { Err(format!("failed: {}", failed.join(", ")).into()) }
}

/// The errors in feasibility, stationarity, complementarity and curvature. For a run that found no
/// interior, the middle two are those of the proof: a vanishing sum of normals, with no slack.
fn errors(model: &Model, solution: &Solution) -> Outcome<[f64; 4]> {
    let (x, size) = (&solution.x, solution.x.len());
    let axis = |index| Quadratic::from_gradient(&Array2::eye(size).row(index));
    let axes: Vec<Quadratic> = (0..size).map(axis).collect();
    let rows = model.rows().iter().map(|row| (row.function(), row.range()));
    let constraints = axes.iter().zip(model.bounds().iter().copied()).chain(rows);
    let multipliers = solution.bound_multipliers.iter().chain(&solution.row_multipliers);

    let (mut gradient, mut hessian) = (vec![0.0; size], Array2::zeros((size, size)));
    let mut add = |function: &Quadratic, weight: f64| {
        add_scaled(&mut gradient, weight, &function.gradient(x));
        for (i, j, coefficient) in function.products() {
            [[i, j], [j, i]].into_iter().for_each(|at| hessian[at] += weight * coefficient);
        }
    };
    add(model.objective(), solution.objective.map_or(0.0, |_| model.sense().sign()));
    let mut active = Array2::zeros((0, size));
    let (mut slackness, mut weighted_slack, mut weight) = (0.0_f64, 0.0, 0.0);
    for ((function, Interval { lower, upper }), &multiplier) in constraints.zip(multipliers) {
        add(function, multiplier);
        let (value, normal) = (function.value(x), function.gradient(x));
        let length = norm(&normal).max(f64::MIN_POSITIVE);
        if (value - lower).min(upper - value) <= ACTIVE * length {
            active.push_row((&aview1(&normal) / length).view())?;
        }
        if multiplier != 0.0 && lower < upper {
            let slack = if multiplier > 0.0 { upper - value } else { value - lower };
            slackness = slackness.max(slack * multiplier.abs().min(length.recip()));
            weighted_slack += slack * multiplier.abs();
            weight += length * multiplier.abs();
        }
    }
    Ok(match solution.objective {
        Some(_) => [model.violation(x), norm(&gradient), slackness, concavity(&hessian, &active)?],
        None => [0.0, max_abs(&gradient) / weight, weighted_slack / weight, 0.0],
    })
}

/// Minus the lowest eigenvalue of `hessian` across the unit `normals`, if that is positive.
fn concavity(hessian: &Array2<f64>, normals: &Array2<f64>) -> Outcome<f64> {
    let mut eigen = SymmetricEigen::new(hessian.nrows());
    let (values, vectors) = eigen.pairs(&normals.t().dot(normals))?;
    let free: Vec<usize> = (0..values.len()).filter(|&index| values[index] <= 1e-13).collect();
    let basis = vectors.select(Axis(1), &free);
    let reduced = basis.t().dot(hessian).dot(&basis);
    let lowest = SymmetricEigen::new(free.len()).values(&reduced)?.first().copied();
    Ok((-lowest.unwrap_or(0.0)).max(0.0))
}

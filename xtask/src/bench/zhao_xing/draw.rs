//! One random model, solved by each method.

use quadric::cppa::{Report, Start};
use quadric::{Cppa, Limits, Model, Options, Solution, Status};

use super::family::Family;
use super::paper::Row;
use crate::outcome::Outcome;

/// The paper's ε: CPPA's stopping tolerance, and the relative error that counts as solved.
pub const TOLERANCE: f64 = 5e-4;
/// Seeds tried for a draw with a duality gap. A few are usual.
const MAX_SEEDS: u64 = 1_000;

/// What one method made of one model.
pub struct Run {
    /// Relative to the best value that any method found.
    pub error: f64,
    pub seconds: f64,
    pub descent_seconds: f64,
    pub steps: f64,
    /// From the start to the best point.
    pub distance: f64,
}

pub struct Draw {
    /// D-CPPA and R-CPPA, as the paper runs them.
    pub paper: [Run; 2],
    /// D-CPPA with its default settings, which run to convergence.
    pub converged: Run,
    pub root: Run,
    pub engine: Run,
    pub is_proved: bool,
    /// Earlier seeds that were passed over for having no duality gap.
    pub passed_over: u64,
}

impl Run {
    pub fn is_solved(&self) -> bool {
        self.error <= TOLERANCE
    }
}

/// The draw numbered `index` for a `row`.
pub fn draw(family: Family, row: &Row, index: u64, node_limit: u64) -> Outcome<Draw> {
    // Each row has its own seeds, or rows that differ only in `r` would share their matrices.
    let sizes = [row.variables, row.ellipsoids, row.negative];
    let first =
        (sizes.iter().fold(0, |key, &size| 100 * key + size as u64) << 32) + index * MAX_SEEDS;
    for passed_over in 0..MAX_SEEDS {
        let seed = first + passed_over;
        let model = family.model(row, seed)?;
        // A model's seed would give a start that is correlated with its data.
        let options = Options::default().with_threads(1).with_seed(!seed);
        let converged = Cppa::new().run(&model, &options)?;
        if family != Family::Ecqp || converged.solution.status != Status::Optimal {
            let draw = compare(family, &model, &converged, &options, node_limit)?;
            return Ok(Draw { passed_over, ..draw });
        }
    }
    Err("no draw has a duality gap".into())
}

fn compare(
    family: Family,
    model: &Model,
    converged: &Report,
    options: &Options,
    node_limit: u64,
) -> Outcome<Draw> {
    let cppa = |start| Cppa::new().with_tolerance(TOLERANCE).with_start(start).run(model, options);
    let dual = cppa(if family == Family::Hqcqp { Start::Perturbed } else { Start::Dual })?;
    let random = cppa(Start::Random)?;
    let search = |nodes| {
        quadric::solve(model, &options.clone().with_limits(Limits::default().with_steps(nodes)))
    };
    let root = search(1)?;
    let engine = match root.status == Status::Optimal || node_limit <= 1 {
        true => root.clone(),
        false => search(node_limit)?,
    };

    let value = |solution: &Solution| solution.objective.unwrap_or(f64::INFINITY);
    let all = [&engine, &root, &converged.solution, &dual.solution, &random.solution];
    let best = all.into_iter().min_by(|a, b| value(a).total_cmp(&value(b))).unwrap_or(&engine);
    let (optimum, minimiser) = (value(best), best.x.as_ref().ok_or("no method found a point")?);
    if all
        .iter()
        .filter_map(|found| found.bound)
        .any(|bound| bound > optimum + 1e-6 * optimum.abs())
    {
        return Err("one method's bound is above another's point".into());
    }
    let plain = |solution: &Solution| Run {
        error: (value(solution) - optimum) / optimum.abs(),
        seconds: solution.elapsed.as_secs_f64(),
        descent_seconds: 0.0,
        steps: solution.nodes as f64,
        distance: 0.0,
    };
    let full = |report: &Report| {
        let offsets = report.start.iter().flatten().zip(minimiser).map(|(start, x)| start - x);
        let descent_seconds = report.descent_time.as_secs_f64();
        Run { distance: offsets.fold(0.0, f64::hypot), descent_seconds, ..plain(&report.solution) }
    };
    Ok(Draw {
        paper: [full(&dual), full(&random)],
        converged: full(converged),
        root: plain(&root),
        engine: plain(&engine),
        is_proved: engine.status == Status::Optimal,
        passed_over: 0,
    })
}

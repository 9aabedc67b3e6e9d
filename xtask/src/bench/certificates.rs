//! What certificates cost, and whether each proves what the solver found.

use std::fs::{self, File};
use std::time::{Duration, Instant};

use quadric::{Global, Limits, Model, Options, Solver, Status};

use super::suite::{Settings, figure, geometric_mean};
use super::table::Table;
use crate::outcome::Outcome;

/// The proved interval may be this much wider than the gap asked for.
const WIDENING: f64 = 1.1;
/// A short solve is repeated for so many seconds, and its least time counts.
const REPEAT_SECONDS: f64 = 0.05;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    settings: Settings,
}

/// The times are shares of the plain solve's.
#[derive(Clone, Copy)]
struct Cost {
    writing: f64,
    checking: f64,
    bytes: u64,
    is_proved: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = arguments.settings.options()?;
    let mut table =
        Table::new(["Suite", "Proved", "Solve and write", "Check", "Mean kB", "Largest kB"]);
    let mut add = |name: &str, costs: &[Cost]| {
        let mean = |of: fn(&Cost) -> f64| figure(geometric_mean(costs.iter().map(of)));
        table.row([
            name.into(),
            format!("{} of {}", costs.iter().filter(|cost| cost.is_proved).count(), costs.len()),
            mean(|cost| cost.writing),
            mean(|cost| cost.checking),
            mean(|cost| cost.bytes as f64 / 1e3),
            figure(costs.iter().map(|cost| cost.bytes).max().unwrap_or(0) as f64 / 1e3),
        ]);
    };
    let mut all = Vec::new();
    for suite in arguments.settings.suites()? {
        let start = all.len();
        for (name, model) in &suite.models {
            all.extend(measure(name, model, &options)?);
        }
        add(&suite.name, &all[start..]);
    }
    add("All", &all);
    print!("{table}");
    Ok(())
}

/// `None` for a model that the plain solve leaves open.
fn measure(name: &str, model: &Model, options: &Options) -> Outcome<Option<Cost>> {
    let (solution, solving) = timed(|_| Ok(quadric::solve(model, options)?))?;
    if !matches!(solution.status, Status::Optimal | Status::Infeasible | Status::Unbounded) {
        return Ok(None);
    }
    // The search is much the same, and must not miss the limit by a hair.
    let options = &options
        .clone()
        .with_limits(Limits::default().with_time(Duration::from_secs_f64(10.0 + 10.0 * solving)));
    let folder = tempfile::tempdir()?;
    let path = |repeat: u32| folder.path().join(repeat.to_string());
    let (_, writing) =
        timed(|repeat| Ok(Global::new().with_certificate(path(repeat)).solve(model, options)?))?;
    let (verdict, checking) = timed(|_| Ok(quadric::verify(model, File::open(path(0))?)))?;

    let is_proved = verdict.as_ref().is_ok_and(|proof| {
        let is_narrow = |(value, bound): (f64, f64)| {
            (value - bound).abs() <= WIDENING * (value - options.gap().cutoff(value))
        };
        proof.is_infeasible || proof.objective.zip(proof.bound).is_some_and(is_narrow)
    });
    match verdict {
        _ if is_proved => {}
        Ok(proof) => {
            eprintln!("{name} is {}, and the bound proved is {:?}", solution.status, proof.bound)
        }
        Err(rejection) => eprintln!("{name}: {rejection}"),
    }
    let bytes = fs::metadata(path(0))?.len();
    Ok(Some(Cost { writing: writing / solving, checking: checking / solving, bytes, is_proved }))
}

fn timed<T>(work: impl Fn(u32) -> Outcome<T>) -> Outcome<(T, f64)> {
    let (started, mut least, mut repeat) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let began = Instant::now();
        let result = work(repeat)?;
        (least, repeat) = (least.min(began.elapsed().as_secs_f64()), repeat + 1);
        if repeat == 10 || started.elapsed().as_secs_f64() > REPEAT_SECONDS {
            return Ok((result, least));
        }
    }
}

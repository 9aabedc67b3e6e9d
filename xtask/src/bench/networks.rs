//! How the engine grows on sparse networks. Each is solved on one thread in a process of its own,
//! so that the peak memory is that of one model.

use std::process::Command;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use clap::ValueEnum;
use quadric::io::Source;
use quadric::{Cancel, Gap, Limits, Model, Options, Progress};
use quadric_testgen::{grid, pooling};
use serde_json::{Value, json};

use super::memory::peak_bytes;
use super::suite::figure;
use super::table::Table;
use crate::outcome::Outcome;
use crate::shell::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// The families to run
    #[arg(long, value_enum, value_delimiter = ',', default_value = "pooling,grid")]
    family: Vec<Family>,
    /// Variables or buses [default: 1000,10000 for pooling; 100,300,1000 for grids]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    sizes: Vec<usize>,
    /// For each model
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    time_limit: f64,
    /// The relative gap
    #[arg(long, default_value_t = Gap::default().relative())]
    gap: f64,
    /// Stop each solve as soon as it has a point and a bound
    #[arg(long)]
    stop_at_first: bool,
    /// The seed of the networks
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Solve the network of this size here, and print the figures as JSON
    #[arg(long, hide = true)]
    child: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Family {
    Pooling,
    Grid,
}

impl Family {
    fn name(self) -> &'static str {
        match self {
            Self::Pooling => "pooling",
            Self::Grid => "grid",
        }
    }

    fn sizes(self) -> &'static [usize] {
        match self {
            Self::Pooling => &[1000, 10_000],
            Self::Grid => &[100, 300, 1000],
        }
    }

    fn model(self, size: usize, seed: u64) -> Outcome<Model> {
        Ok(match self {
            Self::Pooling => pooling::network(size, seed)?,
            Self::Grid => Source::from_bytes(grid::case(size, seed)?)?.model()?.0,
        })
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    if let (Some(size), [family]) = (arguments.child, &arguments.family[..]) {
        println!("{}", measure(&family.model(size, arguments.seed)?, arguments)?);
        return Ok(());
    }
    let mut table = Table::new([
        "Family",
        "Size",
        "Variables",
        "First point, s",
        "First bound, s",
        "Status",
        "Seconds",
        "Value",
        "Bound",
        "Gap",
        "Peak, MB",
    ]);
    let mut failures = Vec::new();
    for &family in &arguments.family {
        for &size in if arguments.sizes.is_empty() { family.sizes() } else { &arguments.sizes } {
            match in_child(family, size, arguments) {
                Ok(found) => table
                    .row([family.name().into(), size.to_string()].into_iter().chain(cells(&found))),
                Err(cause) => failures.push(format!("{} of {size}: {cause}", family.name())),
            }
        }
    }
    println!("{table}");
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

fn in_child(family: Family, size: usize, arguments: &Arguments) -> Outcome<Value> {
    let Arguments { time_limit, gap, seed, stop_at_first, .. } = arguments;
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "networks", "--family", family.name()]);
    command.args([format!("--child={size}"), format!("--time-limit={time_limit}")]);
    command.args([format!("--gap={gap}"), format!("--seed={seed}")]);
    command.args(stop_at_first.then_some("--stop-at-first"));
    Ok(serde_json::from_str(&output(&mut command)?)?)
}

fn cells(found: &Value) -> [String; 9] {
    let cell = |key: &str, show: fn(f64) -> String| found[key].as_f64().map_or("none".into(), show);
    [
        found["variables"].to_string(),
        cell("first_point", figure),
        cell("first_bound", figure),
        found["status"].as_str().unwrap_or_default().into(),
        cell("seconds", figure),
        cell("objective", |value| format!("{value:.2}")),
        cell("bound", |value| format!("{value:.2}")),
        cell("gap", |gap| format!("{gap:.1e}")),
        cell("bytes", |bytes| figure(bytes / 1e6)),
    ]
}

fn measure(model: &Model, arguments: &Arguments) -> Outcome<Value> {
    // When the first point and the first bound were reported.
    let firsts: Arc<[OnceLock<Duration>; 2]> = Arc::default();
    let cancel = Cancel::new();
    let observer = {
        let (firsts, cancel, stops) = (firsts.clone(), cancel.clone(), arguments.stop_at_first);
        move |progress: &Progress| {
            for (first, value) in firsts.iter().zip([progress.objective, progress.bound]) {
                if value.is_some_and(f64::is_finite) {
                    first.get_or_init(|| progress.elapsed);
                }
            }
            if stops && firsts.iter().all(|first| first.get().is_some()) {
                cancel.cancel();
            }
        }
    };
    let time = Duration::try_from_secs_f64(arguments.time_limit)?;
    let options = Options::default()
        .with_threads(1)
        .with_gap(Gap::default().with_relative(arguments.gap))
        .with_limits(Limits::default().with_time(time).with_cancel(cancel))
        .with_observer(observer);
    let solution = quadric::solve(model, &options)?;
    // What the observer never saw came with the end.
    let first = |which: usize, last: Option<f64>| {
        last.map(|_| firsts[which].get().unwrap_or(&solution.elapsed).as_secs_f64())
    };
    Ok(json!({
        "variables": model.names().len(),
        "first_point": first(0, solution.objective),
        "first_bound": first(1, solution.bound),
        "status": solution.status.to_string(),
        "seconds": solution.elapsed.as_secs_f64(),
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": solution.gap(),
        "bytes": peak_bytes(),
    }))
}

//! The speed-up from threads, and the promise that they change nothing else.

use std::path::PathBuf;
use std::time::Duration;

use quadric::{Limits, Options, Solution};

use super::table::Table;
use crate::outcome::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// Models whose trees are large enough to share
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The threads to compare with one
    #[arg(long, default_value_t = 2)]
    threads: usize,
    /// Nodes allowed in each run
    #[arg(long, default_value_t = 10_000)]
    node_limit: u64,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let many = format!("{} threads, s", arguments.threads);
    let mut table = Table::new(["model", "status", "nodes", "1 thread, s", &many, "speed-up"]);
    let options =
        Options::default().with_limits(Limits::default().with_steps(arguments.node_limit));
    for file in &arguments.files {
        let model = quadric::io::read(file)?;
        let timed = |threads: usize| -> Outcome<(f64, Solution)> {
            let mut solution = quadric::solve(&model, &options.clone().with_threads(threads))?;
            Ok((std::mem::replace(&mut solution.elapsed, Duration::ZERO).as_secs_f64(), solution))
        };
        let ((alone, solution), (together, other)) = (timed(1)?, timed(arguments.threads)?);
        if solution != other {
            return Err(format!("{}: threads changed the result", file.display()).into());
        }
        table.row([
            file.file_name().unwrap_or_default().display().to_string(),
            solution.status.to_string(),
            solution.nodes.to_string(),
            format!("{alone:.2}"),
            format!("{together:.2}"),
            format!("{:.2}", alone / together),
        ]);
    }
    print!("{table}");
    Ok(())
}

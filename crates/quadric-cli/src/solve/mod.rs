//! `quadric solve`.

mod json;
mod output;
mod plot;
mod progress;
mod summary;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use quadric::choice::{self, Files, METHODS};
use quadric::io::{Destination, Source};
use quadric::{Gap, Limits, Observer, Options, Progress, Solver};

use crate::Failure;
use crate::console::{gigabytes, limits, print, seconds, tell};
use crate::files::{check_distinct, read};
use progress::ProgressLine;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The model, as LP, MPS, QPLIB, MATPOWER or max-cut, plain or gzipped; - for standard input
    file: PathBuf,
    /// The method to solve it by
    #[arg(long, value_parser = methods(), default_value = "auto")]
    method: String,
    /// Stop when the bound is within this share of the objective
    #[arg(long, value_name = "SHARE", default_value_t = Gap::default().relative())]
    gap: f64,
    /// Stop when the bound is within this distance of the objective
    #[arg(long, value_name = "DISTANCE", default_value_t = Gap::default().absolute())]
    abs_gap: f64,
    /// Stop after this long, with the best point and bound so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Refuse a model, or stop a search, that needs more memory than this [default: 8]
    #[arg(long, value_name = "GB", value_parser = gigabytes)]
    memory_limit: Option<usize>,
    /// Threads to use; the result does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seed of the random starting points
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    /// Write the point to this file, one name and value to a line
    #[arg(long, value_name = "FILE.sol")]
    output: Option<PathBuf>,
    /// Draw the best value and the bound against time; for two variables, the region too
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write a proof of the result to this file, for `quadric verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Save the search to this file now and then, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint")]
    checkpoint_interval: Option<Duration>,
}

fn methods() -> PossibleValuesParser {
    PossibleValuesParser::new(METHODS.map(|(name, help)| PossibleValue::new(name).help(help)))
}

impl Arguments {
    fn solver(&self) -> Result<Box<dyn Solver + Send>, Failure> {
        let files = Files {
            certificate: self.certificate.clone(),
            checkpoint: self.checkpoint.clone(),
            checkpoint_interval: self.checkpoint_interval,
        };
        Ok(choice::solver(&self.method, files)?)
    }

    fn options(&self) -> Options {
        let gap = Gap::default().with_relative(self.gap).with_absolute(self.abs_gap);
        let options = Options::default().with_gap(gap).with_seed(self.seed);
        self.threads.into_iter().fold(options, Options::with_threads)
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.options();
    options.check()?;
    let solver = arguments.solver()?;
    let outputs =
        [&arguments.output, &arguments.plot, &arguments.certificate, &arguments.checkpoint];
    if arguments.certificate.as_deref() == Some(Path::new("-")) {
        return Err("--certificate cannot be standard output, which has the result".into());
    }
    check_distinct(outputs.into_iter().flatten(), &arguments.file)?;
    let output = arguments.output.as_ref().map(Destination::prepare).transpose()?;
    let picture = arguments.plot.as_ref().map(Destination::prepare).transpose()?;
    let model = read(&arguments.file, Source::model)?;
    solver.scope().check(&model)?;

    let nodes = arguments.node_limit.unwrap_or(u64::MAX);
    let limits = limits(arguments.time_limit)?.with_steps(nodes);
    let options =
        options.with_limits(arguments.memory_limit.into_iter().fold(limits, Limits::with_memory));
    let (line, history) = (ProgressLine::new(), plot::History::default());
    let (shown, kept) = (line.clone(), picture.is_some().then(|| history.clone()));
    let observer = move |progress: &Progress| {
        shown.observe(progress);
        if let Some(kept) = &kept {
            kept.observe(progress);
        }
    };
    let solution = solver.solve(&model, &options.with_observer(observer));
    line.clear();
    let solution = solution?;
    solution.warnings.iter().for_each(|warning| tell("warning", warning));

    let report = if arguments.json { json::render } else { summary::render }(&model, &solution);
    let printed = print(&report);
    // A failure of one output does not keep the others from being written.
    let saved =
        output.map(|output| output.write(|writer| output::render(writer, &model, &solution)));
    if let Some(picture) = picture {
        let svg = plot::draw(&model, &solution, &history)?;
        picture.write(|writer| writer.write_all(svg.as_bytes()))?;
    }
    saved.transpose()?;
    printed
}

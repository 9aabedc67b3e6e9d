//! The default engine against SCIP and Gurobi: the same models, gap, threads and time limit.

mod attempt;
mod heat;
mod implied;
mod profile;
mod report;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;

use super::optima::Known;
use super::peer::Peer;
use super::suite::{Settings, Suite};
use crate::outcome::Outcome;
use crate::shell::workspace_root;
use attempt::Attempt;
use heat::Heat;

const PEERS: [(&str, &str); 2] = [("Gurobi", "gurobipy"), ("SCIP", "pyscipopt")];

#[derive(clap::Parser)]
pub struct Arguments {
    #[command(flatten)]
    settings: Settings,
    /// Run these too, or both if none is named. They are installed under target/ if need be,
    /// unless QUADRIC_PYTHON names an interpreter that has them
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', num_args = 0.., ignore_case = true)]
    #[arg(value_parser = PEERS.map(|peer| peer.0), default_missing_values = PEERS.map(|peer| peer.0))]
    peers: Vec<String>,
    /// The peers get this many evenly spaced models of each suite; the last count serves the rest
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "peers")]
    sample: Vec<usize>,
    /// Models to run side by side
    #[arg(long, default_value_t = 1)]
    jobs: usize,
    /// Where results.csv, results.md and profile.svg go [default: target/race]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let folder = arguments.output.clone().unwrap_or_else(|| workspace_root().join("target/race"));
    fs::create_dir_all(&folder)?;
    let suites = arguments.settings.suites()?;
    let optima = arguments.settings.optima()?;
    let is_named = |peer: &str| arguments.peers.iter().any(|name| name.eq_ignore_ascii_case(peer));
    let wanted = PEERS.into_iter().filter(|peer| is_named(peer.0));
    let peers: Vec<_> = wanted
        .filter_map(|(name, package)| Some((name, Peer::find("race.py", &[package])?)))
        .collect();

    let mut heats = heats(&suites, &optima, &arguments.sample);
    let waiting = Mutex::new(heats.iter_mut());
    let next = || waiting.lock().ok()?.next();
    let lane = || {
        let outcome =
            std::iter::from_fn(next).try_for_each(|heat| heat.run(&arguments.settings, &peers));
        outcome.map_err(|failure| failure.to_string())
    };
    std::thread::scope(|scope| {
        let lanes: Vec<_> = (0..arguments.jobs.max(1)).map(|_| scope.spawn(lane)).collect();
        lanes.into_iter().try_for_each(|lane| lane.join().unwrap_or(Err("a solve panicked".into())))
    })?;

    let solvers: Vec<&str> =
        [attempt::OURS].into_iter().chain(peers.iter().map(|peer| peer.0)).collect();
    let summary = report::markdown(&heats, &solvers);
    print!("{summary}");
    let files = [
        ("results.md", summary),
        ("results.csv", report::csv(&heats)?),
        ("profile.svg", profile::draw(&heats, &solvers)?),
    ];
    for (name, text) in files {
        quadric::io::Destination::prepare(folder.join(name))?
            .write(|writer| writer.write_all(text.as_bytes()))?;
    }
    match heats.iter().any(|heat| heat.attempts[0].fault.is_some()) {
        true => Err("one of our answers is wrong".into()),
        false => Ok(()),
    }
}

fn heats<'a>(
    suites: &'a [Suite],
    optima: &'a [HashMap<String, Known>],
    samples: &[usize],
) -> Vec<Heat<'a>> {
    let mut heats = Vec::new();
    for (place, Suite { name: suite, models }) in suites.iter().enumerate() {
        let sample = samples
            .get(place)
            .or(samples.last())
            .map_or(usize::MAX, |&size| size)
            .min(models.len());
        // The middle one of each equal part.
        let chosen: Vec<usize> =
            (0..sample).map(|part| (2 * part + 1) * models.len() / (2 * sample)).collect();
        heats.extend(models.iter().enumerate().map(|(index, (name, model))| Heat {
            suite,
            name,
            model,
            known: optima.get(place).and_then(|optima| optima.get(name)),
            has_peers: chosen.contains(&index),
            attempts: Vec::new(),
        }));
    }
    heats
}

impl Heat<'_> {
    fn run(&mut self, settings: &Settings, peers: &[(&'static str, Peer)]) -> Outcome {
        self.attempts.push(Attempt::ours(self.model, settings)?);
        if self.has_peers && !peers.is_empty() {
            let (folder, bounded) = (tempfile::tempdir()?, implied::with_bounds(self.model)?);
            let file = folder.path().join("model.lp");
            quadric::io::write(&file, &bounded)?;
            for (name, peer) in peers {
                self.attempts.push(Attempt::of_peer(name, peer, &file, &bounded, settings));
            }
            eprintln!("{} {}", self.name, report::times(&self.attempts));
        }
        attempt::judge(self.model, &mut self.attempts);
        if let Some(known) = self.known {
            self.attempts.iter_mut().for_each(|attempt| attempt.hold_to(known, self.model));
        }
        Ok(())
    }
}

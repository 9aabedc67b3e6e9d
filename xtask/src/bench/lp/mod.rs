//! `quadric-lp` against HiGHS, on programs recorded from spatial trees.
//!
//! Both get the same program and the same basis, and both must scale it and factorise that basis
//! within the time. Both solve to the end, with none of the tree's cutoffs or iteration limits.

mod program;
mod record;
mod report;

use serde_json::Value;

use super::peer::Peer;
use super::suite::{Settings, Suite};
use crate::outcome::Outcome;
use program::{Answer, PATIENCE, Program, REPEATS};
use report::Duel;

#[derive(clap::Args)]
#[command(mut_arg("time_limit", |limit| limit.default_value("1").help("For recording each tree")))]
pub struct Arguments {
    #[command(flatten)]
    settings: Settings,
    /// The most re-solves that are taken from one tree
    #[arg(long, value_name = "N", default_value_t = 20)]
    sample: usize,
}

pub fn run(Arguments { settings, sample }: &Arguments) -> Outcome {
    let peer = Peer::find("simplex.py", &["highspy"]).ok_or("there is no race without HiGHS")?;
    let options = settings.options()?;
    let mut duels = Vec::new();
    for Suite { models, .. } in settings.suites_or(generated)? {
        for (name, model) in models {
            match record::record(&model, &options, *sample) {
                Ok(programs) => duels.extend(race(&name, &programs, &peer)?),
                Err(cause) => eprintln!("skipping {name}: {cause}"),
            }
        }
    }
    println!("{}", report::markdown(&duels));
    match duels.iter().filter(|duel| duel.conflicts()).count() {
        0 => Ok(()),
        count => Err(format!("the solvers contradict each other on {count} programs").into()),
    }
}

fn generated() -> Outcome<Vec<Suite>> {
    let draw = |size| Ok((format!("n = {size}"), quadric_testgen::pooling::network(size, 0)?));
    let models = [50, 200, 1000].into_iter().map(draw).collect::<Outcome<_>>()?;
    Ok(vec![Suite { name: "pooling".into(), models }])
}

fn race(model: &str, programs: &[Program], peer: &Peer) -> Outcome<Vec<Duel>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, Value::from_iter(programs.iter().map(Program::to_json)).to_string())?;
    let path = file.path().display().to_string();
    let answers = peer.run([path, REPEATS.to_string(), PATIENCE.as_secs().to_string()])?;
    let duel = |(index, program): (usize, &Program)| {
        let theirs = Answer::from_json(&answers[index]).ok_or("HiGHS left out a program")?;
        let mut ours = program.solve()?;
        for _ in 1..if ours.is_settled() { REPEATS } else { 1 } {
            ours.seconds = ours.seconds.min(program.solve()?.seconds);
        }
        let (rows, is_warm) = (program.rows(), program.is_warm());
        Ok(Duel { model: model.into(), rows, is_warm, ours, theirs })
    };
    programs.iter().enumerate().map(duel).collect()
}

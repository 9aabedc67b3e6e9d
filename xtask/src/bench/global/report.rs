//! The race as tables.

use quadric::io::printable;

use super::attempt::Attempt;
use super::heat::Heat;
use crate::bench::suite::{figure, geometric_mean};
use crate::bench::table::Table;
use crate::outcome::Outcome;

/// Beyond so many, the losses are in the CSV file alone.
const MAX_LOSSES: usize = 12;
/// A gap that is often good enough in practice.
const NEAR_GAP: f64 = 0.01;

impl Heat<'_> {
    /// The faster peer's time over ours.
    fn speed_up(&self) -> Option<f64> {
        let fastest = self.attempts[1..].iter().map(|attempt| attempt.seconds).reduce(f64::min)?;
        Some(fastest / self.attempts[0].seconds)
    }
}

pub fn times(attempts: &[Attempt]) -> String {
    let time = |attempt: &Attempt| match attempt.is_solved {
        true => format!("{} {} s", attempt.solver, figure(attempt.seconds)),
        false => format!("{} {}", attempt.solver, attempt.status),
    };
    attempts.iter().map(time).collect::<Vec<_>>().join(", ")
}

pub fn markdown(heats: &[Heat], solvers: &[&str]) -> String {
    let mut whole = Table::new(["Suite", "Proved", "Mean, s", "Slowest proof, s", "Left open"]);
    let columns = solvers.iter().map(|solver| format!("{solver}: proved, mean s"));
    let mut sampled = Table::new(
        ["Suite".into(), "Sample".into()].into_iter().chain(columns).chain(["Speed-up".into()]),
    );
    for suite in heats.chunk_by(|a, b| a.suite == b.suite) {
        let ours = || suite.iter().map(|heat| &heat.attempts[0]);
        let proofs = || ours().filter(|attempt| attempt.is_solved).map(|attempt| attempt.seconds);
        let open: Vec<_> = suite
            .iter()
            .filter(|heat| !heat.attempts[0].is_solved)
            .map(|heat| printable(heat.name))
            .collect();
        whole.row([
            suite[0].suite.into(),
            format!("{} of {}", proofs().count(), suite.len()),
            figure(geometric_mean(ours().map(|attempt| attempt.seconds))),
            figure(proofs().fold(0.0, f64::max)),
            open.join(", "),
        ]);

        let sample: Vec<&Heat> = suite.iter().filter(|heat| heat.has_peers).collect();
        let score = |solver: usize| {
            let attempts = || sample.iter().map(|heat| &heat.attempts[solver]);
            let mean = geometric_mean(attempts().map(|attempt| attempt.seconds));
            format!("{}, {}", attempts().filter(|attempt| attempt.is_solved).count(), figure(mean))
        };
        let speed_up = figure(geometric_mean(sample.iter().filter_map(|heat| heat.speed_up())));
        let scores = (0..solvers.len()).map(score);
        sampled.row(
            [suite[0].suite.into(), sample.len().to_string()]
                .into_iter()
                .chain(scores)
                .chain([speed_up]),
        );
    }
    let sampled = if solvers.len() > 1 { format!("\n{sampled}") } else { String::new() };
    format!("{whole}{sampled}\n{}{}", standings(heats, solvers), remarks(heats))
}

/// How far each solver got on the models that all were given. An open one counts as the limit.
fn standings(heats: &[Heat], solvers: &[&str]) -> Table {
    let mut table = Table::new([
        "Suite",
        "Solver",
        "Models",
        "Proved",
        "With a point",
        "Gap ≤ 1%",
        "At the known value",
        "Faults",
        "Mean, s",
        "Mean over ours",
    ]);
    for suite in heats.chunk_by(|a, b| a.suite == b.suite) {
        let sample = || suite.iter().filter(|heat| heat.has_peers);
        let mean =
            |solver: usize| geometric_mean(sample().map(|heat| heat.attempts[solver].seconds));
        for (solver, &name) in solvers.iter().enumerate() {
            let count = |holds: fn(&Heat, &Attempt) -> bool| {
                sample().filter(|heat| holds(heat, &heat.attempts[solver])).count().to_string()
            };
            table.row([
                suite[0].suite.into(),
                name.into(),
                sample().count().to_string(),
                count(|_, attempt| attempt.is_solved),
                count(|_, attempt| attempt.objective.is_some()),
                count(|_, attempt| {
                    attempt.is_solved || attempt.gap().is_some_and(|gap| gap <= NEAR_GAP)
                }),
                count(|heat, attempt| {
                    heat.known.is_some_and(|known| attempt.reaches(known, heat.model))
                }),
                count(|_, attempt| attempt.fault.is_some()),
                figure(mean(solver)),
                figure(mean(solver) / mean(0)),
            ]);
        }
    }
    table
}

/// The models on which a peer is faster, the worst first, and every answer that does not stand.
fn remarks(heats: &[Heat]) -> String {
    let losses =
        heats.iter().filter_map(|heat| Some((heat.speed_up().filter(|&ratio| ratio < 1.0)?, heat)));
    let mut losses: Vec<(f64, &Heat)> = losses.collect();
    losses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut lines = Vec::new();
    lines.extend(
        (!losses.is_empty()).then(|| format!("\nA peer is faster on {} models:", losses.len())),
    );
    for (ratio, heat) in losses.into_iter().take(MAX_LOSSES) {
        lines.push(format!(
            "- {}, {} times: {}",
            printable(heat.name),
            figure(ratio.recip()),
            times(&heat.attempts)
        ));
    }
    for (heat, attempt) in
        heats.iter().flat_map(|heat| heat.attempts.iter().map(move |attempt| (heat, attempt)))
    {
        let name = printable(heat.name);
        lines.extend(
            attempt.fault.iter().map(|fault| format!("\n{} on {name}: {fault}", attempt.solver)),
        );
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

pub fn csv(heats: &[Heat]) -> Outcome<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "suite",
        "model",
        "solver",
        "status",
        "seconds",
        "objective",
        "bound",
        "nodes",
        "fault",
    ])?;
    for heat in heats {
        for attempt in &heat.attempts {
            let Attempt { solver, status, seconds, objective, bound, nodes, fault, .. } = attempt;
            let names = [heat.suite, heat.name].map(as_text);
            writer.serialize((names, solver, status, seconds, objective, bound, nodes, fault))?;
        }
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// A spreadsheet would run a name that opens like a formula.
fn as_text(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", printable(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_the_faster_peer_counts() {
        let model = quadric::Model::builder().build().unwrap();
        let attempts =
            [2.0, 8.0, 6.0].map(|seconds| Attempt { seconds, ..Attempt::default() }).into();
        let heat = Heat {
            suite: "a,b",
            name: "=1+1",
            model: &model,
            known: None,
            has_peers: true,
            attempts,
        };
        assert_eq!(heat.speed_up(), Some(3.0));
        assert!(csv(&[heat]).unwrap().contains("\n\"a,b\",'=1+1,,,2.0,"));
    }
}

//! One solver on one model, and whether its answer stands.

use std::path::Path;

use quadric::{Model, Status};

use crate::bench::peer::Peer;
use crate::bench::suite::Settings;
use crate::outcome::Outcome;

pub const OURS: &str = "Quadric";
/// A point within the tolerance can beat the optimum, by a multiple of that tolerance.
const SLACK: f64 = 10.0 * Model::TOLERANCE;

#[derive(Default)]
pub struct Attempt {
    pub solver: &'static str,
    pub status: String,
    pub is_solved: bool,
    /// Reading the file is left out, and a model that is left open counts as the limit.
    pub seconds: f64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub x: Option<Vec<f64>>,
    pub nodes: u64,
    pub fault: Option<String>,
}

impl Attempt {
    fn failed(solver: &'static str, cause: impl ToString, settings: &Settings) -> Self {
        Self { solver, status: cause.to_string(), seconds: settings.time_limit, ..Self::default() }
    }

    pub fn ours(model: &Model, settings: &Settings) -> Outcome<Self> {
        let solution = match quadric::solve(model, &settings.options()?) {
            Ok(solution) => solution,
            Err(refusal) => return Ok(Self::failed(OURS, refusal, settings)),
        };
        let is_solved =
            matches!(solution.status, Status::Optimal | Status::Infeasible | Status::Unbounded);
        let seconds = solution.elapsed.as_secs_f64();
        Ok(Self {
            solver: OURS,
            status: solution.status.to_string(),
            is_solved,
            seconds: if is_solved { seconds } else { settings.time_limit },
            objective: solution.objective,
            bound: solution.bound,
            x: solution.x,
            nodes: solution.nodes,
            fault: (seconds > 1.1 * settings.time_limit + 0.2)
                .then(|| format!("it ran for {seconds:.2} s")),
        })
    }

    /// `file` holds `model`.
    pub fn of_peer(
        solver: &'static str,
        peer: &Peer,
        file: &Path,
        model: &Model,
        settings: &Settings,
    ) -> Self {
        let numbers = [settings.gap, settings.time_limit, settings.threads as f64]
            .map(|number| number.to_string());
        let answer = match peer
            .run([solver.into(), file.display().to_string()].into_iter().chain(numbers))
        {
            Ok(answer) => answer,
            Err(cause) => return Self::failed(solver, cause, settings),
        };
        let status = answer["status"].as_str().unwrap_or_default().to_owned();
        let is_solved = ["optimal", "infeasible", "unbounded"].contains(&&*status);
        Self {
            solver,
            status,
            is_solved,
            seconds: answer["seconds"]
                .as_f64()
                .filter(|_| is_solved)
                .unwrap_or(settings.time_limit),
            objective: answer["objective"].as_f64(),
            bound: answer["bound"].as_f64(),
            x: model.names().iter().map(|name| answer["x"][name].as_f64()).collect(),
            nodes: answer["nodes"].as_u64().unwrap_or_default(),
            fault: None,
        }
    }
}

/// Holds each point against the model, and each bound against everybody's feasible points.
pub fn judge(model: &Model, attempts: &mut [Attempt]) {
    let sign = model.sense().sign();
    let points =
        attempts.iter().filter_map(|attempt| attempt.x.as_ref()).filter(|x| model.is_feasible(x));
    let best = points.map(|x| sign * model.objective().value(x)).reduce(f64::min);
    let exceeds = |a: f64, b: f64| a - b > SLACK * b.abs().max(1.0);
    for attempt in attempts {
        let value = attempt.x.as_ref().map(|x| model.objective().value(x));
        let bound = if attempt.status == "infeasible" {
            Some(f64::INFINITY)
        } else {
            attempt.bound.map(|bound| sign * bound)
        };
        let fault = match (&attempt.x, value.zip(attempt.objective), bound.zip(best)) {
            (Some(x), ..) if !model.is_feasible(x) => {
                format!("its point is off by {:.1e}", model.violation(x))
            }
            (_, Some((value, told)), _) if exceeds(value, told) || exceeds(told, value) => {
                format!("it reports {told} for a point of {value}")
            }
            (.., Some((bound, best))) if exceeds(bound, best) => {
                format!("its bound cuts off a point of {}", sign * best)
            }
            (None, ..) if attempt.status == "optimal" => "it has no point".into(),
            _ => continue,
        };
        attempt.fault = Some(fault);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn false_points_values_and_bounds_are_caught() {
        let model = quadric::io::parse_lp("max x\nbounds\nx <= 2\nend").unwrap();
        let claim = |(x, objective, bound): (f64, f64, f64)| Attempt {
            x: Some(vec![x]),
            objective: Some(objective),
            bound: Some(bound),
            ..Attempt::default()
        };
        let mut attempts =
            [(2.0, 2.0, 2.0), (3.0, 3.0, 3.0), (1.0, 2.0, 2.0), (1.0, 1.0, 1.0)].map(claim);
        judge(&model, &mut attempts);
        assert_eq!(attempts.map(|attempt| attempt.fault.is_some()), [false, true, true, true]);
    }
}

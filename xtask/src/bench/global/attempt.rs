//! One solver on one model, and whether its answer stands.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use quadric::{Kind, Model, Status};

use crate::bench::optima::Known;
use crate::bench::peer::Peer;
use crate::bench::suite::Settings;
use crate::outcome::Outcome;

pub const OURS: &str = "Quadric";
/// A point within the tolerance can beat the optimum, by a multiple of that tolerance.
const SLACK: f64 = 10.0 * Model::TOLERANCE;
/// The gap to which the known optima were proved.
const KNOWN_GAP: f64 = 1e-4;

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
        let options = settings.options()?;
        // One panic must not lose the rest of a long race.
        let solution = match catch_unwind(AssertUnwindSafe(|| quadric::solve(model, &options))) {
            Ok(Ok(solution)) => solution,
            Ok(Err(refusal)) => return Ok(Self::failed(OURS, refusal, settings)),
            Err(_) => {
                let fault = Some("it panicked".into());
                return Ok(Self { fault, ..Self::failed(OURS, "panic", settings) });
            }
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
        // A peer's integers are whole only to its tolerance.
        let value = |(name, kind): (&String, &Kind)| {
            answer["x"][name].as_f64().map(|x| if kind.is_integer() { x.round() } else { x })
        };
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
            x: model.names().iter().zip(model.kinds()).map(value).collect(),
            nodes: answer["nodes"].as_u64().unwrap_or_default(),
            fault: None,
        }
    }

    /// Relative to the objective, or to 1 if that is larger.
    pub fn gap(&self) -> Option<f64> {
        let objective = self.objective?;
        Some((objective - self.bound?).abs() / objective.abs().max(1.0))
    }

    /// How much worse its point is than the known one, in the same measure.
    fn shortfall(&self, known: &Known, model: &Model) -> Option<f64> {
        let value = known.objective?;
        Some(model.sense().sign() * (self.objective? - value) / value.abs().max(1.0))
    }

    pub fn reaches(&self, known: &Known, model: &Model) -> bool {
        self.shortfall(known, model).is_some_and(|shortfall| shortfall <= KNOWN_GAP + SLACK)
    }

    /// No bound may cut off the known value, and no point may beat it if it is proved.
    pub fn hold_to(&mut self, known: &Known, model: &Model) {
        let sign = model.sense().sign();
        let cuts_off = |bound: f64, value: f64| exceeds(sign * bound, sign * value);
        let beats = self.shortfall(known, model).is_some_and(|short| short < -KNOWN_GAP - SLACK);
        let fault = match (known.objective, self.bound) {
            _ if self.is_solved && self.status != known.status => {
                format!("it says {}, and the known status is {}", self.status, known.status)
            }
            (Some(value), Some(bound)) if cuts_off(bound, value) => {
                format!("its bound {bound} cuts off the known value {value}")
            }
            (Some(value), _) if known.is_proved && beats => {
                format!("its point beats the proved optimum {value}")
            }
            _ => return,
        };
        self.fault.get_or_insert(fault);
    }
}

fn exceeds(a: f64, b: f64) -> bool {
    a - b > SLACK * b.abs().max(1.0)
}

/// Holds each point against the model, and each bound against everybody's feasible points.
pub fn judge(model: &Model, attempts: &mut [Attempt]) {
    let sign = model.sense().sign();
    let points =
        attempts.iter().filter_map(|attempt| attempt.x.as_ref()).filter(|x| model.is_feasible(x));
    let best = points.map(|x| sign * model.objective().value(x)).reduce(f64::min);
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

    #[test]
    fn only_a_proved_optimum_cannot_be_beaten() {
        let model = quadric::io::parse_lp("max x\nend").unwrap();
        let is_faulty = |objective: f64, bound: f64, is_proved: bool| {
            let known = Known { status: "optimal".into(), objective: Some(2.0), is_proved };
            let mut attempt =
                Attempt { objective: Some(objective), bound: Some(bound), ..Attempt::default() };
            attempt.hold_to(&known, &model);
            attempt.fault.is_some()
        };
        assert!(!is_faulty(1.0, 2.0, true) && !is_faulty(2.5, 3.0, false));
        assert!(is_faulty(1.0, 1.9, false) && is_faulty(2.5, 3.0, true));
    }
}

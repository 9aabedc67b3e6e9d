//! A point and a bound, and the status that they add up to.

use quadric_core::Gap;
use quadric_model::{Evidence, Model, Options, Solution, SolveError, Status};

use crate::Halt;

/// What a run has established. Values are those of the function to be minimised.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// The lowest feasible point, after its value.
    pub best: Option<(f64, Vec<f64>)>,
    /// No feasible point is lower. It is `+∞` if there is none.
    pub bound: f64,
}

impl Default for Findings {
    fn default() -> Self {
        Self { best: None, bound: f64::NEG_INFINITY }
    }
}

impl Findings {
    /// Whether `model` itself accepts `x`, once moved within its bounds. The lowest is kept.
    pub fn offer(&mut self, model: &Model, mut x: Vec<f64>) -> bool {
        for (x, bounds) in x.iter_mut().zip(model.bounds()) {
            *x = x.max(bounds.lower).min(bounds.upper);
        }
        if !model.is_feasible(&x) {
            return false;
        }
        let value = model.sense().sign() * model.objective().value(&x);
        if value.is_finite() && self.best.as_ref().is_none_or(|(best, _)| value < *best) {
            self.best = Some((value, x));
        }
        value.is_finite()
    }

    /// The solution, given the limit that was reached, if any. Values are multiplied by `sign`.
    pub fn solution(self, limit: Option<Status>, sign: f64, gap: Gap) -> Solution {
        let Self { best, bound } = self;
        let value = best.as_ref().map_or(f64::INFINITY, |(value, _)| *value);
        let mut solution = Solution::new(match (&best, limit) {
            (Some(_), _) if gap.is_closed(value, bound) => Status::Optimal,
            (None, _) if bound == f64::INFINITY => Status::Infeasible,
            (_, Some(limit)) => limit,
            (Some(_), None) => Status::Feasible,
            (None, None) => Status::Unknown,
        });
        let in_sense = |value: f64| value.is_finite().then_some(sign * value + 0.0);
        (solution.objective, solution.bound) = (in_sense(value), in_sense(bound.min(value)));
        solution.x = best.map(|(_, x)| x);
        solution
    }

    /// The answer of the named `method`, which ran to its end unless there is a `halt`.
    pub fn conclude(
        mut self,
        method: &str,
        model: &Model,
        halt: Option<Halt>,
        options: &Options,
    ) -> Result<Solution, SolveError> {
        let (mut limit, mut conflict) = (None, None);
        match halt {
            None => {}
            Some(Halt::Empty(constraints)) => {
                (self.bound, conflict) = (f64::INFINITY, Some(Evidence::Conflict(constraints)));
            }
            Some(Halt::Stopped(stop)) => limit = Some(stop.into()),
            Some(Halt::Refused(reason)) => {
                let reason = format!("{method} cannot solve this model: {reason}");
                return Err(SolveError::Unsupported(reason));
            }
            Some(Halt::Failed(error)) => {
                let reason =
                    format!("{method} broke down on the model's numbers; rescale it ({error})");
                return Err(SolveError::Unsupported(reason));
            }
        }
        let mut solution = self.solution(limit, model.sense().sign(), options.gap());
        solution.evidence = conflict.filter(|_| solution.status == Status::Infeasible);
        Ok(solution)
    }
}

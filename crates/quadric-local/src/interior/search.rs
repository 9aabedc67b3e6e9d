//! The line search, with second-order corrections.

use std::mem::swap;

use super::elastic::{Elastic, Point};
use super::filter::{Filter, Origin, Score};
use super::kkt::{Kkt, Structure};
use super::newton::{Conditions, Step};
use super::scale::Scale;

/// A step takes at most this share of a gap, until the barrier is small.
const LEAST_REACH: f64 = 0.99;
/// It always leaves enough of a gap for rounding not to change its sign.
const MOST_REACH: f64 = 1.0 - 1e-8;
/// A step that needs more halvings than this is not worth having.
const MAX_HALVINGS: usize = 8;
/// Each correction costs a solve, and a third seldom helps.
const MAX_CORRECTIONS: usize = 2;
/// Corrections go on while each leaves no more than this share of the infeasibility.
const CORRECTION_GAIN: f64 = 0.99;

/// What a line search reads.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub structure: &'a Structure,
    pub conditions: &'a Conditions,
    pub scale: &'a Scale,
}

#[derive(Debug, Default)]
pub(super) struct LineSearch {
    pub filter: Filter,
    /// The points tried so far.
    pub trials: u64,
    step: Step,
    corrected: Step,
    trial: Point,
    /// The residuals that a corrected step is to remove.
    residuals: Vec<f64>,
    dual_changes: Vec<f64>,
}

impl LineSearch {
    /// Moves the iterate along Newton's step, and tells whether any length was acceptable.
    pub fn advance(&mut self, context: Context, form: &mut Elastic, kkt: &mut Kkt) -> bool {
        let Context { structure, conditions, scale } = context;
        conditions.solve(structure, form, &form.point.residuals, kkt, &mut self.step);
        let reach = (1.0 - form.barrier / scale.objective).clamp(LEAST_REACH, MOST_REACH);
        let Some(length) = self.find_length(context, form, kkt, reach) else { return false };
        self.step.move_duals(form, length, reach, &mut self.dual_changes);
        swap(&mut form.point, &mut self.trial);
        form.confine_duals();
        structure.program.differentiate(&form.point.variables, &mut form.jacobian);
        true
    }

    fn find_length(
        &mut self,
        context: Context,
        form: &Elastic,
        kkt: &mut Kkt,
        reach: f64,
    ) -> Option<f64> {
        let Context { structure, conditions, scale } = context;
        let score = score(form, &form.point, scale);
        let origin = Origin {
            score,
            slope: conditions.slope(&self.step) / scale.objective,
            noise: form.point.values.noise[structure.program.rows()] / scale.objective
                + 10.0 * f64::EPSILON * score.merit.abs(),
        };
        let mut length = self.step.longest(form, reach);
        for halvings in 0..MAX_HALVINGS {
            form.advance(&structure.program, &self.step.variables, length, &mut self.trial);
            let trial = self.score_trial(form, scale);
            if self.filter.admits(origin, length, trial) {
                return Some(length);
            }
            if halvings == 0
                && trial.infeasibility >= score.infeasibility
                && let Some(length) = self.correct(context, form, kkt, origin, (length, reach))
            {
                return Some(length);
            }
            length *= 0.5;
        }
        None
    }

    /// Bends the step to allow for the curvature of the rows that the refused trial has shown.
    fn correct(
        &mut self,
        Context { structure, conditions, scale }: Context,
        form: &Elastic,
        kkt: &mut Kkt,
        origin: Origin,
        (first_length, reach): (f64, f64),
    ) -> Option<f64> {
        self.residuals.clone_from(&form.point.residuals);
        let (mut length, mut infeasibility) = (first_length, infeasibility(&self.trial, scale));
        for _ in 0..MAX_CORRECTIONS {
            for (sum, left) in self.residuals.iter_mut().zip(&self.trial.residuals) {
                *sum = length * *sum + left;
            }
            conditions.solve(structure, form, &self.residuals, kkt, &mut self.corrected);
            length = self.corrected.longest(form, reach);
            form.advance(&structure.program, &self.corrected.variables, length, &mut self.trial);
            let trial = self.score_trial(form, scale);
            if self.filter.admits(origin, first_length, trial) {
                swap(&mut self.step, &mut self.corrected);
                return Some(length);
            }
            if trial.infeasibility >= CORRECTION_GAIN * infeasibility {
                break;
            }
            infeasibility = trial.infeasibility;
        }
        None
    }

    fn score_trial(&mut self, form: &Elastic, scale: &Scale) -> Score {
        self.trials += 1;
        score(form, &self.trial, scale)
    }
}

fn score(form: &Elastic, point: &Point, scale: &Scale) -> Score {
    Score { infeasibility: infeasibility(point, scale), merit: form.merit(point) / scale.objective }
}

/// The sum of the relative residuals, beyond what rounding explains.
fn infeasibility(point: &Point, scale: &Scale) -> f64 {
    let rows = point.residuals.iter().zip(&point.values.noise).zip(&scale.rows);
    rows.map(|((residual, noise), size)| (residual.abs() - noise.min(residual.abs())) / size).sum()
}

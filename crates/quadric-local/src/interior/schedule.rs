//! When the barrier falls, when the penalties rise, and when a run is over.
//!
//! Each barrier problem is solved roughly before the next is set (Fiacco and McCormick 1968). The
//! penalties start low, because a steep penalty beside a weak barrier makes a narrow, curved valley
//! of each row, and because degenerate rows take multipliers as large as they are allowed.

use quadric_model::Model;

use super::elastic::Elastic;
use super::outcome::Status;
use super::program::{FEASIBLE, Program};
use super::scale::Scale;

/// A barrier problem is solved once its error is this multiple of its barrier. Staying this near
/// the central path costs few steps, and leads to better minima than a looser rule.
const CENTRALITY: f64 = 3.0;
/// The barrier falls to this share of itself, or to its power 3/2 if that is less.
const BARRIER_DECAY: f64 = 0.2;
/// A relative barrier below this is lost in rounding.
const LEAST_BARRIER: f64 = 1e-15;
/// Below this relative barrier, slow progress is put down to degeneracy...
const SMALL_BARRIER: f64 = 1e-6;
/// ...and after `PATIENCE` steps, an error this many times too large is let pass.
const LENIENCE: f64 = 100.0;
/// Newton's method needs fewer steps than this where it is working well.
const PATIENCE: u32 = 10;
/// A run that spends this many steps on one barrier problem has stalled.
const MAX_STEPS: u32 = 200;
/// A larger shift of the Hessian is a sign of a saddle, which is no place to stop.
const SADDLE_SHIFT: f64 = 1e-4;

/// Penalties that exceed the multipliers leave fines of about the duality gap, at most.
const FINES_PER_GAP: f64 = 1.2;
const PENALTY_GROWTH: f64 = 10.0;
/// After this many rises, rounding in the rows swamps the objective.
const MAX_RISES: u32 = 12;
/// A rise that leaves this share of the violation was futile.
const FUTILE: f64 = 0.9;
/// Fines this many times the size of the objective show that it is not the cause of the violation.
const CRUSHING_FINES: f64 = 1e4;

/// While the objective is falling fast, the duality gap is kept at this share of its fall...
const GAP_PER_FALL: f64 = 0.3;
/// ...but only so many times, lest the barrier go up and down for ever.
const MAX_REVIVALS: u32 = 5;

/// What is known of the iterate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    /// The relative error in the conditions of the barrier problem.
    pub error: f64,
    /// The largest violation of a row of the program.
    pub violation: f64,
    /// The shift that the Hessian last needed, if it has been factored.
    pub shift: Option<f64>,
}

/// What became of the barrier problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Revision {
    Kept,
    /// It was changed, and the iterate may solve the new one too.
    Tightened,
    /// It was changed, and needs a step.
    Replaced,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    tolerance: f64,
    /// The steps taken on this barrier problem.
    steps: u32,
    rises: u32,
    /// The sum of the relative violations when the penalties last rose.
    violation_at_rise: Option<f64>,
    /// Whether the violation can be lowered no further, but is one that the model allows.
    tolerated: bool,
    revivals: u32,
    /// The objective and the fines, `PATIENCE` steps ago.
    earlier_cost: f64,
}

impl Schedule {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, ..Self::default() }
    }

    pub fn count_step(&mut self) {
        self.steps += 1;
    }

    /// The barrier at which the objective is accurate to the tolerance. Neither a large constant nor
    /// large terms that cancel may loosen it.
    pub fn last_barrier(&self, program: &Program, form: &Elastic, scale: &Scale) -> f64 {
        let constant = program.functions[program.rows()].constant;
        let value = form.objective().abs().min((form.objective() - constant).abs());
        let size = value.max(1.0).min(scale.objective);
        (0.1 * self.tolerance * size).max(LEAST_BARRIER * scale.objective)
    }

    /// Moves on to the next barrier problem if this one is solved. An `Err` ends the run.
    pub fn revise(
        &mut self,
        program: &Program,
        form: &mut Elastic,
        scale: &Scale,
        reading: Reading,
    ) -> Result<Revision, Status> {
        let last = self.last_barrier(program, form, scale);
        // The last barrier moves a little with the objective.
        let is_last = |barrier: f64| barrier <= 2.0 * last;
        let relative = form.barrier / scale.objective;
        if !self.is_solved(reading, relative, is_last(form.barrier)) {
            return self.persevere(form, scale);
        }
        self.steps = 0;
        if self.needs_higher_penalties(program, form, scale, reading.violation)? {
            form.raise_penalties(program, scale, PENALTY_GROWTH);
            return Ok(Revision::Replaced);
        }
        if !is_last(form.barrier) {
            form.barrier = (form.barrier * relative.sqrt().min(BARRIER_DECAY)).max(last);
        } else if reading.violation <= 10.0 * FEASIBLE || self.tolerated {
            return Err(Status::Converged);
        } else if relative > LEAST_BARRIER {
            // Rows with no interior are violated in proportion to the barrier.
            form.barrier *= 0.1;
        } else {
            return Err(if is_allowed(reading.violation) {
                Status::Converged
            } else {
                Status::Stalled
            });
        }
        Ok(if is_last(form.barrier) { Revision::Replaced } else { Revision::Tightened })
    }

    fn is_solved(&self, reading: Reading, barrier: f64, is_last: bool) -> bool {
        let goal = (CENTRALITY * barrier).max(self.tolerance);
        if self.steps >= PATIENCE {
            return reading.error <= if barrier < SMALL_BARRIER { LENIENCE * goal } else { goal };
        }
        let maybe_saddle = reading.shift.is_none_or(|shift| shift > SADDLE_SHIFT);
        reading.error <= goal && !(is_last && maybe_saddle)
    }

    /// Keeps to an unsolved problem. But iterates that have left a saddle for a long way down would
    /// creep along the walls, so they are given a barrier to suit the way that they have to go.
    fn persevere(&mut self, form: &mut Elastic, scale: &Scale) -> Result<Revision, Status> {
        if self.steps >= MAX_STEPS {
            return Err(Status::Stalled);
        }
        if !self.steps.is_multiple_of(PATIENCE) {
            return Ok(Revision::Kept);
        }
        let cost = form.objective() + form.fines(&form.point);
        let fall = std::mem::replace(&mut self.earlier_cost, cost) - cost;
        let suited = (GAP_PER_FALL * fall / form.sides.len().max(1) as f64).min(scale.objective);
        if self.steps > PATIENCE && suited > 2.0 * form.barrier && self.revivals < MAX_REVIVALS {
            self.revivals += 1;
            form.barrier = suited;
            return Ok(Revision::Replaced);
        }
        Ok(Revision::Kept)
    }

    /// Whether the solution of a barrier problem leans on its elastics, and higher penalties may help.
    fn needs_higher_penalties(
        &mut self,
        program: &Program,
        form: &Elastic,
        scale: &Scale,
        violation: f64,
    ) -> Result<bool, Status> {
        let (fines, gap) = (form.fines(&form.point), form.barrier * form.sides.len() as f64);
        if self.tolerated || violation <= FEASIBLE || fines <= FINES_PER_GAP * gap {
            return Ok(false);
        }
        let excess = |row| program.excess(row, &form.point.values).abs() / scale.rows[row];
        let total = (0..program.rows()).map(excess).sum();
        let futile =
            self.violation_at_rise.replace(total).is_some_and(|then| total > FUTILE * then);
        let exhausted = self.rises == MAX_RISES;
        if (futile || exhausted) && is_allowed(violation) {
            self.tolerated = true;
            return Ok(false);
        }
        if exhausted || (futile && fines > CRUSHING_FINES * scale.objective) {
            return Err(Status::LocallyInfeasible);
        }
        self.rises += 1;
        Ok(true)
    }
}

/// Whether a model allows `violation`, with a margin for rounding.
pub(super) fn is_allowed(violation: f64) -> bool {
    violation <= 0.5 * Model::TOLERANCE
}

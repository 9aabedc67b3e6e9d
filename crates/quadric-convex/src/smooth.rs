//! The ball approximation algorithm for smooth convex functions (Hager and Phan 2009, section 6):
//!
//! ```text
//! minimise f(x)   subject to   gᵢ(x) ≤ 0,   x ∈ χ.
//! ```
//!
//! Each iteration replaces the constraints by balls, minimises `f` over those and `χ` by
//! projected gradients, and goes as far towards that minimiser as the constraints allow.

use quadric_core::{Budget, Fault, Oracle};
use quadric_linop::vector::{add_scaled, dot, norm, scale};

use crate::balls::{Balls, Dual, NOISE, Projected};
use crate::error::check_vector;
use crate::gradient::Walk;
use crate::phase_one::{self, Goal, Reduced};
use crate::rows::Rows;
use crate::run::{Watch, reach};
use crate::{ConvexSet, Error, GradientMethod, Options, Solution, Status};

/// The balls are about to move, so the subproblem's residual need only fall to this share.
const SUBPROBLEM_ACCURACY: f64 = 0.1;
/// Gradient steps for one subproblem.
const MAX_INNER_STEPS: usize = 50;
/// Trials of the line search. Each may shorten the step tenfold.
const MAX_TRIALS: usize = 60;
/// A ball's curvature falls by at most this factor at a time. Too flat a ball wastes a step.
const FLATTENING: f64 = 0.25;
/// A move shorter than this share of `x` says nothing about curvature.
const SHORTEST_SECANT: f64 = 1e-12;

/// Minimises a smooth convex `objective` over the points of `set` at which the smooth convex
/// `constraints` are not positive. Phase one runs first if `start` is not such a point.
///
/// Every iterate is feasible to rounding. The functions are evaluated only in `set`, and a NaN or
/// an infinity at a trial point shortens the step. [`Solution::residual`] is the larger of the
/// Lagrangian's gradient over `max(1, ‖∇f‖)`, and the complementarity gap over that times
/// `max(1, ‖x‖)`.
///
/// ```
/// use quadric_convex::{Bounds, Options, Status, ball_approximation};
/// use quadric_core::Limits;
///
/// let objective = |x: &[f64], slope: &mut [f64]| {
///     slope.fill(-1.0);
///     -x[0] - x[1]
/// };
/// let soft_maximum = |x: &[f64], slope: &mut [f64]| {
///     slope.copy_from_slice(&[x[0].exp(), x[1].exp()]);
///     x[0].exp() + x[1].exp() - 2.0
/// };
/// let (mut plane, options) = (Bounds::free(2), Options::default());
/// let budget = Limits::default().start();
/// let found =
///     ball_approximation(&objective, &[&soft_maximum], &mut plane, &[3.0, -1.0], &options, &budget)?;
/// assert!(found.status == Status::Converged && found.x[0].abs() < 1e-7);
/// # Ok::<(), quadric_convex::Error>(())
/// ```
pub fn ball_approximation(
    objective: &dyn Oracle,
    constraints: &[&dyn Oracle],
    set: &mut dyn ConvexSet,
    start: &[f64],
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    options.check()?;
    check_vector("the start", start, start.len())?;
    let mut watch = Watch::new(budget);
    let found = phase_one::find_point(constraints, set, start, &mut watch, |round, set, watch| {
        let held: Vec<&dyn Oracle> = round.held.iter().map(|&i| constraints[i]).collect();
        let iteration = Iteration::new(constraints[round.broken], &held, set, round.x)?;
        Ok(Reduced { solution: iteration.run(Goal::Negative, watch), hessian: None })
    })?;
    if found.objective.is_none() {
        return Ok(found);
    }
    let iteration = Iteration::new(objective, constraints, set, &found.x)?;
    Ok(iteration.run(Goal::Minimum(options.tolerance), &mut watch))
}

/// The feasible set of the subproblem: the balls at the current point, and `χ`.
struct Approximation<'a> {
    balls: Balls,
    dual: Dual,
    response: Projected<'a>,
    /// From the point last projected to the current point.
    pull: Vec<f64>,
}

impl ConvexSet for Approximation<'_> {
    fn project(&mut self, x: &mut [f64]) -> Result<(), Error> {
        let before = norm(&self.pull);
        self.pull.copy_from_slice(&self.response.origin);
        add_scaled(&mut self.pull, -1.0, x);
        // Multipliers grow with the distance of the point.
        let growth = norm(&self.pull) / before;
        scale(&mut self.dual.point.multipliers, if growth.is_finite() { growth } else { 0.0 });
        let resolution = NOISE * norm(&self.response.origin);
        self.dual.solve(&self.balls, &self.pull, &mut self.response, resolution)?;
        x.copy_from_slice(&self.response.nearest);
        Ok(())
    }
}

struct Iteration<'a> {
    constraints: &'a [&'a dyn Oracle],
    approximation: Approximation<'a>,
    walk: Walk<'a>,
    value: f64,
    multipliers: Vec<f64>,
    /// The constraints at the current point.
    values: Vec<f64>,
    step: Vec<f64>,
    /// A point on the step, with the constraints and their gradients there.
    trial: Vec<f64>,
    trial_values: Vec<f64>,
    trial_normals: Rows,
}

impl<'a> Iteration<'a> {
    fn new(
        objective: &'a dyn Oracle,
        constraints: &'a [&'a dyn Oracle],
        set: &'a mut dyn ConvexSet,
        start: &[f64],
    ) -> Result<Self, Error> {
        let (count, size) = (constraints.len(), start.len());
        let mut iteration = Self {
            constraints,
            approximation: Approximation {
                balls: Balls::new(count, size),
                dual: Dual::new(count, size),
                response: Projected::new(set, size),
                pull: vec![0.0; size],
            },
            walk: Walk::new(GradientMethod::Spg, objective, start)?,
            value: 0.0,
            multipliers: vec![0.0; count],
            values: vec![0.0; count],
            step: vec![0.0; size],
            trial: start.to_vec(),
            trial_values: vec![0.0; count],
            trial_normals: Rows::zeros(count, size),
        };
        for index in 0..count {
            iteration.evaluate_trial(index)?;
        }
        iteration.move_to_trial()?;
        Ok(iteration)
    }

    fn run(mut self, goal: Goal, watch: &mut Watch) -> Solution {
        watch.restart();
        let mut residual = f64::INFINITY;
        let status = self.iterate(goal, watch, &mut residual).err().unwrap_or(Status::Converged);
        let (x, objective) = (self.approximation.response.origin, Some(self.value));
        let (multipliers, iterations) = (self.multipliers, watch.iterations);
        Solution { status, x, objective, multipliers, residual, iterations }
    }

    fn iterate(&mut self, goal: Goal, watch: &mut Watch, residual: &mut f64) -> Result<(), Status> {
        while !goal.is_met_by(self.value) {
            let chord = self.walk.aim(&mut self.approximation)?;
            *residual = self.residual();
            if *residual <= goal.tolerance() {
                break;
            }
            watch.allow(self.value, *residual, norm(&self.walk.x))?;
            self.solve_subproblem(chord, goal)?;
            let share = self.longest_feasible_step()?;
            self.resize_balls(share);
            self.move_to_trial()?;
        }
        Ok(())
    }

    /// Reads multipliers off the projected gradient step, and measures how well they fit.
    fn residual(&mut self) -> f64 {
        let Approximation { balls, dual: Dual { point, .. }, response, .. } = &self.approximation;
        self.multipliers.copy_from_slice(&point.multipliers);
        scale(&mut self.multipliers, self.walk.length.recip());
        let mut gap = dot(&self.multipliers, &balls.slacks);
        self.step.copy_from_slice(&self.walk.gradient);
        balls.add_normals(&mut self.step, &self.multipliers);
        for ((entry, overshoot), step) in
            self.step.iter_mut().zip(response.overshoot()).zip(&point.step)
        {
            let normal = overshoot * (1.0 + point.shift) / self.walk.length;
            *entry += normal;
            gap += normal * step;
        }
        let (stationarity, gap) = (norm(&self.step), gap / norm(&self.walk.x).max(1.0));
        let error =
            if (stationarity + gap).is_nan() { f64::INFINITY } else { stationarity.max(gap) };
        error / norm(&self.walk.gradient).max(1.0)
    }

    /// Leaves in `step` the way to a rough minimiser over the balls, given the first `chord`.
    fn solve_subproblem(&mut self, chord: f64, goal: Goal) -> Result<(), Status> {
        let enough = SUBPROBLEM_ACCURACY * chord / self.walk.length;
        // Flat balls may leave the subproblem unbounded.
        let farthest = norm(&self.walk.x).max(1.0);
        for _ in 0..MAX_INNER_STEPS {
            self.walk.advance()?;
            self.step.copy_from_slice(&self.walk.x);
            add_scaled(&mut self.step, -1.0, &self.approximation.response.origin);
            if norm(&self.step) >= farthest
                || goal.is_met_by(self.walk.value)
                || self.walk.aim(&mut self.approximation)? <= enough * self.walk.length
            {
                break;
            }
        }
        Ok(())
    }

    /// The paper's τ, exact for quadratic constraints. Its point is left in `trial`.
    fn longest_feasible_step(&mut self) -> Result<f64, Status> {
        let mut share = 1.0_f64;
        self.trial.copy_from_slice(&self.walk.x);
        for trial in 0..MAX_TRIALS {
            let mut shorter = share;
            for index in 0..self.constraints.len() {
                shorter = shorter.min(self.share_allowed_by(index, share)?);
            }
            if shorter == share {
                return Ok(share);
            }
            // Interpolation may keep landing just outside, so later trials aim short.
            share = (shorter * (1.0 - 0.01 * trial as f64)).max(0.1 * share);
            self.trial.copy_from_slice(&self.approximation.response.origin);
            add_scaled(&mut self.trial, share, &self.step);
        }
        Err(Status::Stalled)
    }

    /// `share` if constraint `index` holds at the trial point, and else where it seems to cease to.
    fn share_allowed_by(&mut self, index: usize, share: f64) -> Result<f64, Status> {
        let value = match self.evaluate_trial(index) {
            Err(Fault::NotFinite) => return Ok(0.0),
            other => other.map_err(Status::Failed)?,
        };
        let Approximation { balls, response, .. } = &self.approximation;
        // Without room for rounding, a point on the boundary could not move along it.
        let size = norm(&response.origin) + share * norm(&self.step);
        let noise = 4.0 * NOISE * (norm(balls.normal(index)) * size + balls.slacks[index]);
        let rise = value - self.values[index];
        if rise <= balls.slacks[index] + noise {
            return Ok(share);
        }
        let slope = dot(balls.normal(index), &self.step);
        let curvature = 2.0 * (rise - share * slope) / (share * share);
        let allowed = reach(balls.slacks[index] + 0.5 * noise, slope, curvature);
        Ok(if allowed < share { allowed } else { 0.5 * share })
    }

    fn evaluate_trial(&mut self, index: usize) -> Result<f64, Fault> {
        let normal = self.trial_normals.row_mut(index);
        self.trial_values[index] = self.constraints[index].evaluate_finite(&self.trial, normal)?;
        Ok(self.trial_values[index])
    }

    /// Gives each ball the curvature of its constraint along the step.
    fn resize_balls(&mut self, share: f64) {
        let distance = share * norm(&self.step);
        if distance <= SHORTEST_SECANT * norm(&self.trial) {
            return;
        }
        let Balls { normals, curvatures, .. } = &mut self.approximation.balls;
        for (index, curvature) in curvatures.iter_mut().enumerate() {
            let (after, before) = (self.trial_normals.row(index), normals.row(index));
            let terms = after.iter().zip(before).zip(&self.step);
            let turn: f64 = terms.map(|((after, before), step)| (after - before) * step).sum();
            *curvature = (share * turn / (distance * distance)).max(FLATTENING * *curvature);
        }
    }

    fn move_to_trial(&mut self) -> Result<(), Error> {
        self.walk.restart(&self.trial)?;
        self.value = self.walk.value;
        let Approximation { balls, response, .. } = &mut self.approximation;
        response.origin.copy_from_slice(&self.trial);
        std::mem::swap(&mut balls.normals, &mut self.trial_normals);
        std::mem::swap(&mut self.values, &mut self.trial_values);
        balls.slacks.iter_mut().zip(&self.values).for_each(|(slack, g)| *slack = (-g).max(0.0));
        Ok(())
    }
}

//! Minimises `φ = f − Σ μᵢ log cᵢ` for ever smaller weights `μ`.
//!
//! Four things differ from Fortin's statement. A step that would cross a wall is cut short, and not
//! refused. The radius carries over from one weight to the next. The weight waits while the objective
//! still falls along a curved wall. And a wall's weight stops falling
//! once the point is as near to it as the tolerance asks, which keeps the Hessian's condition within
//! what doubles can hold.

use quadric_core::Fault;
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, max_abs, norm};

use super::point::Point;
use super::program::Program;
use super::run::Run;
use crate::smooth::region::Region;
use crate::smooth::step::{Accuracy, Model, Step};
use crate::smooth::{Hessian, Options, Status};

/// Fortin's `μ₀`, in units of the objective.
const FIRST_WEIGHT: f64 = 10.0;
/// The conditions for one weight are met to this power of it.
const FORCING: f64 = 1.01;
/// A step leaves each slack at least this share of itself: Fortin's `ζ`.
const KEPT_SLACK: f64 = 0.005;
/// The weights end at this share of the tolerance, so that a rough centre meets it.
const LAST_SHARE: f64 = 0.1;
/// The tolerance of the search for an interior, as a distance. A thinner one may be missed.
const THINNEST: f64 = 1e-9;
/// A sum may be off by this many roundings of its terms.
const ROUNDINGS: f64 = 100.0;
/// A multiplier stays within this factor above its primal estimate `μ/c`.
const MOST_DUAL: f64 = 1e10;
/// An objective is scaled down to this slope at the start, so that the first barrier can hold it.
const STEEPEST: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Minimum,
    /// The last variable, which is the objective, below zero.
    Interior,
}

pub(super) struct Path<'a, 'b> {
    run: &'a mut Run<'b>,
    program: &'a Program<'a>,
    goal: Goal,
    pub point: Point,
    /// Fortin's `z`.
    pub duals: Vec<f64>,
    trial: Point,
    trial_duals: Vec<f64>,
    hessian: Option<Hessian<'static>>,
    region: Region,
    /// The size of the objective's changes, and `μ` in that unit.
    unit: f64,
    weight: f64,
    weights: Vec<f64>,
    /// What the last step took off the objective, beyond rounding.
    gain: f64,
}

impl<'a, 'b> Path<'a, 'b> {
    /// `start` is strictly feasible.
    pub fn new(
        run: &'a mut Run<'b>,
        program: &'a Program<'a>,
        start: &[f64],
        goal: Goal,
    ) -> Result<Self, Fault> {
        let mut point = Point::new(program, start);
        if !point.evaluate(program, |_| 0.0)? {
            return Err(Fault::NotFinite);
        }
        let count = point.slacks.len();
        let (unit, weight) = match goal {
            Goal::Minimum => {
                let slope = max_abs(&point.reduced_gradient(program, std::iter::empty()));
                ((slope / STEEPEST).max(1.0), FIRST_WEIGHT)
            }
            // This makes the start about central, so that the violation does not first rise.
            Goal::Interior => {
                (1.0, point.slacks.iter().map(|slack| slack.recip()).sum::<f64>().recip())
            }
        };
        let duals: Vec<f64> = point.slacks.iter().map(|slack| unit * weight / slack).collect();
        let hessian = Some(point.reduced_hessian(program, &duals)?.into());
        let (region, weights) = (Region::new(start, run.options), vec![unit * weight; count]);
        let (trial, trial_duals) = (point.clone(), duals.clone());
        Ok(Self {
            run,
            program,
            goal,
            point,
            duals,
            trial,
            trial_duals,
            hessian,
            region,
            unit,
            weight,
            weights,
            gain: 0.0,
        })
    }

    /// Algorithm 2.9.1, with the loop of 2.9.2 inside it.
    pub fn follow(&mut self) -> Result<(), Status> {
        while let Some(hessian) = self.hessian.take().filter(|_| !self.is_inside()) {
            loop {
                let pulls =
                    self.weights.iter().zip(&self.point.slacks).map(|(mu, slack)| mu / slack);
                let gradient = self.point.reduced_gradient(self.program, pulls);
                let mut model = Model::new(&hessian, &gradient, Accuracy::Exact);
                if !self.is_centred(&mut model)? {
                    self.advance(model)?;
                    break;
                } else if self.is_last_weight() {
                    return Ok(());
                }
                self.lower_weights();
            }
        }
        Ok(())
    }

    /// Whether the search for an interior has found one.
    pub fn is_inside(&self) -> bool {
        let is_clear =
            |side| -self.point.value > ROUNDINGS * self.point.resolution(self.program, side);
        self.goal == Goal::Interior && (0..self.duals.len()).all(is_clear) && self.point.value < 0.0
    }

    fn tolerance(&self) -> f64 {
        match self.goal {
            Goal::Minimum => self.run.options.tolerance(self.point.value),
            Goal::Interior => THINNEST,
        }
    }

    /// The weight that the tolerance calls for. It has a floor, so that a tolerance of zero has an end.
    fn last_weight(&self) -> f64 {
        (LAST_SHARE * self.tolerance() / self.unit).max(f64::EPSILON * f64::EPSILON)
    }

    /// Whether the conditions for this weight are those of the problem itself. The test has slack,
    /// since the tolerance may move with the objective.
    fn is_last_weight(&self) -> bool {
        let is_complementary = |side: usize| {
            let slack = self.point.slacks[side];
            slack * self.duals[side] <= self.tolerance() || slack <= self.nearest(side) / LAST_SHARE
        };
        self.weight <= 2.0 * self.last_weight() && (0..self.duals.len()).all(is_complementary)
    }

    /// The least slack that a side is asked to reach.
    fn nearest(&self, side: usize) -> f64 {
        let needed = LAST_SHARE * self.tolerance() * norm(self.point.normal(side));
        needed.max(ROUNDINGS * self.point.resolution(self.program, side))
    }

    fn lower_weights(&mut self) {
        let lower = (0.1 * self.weight).min(self.weight.powf(1.5));
        self.weight = lower.max(self.last_weight().min(0.5 * self.weight));
        for side in 0..self.duals.len() {
            let least = (self.duals[side] * self.nearest(side)).min(0.5 * self.weights[side]);
            self.weights[side] = least.max(self.unit * self.weight);
        }
        self.region.note_progress();
    }

    /// The three tests of Algorithm 2.9.2: complementarity, stationarity and curvature.
    fn is_centred(&mut self, model: &mut Model) -> Result<bool, Status> {
        let (point, duals) = (&self.point, &self.duals);
        let allowed = match self.weight <= 2.0 * self.last_weight() {
            true => self.tolerance(),
            false => self.tolerance().max(self.unit * self.weight.powf(FORCING).min(self.weight)),
        };
        let residual = norm(&point.reduced_gradient(self.program, duals.iter().copied()));
        let pulls = duals.iter().enumerate().map(|(side, dual)| dual * norm(point.normal(side)));
        let rounding = ROUNDINGS * f64::EPSILON * (norm(&point.gradient) + pulls.sum::<f64>());
        let products = duals.iter().zip(&point.slacks).zip(&self.weights);
        let offsets = products.map(|((dual, slack), mu)| (dual * slack / mu - 1.0).abs());
        let error = offsets.fold(residual / allowed.max(rounding).max(f64::MIN_POSITIVE), f64::max);
        self.region.note_error(error);
        // A small gradient can still lead far, and along a curved wall the steps shrink with μ.
        let is_curved = self.program.sides.last().is_some_and(|side| !side.is_linear());
        let is_sliding = is_curved && self.gain > self.tolerance().max(max_abs(&self.weights));
        Ok(error <= 1.0 && !is_sliding && self.run.stepper.is_convex(model, allowed)?)
    }

    /// Shrinks the region until a step is worth taking, and takes it.
    fn advance(&mut self, mut model: Model) -> Result<(), Status> {
        while self.hessian.is_none() {
            self.region.check(&self.point.x)?;
            Options::admit(&self.run.stepper.budget, &mut self.run.iterations)?;
            let step = self.run.stepper.step(&mut model, self.region.radius)?;
            let mut direction = self.point.x.clone();
            self.program.moves.apply(&step.x, &mut direction);
            let share = self.aim(&direction);
            if let Err(fault) = self.try_step(&step, share) {
                self.region.retreat(fault, share * norm(&step.x));
            }
            let Run { options, stepper, iterations } = &self.run;
            let objective = (self.goal == Goal::Minimum).then_some(self.point.value);
            options.report(&stepper.budget, *iterations, objective);
        }
        Ok(())
    }

    /// Sets the trial point and its multipliers (2.87b), and returns the share of `direction` that
    /// the tangents of the walls allow.
    fn aim(&mut self, direction: &[f64]) -> f64 {
        let mut share: f64 = 1.0;
        for (side, dual) in self.trial_duals.iter_mut().enumerate() {
            let (slack, approach) =
                (self.point.slacks[side], dot(self.point.normal(side), direction));
            *dual = (self.weights[side] + self.duals[side] * approach) / slack;
            if approach > 0.0 {
                share = share.min((1.0 - 2.0 * KEPT_SLACK) * slack / approach);
            }
        }
        self.trial.x.copy_from_slice(&self.point.x);
        add_scaled(&mut self.trial.x, share, direction);
        self.program.equalities.project(&mut self.trial.x);
        share
    }

    /// Moves to the trial point if `φ` falls enough there, and then sets the Hessian.
    fn try_step(&mut self, step: &Step, share: f64) -> Result<(), Fault> {
        let (point, trial, length) = (&self.point, &mut self.trial, share * norm(&step.x));
        if !trial.evaluate(self.program, |side| KEPT_SLACK * point.slacks[side])? {
            self.region.judge(f64::NEG_INFINITY, length);
            return Ok(());
        }
        let mut fall = point.value - trial.value;
        let mut noise = f64::EPSILON * point.value.abs()
            + self.program.objective.resolution(&point.gradient, &point.x);
        for (side, mu) in self.weights.iter().enumerate() {
            let (old, new) = (point.slacks[side], trial.slacks[side]);
            fall += mu * (new / old).ln();
            noise += mu * (f64::EPSILON + point.resolution(self.program, side) / old.min(new));
            let least = 0.5 * self.duals[side].min(mu / new).min(self.unit);
            self.trial_duals[side] = self.trial_duals[side].min(MOST_DUAL * mu / new).max(least);
        }
        // A step that rounding hides is taken, since it still corrects the multipliers.
        let noise = (ROUNDINGS * noise).max(f64::MIN_POSITIVE);
        if self.region.judge((fall + noise) / (step.promise(share) + noise), length) {
            self.hessian = Some(trial.reduced_hessian(self.program, &self.trial_duals)?.into());
            self.gain = point.value - trial.value - noise;
            std::mem::swap(&mut self.point, &mut self.trial);
            std::mem::swap(&mut self.duals, &mut self.trial_duals);
            if fall > noise {
                self.region.note_progress();
            }
        }
        Ok(())
    }
}

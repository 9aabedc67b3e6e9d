//! One step of gradient projection: project once, then search along the chord.

use quadric_core::{Fault, Oracle};
use quadric_linop::vector::{add_scaled, dot, norm};

use super::rule::{GradientMethod, Move, Rule};
use crate::run::sensitivity;
use crate::{ConvexSet, Error, Status};

/// Armijo's share of the predicted decrease; both papers take this value.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// Enough halvings to make any step vanish in rounding.
const MAX_TRIALS: usize = 80;
/// Rounding in the objective and in the projection, relative to the objective's terms. Forgiving
/// it lets the method go on when values no longer tell points apart but gradients do.
const NOISE: f64 = 64.0 * f64::EPSILON;
/// A gradient step is at most this many times the size of `x`, or its projection would lose digits.
const LONGEST_STEP: f64 = 1e3;

pub(crate) struct Walk<'a> {
    objective: &'a dyn Oracle,
    rule: Rule,
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The multiple of the gradient that is projected.
    pub length: f64,
    /// The projection, and the chord from `x` to it.
    target: Vec<f64>,
    chord: Vec<f64>,
    /// Whether the projection moved the point.
    is_bent: bool,
    trial: Vec<f64>,
    trial_gradient: Vec<f64>,
}

impl<'a> Walk<'a> {
    pub fn new(
        method: GradientMethod,
        objective: &'a dyn Oracle,
        x: &[f64],
    ) -> Result<Self, Error> {
        let vector = || vec![0.0; x.len()];
        let mut walk = Self {
            objective,
            rule: Rule::new(method, 0.0),
            x: vector(),
            value: 0.0,
            gradient: vector(),
            length: 0.0,
            target: vector(),
            chord: vector(),
            is_bent: false,
            trial: vector(),
            trial_gradient: vector(),
        };
        walk.restart(x)?;
        walk.length = walk.longest() / LONGEST_STEP;
        Ok(walk)
    }

    /// Moves to `x` and forgets earlier values, but keeps the step length.
    pub fn restart(&mut self, x: &[f64]) -> Result<(), Error> {
        if self.length == 0.0 || self.x != x {
            self.x.copy_from_slice(x);
            self.value = self.objective.evaluate_finite(x, &mut self.gradient)?;
        }
        self.rule = Rule::new(self.rule.method, self.value);
        Ok(())
    }

    fn longest(&self) -> f64 {
        LONGEST_STEP * norm(&self.x).max(1.0) / norm(&self.gradient).max(f64::MIN_POSITIVE.sqrt())
    }

    /// Projects the gradient step, and returns the length of the chord.
    pub fn aim(&mut self, set: &mut dyn ConvexSet) -> Result<f64, Error> {
        self.trial.copy_from_slice(&self.x);
        add_scaled(&mut self.trial, -self.length, &self.gradient);
        self.target.copy_from_slice(&self.trial);
        set.project(&mut self.target)?;
        self.chord.copy_from_slice(&self.target);
        add_scaled(&mut self.chord, -1.0, &self.x);
        // A coordinate that rests on a bound does not bend the path.
        let coordinates = self.target.iter().zip(&self.trial).zip(&self.chord);
        self.is_bent = coordinates.into_iter().any(|((to, free), &d)| to != free && d != 0.0);
        Ok(norm(&self.chord))
    }

    /// `‖P(x − ∇f) − x‖`.
    pub fn residual(&mut self, set: &mut dyn ConvexSet) -> Result<f64, Error> {
        self.trial.copy_from_slice(&self.x);
        add_scaled(&mut self.trial, -1.0, &self.gradient);
        set.project(&mut self.trial)?;
        add_scaled(&mut self.trial, -1.0, &self.x);
        // A gradient too small to change so large an `x` must not pass for zero.
        let lost = self.x.iter().zip(&self.gradient).filter(|&(x, slope)| x - slope == *x);
        Ok(lost.fold(norm(&self.trial), |sum, (_, slope)| sum.hypot(*slope)))
    }

    /// Searches along the chord of the last [`aim`](Self::aim).
    pub fn advance(&mut self) -> Result<(), Status> {
        let slope = dot(&self.gradient, &self.chord).min(0.0);
        let noise = NOISE * (self.value.abs() + sensitivity(&self.gradient, &self.x));
        let reference = self.rule.reference(self.value) + noise;
        let mut share = 1.0;
        self.trial.copy_from_slice(&self.target);
        for _ in 0..MAX_TRIALS {
            let value = match self.objective.evaluate_finite(&self.trial, &mut self.trial_gradient)
            {
                Err(Fault::NotFinite) => f64::INFINITY,
                other => other.map_err(Status::Failed)?,
            };
            if value <= reference + SUFFICIENT_DECREASE * share * slope {
                self.accept(value, share);
                return Ok(());
            }
            share = self.rule.shorten(share, slope, value - self.value);
            self.trial.copy_from_slice(&self.x);
            add_scaled(&mut self.trial, share, &self.chord);
        }
        Err(Status::Stalled)
    }

    fn accept(&mut self, value: f64, share: f64) {
        std::mem::swap(&mut self.x, &mut self.trial);
        std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
        self.value = value;
        // The old gradient's place now holds minus the change.
        add_scaled(&mut self.trial_gradient, -1.0, &self.gradient);
        let taken = Move {
            value,
            is_full: share == 1.0,
            is_bent: self.is_bent,
            distance: share * norm(&self.chord),
            change: norm(&self.trial_gradient),
            curvature: -share * dot(&self.chord, &self.trial_gradient),
        };
        self.length = self.rule.next_length(&taken, self.length).min(self.longest());
    }
}

//! Newton's method on the secular equation `1/‖x(λ)‖ = 1`, where `(H + λI) x(λ) = −g` (Moré and
//! Sorensen 1983).
//!
//! Each factorisation also drives an inverse iteration for the lowest eigenvector. A step along
//! that reaches the sphere in the hard case, and its curvature says where the pole `−λ₁` is.

use quadric_linop::vector::{add_scaled, divide, dot, norm, scale};

use crate::ledger::step_to_sphere;
use crate::matrix::Discs;
use crate::scaled::{Goal, Halt};

/// Ten is a lot. Only a start next to a faint pole creeps, by a factor of 1.5 a step.
const MAX_ITERATIONS: usize = 200;
/// Iterations allowed once the gap is down to the rounding of the data.
const PATIENCE: usize = 8;
/// Inverse iterations with each factor: always the first number, up to the second near the pole.
const INVERSE_STEPS: (usize, usize) = (2, 8);
/// The first bracket is widened by this share, since the root can lie on its very end.
const PADDING: f64 = 1e-8;

/// A matrix that can be factored with any shift.
pub(crate) trait Shifts {
    fn discs(&self) -> Discs;

    /// Factors `H + shift · I`; false if that is not definite.
    fn factor(&mut self, shift: f64) -> Result<bool, Halt>;

    /// Overwrites `b` with `(H + shift · I)⁻¹b`, for the latest shift.
    fn solve(&self, b: &mut [f64]) -> Result<(), Halt>;
}

/// A point of the region, and what its factorisation says of it.
pub(crate) struct Answer {
    pub x: Vec<f64>,
    pub multiplier: f64,
    pub objective: f64,
    /// The gap or the residual, whichever is worse, in units of what the goal allows.
    error: f64,
}

pub(crate) struct Secular<'a> {
    gradient: &'a [f64],
    goal: Goal,
    /// The multiplier lies between these.
    lower: f64,
    upper: f64,
    /// Whether the multiplier 0, of a point inside the ball, is still to be tried.
    may_be_interior: bool,
    x: Vec<f64>,
    scratch: Vec<f64>,
    /// The estimate of the lowest eigenvector, and its Rayleigh quotient.
    lowest: Vec<f64>,
    pub ceiling: f64,
    /// The best value of the Lagrangian dual.
    pub bound: f64,
    pub answer: Answer,
    pub iterations: usize,
}

/// How `H + λI` acts on the estimate of the lowest eigenvector.
struct Bend {
    curvature: f64,
    /// The length of the image, and of its part across the vector.
    image: f64,
    across: f64,
}

impl<'a> Secular<'a> {
    /// `start` is any unit vector that is not orthogonal to the lowest eigenvector.
    pub fn new(gradient: &'a [f64], goal: Goal, start: Vec<f64>) -> Self {
        let (x, never) = (vec![f64::NAN; gradient.len()], f64::INFINITY);
        Self {
            answer: Answer { x: x.clone(), multiplier: 0.0, objective: never, error: never },
            gradient,
            goal,
            lower: 0.0,
            upper: 0.0,
            may_be_interior: goal.is_ball,
            scratch: x.clone(),
            x,
            lowest: start,
            ceiling: never,
            bound: -never,
            iterations: 0,
        }
    }

    /// Iterates from a `guess` at the multiplier. Whatever ends it, the best answer stays.
    pub fn run(&mut self, matrix: &mut impl Shifts, guess: Option<f64>) -> Result<(), Halt> {
        let (discs, slope) = (matrix.discs(), self.goal.slope);
        let pad = |size: f64| PADDING * (size.abs() + slope) + 64.0 * f64::EPSILON * discs.norm();
        let leftmost = slope - discs.upper;
        self.lower = (leftmost - pad(discs.upper))
            .max(-discs.least_diagonal)
            .max(self.goal.least_multiplier());
        self.upper =
            (slope - discs.lower).max(self.lower) + pad(discs.lower) + f64::MIN_POSITIVE.sqrt();

        let mut proposal =
            guess.unwrap_or(if leftmost > -discs.lower { leftmost } else { self.lower });
        let mut patience = PATIENCE;
        while self.iterations < MAX_ITERATIONS && self.answer.error > 1.0 && patience > 0 {
            let Some(multiplier) = self.safeguard(proposal) else { break };
            self.iterations += 1;
            proposal = if matrix.factor(multiplier)? {
                self.visit(matrix, multiplier)?
            } else {
                self.lower = multiplier;
                multiplier
            };
            patience -= usize::from(self.answer.objective - self.bound <= self.goal.rounding());
        }
        Ok(())
    }

    /// A multiplier that is worth a factorisation, if one is left.
    fn safeguard(&mut self, proposal: f64) -> Option<f64> {
        if self.lower == 0.0 && proposal <= 0.0 && std::mem::take(&mut self.may_be_interior) {
            return Some(0.0);
        }
        let middle = 0.5 * (self.lower + self.upper);
        [proposal, middle].into_iter().find(|&trial| self.lower < trial && trial < self.upper)
    }

    /// Draws what follows from the factor at `multiplier`, and proposes the next.
    fn visit(&mut self, matrix: &impl Shifts, multiplier: f64) -> Result<f64, Halt> {
        self.x.iter_mut().zip(self.gradient).for_each(|(x, slope)| *x = -slope);
        matrix.solve(&mut self.x)?;
        let length = norm(&self.x);
        let bend = self.refine_lowest(matrix, multiplier, INVERSE_STEPS.0)?;
        if !(length + bend.image).is_finite() {
            self.lower = multiplier;
            return Ok(multiplier);
        }
        let newton = multiplier + self.newton_step(matrix, length)?;
        if length > 1.0 {
            self.lower = multiplier;
            self.consider_points(multiplier, length, &bend);
            // A step that rounding swallows still has to cross the root.
            return Ok(newton.max(multiplier + 2.0 * f64::EPSILON * multiplier.abs()));
        }
        self.upper = multiplier;
        let is_near_pole = newton <= multiplier - 0.5 * bend.curvature;
        let bend = match is_near_pole && bend.across > 0.01 * bend.curvature {
            true => self.refine_lowest(matrix, multiplier, INVERSE_STEPS.1 - INVERSE_STEPS.0)?,
            false => bend,
        };
        self.consider_points(multiplier, length, &bend);
        let pole = multiplier - bend.curvature;
        self.lower = self.lower.max(pole);
        // Near enough to the pole for a step along the eigenvector to meet the goal, and no nearer.
        let near_enough = 0.2 * self.goal.gap(self.bound) + 4.0 * f64::EPSILON * multiplier.abs();
        let margin = bend.across.max(near_enough).min(0.5 * bend.curvature);
        Ok(if newton <= 0.0 && self.may_be_interior && pole <= 0.0 {
            0.0
        } else {
            newton.max(pole + margin)
        })
    }

    fn newton_step(&mut self, matrix: &impl Shifts, length: f64) -> Result<f64, Halt> {
        if length == 0.0 {
            return Ok(f64::NEG_INFINITY);
        }
        self.scratch.copy_from_slice(&self.x);
        divide(&mut self.scratch, length);
        matrix.solve(&mut self.scratch)?;
        Ok((length - 1.0) * length / dot(&self.x, &self.scratch))
    }

    fn refine_lowest(
        &mut self,
        matrix: &impl Shifts,
        multiplier: f64,
        steps: usize,
    ) -> Result<Bend, Halt> {
        let mut image = f64::NAN;
        for _ in 0..steps {
            self.scratch.copy_from_slice(&self.lowest);
            matrix.solve(&mut self.lowest)?;
            let growth = norm(&self.lowest);
            if !growth.is_normal() {
                self.lowest.copy_from_slice(&self.scratch);
                return Ok(Bend { curvature: f64::NAN, image: f64::NAN, across: f64::NAN });
            }
            divide(&mut self.lowest, growth);
            image = growth.recip();
        }
        // The image of the new vector is the old one times `image`.
        let cosine = dot(&self.scratch, &self.lowest);
        add_scaled(&mut self.scratch, -cosine, &self.lowest);
        self.ceiling = self.ceiling.min(cosine * image - multiplier);
        Ok(Bend { curvature: cosine * image, image, across: norm(&self.scratch) * image })
    }

    /// Three ways from `x(λ)` into the region: stay, scale, or step along the eigenvector. A move
    /// by `d` onto the sphere leaves the gap `½d'(H + λI)d`.
    fn consider_points(&mut self, multiplier: f64, length: f64, bend: &Bend) {
        let energy = -dot(self.gradient, &self.x);
        let dual = -0.5 * (energy + multiplier);
        self.bound = self.bound.max(dual);
        if self.goal.is_ball && length <= 1.0 {
            let gap = 0.5 * multiplier * (1.0 - length * length);
            self.consider([1.0, 0.0], 0.0, dual + gap, multiplier * length);
        }
        let objective = 0.5 * (energy / length / length - multiplier) - energy / length;
        let residual = (length.recip() - 1.0).abs() * self.goal.slope;
        self.consider([length.recip(), 0.0], multiplier, objective, residual);
        // From far outside, cancellation would spoil both the step and its value.
        if let Some(step) = step_to_sphere(&self.x, &self.lowest).filter(|_| length <= 2.0) {
            let objective = dual + 0.5 * step * step * bend.curvature;
            self.consider([1.0, step], multiplier, objective, step.abs() * bend.image);
        }
    }

    /// Keeps `weights[0] · x + weights[1] · lowest` if it is the nearest to the goal so far.
    fn consider(&mut self, weights: [f64; 2], multiplier: f64, objective: f64, residual: f64) {
        let share = |error: f64, allowed: f64| error / allowed.max(f64::MIN_POSITIVE.sqrt());
        let gap = share(objective - self.bound, self.goal.gap(self.bound));
        let error = gap.max(share(residual, self.goal.residual(multiplier)));
        // A fall in the objective that rounding cannot explain counts for more than the residual.
        let is_better = match objective - self.answer.objective {
            rise if rise.abs() <= self.goal.gap(objective) + self.goal.rounding() => {
                error < self.answer.error
            }
            rise => rise < 0.0,
        };
        if is_better && (objective + residual).is_finite() {
            let mut x = std::mem::take(&mut self.answer.x);
            x.copy_from_slice(&self.x);
            scale(&mut x, weights[0]);
            add_scaled(&mut x, weights[1], &self.lowest);
            self.answer = Answer { x, multiplier, objective, error };
        }
    }
}

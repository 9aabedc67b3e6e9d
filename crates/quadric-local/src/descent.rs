//! The augmented Lagrangian method.
//!
//! Each round minimises `f + ½ρ Σ max(0, cᵢ + λᵢ/ρ)²` by Newton's method, and then moves each
//! multiplier `λᵢ` to `max(0, λᵢ + ρcᵢ)`. The penalty `ρ` rises when feasibility is slow to come.

use std::fmt;

use ndarray::{Array2, ArrayRef2, s};
use quadric_core::{Budget, Stop};
use quadric_factor::Cholesky;
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, max_abs, norm};
use quadric_model::DenseProgram;

use crate::Error;
use crate::line::{Line, Parabola};
use crate::point::Point;

/// Large enough that a penalised concave objective is usually bounded below.
const FIRST_PENALTY: f64 = 30.0;
/// Beyond this, rounding in the constraints swamps the multipliers.
const MAX_PENALTY: f64 = 1e10;
const PENALTY_GROWTH: f64 = 10.0;
/// The penalty stays as it is while each round cuts the violation by this factor.
const GOOD_PROGRESS: f64 = 0.05;
const MAX_ROUNDS: usize = 40;
/// The accuracy of feasibility and complementarity, relative to the size of the point.
const TOLERANCE: f64 = 1e-11;
/// The accuracy of the gradient. The error in the objective is about its square.
const GRADIENT_TOLERANCE: f64 = 1e-9;
/// A point this far out is taken to be on its way to infinity.
const HORIZON: f64 = 1e9;
/// The least shift of the Hessian, which lets Newton's method move along flat directions.
const MIN_SHIFT: f64 = 1e-10;

/// How a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is feasible and meets the first-order conditions.
    Stationary,
    /// The violation would fall no further. The multipliers point at the constraints in conflict.
    LocallyInfeasible,
    /// The iterates ran off towards infinity.
    Diverged,
    /// The rounds allowed were used up.
    Stalled,
    /// The budget ran out.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Stationary => "stationary",
            Self::LocallyInfeasible => "locally_infeasible",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The result of [`Descent::minimise`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The last point.
    pub x: Vec<f64>,
    /// The objective there.
    pub objective: f64,
    /// The largest violation there.
    pub violation: f64,
    /// The multipliers of the quadratic rows, followed by those of the forms.
    pub multipliers: Vec<f64>,
    /// Newton steps taken.
    pub iterations: u64,
}

/// A local solver for one program. Keep it to start from many points without allocating.
///
/// It works best when the objective, the rows and the forms all have norms of about 1.
pub struct Descent<'a> {
    pub(crate) point: Point<'a>,
    first_penalty: f64,
    penalty: f64,
    multipliers: Vec<f64>,
    /// The multipliers that the current point suggests.
    estimates: Vec<f64>,
    gradient: Vec<f64>,
    pub(crate) hessian: Array2<f64>,
    pub(crate) active_gradients: Array2<f64>,
    pub(crate) cholesky: Cholesky<f64>,
    /// What was last added to the Hessian's diagonal to make it definite.
    shift: f64,
    /// `(0, Δx)`.
    pub(crate) direction: Vec<f64>,
    image: Vec<f64>,
    parabolas: Vec<Parabola>,
    iterations: u64,
}

impl<'a> Descent<'a> {
    /// Prepares the storage for `program`.
    pub fn new(program: &'a DenseProgram) -> Self {
        let point = Point::new(program);
        let (size, count) = (program.order() - 1, point.values.len());
        Self {
            point,
            first_penalty: FIRST_PENALTY,
            penalty: FIRST_PENALTY,
            multipliers: vec![0.0; count],
            estimates: vec![0.0; count],
            gradient: vec![0.0; size],
            hessian: Array2::zeros((size, size)),
            active_gradients: Array2::zeros((count, size)),
            cholesky: Cholesky::new(size),
            shift: 0.0,
            direction: vec![0.0; size + 1],
            image: vec![0.0; size + 1],
            parabolas: vec![Parabola::default(); count],
            iterations: 0,
        }
    }

    /// Sets the penalty that each descent begins with; the default is 30. A low one cuts corners
    /// and is quick. A high one keeps to the basin of the start.
    pub fn set_first_penalty(&mut self, penalty: f64) {
        self.first_penalty = if penalty > 0.0 { penalty.min(MAX_PENALTY) } else { FIRST_PENALTY };
    }

    /// Descends from `start`, which need not be feasible.
    pub fn minimise(&mut self, start: &[f64], budget: &Budget) -> Result<Solution, Error> {
        self.point.move_to(start)?;
        self.multipliers.fill(0.0);
        (self.penalty, self.shift, self.iterations) = (self.first_penalty, 0.0, 0);
        let status = self.run(budget).unwrap_or_else(Status::Stopped);
        Ok(Solution {
            status,
            x: self.point.x().to_vec(),
            objective: self.point.objective,
            violation: self.point.violation(),
            multipliers: self.multipliers.clone(),
            iterations: self.iterations,
        })
    }

    fn run(&mut self, budget: &Budget) -> Result<Status, Stop> {
        let mut anchor = self.point.lifted.clone();
        let mut previous_error = f64::INFINITY;
        for _ in 0..MAX_ROUNDS {
            let tolerance = (0.01 * previous_error).clamp(GRADIENT_TOLERANCE, 1e-3);
            let gradient = self.minimise_lagrangian(tolerance, budget)?;
            let size = max_abs(&self.point.lifted);
            if !(0.0..HORIZON).contains(&size) {
                // Unless the objective is unbounded on the feasible set, the penalty was too weak.
                if self.penalty >= MAX_PENALTY || self.point.violation() <= TOLERANCE * size {
                    return Ok(Status::Diverged);
                }
                self.penalty *= PENALTY_GROWTH * PENALTY_GROWTH;
                self.point.lifted.copy_from_slice(&anchor);
                self.point.evaluate();
                continue;
            }
            anchor.copy_from_slice(&self.point.lifted);
            let error = self.update_multipliers() / size;
            if error <= TOLERANCE {
                if gradient <= self.attainable(GRADIENT_TOLERANCE) {
                    return Ok(Status::Stationary);
                }
            } else if error > GOOD_PROGRESS * previous_error {
                if self.penalty >= MAX_PENALTY {
                    return Ok(Status::LocallyInfeasible);
                }
                self.penalty *= PENALTY_GROWTH;
            }
            previous_error = error;
        }
        Ok(Status::Stalled)
    }

    /// Accepts the estimates, and returns the error in feasibility and complementarity.
    fn update_multipliers(&mut self) -> f64 {
        let changes =
            self.multipliers.iter().zip(&self.estimates).map(|(old, new)| (new - old).abs());
        let error = changes.fold(0.0, f64::max) / self.penalty;
        self.multipliers.copy_from_slice(&self.estimates);
        error
    }

    /// `tolerance`, or the rounding noise in the gradient if that is larger.
    fn attainable(&self, tolerance: f64) -> f64 {
        let noise = self.penalty * max_abs(&self.point.lifted) + max_abs(&self.estimates);
        tolerance.max(16.0 * f64::EPSILON * noise)
    }

    /// Takes Newton steps, and returns the size of the gradient that is left.
    fn minimise_lagrangian(&mut self, tolerance: f64, budget: &Budget) -> Result<f64, Stop> {
        // A step may add only one constraint to the active set.
        for _ in 0..50 + 4 * self.gradient.len() {
            budget.check()?;
            let gradient = self.differentiate();
            let finished =
                gradient <= self.attainable(tolerance) || max_abs(&self.point.lifted) >= HORIZON;
            if finished || self.newton_direction().is_err() || !self.search_line() {
                return Ok(gradient);
            }
            self.iterations += 1;
        }
        Ok(self.differentiate())
    }

    fn differentiate(&mut self) -> f64 {
        self.gradient.copy_from_slice(self.point.objective_gradient());
        for (index, estimate) in self.estimates.iter_mut().enumerate() {
            *estimate = self
                .point
                .clip(index, self.multipliers[index] + self.penalty * self.point.values[index]);
            if *estimate != 0.0 {
                add_scaled(&mut self.gradient, *estimate, self.point.gradient(index));
            }
        }
        max_abs(&self.gradient)
    }

    fn newton_direction(&mut self) -> Result<(), quadric_factor::Error> {
        let program = self.point.program;
        self.hessian.fill(0.0);
        self.hessian.scaled_add(2.0, &program.objective().slice(s![1.., 1..]));
        for (row, &estimate) in
            program.rows().outer_iter().zip(&self.estimates).filter(|row| *row.1 != 0.0)
        {
            self.hessian.scaled_add(2.0 * estimate, &row.slice(s![1.., 1..]));
        }
        let active = (0..self.estimates.len())
            .filter(|&i| self.estimates[i] != 0.0 || self.point.is_equality(i));
        self.point.add_outer_products(
            active,
            self.penalty,
            &mut self.active_gradients,
            &mut self.hessian,
        )?;
        self.factor_with_shift()?;
        self.direction[1..].iter_mut().zip(&self.gradient).for_each(|(step, slope)| *step = -slope);
        self.cholesky.solve(&mut self.direction[1..])
    }

    /// Finds a shift within a small factor of the least that works, so that the step leans
    /// towards the directions of negative curvature.
    fn factor_with_shift(&mut self) -> Result<(), quadric_factor::Error> {
        let least = MIN_SHIFT
            .max(4.0 * f64::EPSILON * self.hessian.diag().fold(0.0, |a: f64, b| a.max(*b)));
        let (mut shift, mut next) = (least, (0.3 * self.shift).max(1e4 * least));
        let growth = if self.shift > 0.0 { 3.0 } else { 10.0 };
        for _ in 0..60 {
            if self.cholesky.factor_shifted(&self.hessian, shift).is_ok() {
                self.shift = if shift > least { shift } else { self.shift };
                return Ok(());
            }
            (shift, next) = (next, growth * next);
        }
        Err(quadric_factor::Error::NotDefinite)
    }

    /// Moves to a minimiser along the direction; false if that is no move at all.
    fn search_line(&mut self) -> bool {
        let (program, step) = (self.point.program, &self.direction[1..]);
        let mut bend = |matrix: &ArrayRef2<f64>| {
            matrix.view().apply(&self.direction, &mut self.image);
            dot(&self.image, &self.direction)
        };
        let rows = program.rows();
        let mut rows = rows.outer_iter();
        for (index, parabola) in self.parabolas.iter_mut().enumerate() {
            *parabola = Parabola {
                value: self.point.values[index] + self.multipliers[index] / self.penalty,
                slope: dot(self.point.gradient(index), step),
                bend: rows.next().map_or(0.0, |row| bend(&row)),
            };
        }
        let slope = dot(self.point.objective_gradient(), step);
        let objective = Parabola { value: 0.0, slope, bend: bend(&program.objective()) };
        let line = Line {
            objective,
            penalty: self.penalty,
            constraints: &self.parabolas,
            equalities: program.equalities(),
        };
        let (size, stride) = (norm(&self.point.lifted), norm(step));
        let length = line.minimise(10.0 * size / stride);
        add_scaled(&mut self.point.lifted, length, &self.direction);
        self.point.evaluate();
        length * stride > f64::EPSILON * size
    }
}

//! The linear underestimate (Hager and Phan 2009, sections 3 and 5).
//!
//! On an ellipsoid with centre `c` and diameter `2R`, the convex function
//! `f(x) + σ(‖x − c‖² − R²)` lies below `f`, by at most `σR²`. Ball approximation minimises it,
//! but the bound does not trust that minimum. It is the least value, on the ellipsoid, of the
//! Lagrangian's tangent plane, which is valid for any point and any multipliers.

use quadric_convex::{
    Intersection, Options, QuadraticSolver, Solution, Status, ball_approximation,
};
use quadric_core::{Fault, Oracle};
use quadric_linop::vector::{add_scaled, dot, norm};
use quadric_region::{absolute_dot, rounding};

use super::{Bound, Cell, Estimate};
use crate::problem::{Objective, inside};
use crate::{Error, Problem};

/// The bound loses about this share of the objective's range on the cell.
const TOLERANCE: f64 = 1e-9;
/// Most subproblems take under 50 iterations; bisection makes up for those cut off here.
const DEFAULT_ITERATIONS: u64 = 300;
/// A variable this near a bound, relative to the cell's radius, is given a multiplier for it.
const NEAR: f64 = 1e-4;
/// `R²` is raised by this many rounding errors, since it comes from an eigenvalue and is squared.
const RADIUS_ROUNDINGS: f64 = 4.0;

/// The paper's bound: the concave part of the objective is replaced by its best affine
/// underestimate, and the convex remainder is minimised by ball approximation.
#[derive(Clone, Copy, Debug)]
pub struct LinearBound {
    iterations: u64,
}

impl Default for LinearBound {
    /// At most 300 iterations for a cell.
    fn default() -> Self {
        Self { iterations: DEFAULT_ITERATIONS }
    }
}

impl LinearBound {
    /// Limits the iterations for one cell. Fewer give weaker bounds, which are still valid.
    #[must_use]
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations }
    }

    /// Minimises the underestimate roughly. The cell's multiplier comes last.
    fn relax(&self, problem: &Problem, cell: &Cell) -> Result<Solution, Error> {
        let options = Options::default().with_tolerance(TOLERANCE);
        let (budget, wall) = (cell.budget.with_steps(self.iterations), inside(cell.ellipsoid)?);
        let centre = cell.ellipsoid.centre();
        if let (Objective::Quadratic(objective, convex), []) =
            (&problem.objective, &*problem.others)
        {
            // About the centre, the underestimate has the objective's gradient.
            let mut gradient = vec![0.0; centre.len()];
            objective.evaluate_finite(centre, &mut gradient)?;
            let mut sides = cell.cuts.iter().cloned().chain([wall]);
            let region = sides.try_fold(problem.region.clone(), Intersection::with)?;
            let mut solver = QuadraticSolver::new(convex.clone().with_origin(centre)?, region)?;
            solver.set_gradient(&gradient)?;
            return Ok(solver.minimise(cell.start, &options, &budget)?);
        }
        let constraints: Vec<&dyn Oracle> =
            constraints(problem, cell).chain([&wall as _]).collect();
        let (objective, mut bounds) =
            (Underestimate { problem, cell }, problem.region.bounds().clone());
        Ok(ball_approximation(
            &objective,
            &constraints,
            &mut bounds,
            cell.start,
            &options,
            &budget,
        )?)
    }
}

impl Bound for LinearBound {
    fn estimate(&self, problem: &Problem, cell: &Cell) -> Result<Estimate, Error> {
        let Solution { status, x, objective, multipliers, .. } = self.relax(problem, cell)?;
        if let Status::Failed(fault) = status {
            return Err(fault.into());
        }
        let mut plane = Plane::new(&x);
        if objective.is_some() {
            plane.add(1.0, &Underestimate { problem, cell })?;
        }
        let least = plane.least(problem, cell, &multipliers)?;
        let bound = if objective.is_some() {
            least
        } else if least > 0.0 {
            // The weights of phase one give a sum of constraints that is positive on the cell.
            f64::INFINITY
        } else if problem.enclosure.contains(&x)? {
            let mut plane = Plane::new(&x);
            plane.add(1.0, &Underestimate { problem, cell })?;
            plane.least(problem, cell, &[])?
        } else {
            f64::NEG_INFINITY
        };
        Ok(Estimate::new(bound - problem.allowance, x))
    }
}

/// The problem's constraints and the cell's cuts, in the order of their multipliers.
fn constraints<'a>(problem: &'a Problem, cell: &Cell<'a>) -> impl Iterator<Item = &'a dyn Oracle> {
    problem.constraints().chain(cell.cuts.iter().map(|cut| cut as &dyn Oracle))
}

/// `f(x) + σ(‖x − c‖² − R²)`.
struct Underestimate<'a> {
    problem: &'a Problem<'a>,
    cell: &'a Cell<'a>,
}

impl Oracle for Underestimate<'_> {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let (value, sigma) = (self.problem.objective().evaluate(x, gradient)?, self.problem.sigma);
        let mut square = -self.cell.radius.powi(2) * (1.0 + RADIUS_ROUNDINGS * rounding(x.len()));
        for ((slope, x), centre) in gradient.iter_mut().zip(x).zip(self.cell.ellipsoid.centre()) {
            *slope += 2.0 * sigma * (x - centre);
            square += (x - centre).powi(2);
        }
        Ok(value + sigma * square)
    }
}

/// The tangent plane at `x` of a sum of convex functions.
struct Plane<'a> {
    x: &'a [f64],
    value: f64,
    slope: Vec<f64>,
    /// The sizes of the terms of the value and of the slope, which set their rounding errors.
    value_terms: f64,
    slope_terms: f64,
    scratch: Vec<f64>,
}

impl<'a> Plane<'a> {
    fn new(x: &'a [f64]) -> Self {
        let zeros = vec![0.0; x.len()];
        Self {
            x,
            value: 0.0,
            slope: zeros.clone(),
            value_terms: 0.0,
            slope_terms: 0.0,
            scratch: zeros,
        }
    }

    fn add(&mut self, weight: f64, function: &dyn Oracle) -> Result<(), Fault> {
        let value = function.evaluate_finite(self.x, &mut self.scratch)?;
        self.value += weight * value;
        add_scaled(&mut self.slope, weight, &self.scratch);
        self.value_terms += weight * (value.abs() + absolute_dot(&self.scratch, self.x));
        self.slope_terms += weight * norm(&self.scratch);
        Ok(())
    }

    /// Adds the constraints, weighted by `multipliers`, and takes the least value on the cell.
    ///
    /// The cell's own constraint is left out, since minimising over the cell does better.
    fn least(mut self, problem: &Problem, cell: &Cell, multipliers: &[f64]) -> Result<f64, Error> {
        for (constraint, &weight) in constraints(problem, cell).zip(multipliers) {
            if weight > 0.0 {
                self.add(weight, constraint)?;
            }
        }
        self.add_bounds(problem, cell, multipliers.last().copied().unwrap_or(0.0))?;
        if !norm(&self.slope).is_finite() {
            return Ok(f64::NEG_INFINITY);
        }
        let mut offset = cell.ellipsoid.centre().to_vec();
        add_scaled(&mut offset, -1.0, self.x);
        let at_centre = self.value + dot(&self.slope, &offset);
        cell.ellipsoid.whiten(&self.slope, &mut self.scratch)?;
        let terms = self.value_terms + self.slope_terms * (norm(&offset) + cell.radius);
        Ok(at_centre - norm(&self.scratch) - rounding(self.x.len()) * terms)
    }

    /// Adds each bound that `x` rests on, with the multiplier that cancels the Lagrangian's slope.
    fn add_bounds(&mut self, problem: &Problem, cell: &Cell, wall: f64) -> Result<(), Error> {
        let bounds = problem.region.bounds();
        if bounds.lower().iter().chain(bounds.upper()).all(|side| side.is_infinite()) {
            return Ok(());
        }
        inside(cell.ellipsoid)?.evaluate_finite(self.x, &mut self.scratch)?;
        for (i, x) in self.x.iter().enumerate() {
            let push = self.slope[i] + wall * self.scratch[i];
            let side = if push > 0.0 { bounds.lower()[i] } else { bounds.upper()[i] };
            if (x - side).abs() <= NEAR * cell.radius {
                self.value += push * (side - x);
                self.slope[i] -= push;
                self.slope_terms += push.abs();
            }
        }
        Ok(())
    }
}

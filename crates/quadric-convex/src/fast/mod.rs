//! Ball approximation for a convex quadratic over an [`Intersection`] (Hager and Phan 2009,
//! section 7.2): diagonalise once, and solve each ball subproblem through its dual.

mod basis;
mod iteration;

use ndarray::Array2;
use quadric_core::{Budget, Oracle};

use crate::error::{check_size, check_vector};
use crate::phase_one::{self, Goal, Reduced};
use crate::run::Watch;
use crate::{Error, Intersection, Options, Quadratic, Solution};
use iteration::Iteration;

/// Minimises a convex quadratic over an [`Intersection`], again and again if need be.
///
/// Making one costs O(n³), and an iteration O(n²) for each constraint. Half-spaces and the box
/// enter the subproblems exactly. Each solve begins with the multipliers and the ball sizes of
/// the last, so a sequence of problems that differ in the gradient is cheap.
///
/// [`Solution::residual`] is the larger of the Lagrangian's gradient, relative to the terms of
/// the objective's gradient, and the complementarity gap, relative to that times the size of `x`.
///
/// ```
/// use ndarray::Array2;
/// use quadric_convex::{Intersection, Options, Quadratic, QuadraticSolver, Status};
/// use quadric_core::Limits;
///
/// let disc = Intersection::new(2).with(Quadratic::ellipsoid(&Array2::eye(2), &[0.0, 0.0])?)?;
/// let mut solver = QuadraticSolver::new(Quadratic::affine(&[3.0, 4.0], 0.0)?, disc)?;
/// let (options, budget) = (Options::default(), Limits::default().start());
/// let first = solver.minimise(&[9.0, 9.0], &options, &budget)?;
/// assert!(first.status == Status::Converged && (first.x[0] + 0.6).abs() < 1e-7);
///
/// solver.set_gradient(&[4.0, 3.0])?;
/// let second = solver.minimise(&first.x, &options, &budget)?;
/// assert!((second.x[0] + 0.8).abs() < 1e-7);
/// # Ok::<(), quadric_convex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct QuadraticSolver {
    iteration: Iteration,
}

impl QuadraticSolver {
    /// Diagonalises `objective`.
    pub fn new(objective: Quadratic, region: Intersection) -> Result<Self, Error> {
        check_size("the objective", objective.size(), region.size())?;
        Ok(Self { iteration: Iteration::new(objective, region)? })
    }

    /// Replaces the objective's `g`, and keeps its Hessian.
    pub fn set_gradient(&mut self, gradient: &[f64]) -> Result<(), Error> {
        check_vector("the gradient", gradient, self.iteration.objective.size())?;
        self.iteration.objective.gradient.copy_from_slice(gradient);
        Ok(())
    }

    /// Minimises from `start`, after phase one if that is not feasible.
    pub fn minimise(
        &mut self,
        start: &[f64],
        options: &Options,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        options.check()?;
        let mut watch = Watch::new(budget);
        let found = self.iteration.region.phase_one(start, &mut watch)?;
        if found.objective.is_none() {
            return Ok(found);
        }
        Ok(self.iteration.run(&found.x, Goal::Minimum(options.tolerance), &mut watch))
    }
}

impl Intersection {
    /// Phase one: finds a point of the set, starting from `start`, or evidence that it is empty.
    ///
    /// The objective is zero if a point was found.
    pub fn find_point(&self, start: &[f64], budget: &Budget) -> Result<Solution, Error> {
        self.phase_one(start, &mut Watch::new(budget))
    }

    fn phase_one(&self, start: &[f64], watch: &mut Watch) -> Result<Solution, Error> {
        check_vector("the start", start, self.size())?;
        let oracles: Vec<&dyn Oracle> = self.constraints.iter().map(|g| g as _).collect();
        let mut bounds = self.bounds.clone();
        phase_one::find_point(&oracles, &mut bounds, start, watch, |round, _, watch| {
            let constraints = round.held.iter().map(|&i| self.constraints[i].clone()).collect();
            let region = Self { constraints, bounds: self.bounds.clone() };
            let objective = self.constraints[round.broken].clone();
            let solution = Iteration::new(objective, region)?.run(round.x, Goal::Negative, watch);
            let hessian = solution.objective.is_some_and(|least| least > 0.0).then(|| {
                let held = round.held.iter().copied().zip(solution.multipliers.iter().copied());
                self.weighted_hessian(held.chain([(round.broken, 1.0)]))
            });
            Ok(Reduced { solution, hessian })
        })
    }

    fn weighted_hessian(&self, weights: impl Iterator<Item = (usize, f64)>) -> Array2<f64> {
        let mut sum = Array2::zeros((self.size(), self.size()));
        for (index, weight) in weights {
            if let Some(hessian) = &self.constraints[index].hessian {
                sum.scaled_add(weight, hessian);
            }
        }
        sum
    }
}

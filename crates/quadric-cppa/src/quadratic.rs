//! The subproblems of a quadratic model. They differ only in the gradient, so the Hessian is
//! diagonalised once, and each starts from the point and the multipliers of the last.

use quadric_convex::{Error, Options, Quadratic, QuadraticSolver, Solution};
use quadric_core::{Budget, Oracle};
use quadric_factor::SymmetricEigen;
use quadric_model::Model;
use quadric_region::{Dense, Region, rounding};

use crate::Cppa;
use crate::proximal::Subproblem;

/// The residual of a subproblem, which limits the accuracy of the last point.
const TOLERANCE: f64 = 1e-9;

pub(crate) struct Quadratics<'a> {
    /// The objective to be minimised, less its value at `origin`, as a function of `x − origin`.
    objective: Dense,
    origin: &'a [f64],
    /// The objective's value at `origin`.
    pub level: f64,
    weight: f64,
    solver: QuadraticSolver,
    last: Vec<f64>,
    offset: Vec<f64>,
    slope: Vec<f64>,
}

impl<'a> Quadratics<'a> {
    pub fn new(method: &Cppa, model: &Model, region: &'a Region) -> Result<Self, Error> {
        let (origin, size) = (&region.first[..], region.first.len());
        let mut objective = Dense::objective(model, origin);
        let level = std::mem::take(&mut objective.constant);
        let mut eigen = SymmetricEigen::new(size);
        let values = eigen.values(&objective.hessian)?;
        let error = rounding(size) * values[size - 1].max(-values[0]);
        let weight = method.weight(0.5 * (error - values[0]).max(0.0));
        let mut hessian = objective.hessian.clone();
        hessian.diag_mut().mapv_inplace(|entry| entry + weight);
        let convex = Quadratic::new(&hessian, &objective.gradient, 0.0)?.with_origin(origin)?;
        let solver = QuadraticSolver::new(convex, region.set.clone())?;
        let (last, offset, slope) = (origin.to_vec(), vec![0.0; size], vec![0.0; size]);
        Ok(Self { objective, origin, level, weight, solver, last, offset, slope })
    }
}

impl Subproblem for Quadratics<'_> {
    fn solve(&mut self, centre: &[f64], budget: &Budget) -> Result<Solution, Error> {
        for (i, slope) in self.slope.iter_mut().enumerate() {
            *slope = self.objective.gradient[i] - self.weight * (centre[i] - self.origin[i]);
        }
        self.solver.set_gradient(&self.slope)?;
        let options = Options::default().with_tolerance(TOLERANCE);
        let mut found = self.solver.minimise(&self.last, &options, budget)?;
        if found.objective.is_some() {
            self.last.copy_from_slice(&found.x);
            for (i, offset) in self.offset.iter_mut().enumerate() {
                *offset = found.x[i] - self.origin[i];
            }
            found.objective = Some(self.objective.evaluate_finite(&self.offset, &mut self.slope)?);
        }
        Ok(found)
    }
}

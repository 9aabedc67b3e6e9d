//! Quadratic models: check the scope, enclose the feasible set, and search in coordinates where
//! the enclosure is the unit ball. There σ is as small as it can be, whatever the model's units.

mod enclose;
mod frame;
mod ranges;
mod scope;

use quadric_convex::Status as Phase;
use quadric_core::{Budget, Stop};
use quadric_model::{Constraint, Evidence, Model, Options, Solution, SolveError, Solver, Status};

use crate::search::{self, Client, Point, conclude};
use crate::{Bound, Ebl, Error};
use frame::Frame;
use scope::Scope;

/// Iterations for a convex solve that prepares the search.
const SETUP_ITERATIONS: u64 = 5_000;
/// A point that rounding has left outside a row is drawn towards the centre by these shares.
const RETREATS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-9, 1e-7];

/// Why the preparation of a search did not finish.
enum Halt {
    /// These constraints conflict.
    Empty(Vec<Constraint>),
    Stopped(Stop),
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

fn refusal(reason: impl std::fmt::Display) -> Halt {
    SolveError::Unsupported(format!("EBL cannot solve this model: {reason}")).into()
}

impl<B: Bound> Solver for Ebl<B> {
    /// Refuses a model unless every row is convex and the constraints bound every variable.
    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError> {
        options.check()?;
        let (budget, sign, mut known) = (options.limits().start(), model.sense().sign(), None);
        let mut conflict = scope::constraints(model);
        let mut solution = match self.prepare_and_search(model, options, &budget, &mut known) {
            Ok(solution) => solution,
            Err(Halt::Empty(constraints)) => {
                conflict = constraints;
                conclude(known, f64::INFINITY, None, sign, options)
            }
            Err(Halt::Stopped(stop)) => {
                conclude(known, f64::NEG_INFINITY, Some(stop.into()), sign, options)
            }
            Err(Halt::Failed(Error::Solve(error))) => return Err(error),
            Err(Halt::Failed(error)) => {
                let reason = format!("EBL broke down on the model's numbers; rescale it ({error})");
                return Err(SolveError::Unsupported(reason));
            }
        };
        if solution.status == Status::Infeasible {
            solution.evidence = Some(Evidence::Conflict(conflict));
        }
        solution.elapsed = budget.elapsed();
        Ok(solution)
    }
}

impl<B: Bound> Ebl<B> {
    fn prepare_and_search(
        &self,
        model: &Model,
        options: &Options,
        budget: &Budget,
        known: &mut Option<Point>,
    ) -> Result<Solution, Halt> {
        let scope = Scope::new(model)?;
        let origin = vec![0.0; model.bounds().len()];
        let first = scope.region.find_point(&origin, &budget.with_steps(SETUP_ITERATIONS))?;
        budget.check().map_err(Halt::Stopped)?;
        *known = first.objective.and_then(|_| checked(model, first.x.clone()));
        if matches!(first.status, Phase::Infeasible(proof) if proof.clearance == f64::INFINITY) {
            return Err(Halt::Empty(scope.conflict(&first.multipliers)));
        }
        let frame = Frame::new(&enclose::enclose(&scope, &first, budget)?, &first.x)?;
        let (problem, frame) = frame.pose(&scope)?;
        let judge = |z: &[f64], _| {
            RETREATS.iter().find_map(|retreat| checked(model, frame.point(z, 1.0 - retreat)))
        };
        let client = Client { judge: &judge, sign: model.sense().sign(), known: known.clone() };
        Ok(search::run(&problem, &self.bound, client, options, budget)?)
    }
}

/// The value to be minimised, if the model itself accepts `x`.
fn checked(model: &Model, mut x: Vec<f64>) -> Option<Point> {
    for (x, bounds) in x.iter_mut().zip(model.bounds()) {
        *x = x.max(bounds.lower).min(bounds.upper);
    }
    let value = model.sense().sign() * model.objective().value(&x);
    (value.is_finite() && model.is_feasible(&x)).then_some((value, x))
}

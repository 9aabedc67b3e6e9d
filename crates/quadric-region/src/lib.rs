#![doc = include_str!("../README.md")]

mod dense;
#[doc(hidden)]
pub mod enclosure;
mod findings;
mod frame;
mod halt;
#[doc(hidden)]
pub mod memory;
mod pose;
mod scope;

use quadric_convex::{Intersection, Status};
use quadric_core::Budget;
use quadric_model::{Constraint, Model};

pub use dense::{Dense, absolute_dot, normalise, rounding};
pub use findings::Findings;
pub use frame::Frame;
pub use halt::Halt;
use scope::Scope;

/// Iterations for each convex solve. Tens are usual, and the user's limit on steps is for nodes.
const SETUP_ITERATIONS: u64 = 5_000;

/// A model's feasible set, in its own variables `x` and in the coordinates `z` of a [`Frame`].
///
/// In `z`, each constraint is lowered by its rounding error, so no feasible point is lost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    /// The feasible set, in `x`.
    pub set: Intersection,
    /// Where phase one ended: a point of the set, unless it could find none.
    pub first: Vec<f64>,
    /// The change of variables.
    pub frame: Frame,
    /// The function to be minimised, in `z`.
    pub objective: Dense,
    /// Its rounding error on the unit ball, by which a bound must be lowered.
    pub allowance: f64,
    /// The constraints that the frame does not meet by itself, in `z`. Bounds are half-spaces.
    pub constraints: Intersection,
    /// Where in the model each of those comes from. A lower side comes before its upper side.
    pub sources: Vec<Constraint>,
}

impl Region {
    /// Reads `model`. A feasible point goes into `findings` at once, so that a halt does not lose it.
    ///
    /// A model is refused if it is not continuous, or if its dense matrices would pass the memory
    /// limit of `budget`.
    pub fn new(model: &Model, budget: &Budget, findings: &mut Findings) -> Result<Self, Halt> {
        quadric_model::Scope::default().check(model).map_err(Halt::refusal)?;
        memory::spare(memory::dense_form(model), budget)?;
        let (scope, budget) = (Scope::new(model)?, &budget.with_steps(SETUP_ITERATIONS));
        let first = scope.region.find_point(&vec![0.0; model.bounds().len()], budget)?;
        budget.check()?;
        let has_point = first.objective.is_some() && findings.offer(model, first.x.clone());
        if matches!(first.status, Status::Infeasible(proof) if proof.clearance == f64::INFINITY) {
            return Err(Halt::Empty(scope.conflict(&first.multipliers)));
        }
        let frame = match Frame::enclosing(model, budget) {
            // An empty set would make the point that the model accepts count as optimal.
            Err(Halt::Empty(_)) if has_point => {
                return Err(Halt::failed("it is feasible only within the tolerance"));
            }
            frame => frame?,
        };
        let (objective, allowance) = pose::objective(model, &frame)?;
        let (constraints, sources) = pose::constraints(model, &frame, budget)?;
        let (set, first) = (scope.region, first.x);
        Ok(Self { set, first, frame, objective, allowance, constraints, sources })
    }
}

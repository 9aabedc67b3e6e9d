//! The first step of a method for quadratic models whose constraints are convex and bounded.
//!
//! [`Region::new`] checks that a model is one, finds a feasible point, encloses the feasible set
//! in an ellipsoid, and restates the model in coordinates where that is the unit ball.
//! [`Findings`] turns what the method then finds into a solution that claims no more than is proved.
//!
//! ```
//! use quadric_core::Limits;
//! use quadric_model::Model;
//! use quadric_region::{Findings, Region};
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", 2.0..=8.0);
//! model.maximise(x * x);
//! let (model, mut findings) = (model.build()?, Findings::default());
//! let region = Region::new(&model, &Limits::default().start(), &mut findings).unwrap();
//! assert!((region.frame.point(&[1.0], 1.0)[0] - 8.0).abs() < 1e-6);
//! assert_eq!(findings.best, Some((-4.0, vec![2.0])));
//! # Ok::<(), quadric_model::ModelError>(())
//! ```

mod dense;
mod enclose;
mod findings;
mod frame;
mod halt;
mod ranges;
mod scope;

use quadric_convex::{Intersection, Status};
use quadric_core::Budget;
use quadric_model::{Constraint, Model};

pub use dense::{Dense, absolute_dot, rounding};
pub use findings::Findings;
pub use frame::Frame;
pub use halt::Halt;
use scope::Scope;

/// Iterations for each convex solve.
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
    pub fn new(model: &Model, budget: &Budget, findings: &mut Findings) -> Result<Self, Halt> {
        let scope = Scope::new(model)?;
        let origin = vec![0.0; model.bounds().len()];
        let first = scope.region.find_point(&origin, &budget.with_steps(SETUP_ITERATIONS))?;
        budget.check()?;
        if first.objective.is_some() {
            findings.offer(model, first.x.clone());
        }
        if matches!(first.status, Status::Infeasible(proof) if proof.clearance == f64::INFINITY) {
            return Err(Halt::Empty(scope.conflict(&first.multipliers)));
        }
        Frame::new(&enclose::enclose(&scope, &first, budget)?, &first.x)?.pose(scope, first.x)
    }
}

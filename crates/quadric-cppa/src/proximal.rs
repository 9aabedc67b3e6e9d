//! The outer loop (Zhao and Xing, section 2), whatever solves its subproblems.

use quadric_convex::{Error, Solution, Status};
use quadric_core::{Budget, Stop};

use crate::Cppa;

/// Ends a run whose budget sets no limit. Tens of steps are usual, and hundreds occur.
const MAX_STEPS: u64 = 10_000;
/// Iterations for one subproblem. An unfinished one still gives a step downhill.
const MAX_INNER_ITERATIONS: u64 = 2_000;
/// A fall below this share of the objective, and of its fall so far, is rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The result of [`Cppa::minimise`]. It makes no claim that the point is a global minimiser.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LocalSolution {
    /// How the run ended. `Converged` means that the last step met the tolerance, and that its
    /// subproblem was solved.
    pub status: Status,
    /// The lowest feasible point met, or the start if there was none.
    pub x: Vec<f64>,
    /// The objective at [`x`](Self::x), or `None` if no feasible point was reached.
    pub objective: Option<f64>,
    /// Proximal steps.
    pub steps: u64,
    /// Iterations of the convex solver, over all the steps.
    pub inner_iterations: u64,
}

/// The convex problem of one step.
pub(crate) trait Subproblem {
    /// Minimises `f(x) + ‖x − centre‖² / 2c`. The solution's objective is that of `f` alone.
    fn solve(&mut self, centre: &[f64], budget: &Budget) -> Result<Solution, Error>;
}

impl Cppa {
    /// Steps from `start`, which need not be feasible, and shows each step to `observe`.
    pub(crate) fn descend(
        &self,
        subproblem: &mut dyn Subproblem,
        start: &[f64],
        budget: &Budget,
        observe: &dyn Fn(&LocalSolution),
    ) -> Result<LocalSolution, Error> {
        let (status, x) = (Status::Stopped(Stop::StepLimit), start.to_vec());
        let mut descent =
            LocalSolution { status, x, objective: None, steps: 0, inner_iterations: 0 };
        let (inner_budget, mut first_value) = (budget.with_steps(MAX_INNER_ITERATIONS), None);
        descent.status = loop {
            if let Err(stop) = budget.check_steps(descent.steps) {
                break Status::Stopped(stop);
            }
            if descent.steps == MAX_STEPS {
                break Status::Stalled;
            }
            let found = match subproblem.solve(&descent.x, &inner_budget) {
                Ok(found) => found,
                Err(error) if descent.steps == 0 => return Err(error),
                Err(error) => break error.into(),
            };
            descent.steps += 1;
            descent.inner_iterations += found.iterations;
            let Some(value) = found.objective else { break verdict(found.status) };
            let (length, fall) = descent.take(found.x, value);
            observe(&descent);
            let noise = ROUNDING * (value.abs() + (*first_value.get_or_insert(value) - value));
            let is_short = length <= self.tolerance || fall <= self.tolerance.max(noise);
            match verdict(found.status) {
                Status::Converged | Status::Stalled if !is_short => {}
                status => break status,
            }
        };
        Ok(descent)
    }
}

impl LocalSolution {
    /// Moves to `x` unless it is higher. Returns the step's length and the objective's fall.
    fn take(&mut self, x: Vec<f64>, value: f64) -> (f64, f64) {
        let length = x.iter().zip(&self.x).fold(0.0, |length, (a, b)| (a - b).hypot(length));
        let fall = self.objective.map_or(f64::INFINITY, |before| before - value);
        if fall >= 0.0 {
            (self.x, self.objective) = (x, Some(value));
        }
        (length, fall)
    }
}

/// What a subproblem's status means for the run: the limit on its iterations is not the user's.
fn verdict(status: Status) -> Status {
    if status == Status::Stopped(Stop::StepLimit) { Status::Stalled } else { status }
}

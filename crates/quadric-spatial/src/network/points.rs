//! Feasible points, by the sparse interior method from the relaxation's point.

use quadric_core::Budget;
use quadric_local::interior::{Interior, Options, Status};
use quadric_method::{Block, Point, Work};

/// Most runs that converge take under a third of these, even on thousands of buses.
const ITERATIONS: u64 = 300;
/// The first barrier parameter. A small one keeps to the basin of the start, and a large one
/// converges more surely.
pub(super) const NEAR_BARRIER: f64 = 0.01;
pub(super) const SURE_BARRIER: f64 = 1.0;
/// A run that has not converged must meet the rows this well, lest it gain from their tolerance.
const MAX_VIOLATION: f64 = 1e-9;

/// A point if it finds one, and the work.
pub(super) fn descend(
    block: Block,
    local: &Interior,
    start: &[f64],
    barrier: f64,
    budget: &Budget,
) -> (Option<Point>, Work) {
    let options = Options::default().with_iterations(ITERATIONS).with_first_barrier(barrier);
    let Ok(found) = local.clone().minimise(start, block.model().bounds(), &options, budget) else {
        return (None, 0);
    };
    let is_exact = found.status == Status::Converged || found.violation <= MAX_VIOLATION;
    (Point::checked(block.problem, found.x).filter(|_| is_exact), found.work)
}

//! The cone solver through the seam, on models as people write them.

mod closed_forms;
mod planted;
mod scope;

use quadric_core::{Gap, Limits};
use quadric_direct::SparseConvex;
use quadric_method::{Block, Halt, Knowledge, Method, Outcome, Turn};
use quadric_model::Model;
use quadric_presolve::Simplified;

/// Enough for a tree to have a point and a fair bound.
const NODES: u64 = 10;

fn read(text: &str) -> Model {
    quadric_io::parse_lp(&text.replace(';', "\n")).unwrap()
}

/// Runs `method` to its end, whatever it would have said of the model.
fn run(method: &dyn Method, model: &Model) -> (Result<Outcome, Halt>, Knowledge) {
    let (problem, mut known) =
        (Simplified::unchanged(model), Knowledge::new(model.bounds(), false));
    let (mut search, budget) =
        (method.start(Block::new(&problem), None), Limits::default().with_steps(NODES).start());
    let mut outcome = Ok(Outcome::Paused);
    while outcome == Ok(Outcome::Paused) {
        outcome = search.advance(&Turn::new(Gap::default(), &budget), &mut known);
    }
    (outcome, known)
}

fn is_in_scope(model: &Model) -> bool {
    SparseConvex.assess(&Block::new(&Simplified::unchanged(model)), usize::MAX).is_some()
}

#[track_caller]
fn assert_settles(model: &Model, least: f64) {
    assert!(is_in_scope(model));
    let ((outcome, known), size) = (run(&SparseConvex, model), least.abs().max(1.0));
    assert!(known.bound() <= least + 1e-13 * size, "{} is above {least}", known.bound());
    assert_eq!(outcome, Ok(Outcome::Ended(None)), "{known:?}");
    assert!(known.is_settled(Gap::default()), "{known:?}");
    assert!(model.is_feasible(&known.best().unwrap().x));
    assert!(known.best_value() >= least - 1e-5 * size, "{} is below {least}", known.best_value());
}

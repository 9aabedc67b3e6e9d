//! Holds the integers of the relaxation's point at exactly whole values, and solves for the rest again.
//! That is what defeats a big-M: a switch that is nearly off lets nothing through once it is off.

use quadric_method::Halt;
use quadric_presolve::ray::Witness;

use super::accept::{Tolerance, try_point};
use super::cover::fix_cover;
use super::local::{Start, descend};
use crate::branch::has_candidates;
use crate::worker::Worker;

/// Whether every term has an integer factor, so that a linear program is left.
fn is_linear(worker: &Worker) -> bool {
    let formulation = &worker.common.formulation;
    let is_covered = |left, right| formulation.is_integer(left) || formulation.is_integer(right);
    formulation.has_integers()
        && formulation.terms.iter().all(|term| is_covered(term.left, term.right))
}

/// For a point that meets every term, and only just misses the rows.
pub(crate) fn settle(worker: &mut Worker) -> Result<(), Halt> {
    if worker.common.landscape.is_some() {
        return Ok(());
    }
    if is_linear(worker) {
        fix_cover(worker, worker.tools.relaxation.x.clone())?;
    } else {
        descend(worker, Start::RelaxedWithin);
    }
    Ok(())
}

/// For any point whose integers are about whole. Returns a ray, if it comes upon one.
pub(crate) fn complete(worker: &mut Worker) -> Result<Option<Witness>, Halt> {
    let (x, value) = (worker.tools.relaxation.x.clone(), worker.tools.relaxation.value());
    try_point(worker, &x, Tolerance::Strict);
    let is_unbounded = worker.tools.relaxation.ray().is_some();
    if worker.common.landscape.is_some() || (worker.prunes(value) && !is_unbounded) {
        return Ok(None);
    }
    let is_covered = is_unbounded || is_linear(worker) || has_candidates(worker);
    let ray = if is_covered { fix_cover(worker, x)? } else { None };
    if !is_linear(worker) && !worker.prunes(value) {
        descend(worker, Start::Relaxed);
    }
    Ok(ray)
}

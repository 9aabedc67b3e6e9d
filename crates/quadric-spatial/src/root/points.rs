//! The root's search for points, and for a ray.

use quadric_method::{Halt, Outcome};

use crate::heuristics::{Start, Tolerance, descend, fix_cover, try_point};
use crate::interval::Span;
use crate::relax::Verdict;
use crate::worker::Worker;

/// Random starts, while there is no point.
const MAX_STARTS: usize = 6;
/// Random covers, while the relaxation has no bound. Only some covers leave a ray's variables free.
const MAX_COVERS: usize = 12;

fn origin(worker: &Worker) -> Vec<f64> {
    worker.domain.bounds().iter().map(|bounds| bounds.nearest(0.0)).collect()
}

/// From the point of the relaxation, until one is as good as `bound` allows.
pub(super) fn look_for_points(
    worker: &mut Worker,
    bound: f64,
    verdict: Verdict,
) -> Result<Outcome, Halt> {
    let starts = [worker.tools.relaxation.x.clone(), origin(worker)];
    try_point(worker, &starts[0], Tolerance::Strict);
    let covers = if verdict == Verdict::Unbounded { MAX_COVERS } else { 1 };
    for start in starts.iter().cycle().take(covers) {
        if worker.prunes(bound) {
            break;
        }
        if let Some((point, ray)) = fix_cover(worker, start.clone())? {
            worker.best = Some(point);
            return Ok(Outcome::Unbounded(ray));
        }
    }
    if !worker.prunes(bound) {
        descend(worker, Start::Relaxed);
    }
    Ok(Outcome::Paused)
}

/// A point that costs only a small linear program or two. In a network it is the one with no flow.
pub(super) fn cover_origin(worker: &mut Worker) -> Result<(), Halt> {
    fix_cover(worker, origin(worker)).map(drop)
}

/// With no relaxation to go by, until there is one point.
pub(super) fn find_first_point(worker: &mut Worker) -> Result<(), Halt> {
    try_point(worker, &origin(worker), Tolerance::Strict);
    for start in [Start::Origin].into_iter().chain([Start::Random; MAX_STARTS]) {
        if worker.best_value.is_finite() || worker.best.is_some() {
            break;
        }
        worker.budget.check()?;
        descend(worker, start);
    }
    Ok(())
}

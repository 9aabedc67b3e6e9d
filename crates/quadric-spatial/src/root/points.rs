//! The root's search for points, and for a ray.

use quadric_method::{Halt, Outcome, Work};
use quadric_presolve::ray::{self, Witness};

use crate::heuristics::{DiveRule, Start, Tolerance, descend, dive, fix_cover, try_point, walk};
use crate::interval::Span;
use crate::relax::Verdict;
use crate::worker::Worker;

/// Random starts, while there is no point.
const MAX_STARTS: usize = 6;
/// Random covers, while the relaxation has no bound. Only some covers leave a ray's variables free.
const MAX_COVERS: usize = 12;

/// Once there is a point, so many dives are enough.
const ENOUGH_DIVES: usize = 2;
/// A dive for the first point may take this many times the work of its round so far, and this much in any case.
const DIVE_RATIO: Work = 5;
const MIN_DIVE_WORK: Work = 5_000_000;
/// The directions that are tried as rays of a block with integers.
const MAX_RAYS: usize = 200;

fn origin(worker: &Worker) -> Vec<f64> {
    worker.domain.bounds().iter().map(|bounds| bounds.nearest(0.0)).collect()
}

/// From the point of the relaxation, until one is as good as `bound` allows.
pub(super) fn look_for_points(
    worker: &mut Worker,
    bound: f64,
    verdict: Verdict,
) -> Result<Outcome, Halt> {
    if worker.common.formulation.has_integers() {
        return round(worker, bound, verdict);
    }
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

/// By tabu search and by dives, each for some multiple of the work so far.
fn round(worker: &mut Worker, bound: f64, verdict: Verdict) -> Result<Outcome, Halt> {
    let work = worker.work();
    worker.work_limit = Work::MAX;
    walk(worker, work / 4);
    for (number, rule) in DiveRule::ALL.into_iter().enumerate() {
        let is_enough = number >= ENOUGH_DIVES && worker.best_value.is_finite();
        if verdict == Verdict::NoPoint || worker.prunes(bound) || is_enough {
            break;
        }
        if let Some((point, ray)) = dive(
            worker,
            rule,
            MIN_DIVE_WORK.max(if worker.best_value.is_finite() {
                work / 2
            } else {
                DIVE_RATIO * work
            }),
        )? {
            worker.best = Some(point);
            return Ok(Outcome::Unbounded(ray));
        }
    }
    let Some((point, ray)) = (verdict == Verdict::Unbounded).then(|| whole_ray(worker)).flatten()
    else {
        return Ok(Outcome::Paused);
    };
    worker.best = Some(point);
    Ok(Outcome::Unbounded(ray))
}

/// A ray from the best point along which integers may move too: that of the relaxation, or an axis.
fn whole_ray(worker: &Worker) -> Option<Witness> {
    let (problem, start) = (worker.common.block.problem, worker.incumbent()?);
    let sides = (0..start.len()).flat_map(|i| [(i, -1.0), (i, 1.0)]);
    let axes = sides
        .filter(|&(i, way)| worker.domain.bounds()[i].end(way > 0.0).is_infinite())
        .map(|(i, way)| {
            let mut axis = vec![0.0; start.len()];
            axis[i] = way;
            axis
        });
    let own = worker.tools.relaxation.ray().map(|ray| ray[..start.len()].to_vec());
    own.into_iter()
        .chain(axes)
        .take(MAX_RAYS)
        .find_map(|direction| ray::confirm(problem, start, &direction))
}

/// A point that costs only a small linear program or two. In a network it is the one with no flow.
pub(super) fn cover_origin(worker: &mut Worker) -> Result<(), Halt> {
    fix_cover(worker, origin(worker)).map(drop)
}

/// With no relaxation to go by, until there is one point.
pub(super) fn find_first_point(worker: &mut Worker) -> Result<(), Halt> {
    try_point(worker, &origin(worker), Tolerance::Strict);
    if worker.common.formulation.has_integers() {
        return Ok(());
    }
    for start in [Start::Origin].into_iter().chain([Start::Random; MAX_STARTS]) {
        if worker.best_value.is_finite() || worker.best.is_some() {
            break;
        }
        worker.budget.check()?;
        descend(worker, start);
    }
    Ok(())
}

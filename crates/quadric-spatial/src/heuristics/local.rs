//! The sparse interior method, from the relaxation's point or a random one.

use quadric_local::interior::Options;
use quadric_method::Work;
use quadric_model::Interval;
use rand::RngExt;

use super::accept::{Tolerance, try_point};
use crate::interval::{Span, between};
use crate::worker::Worker;

/// Most runs that converge take under a third of these.
const ITERATIONS: u64 = 150;
/// The first point is worth a longer run.
const FIRST_ITERATIONS: u64 = 400;
/// A factor that takes longer than this, about half a second, would leave no time for the tree.
const MAX_ITERATION_WORK: Work = 500_000_000;
/// The last digits cost only a step or two, and give a value that prints as the exact one.
const TOLERANCE: f64 = 1e-10;
/// The first barrier parameter: a small one keeps to the basin of the start.
const NEAR_BARRIER: f64 = 1e-4;
const RELAXED_BARRIER: f64 = 1e-2;
/// A random start in a wide interval is within this many times the size of its variable.
const WIDE_REACH: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// The point of the node that is nearest to zero.
    Origin,
    /// The relaxation's point.
    Relaxed,
    /// The same, and the run keeps to the node.
    RelaxedWithin,
    Random,
    /// The best point that this worker has found.
    Best,
}

/// True if it finds a better point. Integers stay where the start, or else the relaxation, has them.
pub(crate) fn descend(worker: &mut Worker, start: Start) -> bool {
    let (model, scales) = (worker.common.block.model(), &worker.common.scales);
    let node = &worker.domain.bounds()[..model.bounds().len()];
    let mut draw = |(i, &bounds): (usize, &Interval)| {
        let (centre, reach) = (bounds.nearest(0.0), WIDE_REACH * scales.size(i));
        let near = between(bounds.nearest(centre - reach), bounds.nearest(centre + reach));
        let range = if scales.is_wide(i, bounds) { near } else { bounds };
        range.lower + range.width() * worker.rng.random::<f64>()
    };
    let x: Vec<f64> = match (start, &worker.best) {
        (Start::Origin, _) => node.iter().map(|bounds| bounds.nearest(0.0)).collect(),
        (Start::Random, _) => node.iter().enumerate().map(&mut draw).collect(),
        (Start::Best, Some(best)) => {
            best.x.iter().zip(model.bounds()).map(|(&x, bounds)| bounds.nearest(x)).collect()
        }
        _ => worker.tools.relaxation.x[..node.len()].to_vec(),
    };
    let iterations = if worker.best_value.is_finite() { ITERATIONS } else { FIRST_ITERATIONS };
    let mut options = Options::default().with_iterations(iterations).with_tolerance(TOLERANCE);
    if start == Start::Best {
        options = options.with_first_barrier(NEAR_BARRIER);
    } else if start == Start::Relaxed {
        options = options.with_first_barrier(RELAXED_BARRIER);
    }
    let mut bounds = if start == Start::RelaxedWithin { node } else { model.bounds() }.to_vec();
    if worker.common.formulation.has_integers() {
        let choice =
            if start == Start::Random { worker.tools.relaxation.x.clone() } else { x.clone() };
        let Some(whole) = worker.with_integers_at(&choice) else { return false };
        bounds
            .iter_mut()
            .zip(whole)
            .filter(|pair| pair.1.width() == 0.0)
            .for_each(|(bounds, fixed)| *bounds = fixed);
    }
    let local =
        worker.tools.local().filter(|local| local.work_per_iteration() <= MAX_ITERATION_WORK);
    let Some(Ok(found)) = local.map(|local| local.minimise(&x, &bounds, &options, worker.budget))
    else {
        return false;
    };
    worker.own_work += found.work;
    let is_better = try_point(worker, &found.x, Tolerance::Loose);
    if is_better && start == Start::RelaxedWithin {
        descend(worker, Start::Best);
    }
    is_better
}

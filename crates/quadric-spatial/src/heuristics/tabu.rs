//! Tabu search, from the relaxation's point.

use quadric_method::Work;

use super::accept::{Tolerance, try_point};
use crate::worker::Worker;

/// A walk does not look at the clock.
const MAX_WORK: Work = 30_000_000;
/// A longer walk on a small model only goes round.
const MAX_WORK_PER_ENTRY: Work = 2000;

/// Does nothing unless every variable is an integer.
pub(crate) fn walk(worker: &mut Worker, work: Work) {
    let Some(landscape) = &worker.common.landscape else { return };
    let work = work.min(MAX_WORK).min(
        MAX_WORK_PER_ENTRY
            * (worker.common.formulation.nonzeros() + worker.common.formulation.variables) as Work,
    );
    let start = &worker.tools.relaxation.x;
    let found = quadric_tabu::search(landscape, start, worker.best_value, work, &mut worker.rng);
    worker.own_work += found.work;
    found.x.inspect(|x| _ = try_point(worker, x, Tolerance::Loose));
}

//! The steps that a node takes only now and then, and above all the search for points.

use quadric_method::{Halt, Work};
use rand::RngExt;

use crate::branch;
use crate::heuristics::{
    DiveRule, Start, Tolerance, descend, dive, fix_cover, settle, try_point, walk,
};
use crate::learning::{Extra, Lesson, Notes};
use crate::relax::{Solved, Verdict};
use crate::worker::Worker;

/// The share of the work for descents, once there is a point and before; and that for covers, beside it.
const POINT_SHARE: f64 = 0.05;
const FIRST_POINT_SHARE: f64 = 0.2;
const COVER_RATIO: f64 = 0.2;
/// Each way of rounding integers gets this part of such a share. A dive may take the work of so many
/// nodes, and a tabu search a part of that.
pub(crate) const ROUNDING_RATIO: f64 = 0.5;
const DIVE_NODES_OF_WORK: Work = 60;
const WALKS_PER_DIVE: Work = 8;
/// Each share grows by itself for every so much of mean yield, up to this many times.
pub(crate) const GOOD_YIELD: f64 = 0.1;
pub(crate) const MAX_EAGERNESS: f64 = 3.0;

pub(crate) struct Extras<'a, 'b, 'c> {
    pub worker: &'c mut Worker<'a, 'b>,
    pub notes: &'c mut Notes,
}

impl Extras<'_, '_, '_> {
    /// Takes an extra step, so often that it gets a `share` of the work. It returns its yield.
    pub fn now_and_then(
        &mut self,
        extra: Extra,
        share: f64,
        step: impl FnOnce(&mut Worker) -> Result<f64, Halt>,
    ) -> Result<(), Halt> {
        self.by_chance(extra, self.notes.learning.chance(extra, share), step)
    }

    fn by_chance(
        &mut self,
        extra: Extra,
        chance: f64,
        step: impl FnOnce(&mut Worker) -> Result<f64, Halt>,
    ) -> Result<(), Halt> {
        if self.worker.rng.random::<f64>() < chance {
            let before = self.worker.work();
            let yielded = step(self.worker)?;
            self.notes.add(Lesson::Spent { extra, work: self.worker.work() - before, yielded });
        }
        Ok(())
    }

    /// `bound` is the node's.
    pub fn look_for_points(&mut self, solved: Solved, bound: f64) -> Result<(), Halt> {
        if branch::fractional(self.worker).next().is_some() {
            return if solved.verdict == Verdict::NoPoint { Ok(()) } else { self.round() };
        }
        let x = self.worker.tools.relaxation.x.clone();
        if solved.verdict != Verdict::NoPoint && !branch::has_candidates(self.worker) {
            if !try_point(self.worker, &x, Tolerance::Strict) {
                settle(self.worker)?;
            }
            if !self.worker.prunes(bound) {
                try_point(self.worker, &x, Tolerance::Loose);
            }
            return Ok(());
        }
        if self.worker.common.formulation.has_integers() {
            try_point(self.worker, &x, Tolerance::Strict);
        }
        if self.worker.common.landscape.is_some() {
            return self.round();
        }
        let share = |extra| point_share(self.worker, self.notes, extra);
        let (descents, covers) = (share(Extra::Descent), COVER_RATIO * share(Extra::Cover));
        self.now_and_then(Extra::Descent, descents, |worker| {
            let start = [Start::Relaxed, Start::RelaxedWithin, Start::Relaxed, Start::Random]
                [worker.rng.random_range(0..4)];
            gain(worker, |worker| {
                descend(worker, start);
                Ok(())
            })
        })?;
        self.now_and_then(Extra::Cover, covers, |worker| {
            gain(worker, |worker| fix_cover(worker, x).map(drop))
        })
    }

    /// Looks for a point near one of the relaxation whose integers are not yet right.
    fn round(&mut self) -> Result<(), Halt> {
        let work = DIVE_NODES_OF_WORK * self.notes.learning.plain_work();
        let chance = |extra, work| {
            self.notes.learning.chance_of_long(
                extra,
                ROUNDING_RATIO * point_share(self.worker, self.notes, extra),
                work,
            )
        };
        let (dives, walks) =
            (chance(Extra::Diving, work), chance(Extra::Tabu, work / WALKS_PER_DIVE));
        self.by_chance(Extra::Diving, dives, |worker| {
            let rule = DiveRule::ALL[worker.rng.random_range(0..DiveRule::ALL.len())];
            gain(worker, |worker| dive(worker, rule, work).map(drop))
        })?;
        if self.worker.common.landscape.is_none() {
            return Ok(());
        }
        self.by_chance(Extra::Tabu, walks, |worker| {
            gain(worker, |worker| {
                walk(worker, work / WALKS_PER_DIVE);
                Ok(())
            })
        })
    }
}

/// The share of the work for a way to points. It is larger before the first, and for a way that pays.
pub(crate) fn point_share(worker: &Worker, notes: &Notes, extra: Extra) -> f64 {
    let eagerness = (1.0 + notes.learning.yielded(extra) / GOOD_YIELD).min(MAX_EAGERNESS);
    eagerness * if worker.best_value.is_finite() { POINT_SHARE } else { FIRST_POINT_SHARE }
}

/// 1 if `step` lowers the best value past the old cutoff, and otherwise 0.
pub(crate) fn gain(
    worker: &mut Worker,
    step: impl FnOnce(&mut Worker) -> Result<(), Halt>,
) -> Result<f64, Halt> {
    let cutoff = worker.domain.cutoff;
    step(worker)?;
    Ok(f64::from(worker.best_value < cutoff))
}

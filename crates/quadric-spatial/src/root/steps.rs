//! One round at the root.

use std::cmp::Reverse;

use quadric_method::{Cause, Halt, Outcome, Point, Work};

use super::cuts::cut_rounds;
use super::points::{cover_origin, find_first_point, look_for_points};
use crate::heuristics::{Start, descend, fix_and_propagate};
use crate::obbt::{tighten_by_optimisation, tighten_by_reduced_costs};
use crate::propagate::Rule;
use crate::relax::{Cut, Verdict};
use crate::rounds::{self, Effort};
use crate::worker::Worker;

/// Every node inherits the root's cuts, so it is patient. But a point is worth more than any cut.
const EFFORT: Effort = Effort {
    rounds: 30,
    least_gain: 0.01,
    idle_rounds: 3,
    is_thorough: false,
    stops_early: false,
    settles_convex: true,
};
const FIRST_EFFORT: Effort = Effort { rounds: 8, ..EFFORT };
/// Cycles and minors stay on below the root if they closed this share of its shortfall.
const THOROUGH_GAIN: f64 = 0.15;
/// With more columns than this a relaxation is slow. A quick point is looked for before it, and envelopes
/// are added only once they are violated.
const MANY_COLUMNS: usize = 3000;

pub(super) struct Round<'a, 'b> {
    pub worker: Worker<'a, 'b>,
    pub bound: f64,
    /// The Lagrangian bounds that it finds.
    pub rules: Vec<Rule>,
    /// The cuts that it finds for the pool.
    pub cuts: Vec<Cut>,
    pub is_thorough: bool,
}

impl Round<'_, '_> {
    /// Makes no use of the cutoff, so that an exact relaxation gives an exact bound. Presolve
    /// may have found that the block `is_empty`.
    pub fn first(&mut self, is_empty: bool) -> Result<Outcome, Halt> {
        self.worker.domain.cutoff = f64::INFINITY;
        if is_empty || self.worker.propagate_all().is_err() {
            return Ok(self.conclude_empty());
        }
        if self.worker.common.formulation.has_integers() {
            fix_and_propagate(&mut self.worker)?;
        } else if self.is_large() {
            cover_origin(&mut self.worker)?;
        }
        self.add_envelopes();
        rounds::add_first_perspectives(&mut self.worker);
        let verdict = self.relax(FIRST_EFFORT)?;
        if self.bound == f64::INFINITY {
            return Ok(self.conclude_empty());
        }
        let outcome = look_for_points(&mut self.worker, self.bound, verdict)?;
        find_first_point(&mut self.worker)?;
        Ok(outcome)
    }

    /// Tightens the bounds for up to `work`. The cuts that are dear are tried if it `is_second`.
    pub fn next(
        &mut self,
        best: Option<&Point>,
        work: Work,
        is_second: bool,
    ) -> Result<Outcome, Halt> {
        let has_integers = self.worker.common.formulation.has_integers();
        best.inspect(|point| rounds::add_tangents_at(&mut self.worker, &point.x));
        if has_integers {
            self.worker.work_limit = self.worker.work_limit.min(work);
        }
        if is_second {
            self.try_all_cuts()?;
        }
        if !has_integers {
            return self.finish(work);
        }
        // Branching on integers does much of what tightening would, so that gets less than the cuts.
        if !self.is_pruned() {
            self.worker.work_limit = self.worker.work().saturating_add(work);
            let (solved, cuts) = cut_rounds(&mut self.worker, self.is_thorough, work)?;
            (self.bound, self.cuts) = (self.bound.max(solved.bound), cuts);
        }
        self.worker.work_limit = self.worker.work().saturating_add(work);
        self.finish(work / 4)
    }

    /// Tightens for up to `work`, relaxes again, and looks for points.
    fn finish(&mut self, work: Work) -> Result<Outcome, Halt> {
        if self.is_pruned() || !self.tighten(work)? {
            return Ok(Outcome::Paused);
        }
        let verdict = self.relax(Effort { is_thorough: self.is_thorough, ..EFFORT })?;
        if !self.is_pruned() && verdict == Verdict::Optimal {
            let tightened =
                tighten_by_reduced_costs(&mut self.worker).and_then(|()| self.worker.propagate());
            self.bound = if tightened.is_ok() { self.bound } else { f64::INFINITY };
        }
        let outcome = look_for_points(&mut self.worker, self.bound, verdict)?;
        self.worker.tools.relaxation.age(0, &self.worker.common.formulation);
        Ok(outcome)
    }

    fn is_pruned(&self) -> bool {
        self.worker.prunes(self.bound)
    }

    fn is_large(&self) -> bool {
        self.worker.domain.bounds().len() > MANY_COLUMNS
    }

    fn add_envelopes(&mut self) {
        if !self.is_large() {
            rounds::add_all_envelopes(&mut self.worker);
        }
    }

    fn relax(&mut self, effort: Effort) -> Result<Verdict, Halt> {
        let solved = rounds::relax(&mut self.worker, effort)?;
        self.bound = self.bound.max(solved.bound);
        self.worker.budget.check()?;
        Ok(solved.verdict)
    }

    fn try_all_cuts(&mut self) -> Result<(), Halt> {
        self.relax(EFFORT)?;
        if !self.is_pruned() {
            let plain = self.bound;
            self.relax(Effort { is_thorough: true, ..EFFORT })?;
            self.is_thorough = self.bound - plain > THOROUGH_GAIN * self.worker.shortfall(plain);
        }
        Ok(())
    }

    /// By the cutoff, and by optimisation of the factors that may be split. False if nothing is left.
    fn tighten(&mut self, work: Work) -> Result<bool, Halt> {
        let (common, formulation) = (self.worker.common, &self.worker.common.formulation);
        let matters = |&j: &usize| {
            let is_wide = common.scales.is_wide(j, self.worker.domain.bounds()[j]);
            let is_loose =
                |&term: &usize| is_wide || formulation.terms[term].is_nonconvex != [false; 2];
            !formulation.is_binary(j) && formulation.terms_of[j].iter().any(is_loose)
        };
        let mut columns: Vec<usize> = (0..formulation.factors()).filter(matters).collect();
        columns.sort_by_key(|&j| Reverse(formulation.terms_of[j].len()));
        if !columns.is_empty() {
            self.add_envelopes();
        }
        let is_open = self.worker.propagate().is_ok()
            && tighten_by_optimisation(&mut self.worker, &columns, work, Some(&mut self.rules))?;
        self.bound = if is_open { self.bound } else { f64::INFINITY };
        Ok(is_open)
    }

    /// Rounded data can make a model infeasible that has points within the tolerance. No bound on the
    /// exact model says how good those are.
    fn conclude_empty(&mut self) -> Outcome {
        descend(&mut self.worker, Start::Origin);
        self.bound =
            if self.worker.best_value.is_finite() { f64::NEG_INFINITY } else { f64::INFINITY };
        Outcome::Ended(Some(Cause::Rounding))
    }
}

//! What comes before the tree: a direct method, an enclosure, and the first descents.

use std::borrow::Cow;

use quadric_core::{Gap, Progress};
use quadric_model::ModelBuilder;

use super::{Block, Stage, Task};
use crate::certificate::Step;
use crate::halt::Halt;
use crate::open::{find_ray, lagrangian_bound, proves_empty};
use crate::plan::{Route, dense_bytes};
use crate::points::{Finder, normal};
use crate::presolve::{Effort, Enclosed, Reduced, Region, enclose, missing_bounds};
use crate::search::stationary_bound;
use crate::{one_row, secant, sparse};

/// The relaxation resolves about this many parts of the objective's range. A finer gap calls for
/// a smaller region.
const RESOLUTION: f64 = 1e7;
/// How often the region may be shrunk around the points better than the best.
const MAX_REFOCUSINGS: usize = 3;
/// The level that refocusing keeps lies this many gaps above the best, to leave an interior.
const HEADROOM: f64 = 100.0;
/// Descents from random points when there is no relaxation to guide them.
const BLIND_STARTS: usize = 8;
/// What a sparse method leaves unproved is made dense only up to this size. Beyond it, finding
/// the bounds alone would take hours.
const MAX_DENSIFIED: usize = 600;

impl Block<'_> {
    /// The region that is left to search. With `None` the block is settled, as its stage tells.
    pub(super) fn prepare(&mut self, task: &Task) -> Result<Option<Enclosed>, Halt> {
        task.budget.check()?;
        let (point, bound) = self.solve_directly(task)?;
        self.best = point.filter(|point| point.value < self.best_value()).or(self.best.take());
        self.accept(bound)?;
        if self.is_closed(task.gap) {
            return Ok(None);
        }
        task.budget.check()?;
        if self.route.is_sparse() {
            if self.variables.len() > MAX_DENSIFIED {
                let missing = missing_bounds(&self.problem.model, task.budget)?;
                if !missing.is_empty() && bound == f64::NEG_INFINITY {
                    self.stage = Stage::Open(missing);
                }
                return Ok(None);
            }
            let (kept, working) = dense_bytes(&self.problem.model);
            task.budget.check_memory((kept + working) as usize)?;
        }
        let region = self.examine(None, Effort::Quick, task)?;
        match self.refocus(region, task)? {
            _ if self.is_closed(task.gap) => {}
            Region::Enclosed(enclosed) => {
                self.try_secants(&enclosed, task)?;
                return Ok((!self.is_closed(task.gap)).then_some(enclosed));
            }
            Region::Open(reduced, missing) => {
                self.fall_back(task.gap)?;
                if self.is_closed(task.gap) {
                    return Ok(None);
                }
                self.stage = Stage::Open(missing);
                let found =
                    find_ray(self.problem, &reduced, &self.best, &mut self.rng, task.budget)?;
                if let Some((point, ray)) = found {
                    (self.best, self.stage) = (Some(point), Stage::Unbounded(ray));
                }
            }
        }
        Ok(None)
    }

    fn try_secants(&mut self, enclosed: &Enclosed, task: &Task) -> Result<(), Halt> {
        let mut finder = Finder::new(self.problem, &enclosed.reduced, self.best_value());
        let bound = secant::search(
            &self.problem.model,
            enclosed,
            &mut finder,
            task.gap,
            task.budget,
            self.notary,
        );
        self.best = finder.best.or(self.best.take());
        self.bound = bound?.into_iter().fold(self.bound, f64::max);
        Ok(())
    }

    fn solve_directly(&self, task: &Task) -> Result<sparse::Findings, Halt> {
        let nothing = (None, f64::NEG_INFINITY);
        match self.route {
            Route::OneRow => Ok(one_row::solve(self.problem, task.budget).unwrap_or(nothing)),
            Route::BranchAndCut => Ok(nothing),
            route => match sparse::solve(route, self.problem, task.budget) {
                Err(Halt::Breakdown) => Ok(nothing),
                Err(Halt::Empty) => Ok((None, f64::INFINITY)),
                outcome => outcome,
            },
        }
    }

    /// Shrinks a region that is open, or too large for the gap, to the points near the best.
    fn refocus(&mut self, mut region: Region, task: &Task) -> Result<Region, Halt> {
        let mut last_unit = f64::INFINITY;
        for _ in 0..MAX_REFOCUSINGS {
            let unit = match &region {
                Region::Enclosed(enclosed) if self.is_resolvable(enclosed, task.gap) => break,
                Region::Enclosed(enclosed) => enclosed.reduced.unit,
                Region::Open(..) if self.best.is_none() => break,
                Region::Open(..) => f64::MAX,
            };
            if self.is_closed(task.gap) || unit >= 0.1 * last_unit {
                break;
            }
            last_unit = unit;
            let ceiling =
                self.best.as_ref().map(|best| best.value + HEADROOM * self.tolerance(task.gap));
            match self.examine(ceiling, Effort::Thorough, task) {
                Ok(smaller @ Region::Enclosed(_)) => region = smaller,
                Ok(Region::Open(..)) | Err(Halt::Breakdown) => break,
                Err(halt) => return Err(halt),
            }
        }
        Ok(region)
    }

    /// Encloses the points that are no higher than `ceiling`, descends, and takes whatever bound the
    /// multipliers give. That settles convex models, and most with one row.
    fn examine(
        &mut self,
        ceiling: Option<f64>,
        effort: Effort,
        task: &Task,
    ) -> Result<Region, Halt> {
        let mut model = Cow::Borrowed(&*self.problem.model);
        if let Some(ceiling) = ceiling {
            let mut narrowed = ModelBuilder::from(model.into_owned());
            narrowed.row("", self.problem.model.objective().clone(), ..=ceiling);
            model = Cow::Owned(narrowed.build()?);
        }
        self.notary.note(b'O', |step| step.index(task.number).list(ceiling, Step::number));
        let (region, floor) = enclose(&model, effort, task.budget, self.notary)?;
        self.bound = self.bound.max(floor);
        match &region {
            Region::Enclosed(enclosed) => {
                self.descend(&enclosed.reduced, 1, task, |block, local| {
                    if let Ok(bound) = stationary_bound(enclosed, local, block.notary) {
                        block.bound = block.bound.max(enclosed.reduced.model_bound(bound));
                    }
                    Ok(())
                })?
            }
            Region::Open(reduced, _) => {
                self.descend(reduced, BLIND_STARTS, task, |block, local| {
                    let bound = lagrangian_bound(&reduced.program, local);
                    block.accept(reduced.model_bound(bound.unwrap_or(f64::NEG_INFINITY)))
                })?;
                let is_contradictory = reduced.contradiction.is_some();
                if self.best.is_none()
                    && (is_contradictory || proves_empty(&reduced.program, task.budget)?)
                {
                    self.accept(f64::INFINITY)?;
                }
            }
        }
        Ok(region)
    }

    /// `raise` is shown each stationary point, to raise the bound by.
    fn descend(
        &mut self,
        reduced: &Reduced,
        starts: usize,
        task: &Task,
        raise: impl Fn(&mut Self, &quadric_local::descent::Solution) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut finder = Finder::new(self.problem, reduced, self.best_value());
        for start in 0..starts {
            let z =
                normal(&mut self.rng, reduced.frame.dimension(), 0.1 * 2_f64.powi(start as i32));
            let local = finder.descend(&z, task.budget);
            self.best = finder.best.take().or(self.best.take());
            task.budget.check()?;
            if let Some(local) =
                local.filter(|local| local.status == quadric_local::descent::Status::Stationary)
            {
                raise(self, &local)?;
            }
            let mut progress = Progress::default();
            (progress.objective, progress.bound) = (Some(self.best_value()), Some(self.bound));
            (task.report)(&progress);
            if self.is_closed(task.gap) {
                break;
            }
        }
        Ok(())
    }

    fn is_resolvable(&self, enclosed: &Enclosed, gap: Gap) -> bool {
        let range = enclosed.reduced.unit * enclosed.trace_bound.sqrt();
        self.best.is_some() && range <= RESOLUTION * self.tolerance(gap)
    }
}

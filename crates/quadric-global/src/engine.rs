//! The stages of a solve, and the status that they add up to.

use quadric_core::{Budget, Progress, Stop};
use quadric_model::{Evidence, Model, ModelBuilder, Options, Solution, SolveError, Status};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::halt::Halt;
use crate::one_row;
use crate::open::{find_ray, lagrangian_bound, proves_empty};
use crate::points::{Finder, Point, normal};
use crate::presolve::{Effort, Enclosed, Reduced, Region, Simplified, enclose};
use crate::search::{Brancher, stationary_bound};

/// The relaxation resolves about this many parts of the objective's range. A finer gap calls for
/// a smaller region.
const RESOLUTION: f64 = 1e7;
/// How often the region may be shrunk around the points better than the best.
const MAX_REFOCUSINGS: usize = 3;
/// The level that refocusing keeps lies this many gaps above the best, to leave an interior.
const HEADROOM: f64 = 100.0;
/// Descents from random points when there is no relaxation to guide them.
const BLIND_STARTS: usize = 8;

/// Solves the model, but for the conflict of an infeasible one.
pub(crate) fn solve(
    model: &Model,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, SolveError> {
    let rng = ChaCha8Rng::seed_from_u64(options.seed());
    let mut run =
        Run { model, options, budget, rng, best: None, bound: f64::NEG_INFINITY, nodes: 0 };
    let ending = Simplified::new(model).and_then(|problem| run.settle(&problem));
    run.conclude(ending)
}

/// How the stages ended, when none of them halted.
enum Ending {
    /// The bound is all that can be had.
    Bounded,
    Unbounded(Option<Vec<f64>>),
    Open(Evidence),
}

struct Run<'a> {
    model: &'a Model,
    options: &'a Options,
    budget: &'a Budget,
    rng: ChaCha8Rng,
    best: Option<Point>,
    /// No point better than the best is lower than this.
    bound: f64,
    nodes: u64,
}

impl Run<'_> {
    fn settle(&mut self, problem: &Simplified) -> Result<Ending, Halt> {
        self.budget.check()?;
        if let Ok(Some((point, bound))) = one_row::solve(problem, self.budget) {
            (self.best, self.bound) = (Some(point), bound);
            if self.is_closed() {
                return Ok(Ending::Bounded);
            }
        }
        let mut region = self.examine(problem, &problem.model, Effort::Quick)?;
        let mut last_unit = f64::INFINITY;
        for _ in 0..MAX_REFOCUSINGS {
            let unit = match &region {
                Region::Enclosed(enclosed) if self.is_resolvable(enclosed) => break,
                Region::Enclosed(enclosed) => enclosed.reduced.unit,
                Region::Open(..) if self.best.is_none() => break,
                Region::Open(..) => f64::MAX,
            };
            if self.is_closed() || unit >= 0.1 * last_unit {
                break;
            }
            last_unit = unit;
            match self.examine(problem, &self.below_best(&problem.model)?, Effort::Thorough) {
                Ok(smaller @ Region::Enclosed(_)) => region = smaller,
                Ok(Region::Open(..)) | Err(Halt::Breakdown) => break,
                Err(halt) => return Err(halt),
            }
        }
        match region {
            _ if self.is_closed() => Ok(Ending::Bounded),
            Region::Enclosed(enclosed) => self.search(problem, &enclosed),
            Region::Open(reduced, missing) => {
                match find_ray(problem, &reduced, &self.best, &mut self.rng, self.budget)? {
                    Some((point, ray)) => {
                        self.best = Some(point);
                        Ok(Ending::Unbounded(ray))
                    }
                    None => Ok(Ending::Open(Evidence::MissingBounds(missing))),
                }
            }
        }
    }

    /// Encloses `model`, descends, and takes whatever bound the multipliers give. That settles
    /// convex models, and most with one row.
    fn examine(
        &mut self,
        problem: &Simplified,
        model: &Model,
        effort: Effort,
    ) -> Result<Region, Halt> {
        let (region, floor) = enclose(model, effort, self.budget)?;
        self.bound = self.bound.max(floor);
        match &region {
            Region::Enclosed(enclosed) => {
                self.descend(problem, &enclosed.reduced, 1, |local| {
                    stationary_bound(enclosed, local)
                })?;
            }
            Region::Open(reduced, _) => {
                self.descend(problem, reduced, BLIND_STARTS, |local| {
                    lagrangian_bound(&reduced.program, local)
                })?;
                if self.best.is_none() && proves_empty(&reduced.program, self.budget)? {
                    return Err(Halt::Empty);
                }
            }
        }
        Ok(region)
    }

    fn descend(
        &mut self,
        problem: &Simplified,
        reduced: &Reduced,
        starts: usize,
        bound: impl Fn(&quadric_local::Solution) -> Result<f64, Halt>,
    ) -> Result<(), Halt> {
        let mut finder = Finder::new(problem, reduced, self.best_value());
        for start in 0..starts {
            let z =
                normal(&mut self.rng, reduced.frame.dimension(), 0.1 * 2_f64.powi(start as i32));
            let local = finder.descend(&z, self.budget);
            self.best = finder.best.take().or(self.best.take());
            self.budget.check()?;
            if let Some(local) =
                local.filter(|local| local.status == quadric_local::Status::Stationary)
            {
                self.bound =
                    self.bound.max(reduced.model_bound(bound(&local).unwrap_or(f64::NEG_INFINITY)));
            }
            self.report(&Progress::default(), self.best_value(), self.bound);
            if self.is_closed() {
                break;
            }
        }
        Ok(())
    }

    fn search(&mut self, problem: &Simplified, enclosed: &Enclosed) -> Result<Ending, Halt> {
        let relay = |progress: &Progress| {
            let value = progress.objective.unwrap_or(f64::INFINITY);
            self.report(progress, value, progress.bound.unwrap_or(f64::NEG_INFINITY));
        };
        let brancher = Brancher::new(problem, enclosed, self.options.seed(), &relay);
        let mut start = quadric_tree::Expansion::new(self.bound).with_children([brancher.root()]);
        if let Some(point) = self.best.clone() {
            start = start.with_point(point.value, point);
        }
        let options = quadric_tree::Options::default()
            .with_gap(self.options.gap())
            .with_threads(self.options.threads())
            .with_observer(&relay);
        let outcome = quadric_tree::search(&brancher, start, &options, self.budget);
        (self.best, self.bound, self.nodes) =
            (outcome.best.map(|best| best.1), outcome.bound, outcome.nodes);
        match outcome.stop {
            Some(stop) => Err(stop.into()),
            None if self.bound == f64::INFINITY => Err(Halt::Empty),
            None => Ok(Ending::Bounded),
        }
    }

    /// The model with a row that keeps only points about as good as the best.
    fn below_best(&self, model: &Model) -> Result<Model, Halt> {
        let mut narrowed = ModelBuilder::from(model.clone());
        if let Some(best) = &self.best {
            narrowed.row(
                "",
                model.objective().clone(),
                ..=best.value + HEADROOM * self.tolerance(best.value),
            );
        }
        Ok(narrowed.build()?)
    }

    fn is_resolvable(&self, enclosed: &Enclosed) -> bool {
        let range = enclosed.reduced.unit * enclosed.trace_bound.sqrt();
        self.best.as_ref().is_some_and(|best| range <= RESOLUTION * self.tolerance(best.value))
    }

    fn tolerance(&self, value: f64) -> f64 {
        (value - self.options.gap().cutoff(value)).max(1e-9 * value.abs()).max(1e-100)
    }

    fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |point| point.value)
    }

    fn is_closed(&self) -> bool {
        self.best.is_some() && self.options.gap().is_closed(self.best_value(), self.bound)
    }

    /// A value of the minimisation in the model's own sense, if it is finite.
    fn in_sense(&self, value: f64) -> Option<f64> {
        value.is_finite().then_some(self.model.sense().sign() * value + 0.0)
    }

    fn report(&self, progress: &Progress, value: f64, bound: f64) {
        if let Some(observer) = self.options.observer() {
            let mut progress = *progress;
            (progress.objective, progress.bound) =
                (self.in_sense(value), self.in_sense(bound.min(value)));
            progress.elapsed = self.budget.elapsed();
            observer.observe(&progress);
        }
    }

    fn conclude(mut self, ending: Result<Ending, Halt>) -> Result<Solution, SolveError> {
        let unproved = if self.best.is_some() { Status::Feasible } else { Status::Unknown };
        if matches!(ending, Err(Halt::Empty)) {
            self.bound = f64::INFINITY;
        }
        let (status, evidence) = match ending {
            Ok(Ending::Unbounded(ray)) => (Status::Unbounded, ray.map(Evidence::Ray)),
            _ if self.is_closed() => (Status::Optimal, None),
            Err(Halt::Empty) => (Status::Infeasible, None),
            Err(Halt::Stopped(stop)) => (Stop::into(stop), None),
            Ok(Ending::Open(evidence)) => (unproved, Some(evidence)),
            Err(Halt::Breakdown) if self.best.is_none() => {
                let reason =
                    "the model's numbers span more than double precision can hold; rescale it";
                return Err(SolveError::Unsupported(reason.into()));
            }
            Ok(Ending::Bounded) | Err(Halt::Breakdown) => {
                (unproved, Some(Evidence::PrecisionLimit))
            }
        };
        let mut solution = Solution::new(status);
        solution.objective = self.in_sense(self.best_value());
        solution.bound = self
            .in_sense(self.bound.min(self.best_value()))
            .filter(|_| status != Status::Unbounded);
        (solution.x, solution.evidence, solution.nodes) =
            (self.best.map(|point| point.x), evidence, self.nodes);
        Ok(solution)
    }
}

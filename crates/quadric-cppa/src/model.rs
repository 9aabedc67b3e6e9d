//! CPPA on a quadratic model with convex constraints: bound it, choose a start, and descend.

use std::time::Duration;

use quadric_convex::Status as Ending;
use quadric_core::{Budget, Progress};
use quadric_model::{Model, Options, Solution, SolveError, Solver};
use quadric_region::{Findings, Halt, Region, memory};

use crate::dipa::Dipa;
use crate::quadratic::Quadratics;
use crate::{Cppa, LocalSolution};

/// A point that rounding has left outside a row is drawn towards a feasible one by these shares.
const RETREATS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-9, 1e-7];

/// The result of [`Cppa::run`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// What [`Solver::solve`] returns. Its `nodes` are the proximal steps.
    pub solution: Solution,
    /// The point that the steps began from, or `None` if the run ended before it was chosen.
    pub start: Option<Vec<f64>>,
    /// The part of the time that went on the proximal steps, and not on the bound and the start.
    pub descent_time: Duration,
}

/// What is known of a run so far.
#[derive(Default)]
struct Record {
    findings: Findings,
    start: Option<Vec<f64>>,
    steps: u64,
    descent_time: Duration,
}

impl Solver for Cppa {
    /// Refuses a model unless it is continuous, every row is convex and the constraints bound every
    /// variable, or if its dense matrices would pass the memory limit.
    ///
    /// The status is optimal only if the dual bound closes the gap. A proximal step counts as a
    /// node, and the run uses one thread.
    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError> {
        Ok(self.run(model, options)?.solution)
    }
}

impl Cppa {
    /// Like [`Solver::solve`], and tells where the steps began and how long they took.
    pub fn run(&self, model: &Model, options: &Options) -> Result<Report, SolveError> {
        options.check().and(self.check()).and(self.start.check(model.bounds().len()))?;
        self.scope().check(model)?;
        let (budget, mut record) = (options.limits().start(), Record::default());
        let halt = self.bound_and_descend(model, options, &budget, &mut record).err();
        let mut solution = record.findings.conclude("CPPA", model, halt, options)?;
        (solution.nodes, solution.elapsed) = (record.steps, budget.elapsed());
        Ok(Report { solution, start: record.start, descent_time: record.descent_time })
    }

    fn bound_and_descend(
        &self,
        model: &Model,
        options: &Options,
        budget: &Budget,
        record: &mut Record,
    ) -> Result<(), Halt> {
        let bytes = memory::dense_form(model).saturating_add(memory::lagrangian_dual(model));
        memory::spare(bytes, budget)?;
        let region = Region::new(model, budget, &mut record.findings)?;
        let dipa = Dipa::new(&region, budget)?;
        if dipa.bound() == f64::INFINITY {
            return Err(Halt::infeasible(model));
        }
        record.findings.bound = dipa.bound();
        budget.check()?;
        let start =
            record.start.insert(self.start.point(&region, &dipa, options.seed(), budget)?);

        let began = budget.elapsed();
        let descent = self.descend_lowest(model, &region, start, dipa.bound(), options, budget)?;
        (record.steps, record.descent_time) = (descent.steps, budget.elapsed() - began);

        let retreat = |share: &f64| {
            descent.x.iter().zip(&region.first).map(|(x, first)| x + share * (first - x)).collect()
        };
        RETREATS.iter().map(retreat).any(|x| record.findings.offer(model, x));
        match descent.status {
            Ending::Stopped(stop) => Err(stop.into()),
            _ => Ok(()),
        }
    }

    /// Descends from `start`, and then from phase one's point if that is lower than the end.
    fn descend_lowest(
        &self,
        model: &Model,
        region: &Region,
        start: &[f64],
        bound: f64,
        options: &Options,
        budget: &Budget,
    ) -> Result<LocalSolution, Halt> {
        let mut subproblems = Quadratics::new(self, model, region)?;
        let (sign, level) = (model.sense().sign(), subproblems.level);
        let mut descend = |start: &[f64], steps_before: u64| {
            let observe = |descent: &LocalSolution| {
                let mut progress = Progress::default();
                (progress.steps, progress.elapsed) =
                    (steps_before + descent.steps, budget.elapsed());
                progress.objective = descent.objective.map(|value| sign * (level + value));
                progress.bound = bound.is_finite().then_some(sign * bound);
                options.observer().inspect(|observer| observer.observe(&progress));
            };
            self.descend(&mut subproblems, start, &budget.remaining(steps_before).start(), &observe)
        };
        let first = descend(start, 0)?;
        // Values are measured from that of phase one's point.
        if first.status != Ending::Converged || first.objective <= Some(0.0) {
            return Ok(first);
        }
        let mut second = descend(&region.first, first.steps)?;
        second.steps += first.steps;
        if second.objective.is_none() || second.objective > first.objective {
            (second.x, second.objective) = (first.x, first.objective);
        }
        Ok(second)
    }
}

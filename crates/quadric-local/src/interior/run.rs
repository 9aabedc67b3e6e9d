//! One run of the method, from a start to a polished point.

use std::convert::Infallible;

use quadric_core::{Budget, Stop};
use quadric_linop::vector::max_abs;
use quadric_model::{Interval, Model};

use super::elastic::Elastic;
use super::kkt::{Kkt, Structure};
use super::newton::Conditions;
use super::options::Options;
use super::outcome::Status;
use super::polish::{Polish, Setting};
use super::scale::Scale;
use super::schedule::{Reading, Revision, Schedule, is_allowed};
use super::search::{Context, LineSearch};

/// A point this far out, and far beyond its start, is taken to be on its way to infinity.
const HORIZON: f64 = 1e15;
/// Enough barrier problems to pass from the first to the last without a step.
const MAX_REVISIONS: usize = 8;
/// A run whose line search fails more often than this has stalled.
const MAX_RESTORATIONS: u32 = 10;
/// The polish may cost this many times the last barrier, which is about the error of the objective.
const POLISH_ALLOWANCE: f64 = 100.0;
/// The passes over the iterate that an iteration makes, beside those of its trial points.
const SWEEPS: u64 = 4;

/// The storage of a run, which the next one uses again.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    form: Elastic,
    scale: Scale,
    conditions: Conditions,
    kkt: Kkt,
    search: LineSearch,
    polish: Polish,
}

/// A point of the program with its multipliers, and what it took to find.
#[derive(Debug, Default)]
pub(super) struct Answer {
    pub x: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub iterations: u64,
    pub work: u64,
}

pub(super) struct Run<'a> {
    structure: &'a Structure,
    options: &'a Options,
    space: &'a mut Workspace,
    schedule: Schedule,
    horizon: f64,
    iterations: u64,
    restorations: u32,
    /// The least shift of the Hessian for the next step.
    least_shift: f64,
    /// The best feasible iterate, if there is an objective for it.
    best: Answer,
    best_objective: Option<f64>,
}

impl<'a> Run<'a> {
    /// Makes the first iterate; `None` if the factor does not fit in memory.
    pub fn new(
        structure: &'a Structure,
        options: &'a Options,
        space: &'a mut Workspace,
        start: &[f64],
        bounds: &[Interval],
    ) -> Option<Self> {
        let Workspace { form, scale, kkt, search, .. } = space;
        kkt.reset(structure)?;
        search.filter.reset();
        search.trials = 0;
        form.start(&structure.program, start, bounds, options.first_barrier, scale);
        Some(Self {
            structure,
            options,
            schedule: Schedule::new(options.tolerance),
            horizon: HORIZON.max(1e3 * max_abs(form.x())),
            space,
            iterations: 0,
            restorations: 0,
            least_shift: 0.0,
            best: Answer::default(),
            best_objective: None,
        })
    }

    /// Runs to the end.
    pub fn complete(mut self, model: &Model, budget: &Budget) -> (Status, Answer) {
        let Err(status) = self.iterate(budget);
        (status, self.conclude(model, status))
    }

    /// The method. Each step may end it, by giving its status as an `Err`.
    fn iterate(&mut self, budget: &Budget) -> Result<Infallible, Status> {
        loop {
            let violation = self.keep_if_best();
            self.follow_scale()?;
            self.revise_barrier_problem(violation)?;
            self.count_iteration(budget).map_err(Status::Stopped)?;
            self.factor_with_right_inertia()?;
            if !self.search_line() {
                self.restore_feasibility()?;
            }
        }
    }

    /// Keeps the iterate if it is the best feasible one so far, and gives its violation.
    fn keep_if_best(&mut self) -> f64 {
        let form = &self.space.form;
        let violation = self.structure.program.violation(&form.point.values);
        if is_allowed(violation) && self.best_objective.is_none_or(|best| form.objective() < best) {
            self.best_objective = Some(form.objective());
            self.keep();
        }
        violation
    }

    fn keep(&mut self) {
        self.space.form.x().clone_into(&mut self.best.x);
        self.best.multipliers.clone_from(&self.space.form.multipliers);
    }

    fn follow_scale(&mut self) -> Result<(), Status> {
        let Workspace { form, scale, search, .. } = &mut *self.space;
        if scale.is_stale(form.x(), &form.bounds) {
            if max_abs(form.x()) > self.horizon {
                return Err(Status::Diverged);
            }
            form.rescale(&self.structure.program, scale);
            search.filter.reset();
        }
        Ok(())
    }

    fn revise_barrier_problem(&mut self, violation: f64) -> Result<(), Status> {
        let Workspace { form, scale, conditions, kkt, search, .. } = &mut *self.space;
        let program = &self.structure.program;
        let shift = (self.iterations > 0).then_some(kkt.shift);
        conditions.linearise(program, form);
        for _ in 0..MAX_REVISIONS {
            let reading = Reading { error: conditions.error(form, scale), violation, shift };
            let revision = self.schedule.revise(program, form, scale, reading)?;
            if revision != Revision::Kept {
                conditions.linearise(program, form);
                search.filter.reset();
            }
            if revision != Revision::Tightened {
                break;
            }
        }
        Ok(())
    }

    fn count_iteration(&mut self, budget: &Budget) -> Result<(), Stop> {
        budget.check()?;
        if self.iterations == self.options.iterations {
            return Err(Stop::StepLimit);
        }
        self.iterations += 1;
        self.schedule.count_step();
        Ok(())
    }

    fn factor_with_right_inertia(&mut self) -> Result<(), Status> {
        let Workspace { form, scale, conditions, kkt, .. } = &mut *self.space;
        conditions.assemble(self.structure, form, kkt);
        kkt.factor(self.structure, scale, std::mem::take(&mut self.least_shift))
            .ok_or(Status::Stalled)
    }

    fn search_line(&mut self) -> bool {
        let Workspace { form, scale, conditions, kkt, search, .. } = &mut *self.space;
        search.advance(Context { structure: self.structure, conditions, scale }, form, kkt)
    }

    /// The elastic form needs no phase for this: any point is made feasible by its elastics.
    fn restore_feasibility(&mut self) -> Result<(), Status> {
        self.restorations += 1;
        if self.restorations > MAX_RESTORATIONS {
            return Err(Status::Stalled);
        }
        let Workspace { form, kkt, search, .. } = &mut *self.space;
        form.stretch(&self.structure.program);
        search.filter.reset();
        self.least_shift = kkt.cautious_shift();
        Ok(())
    }

    fn conclude(mut self, model: &Model, status: Status) -> Answer {
        if status == Status::Converged || self.best_objective.is_none() {
            self.keep();
        }
        let structure = self.structure;
        let Workspace { form, scale, kkt, polish, search, .. } = self.space;
        let may_be_near = matches!(
            status,
            Status::Converged | Status::Stalled | Status::Stopped(Stop::StepLimit)
        );
        if may_be_near || self.best_objective.is_some() {
            let last_barrier = self.schedule.last_barrier(&structure.program, form, scale);
            let setting = Setting { model, structure, bounds: &form.bounds, scale };
            polish.apply(setting, POLISH_ALLOWANCE * last_barrier, kkt, &mut self.best.x);
        }
        // The start and the polish count as an iteration each.
        let sweeps = search.trials + SWEEPS * (self.iterations + 2);
        let work = kkt.work + sweeps * structure.program.sweep_work();
        Answer { iterations: self.iterations, work, ..self.best }
    }
}

/// The work of a typical iteration: one trial point, and on every other a second factor and solve.
pub(super) fn work_per_iteration(structure: &Structure) -> u64 {
    let algebra = structure.factor_work().saturating_add(structure.solve_work());
    (algebra.saturating_mul(3) / 2).saturating_add((SWEEPS + 1) * structure.program.sweep_work())
}

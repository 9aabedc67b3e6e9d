//! A sparse primal-dual interior method for quadratically constrained quadratic programs.
//!
//! This is the filter line search of Wächter and Biegler (2006), applied to the elastic form of
//! Gould, Orban and Toint (2003), in which each row may be violated at a price. It needs no
//! feasible start, no interior and no bounds, and its memory is that of a sparse factor. It finds
//! a local solution, and proves nothing about others.
//!
//! ```
//! use quadric_local::interior::{Interior, Options, Status};
//! use quadric_model::{Limits, Model};
//!
//! let mut model = Model::builder();
//! let (x, y) = (model.variable("x", 0.0..), model.variable("y", 0.0..));
//! model.minimise(x + 4.0 * y).row("area", x * y, 4.0);
//! let model = model.build()?;
//!
//! let (options, budget) = (Options::default(), Limits::default().start());
//! let found = Interior::new(&model)?.minimise(&[0.0, 0.0], model.bounds(), &options, &budget)?;
//! assert_eq!(found.status, Status::Converged);
//! assert!((found.objective - 8.0).abs() < 1e-7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod elastic;
mod filter;
mod kkt;
mod ldl;
mod newton;
mod options;
mod outcome;
mod polish;
mod program;
mod run;
mod scale;
mod schedule;
mod search;
mod start;

use std::sync::Arc;

use quadric_core::{Budget, Stop};
use quadric_model::{Interval, Model, Scope};

pub use self::options::Options;
pub use self::outcome::{Solution, Status};

use self::kkt::Structure;
use self::program::Program;
use self::run::{Answer, Run, Workspace, work_per_iteration};
use crate::{Error, check_point};

/// A local solver for one model. Keep it to solve from many starts and within many bounds.
///
/// A clone shares the analysis of the model, and makes its own storage when it is first used.
/// No run depends on those before it.
#[derive(Debug)]
pub struct Interior<'a> {
    model: &'a Model,
    structure: Arc<Structure>,
    space: Workspace,
}

impl Clone for Interior<'_> {
    fn clone(&self) -> Self {
        Self {
            model: self.model,
            structure: Arc::clone(&self.structure),
            space: Workspace::default(),
        }
    }
}

impl<'a> Interior<'a> {
    /// Analyses `model`, in memory proportional to its size. The first run allocates the factor.
    ///
    /// A model that is not continuous is refused.
    pub fn new(model: &'a Model) -> Result<Self, Error> {
        Scope::default().check(model).map_err(|fault| Error::NotContinuous(fault.to_string()))?;
        let structure = Structure::new(Program::new(model)).ok_or(Error::TooLarge)?;
        Ok(Self { model, structure: Arc::new(structure), space: Workspace::default() })
    }

    /// The predicted work of a typical iteration, in the units of [`Solution::work`].
    pub fn work_per_iteration(&self) -> u64 {
        work_per_iteration(&self.structure)
    }

    /// Seeks a local optimum, in the model's sense, from a `start` that may lie anywhere.
    ///
    /// The `bounds` replace the model's. If any cross, the status is `LocallyInfeasible`. Of the
    /// `budget`, only the clock and the cancellation are heeded.
    pub fn minimise(
        &mut self,
        start: &[f64],
        bounds: &[Interval],
        options: &Options,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        check_point(start, self.model.bounds().len())?;
        check_bounds(bounds, start.len())?;
        options.check()?;

        let structure = &*self.structure;
        let unstarted = || Answer { x: start.to_vec(), ..Answer::default() };
        let mut ranges = bounds.iter().chain(&structure.program.ranges);
        let (status, answer) = if ranges.any(|range| range.lower > range.upper) {
            (Status::LocallyInfeasible, unstarted())
        } else if let Some(run) = Run::new(structure, options, &mut self.space, start, bounds) {
            run.complete(self.model, budget)
        } else {
            (Status::Stopped(Stop::MemoryLimit), unstarted())
        };
        Ok(self.report(status, answer, bounds))
    }

    /// Measures an answer against the model itself.
    fn report(&self, status: Status, answer: Answer, bounds: &[Interval]) -> Solution {
        let Answer { mut x, multipliers: found, iterations, work } = answer;
        x.iter_mut().zip(bounds).for_each(|(x, bounds)| *x = x.max(bounds.lower).min(bounds.upper));
        let rows = self.model.rows();
        let mut multipliers = vec![0.0; rows.len()];
        for (&row, multiplier) in self.structure.program.origins.iter().zip(found) {
            let Interval { lower, upper } = rows[row].range();
            let pushed = if multiplier > 0.0 { upper } else { lower };
            multipliers[row] = if pushed.is_finite() { multiplier } else { 0.0 };
        }
        let violation = rows.iter().map(|row| row.violation(&x)).fold(0.0, f64::max);
        let objective = self.model.objective().value(&x);
        let is_feasible = violation <= Model::TOLERANCE || self.model.is_feasible(&x);
        let status =
            if status == Status::Converged && !is_feasible { Status::Stalled } else { status };
        Solution { status, x, objective, violation, multipliers, iterations, work }
    }
}

fn check_bounds(bounds: &[Interval], expected: usize) -> Result<(), Error> {
    if bounds.len() != expected {
        return Err(Error::BoundCount { expected, found: bounds.len() });
    }
    let usable =
        |bounds: &Interval| bounds.lower < f64::INFINITY && bounds.upper > f64::NEG_INFINITY;
    bounds
        .iter()
        .position(|bounds| !usable(bounds))
        .map_or(Ok(()), |index| Err(Error::BadBound(index)))
}

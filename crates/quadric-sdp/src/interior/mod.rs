//! The interior-point method: when to stop, and what has been proved by then.

mod cone;
mod schur;
mod step;

use quadric_core::Budget;
use quadric_linop::layout::flat;
use quadric_linop::vector::dot;

use crate::constraints::Constraints;
use crate::dual::Prover;
use crate::{Error, Multipliers, Options, Relaxation, Solution, Status};
use step::Interior;

/// A healthy run takes 10 to 25; one with no interior creeps on, and is cut off here.
const MAX_ITERATIONS: u64 = 80;
/// A step shorter than this means that rounding has spoilt the direction.
const MIN_STEP: f64 = 1e-4;
/// Below this share of the objective's size, complementarity is rounding noise.
const NOISE: f64 = 1e-15;
/// The share of an earlier solution in a warm start. The rest keeps it off the boundary.
const WARM_START_WEIGHT: f64 = 0.95;

pub(crate) fn solve(
    relaxation: &Relaxation,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    let mut run = Run::new(relaxation, options)?;
    let status = loop {
        if let Err(stop) = budget.check() {
            break Status::Stopped(stop);
        }
        match run.iterate(options) {
            Ok(None) => {}
            Ok(Some(status)) => break status,
            Err(_) => break Status::Stalled,
        }
    };
    Ok(run.finish(status, options))
}

struct Run<'a> {
    interior: Interior<'a>,
    prover: Prover,
    /// The multipliers with the best estimated bound, and that bound. Late steps can lose ground.
    best: Vec<f64>,
    best_estimate: f64,
    proved: Option<f64>,
    iterations: u64,
}

impl<'a> Run<'a> {
    fn new(relaxation: &'a Relaxation<'a>, options: &Options) -> Result<Self, Error> {
        let mut interior = Interior::new(Constraints::new(relaxation));
        if let Some((moments, multipliers)) = options.checked_start(&interior.constraints)? {
            interior.warm(WARM_START_WEIGHT, &moments, &multipliers)?;
        }
        Ok(Self {
            prover: Prover::new(&interior.constraints),
            best: vec![0.0; interior.constraints.count()],
            best_estimate: f64::NEG_INFINITY,
            proved: None,
            iterations: 0,
            interior,
        })
    }

    fn iterate(&mut self, options: &Options) -> Result<Option<Status>, Error> {
        let at = self.interior.measure()?;
        let trace_bound = self.interior.constraints.relaxation.trace_bound;
        let trace = if trace_bound.is_finite() {
            trace_bound
        } else {
            self.interior.primal.matrix.diag().sum()
        };
        let estimate = at.dual_value - at.dual_error * trace;
        let target = options.cutoff.min(self.prover.ceiling);
        let reaches = at.dual_value >= target && self.prove_current()? >= target;
        if reaches || estimate > self.best_estimate {
            self.best.copy_from_slice(&self.interior.dual.scalars);
            self.best_estimate = estimate;
        }
        let error =
            at.complementarity.max((at.primal_value - at.dual_value).abs()) + at.dual_error * trace;
        Ok(if reaches {
            Some(Status::CutOff)
        } else if options.is_accurate(at.primal_value, error, at.primal_error) {
            Some(Status::Converged)
        } else if options.iterations == Some(self.iterations) {
            Some(Status::IterationLimit)
        } else if self.iterations >= MAX_ITERATIONS
            || at.complementarity < NOISE * self.prover.objective_size
        {
            Some(Status::Stalled)
        } else {
            self.iterations += 1;
            self.proved = None;
            (self.interior.step()? < MIN_STEP).then_some(Status::Stalled)
        })
    }

    fn prove_current(&mut self) -> Result<f64, Error> {
        let Interior { constraints, dual, .. } = &mut self.interior;
        let bound = self.prover.prove(constraints, &dual.scalars)?.bound;
        self.proved = Some(bound);
        Ok(bound)
    }

    fn finish(mut self, status: Status, options: &Options) -> Solution {
        let bound = self.proved.filter(|_| status == Status::CutOff).unwrap_or_else(|| {
            let dual = self.prover.prove(&mut self.interior.constraints, &self.best);
            dual.map_or(f64::NEG_INFINITY, |dual| dual.bound)
        });
        let (status, bound) = self.prover.verdict(status, bound, options.cutoff);
        let relaxation = self.interior.constraints.relaxation;
        let rows = relaxation.row_count();
        Solution {
            status,
            bound,
            estimate: dot(
                &flat(&relaxation.program.objective()),
                &flat(&self.interior.primal.matrix),
            ),
            multipliers: Multipliers::unpack(&self.best, rows),
            surpluses: self.interior.primal.scalars.split_off(rows + 1),
            moments: self.interior.primal.matrix,
            pace: options.step_scale,
            iterations: self.iterations,
        }
    }
}

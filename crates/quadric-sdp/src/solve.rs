//! The driver: when to stop, and what has been proved by then.

use ndarray::{Array2, ArrayRef2};
use quadric_core::{Budget, Stop};
use quadric_factor::symmetrise;
use quadric_linop::vector::norm;

use crate::constraints::Constraints;
use crate::dual::Prover;
use crate::interior::{Interior, Measures};
use crate::{Error, Multipliers, Relaxation, flat};

/// A healthy run takes 10 to 25; one with no interior creeps on, and is cut off here.
const MAX_ITERATIONS: usize = 80;
/// A step shorter than this means that rounding has spoilt the direction.
const MIN_STEP: f64 = 1e-4;
/// Below this share of the objective's size, complementarity is rounding noise.
const NOISE: f64 = 1e-15;
/// The cuts that are chosen next rest on `Y`, so it must be this near to feasible.
const MAX_PRIMAL_ERROR: f64 = 1e-3;
/// The share of an earlier solution in a warm start. The rest keeps it off the boundary.
const WARMTH: f64 = 0.95;

/// When [`solve`] stops, and where it starts.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    tolerance: f64,
    cutoff: f64,
    shortfall_share: f64,
    start: Option<(&'a ArrayRef2<f64>, &'a Multipliers)>,
}

impl Default for Options<'_> {
    /// A cold start, run until the optimum is known to 1e-8.
    fn default() -> Self {
        Self { tolerance: 1e-8, cutoff: f64::INFINITY, shortfall_share: 0.0, start: None }
    }
}

impl<'a> Options<'a> {
    /// Stops when the optimum is known to this absolute accuracy.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Stops as soon as the bound reaches `cutoff`.
    #[must_use]
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// Stops when the optimum is known to within `share` of its distance below a finite cutoff.
    #[must_use]
    pub fn with_shortfall_share(self, share: f64) -> Self {
        Self { shortfall_share: share, ..self }
    }

    /// Starts near the solution of a similar relaxation. Give new cuts the multiplier zero.
    #[must_use]
    pub fn with_start(self, moments: &'a ArrayRef2<f64>, multipliers: &'a Multipliers) -> Self {
        Self { start: Some((moments, multipliers)), ..self }
    }

    fn is_accurate(&self, at: &Measures, trace: f64) -> bool {
        let shortfall = if self.cutoff.is_finite() { self.cutoff - at.primal_value } else { 0.0 };
        let allowed = self.tolerance.max(self.shortfall_share * shortfall);
        let error =
            at.complementarity.max((at.primal_value - at.dual_value).abs()) + at.dual_error * trace;
        error <= allowed && at.primal_error <= MAX_PRIMAL_ERROR
    }
}

/// How [`solve`] ended. The bound is valid in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The accuracy asked for was reached.
    Converged,
    /// The bound reached the cutoff.
    CutOff,
    /// No point within the trace bound is feasible, and the bound is infinite.
    Infeasible,
    /// Rounding, or the lack of an interior, stopped the iteration early.
    Stalled,
    /// The budget ran out.
    Stopped(Stop),
}

/// The result of [`solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// A lower bound on the objective of the quadratic program.
    pub bound: f64,
    /// The multipliers that prove the bound.
    pub multipliers: Multipliers,
    /// The last `Y`: first and second moments of `x`.
    pub moments: Array2<f64>,
    /// The amount by which `Y` satisfies each cut.
    pub surpluses: Vec<f64>,
    /// Interior-point iterations.
    pub iterations: usize,
}

/// Solves the relaxation by a primal-dual interior-point method.
///
/// It takes the fewest iterations when feasible `x` have entries of about 1, and the rows and
/// forms have norms of about 1.
pub fn solve(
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
    /// No point within the trace bound has a higher objective.
    ceiling: f64,
    objective_size: f64,
    /// The multipliers that promise the best bound, and that promise. Late steps can lose ground.
    best: Vec<f64>,
    promise: f64,
    proved: Option<f64>,
    iterations: usize,
}

impl<'a> Run<'a> {
    fn new(relaxation: &'a Relaxation<'a>, options: &Options) -> Result<Self, Error> {
        if relaxation.trace_bound.is_nan() || relaxation.trace_bound < 1.0 {
            return Err(Error::Misfit("a trace bound that is not at least 1"));
        }
        let mut interior = Interior::new(Constraints::new(relaxation));
        if let Some((moments, multipliers)) = options.start {
            if moments.dim() != interior.primal.matrix.dim() {
                return Err(Error::Misfit("the starting matrix"));
            }
            let mut moments = moments.as_standard_layout().into_owned();
            symmetrise(&mut moments)?;
            interior.warm(WARMTH, &moments, &multipliers.pack(&interior.constraints)?)?;
        }
        let objective_size = norm(flat(&relaxation.program.objective()));
        Ok(Self {
            prover: Prover::new(&interior.constraints),
            ceiling: (2.0 * objective_size + f64::EPSILON) * relaxation.trace_bound,
            objective_size,
            best: vec![0.0; interior.constraints.count()],
            promise: f64::NEG_INFINITY,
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
        let promise = at.dual_value - at.dual_error * trace;
        let target = options.cutoff.min(self.ceiling);
        let reaches = at.dual_value >= target && self.prove_current()? >= target;
        if reaches || promise > self.promise {
            self.best.copy_from_slice(&self.interior.dual.scalars);
            self.promise = promise;
        }
        Ok(if reaches {
            Some(Status::CutOff)
        } else if options.is_accurate(&at, trace) {
            Some(Status::Converged)
        } else if self.iterations >= MAX_ITERATIONS
            || at.complementarity < NOISE * self.objective_size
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
        let (status, bound) = match bound {
            _ if bound >= self.ceiling => (Status::Infeasible, f64::INFINITY),
            _ if bound >= options.cutoff => (Status::CutOff, bound),
            _ => (status, bound),
        };
        let rows = self.interior.constraints.relaxation.row_count();
        Solution {
            status,
            bound,
            multipliers: Multipliers::unpack(&self.best, rows),
            surpluses: self.interior.primal.scalars.split_off(rows + 1),
            moments: self.interior.primal.matrix,
            iterations: self.iterations,
        }
    }
}

//! The driver: when to stop, and what has been proved by then.

use std::fmt;

use ndarray::{Array2, ArrayRef2};
use quadric_core::{Budget, Stop};

use quadric_factor::symmetrise;

use crate::constraints::Constraints;
use crate::{Error, Multipliers, Relaxation, interior, splitting};

/// The cuts that are chosen next rest on `Y`, so it must be this near to feasible.
const MAX_VIOLATION: f64 = 1e-3;

/// The step length of splitting, in units that balance the sizes of `Y` and the slack.
const FIRST_PACE: f64 = 1.5;

type Start = (Array2<f64>, Vec<f64>);

/// When [`solve`] stops, and where it starts.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    method: Method,
    pub(crate) iterations: Option<u64>,
    tolerance: f64,
    pub(crate) cutoff: f64,
    shortfall_share: f64,
    pub(crate) pace: f64,
    start: Option<(&'a ArrayRef2<f64>, &'a Multipliers)>,
}

impl Default for Options<'_> {
    /// A cold start, run until the optimum is known to 1e-8.
    fn default() -> Self {
        Self {
            method: Method::Interior,
            iterations: None,
            pace: FIRST_PACE,
            tolerance: 1e-8,
            cutoff: f64::INFINITY,
            shortfall_share: 0.0,
            start: None,
        }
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

    /// Lets splitting go on at the [`pace`](Solution::pace) that an earlier solve reached.
    #[must_use]
    pub fn with_pace(self, pace: f64) -> Self {
        Self { pace, ..self }
    }

    /// Chooses the method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Stops after this many iterations. The default suits the method.
    #[must_use]
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Whether `objective` is known well enough, given its `error` and the worst `violation`.
    pub(crate) fn is_accurate(&self, objective: f64, error: f64, violation: f64) -> bool {
        let shortfall = if self.cutoff.is_finite() { self.cutoff - objective } else { 0.0 };
        error <= self.tolerance.max(self.shortfall_share * shortfall) && violation <= MAX_VIOLATION
    }

    /// The starting matrix, made symmetric, and the multipliers in the order of `constraints`.
    pub(crate) fn checked_start(&self, constraints: &Constraints) -> Result<Option<Start>, Error> {
        let Some((moments, multipliers)) = self.start else { return Ok(None) };
        let order = constraints.relaxation.order();
        if moments.dim() != (order, order) {
            return Err(Error::Misfit("the starting matrix"));
        }
        if moments.iter().any(|entry| !entry.is_finite()) {
            return Err(Error::NotFinite("the starting matrix"));
        }
        let mut moments = moments.as_standard_layout().into_owned();
        symmetrise(&mut moments)?;
        Ok(Some((moments, multipliers.pack(constraints)?)))
    }
}

/// How a relaxation is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A primal-dual interior-point method: accurate, at a cost cubic in the number of cuts.
    #[default]
    Interior,
    /// Douglas-Rachford splitting: rough, at a cost linear in the number of cuts.
    Splitting,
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
    /// The iterations allowed were used up.
    IterationLimit,
    /// The budget ran out.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::CutOff => "cut_off",
            Self::Infeasible => "infeasible",
            Self::Stalled => "stalled",
            Self::IterationLimit => "iteration_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The result of [`solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// A lower bound on the objective of the quadratic program.
    pub bound: f64,
    /// An estimate of the relaxation's optimum, which proves nothing.
    pub estimate: f64,
    /// The multipliers that prove the bound.
    pub multipliers: Multipliers,
    /// The last `Y`: first and second moments of `x`.
    pub moments: Array2<f64>,
    /// The amount by which `Y` satisfies each cut.
    pub surpluses: Vec<f64>,
    /// The step length that splitting settled on. The other method hands on the one it was given.
    pub pace: f64,
    /// Iterations of the method.
    pub iterations: u64,
}

/// Solves the relaxation.
///
/// It takes the fewest iterations when feasible `x` have entries of about 1, and the rows and
/// forms have norms of about 1.
pub fn solve(
    relaxation: &Relaxation,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    if relaxation.trace_bound.is_nan() || relaxation.trace_bound < 1.0 {
        return Err(Error::Misfit("a trace bound that is not at least 1"));
    }
    match options.method {
        Method::Interior => interior::solve(relaxation, options, budget),
        Method::Splitting => splitting::solve(relaxation, options, budget),
    }
}

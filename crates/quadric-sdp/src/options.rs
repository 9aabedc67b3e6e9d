//! The method, where it starts, and when it stops.

use ndarray::{Array2, ArrayRef2};
use quadric_factor::symmetrise;

use crate::constraints::Constraints;
use crate::{Error, Multipliers};

/// The cuts that are chosen next rest on `Y`, so it must be this near to feasible.
const MAX_VIOLATION: f64 = 1e-3;

/// The step length of splitting, in units that balance the sizes of `Y` and the slack.
const FIRST_STEP_SCALE: f64 = 1.5;

type Start = (Array2<f64>, Vec<f64>);

/// When [`solve`](crate::solve()) stops, and where it starts.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    pub(crate) method: Method,
    pub(crate) iterations: Option<u64>,
    tolerance: f64,
    pub(crate) cutoff: f64,
    shortfall_share: f64,
    pub(crate) step_scale: f64,
    start: Option<(&'a ArrayRef2<f64>, &'a Multipliers)>,
}

impl Default for Options<'_> {
    /// A cold start, run until the optimum is known to 1e-8.
    fn default() -> Self {
        Self {
            method: Method::Interior,
            iterations: None,
            step_scale: FIRST_STEP_SCALE,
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

    /// Lets splitting go on at the [`step_scale`](crate::Solution::step_scale) of an earlier solve.
    #[must_use]
    pub fn with_step_scale(self, step_scale: f64) -> Self {
        Self { step_scale, ..self }
    }

    /// Another name for [`with_step_scale`](Self::with_step_scale).
    #[must_use]
    pub fn with_pace(self, pace: f64) -> Self {
        self.with_step_scale(pace)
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

use std::fmt;
use std::sync::Arc;

use quadric_core::{Budget, Limits, Observer, Progress, Stop};
use quadric_trs::Method;

use super::{Error, Status};

/// No run goes on for ever, even without limits.
const MOST_ITERATIONS: u64 = 100_000;

/// The settings of a run.
#[derive(Clone)]
pub struct Options {
    absolute: f64,
    relative: f64,
    pub(crate) radius: Option<f64>,
    pub(crate) method: Method,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    observer: Option<Arc<dyn Observer>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            absolute: 1e-6,
            relative: 0.0,
            radius: None,
            method: Method::Auto,
            seed: 0,
            limits: Limits::default(),
            observer: None,
        }
    }
}

impl Options {
    /// Sets the tolerance of the optimality conditions. The default is 10⁻⁶.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute: f64) -> Self {
        Self { absolute, ..self }
    }

    /// Adds this share of the objective to the tolerance. The default is 0: Fortin's test (2.76) has
    /// the two parts equal, and can be met far down a slope that has no end.
    #[must_use]
    pub fn with_relative_tolerance(self, relative: f64) -> Self {
        Self { relative, ..self }
    }

    /// Sets the first radius of the trust region. The default is a tenth of the start's length, or
    /// of 1 if that is more.
    #[must_use]
    pub fn with_radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Names the method for the subproblems: any that seeks their global minimiser.
    ///
    /// With the default, [`Method::Auto`], Newton's method on a large problem tries truncated
    /// conjugate gradients first, and turns to [`quadric_trs`] if they are slow.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Seeds the search for negative curvature. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits the run. Every step tried counts, and no run tries more than 100 000.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reports to `observer` after each step tried.
    #[must_use]
    pub fn with_observer(self, observer: impl Observer + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let sizes = [
            ("the absolute tolerance", self.absolute, 0.0, "finite and not negative"),
            ("the relative tolerance", self.relative, 0.0, "finite and not negative"),
            ("the radius", self.radius.unwrap_or(1.0), f64::MIN_POSITIVE, "finite and positive"),
        ];
        match sizes.into_iter().find(|(_, found, least, _)| !(*least..=f64::MAX).contains(found)) {
            Some((what, found, _, needed)) => Err(Error::OutOfRange { what, found, needed }),
            None if self.method == Method::Martinez => Err(Error::WrongMethod(self.method)),
            None => Ok(()),
        }
    }

    pub(crate) fn tolerance(&self, objective: f64) -> f64 {
        self.absolute + self.relative * objective.abs()
    }

    /// Counts one more trial, if the limits allow it.
    pub(crate) fn admit(budget: &Budget, iterations: &mut u64) -> Result<(), Status> {
        budget.check_steps(*iterations).map_err(Status::Stopped)?;
        if *iterations >= MOST_ITERATIONS {
            return Err(Status::Stopped(Stop::StepLimit));
        }
        *iterations += 1;
        Ok(())
    }

    pub(crate) fn report(&self, budget: &Budget, steps: u64, objective: Option<f64>) {
        if let Some(observer) = &self.observer {
            let mut progress = Progress::default();
            (progress.steps, progress.objective) = (steps, objective);
            progress.elapsed = budget.elapsed();
            observer.observe(&progress);
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { absolute, relative, radius, method, seed, limits, observer: _ } = self;
        formatter
            .debug_struct("Options")
            .field("tolerance", &(absolute, relative))
            .field("radius", radius)
            .field("method", method)
            .field("seed", seed)
            .field("limits", limits)
            .finish_non_exhaustive()
    }
}

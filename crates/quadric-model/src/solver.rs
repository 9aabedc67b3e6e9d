use std::fmt;
use std::num::NonZero;
use std::sync::Arc;

use quadric_core::{Gap, Limits, Observer};

use crate::{Model, Scope, Solution, SolveError};

/// A method for quadratic programs.
pub trait Solver {
    /// Solves `model`.
    ///
    /// An `Err` means that the run did not start. A run that started returns a [`Solution`],
    /// whatever stopped it, and claims no more than it has proved.
    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError>;

    /// What it handles; by default, continuous models only.
    ///
    /// A solver that ignored an integer would answer another question than the one asked. So
    /// [`solve`](Self::solve) begins with `self.scope().check(model)?`, and so does any code that
    /// calls a solver that it does not know.
    fn scope(&self) -> Scope {
        Scope::default()
    }
}

/// The settings that every [`Solver`] honours.
///
/// ```
/// use std::time::Duration;
/// use quadric_core::{Gap, Limits};
/// use quadric_model::Options;
///
/// let options = Options::default()
///     .with_gap(Gap::default().with_relative(1e-6))
///     .with_limits(Limits::default().with_time(Duration::from_secs(60)));
/// assert!(options.check().is_ok());
/// assert!(options.with_threads(0).check().is_err());
/// ```
#[derive(Clone, Default)]
pub struct Options {
    gap: Gap,
    limits: Limits,
    threads: Option<usize>,
    seed: u64,
    observer: Option<Arc<dyn Observer>>,
}

impl Options {
    /// Sets how close the bound must come to the objective.
    #[must_use]
    pub fn with_gap(self, gap: Gap) -> Self {
        Self { gap, ..self }
    }

    /// Sets the limits. A step is a node of the search tree.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the number of threads. The default is one for each core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets the seed of all random choices. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sends progress, in the model's own sense, to `observer`.
    #[must_use]
    pub fn with_observer(self, observer: impl Observer + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// How close the bound must come to the objective.
    pub fn gap(&self) -> Gap {
        self.gap
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The number of threads to use.
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get))
    }

    /// The seed of all random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Who is to be told of progress.
    pub fn observer(&self) -> Option<&dyn Observer> {
        self.observer.as_deref()
    }

    /// Names the first setting that is out of its range. Solvers call this first.
    pub fn check(&self) -> Result<(), SolveError> {
        let (relative, absolute) = (self.gap.relative(), self.gap.absolute());
        let fault = if !(0.0..=1.0).contains(&relative) {
            format!("the relative gap must lie between 0 and 1, and is {relative}")
        } else if !(0.0..f64::INFINITY).contains(&absolute) {
            format!("the absolute gap must be finite and not negative, and is {absolute}")
        } else if self.threads == Some(0) {
            "the number of threads must be at least 1".into()
        } else {
            return Ok(());
        };
        Err(SolveError::BadOption(fault))
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("gap", &self.gap)
            .field("limits", &self.limits)
            .field("threads", &self.threads)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

use std::fmt;
use std::sync::Arc;

use quadric_core::{Limits, Observer};

use crate::Error;

/// Which planes cut the ellipsoid between calls. More cuts take more arithmetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cuts {
    /// The aggregate plane alone, when it cuts off the centre: Algorithm 3.1.
    Aggregate,
    /// The deepest of the stored planes and the aggregate, shallow cuts included: section 5.
    #[default]
    Ordinary,
    /// Those, and the deepest combination of planes (5.3), which takes a second quadratic program.
    Deepest,
}

/// Where the weight of the quadratic term restarts when the ellipsoid or the point has moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weight {
    /// At a fraction of its last value. With no absolute tolerance, this is the variant that is
    /// invariant to the scale of the function.
    #[default]
    Relative,
    /// At 10⁻⁵, as in Kiwiel's tables. This suits functions whose values are near 1 in size.
    Fixed,
}

/// The settings of a run.
#[derive(Clone)]
pub struct Options {
    relative: f64,
    absolute: f64,
    pub(crate) start: Option<Vec<f64>>,
    memory: Option<usize>,
    pub(crate) radius: Option<f64>,
    pub(crate) cuts: Cuts,
    pub(crate) weight: Weight,
    pub(crate) locality: Option<f64>,
    pub(crate) limits: Limits,
    pub(crate) observer: Option<Arc<dyn Observer>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            relative: 1e-6,
            absolute: 1e-6,
            start: None,
            memory: None,
            radius: None,
            cuts: Cuts::default(),
            weight: Weight::default(),
            locality: None,
            limits: Limits::default(),
            observer: None,
        }
    }
}

impl Options {
    /// Stops when `objective − bound ≤ absolute + relative · |objective|`. The default is 10⁻⁶.
    #[must_use]
    pub fn with_relative_tolerance(self, relative: f64) -> Self {
        Self { relative, ..self }
    }

    /// Sets the other part of that test. The default is 10⁻⁶.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute: f64) -> Self {
        Self { absolute, ..self }
    }

    /// Makes the first call at `start`, and not at the centre of the ellipsoid.
    #[must_use]
    pub fn with_start(self, start: &[f64]) -> Self {
        Self { start: Some(start.to_vec()), ..self }
    }

    /// Stores at most this many subgradients; the default is `4n`. With fewer than `n + 2`,
    /// their aggregate is stored as well, and stands for those dropped (section 7).
    #[must_use]
    pub fn with_bundle_size(self, subgradients: usize) -> Self {
        Self { memory: Some(subgradients), ..self }
    }

    /// Seeks trial points within this fraction of the ellipsoid; the default is `1/2n`.
    #[must_use]
    pub fn with_radius_share(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Chooses the cuts.
    #[must_use]
    pub fn with_cuts(self, cuts: Cuts) -> Self {
        Self { cuts, ..self }
    }

    /// Chooses the rule for the weight.
    #[must_use]
    pub fn with_weight(self, weight: Weight) -> Self {
        Self { weight, ..self }
    }

    /// Declares that the function is not convex, and turns on the line search of Example 8.7.
    ///
    /// The search takes a plane from a distance `s` to be in error by `locality · s²` at least
    /// (Kiwiel's γ). Whenever the stopping test holds, the method starts afresh about the best
    /// point, until that gains nothing. It gives no bound, and may end where there is no minimum.
    #[must_use]
    pub fn with_nonconvex(self, locality: f64) -> Self {
        Self { locality: Some(locality), ..self }
    }

    /// Limits the run. A step is a call of the function; the first is always made, and no
    /// run makes more than 100 000.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reports to `observer` after each iteration.
    #[must_use]
    pub fn with_observer(self, observer: impl Observer + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let check = |what, found: f64, least: f64, most: f64, needed| {
            let fits = (least..=most).contains(&found);
            if fits { Ok(()) } else { Err(Error::OutOfRange { what, found, needed }) }
        };
        let size = |what, found| check(what, found, 0.0, f64::MAX, "finite and not negative");
        size("the absolute tolerance", self.absolute)?;
        size("the relative tolerance", self.relative)?;
        size("the locality", self.locality.unwrap_or(0.0))?;
        check("the bundle size", self.memory.unwrap_or(1) as f64, 1.0, f64::MAX, "at least 1")?;
        check("the radius", self.radius.unwrap_or(1.0), f64::MIN_POSITIVE, 1.0, "in (0, 1]")
    }

    pub(crate) fn memory(&self, size: usize) -> usize {
        self.memory.unwrap_or(4 * size)
    }

    pub(crate) fn tolerance(&self, objective: f64) -> f64 {
        self.absolute + self.relative * objective.abs()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("absolute", &self.absolute)
            .field("relative", &self.relative)
            .field("start", &self.start)
            .field("memory", &self.memory)
            .field("radius", &self.radius)
            .field("cuts", &self.cuts)
            .field("weight", &self.weight)
            .field("locality", &self.locality)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

//! Which problem, by which method, and how accurately.

use quadric_core::Limits;

use crate::{Error, Method};

/// Where the minimiser is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Region {
    /// `‖x‖ ≤ Δ`.
    #[default]
    Ball,
    /// `‖x‖ = Δ`.
    Sphere,
}

/// The settings of a solve. None depends on the units of the problem.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) region: Region,
    pub(crate) method: Method,
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
}

impl Default for Options {
    /// The ball, the automatic method, a tolerance of 1e-10, and no limits.
    fn default() -> Self {
        let limits = Limits::default();
        Self { region: Region::Ball, method: Method::Auto, tolerance: 1e-10, seed: 0, limits }
    }
}

impl Options {
    /// Chooses the ball or the sphere.
    #[must_use]
    pub fn with_region(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// Names the method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the duality gap allowed, relative to the objective.
    ///
    /// All but the methods of Fortin and of Rendl and Wolkowicz also refine the point, until
    /// `‖(H + λI)x + g‖ ≤ 10 · tolerance · (‖g‖ + |λ| Δ)` or rounding stops them.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Seeds the start of eigenvalue searches. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits the run. A step is a product or a factorisation; measuring the result may take a few
    /// more. Whatever the limits, a problem of size n gets at most 1,000,000 + 1,000 √n steps.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if (0.0..1.0).contains(&self.tolerance) {
            return Ok(());
        }
        Err(Error::OutOfRange {
            what: "the tolerance",
            found: self.tolerance,
            needed: "at least 0 and below 1",
        })
    }
}

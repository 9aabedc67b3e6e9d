//! Which problem, by which method, and how accurately.

use std::fmt;

use quadric_core::Limits;

use crate::Error;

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

/// A way to solve the subproblem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
pub enum Method {
    /// Factorises small matrices. On large ones it starts with [`Lanczos`](Self::Lanczos), and
    /// turns to factorising if that is slow and a factor is affordable.
    #[default]
    Auto,
    /// Newton's method on Cholesky factors, dense or sparse (Moré and Sorensen 1983). Global only.
    MoreSorensen,
    /// [`Gltr`](Self::Gltr), with a proof of optimality and with the hard case. For the
    /// local-nonglobal minimiser, [`Martinez`](Self::Martinez) with conjugate gradients.
    Lanczos,
    /// The largest inscribed ellipsoid (Fortin 2004): Algorithm 2.6.1, or 3.2.1 for the
    /// local-nonglobal minimiser.
    Fortin,
    /// Fortin's Algorithm 2.6.2, which makes no shifts and is proved to end. Global only.
    FortinSafeguarded,
    /// Eigenvalues of the bordered matrix (Rendl and Wolkowicz 1997), or Fortin's Algorithm 3.2.2
    /// for the local-nonglobal minimiser.
    RendlWolkowicz,
    /// The best point in the Krylov space of `g` (Gould, Lucidi, Roma and Toint 1999). Global only,
    /// and blind to the hard case.
    Gltr,
    /// The difference-of-convex algorithm (Tao and An 1998). It seeks the global minimiser, and may
    /// end at any stationary point.
    Dca,
    /// Newton's method on LU factors, after Martínez (1994). Local-nonglobal only.
    Martinez,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::MoreSorensen,
        Self::Lanczos,
        Self::Fortin,
        Self::FortinSafeguarded,
        Self::RendlWolkowicz,
        Self::Gltr,
        Self::Dca,
        Self::Martinez,
    ];
}

impl fmt::Display for Method {
    /// The name on the command line.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::MoreSorensen => "more-sorensen",
            Self::Lanczos => "lanczos",
            Self::Fortin => "fortin",
            Self::FortinSafeguarded => "fortin-safeguarded",
            Self::RendlWolkowicz => "rendl-wolkowicz",
            Self::Gltr => "gltr",
            Self::Dca => "dca",
            Self::Martinez => "martinez",
        })
    }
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

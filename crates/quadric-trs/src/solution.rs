//! What a solve returns.

use std::fmt;

use quadric_core::Stop;

use crate::Method;

/// What a run established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is a global minimiser: the gap is within the tolerance.
    ///
    /// Once nothing can refine the point, a gap within the rounding of the data,
    /// `512 ε (‖H‖ Δ² + ‖g‖ Δ)`, counts too, if it is below 1e-9 of the objective or if `g = 0`.
    Optimal,
    /// The first-order conditions hold, and the method cannot tell whether the point is global.
    Stationary,
    /// Rounding, or noise in the operator, keeps the gap open.
    PrecisionLimit,
    /// A limit ended the run.
    Stopped(Stop),
}

/// Where the minimiser lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Case {
    /// Inside the ball, with the multiplier 0.
    Interior,
    /// On the boundary, with `H + λI` not seen to be singular: the easy case, or hard case 1.
    Boundary,
    /// On the boundary, with `H + λI` singular to about a thousand times the tolerance.
    Hard,
}

/// What shows that `H + λI` is semidefinite, and so stands behind the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Evidence {
    /// A Cholesky factorisation succeeded.
    Factorisation,
    /// Gershgorin's discs.
    Gershgorin,
    /// The lowest eigenvalue, by Lanczos from a random start. Like any method that sees only
    /// products it can be deceived, by a start that all but misses the eigenvector.
    Eigenvalue,
}

/// What a solve cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Work {
    /// Products with `H`, those that check the input and the result included.
    pub products: u64,
    /// Factorisations, failed ones included.
    pub factorisations: u64,
    /// Passes through the method's main loop.
    pub iterations: u64,
    /// Eigenvalues that were moved out of the way of the hard case.
    pub shifts: u64,
}

/// The best point found, and what is known of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "the status says whether the point is optimal"]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// What was established.
    pub status: Status,
    /// A point of the region, whatever the status.
    pub x: Vec<f64>,
    /// `½x'Hx + g'x`.
    pub objective: f64,
    /// The `λ` that comes nearest to `(H + λI)x = −g`. On the ball it is not negative.
    pub multiplier: f64,
    /// `‖(H + λI)x + g‖`, or for an ellipsoid `‖(H + λM)x + g‖` in the norm of `M⁻¹`.
    pub residual: f64,
    /// No point of the region is lower. It is `−∞` if nothing is known.
    pub bound: f64,
    /// What the bound rests on, if there is one.
    pub evidence: Option<Evidence>,
    /// Where the point lies.
    pub case: Case,
    /// The method that finished the work; never [`Method::Auto`].
    pub method: Method,
    /// What it cost.
    pub work: Work,
}

impl Solution {
    /// The duality gap: how far the objective may lie above the minimum.
    pub fn duality_gap(&self) -> f64 {
        self.objective - self.bound
    }
}

impl fmt::Display for Status {
    /// The name in snake case, as in the command's JSON.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Stationary => "stationary",
            Self::PrecisionLimit => "precision_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Interior => "interior",
            Self::Boundary => "boundary",
            Self::Hard => "hard",
        })
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Factorisation => "factorisation",
            Self::Gershgorin => "gershgorin",
            Self::Eigenvalue => "eigenvalue",
        })
    }
}

//! The local minimiser that is not global.
//!
//! There is at most one. Its `−λ` is the lesser root of `‖x(λ)‖ = Δ` between the two lowest
//! eigenvalues of `H`, and on the ball `λ` must be positive (Martínez 1994). See
//! [`Subproblem::solve_nonglobal`](crate::Subproblem::solve_nonglobal).

mod newton;
mod secant;
mod window;

use std::fmt;

use quadric_core::Stop;
use quadric_eigen::{Which, lanczos};
use quadric_linop::vector::dot;

use crate::parametric::family::{check_status, eigen_options};
use crate::scaled::{Halt, Scaled};
use crate::{Method, Work};
pub(crate) use window::Verdict;
use window::{INDISTINCT, Window};

/// What a run established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is the local-nonglobal minimiser.
    Found,
    /// There is none, for the data given or for data within rounding of it.
    Absent,
    /// Rounding, or noise in the operator, leaves it in doubt.
    PrecisionLimit,
    /// A limit ended the run.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case, as in the command's JSON.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Found => "found",
            Self::Absent => "absent",
            Self::PrecisionLimit => "precision_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The local-nonglobal minimiser.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Minimiser {
    /// The point, which is on the boundary.
    pub x: Vec<f64>,
    /// `½x'Hx + g'x`.
    pub objective: f64,
    /// The `λ` of `(H + λI)x = −g`.
    pub multiplier: f64,
    /// How far that equation is from holding, as in [`Solution`](crate::Solution::residual).
    pub residual: f64,
}

/// The result of a search for the local-nonglobal minimiser.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// What was established.
    pub status: Status,
    /// The minimiser, if the status is [`Status::Found`].
    pub minimiser: Option<Minimiser>,
    /// The method that gave the verdict. A secant method that finds no point hands over to
    /// [`Method::Lanczos`], since noise in its eigenvectors can hide a root.
    pub method: Method,
    /// What it cost.
    pub work: Work,
}

/// Sets `method` to the one that gives the verdict.
pub(crate) fn solve(problem: &Scaled, method: &mut Method) -> Result<Verdict, Halt> {
    let options = eigen_options(problem, 0.0).with_filter(true);
    let pairs = lanczos(problem, problem.dimension().min(2), Which::Smallest, &options)?;
    check_status(problem, pairs.status)?;
    let (Some(&first), Some(vector)) = (pairs.values.first(), pairs.vectors.first()) else {
        return Ok(Verdict::Doubtful);
    };
    let (second, along) =
        (pairs.values.get(1).copied().unwrap_or(f64::INFINITY), dot(vector, &problem.gradient));
    let noise = pairs.residuals.iter().fold(INDISTINCT, |noise, &residual| residual.max(noise));
    if noise > INDISTINCT.max(problem.goal.tolerance) {
        return Ok(Verdict::Doubtful);
    }
    let window = Window { problem, first, second, vectors: pairs.vectors, along };
    // The error in the eigenvector mixes some of the rest of `g` into `along`.
    let is_unseen = along.abs() <= INDISTINCT * problem.goal.slope;
    if is_unseen || second - first <= noise || first + along.abs() >= window.end() {
        return Ok(Verdict::Absent);
    }
    if matches!(method, Method::Fortin | Method::RendlWolkowicz) {
        if let Some(point) = secant::solve(&window, *method)? {
            return Ok(Verdict::Found(point));
        }
        *method = Method::Lanczos;
    }
    newton::solve(&window, *method == Method::Martinez)
}

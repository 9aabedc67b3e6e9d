use std::fmt;

use quadric_core::Stop;

/// What a run established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is feasible, and the bound lies within the gap of its objective.
    ///
    /// Where the terms of the objective cancel, as far from the origin or at a minimum of zero,
    /// rounding may forbid that gap. One that is as small beside those terms then serves.
    Optimal,
    /// The constraint never enters its range.
    Infeasible,
    /// The point is feasible, and over such points the objective falls without limit.
    Unbounded,
    /// The point is feasible and the bound is the infimum, which is approached only at infinity.
    Unattained,
    /// Double precision can neither close the gap nor show why. Point and bound, if any, hold.
    PrecisionLimit,
    /// A limit ended the run. Point and bound, if any, hold.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Unattained => "unattained",
            Self::PrecisionLimit => "precision_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The structure that decided the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Case {
    /// The constraint does not bind.
    Interior,
    /// It binds, with the multiplier inside the interval on which `A + λC` is definite.
    Easy,
    /// The multiplier is at or next to the lower end of that interval.
    HardLower,
    /// The multiplier is at or next to its upper end.
    HardUpper,
    /// No multiplier of an allowed sign makes `A + λC` semidefinite.
    Indefinite,
    /// Just one does, and none makes it definite.
    SinglePoint,
    /// Along some direction both functions are linear, and not both constant.
    CommonNullSpace,
    /// The range touches the constraint's least or greatest value, or misses it.
    NoInterior,
    /// The constraint is linear with two limits, and the objective is not strictly convex.
    Linear,
}

/// The result of [`solve`](super::solve).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// What was established.
    pub status: Status,
    /// The best feasible point found.
    pub x: Option<Vec<f64>>,
    /// The objective at `x`, or `+∞` without one.
    pub objective: f64,
    /// How far the constraint lies outside its range at `x`, or 0 without one.
    pub violation: f64,
    /// No feasible point is lower. It is `−∞` if nothing is known, and `+∞` if there is no point.
    ///
    /// It is rounded down, except in [`Case::Linear`] and in ill-posed problems.
    pub bound: f64,
    /// The `λ` of the Lagrangian `q + λc` behind the bound: positive at the upper limit, negative at
    /// the lower. A constraint with no interior has none.
    pub multiplier: Option<f64>,
    /// The structure of the problem, once it is known.
    pub case: Option<Case>,
    /// Whether status and bound rest on taking as zero a curvature, slope or margin that is within
    /// rounding of it. They then hold for data that close to those given, and other data as close
    /// may have another answer.
    pub is_ill_posed: bool,
    /// The Cholesky factorisations and eigendecompositions made, failed ones included.
    pub factorisations: u64,
}

impl Solution {
    /// How far the objective may lie above the minimum; infinite without a point or a bound.
    pub fn duality_gap(&self) -> f64 {
        if self.x.is_some() { self.objective - self.bound } else { f64::INFINITY }
    }
}

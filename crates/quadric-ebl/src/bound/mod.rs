//! Lower bounds on the objective over one ellipsoid.

mod dual;
mod linear;

use quadric_convex::Quadratic;
use quadric_core::Budget;
use quadric_ellipsoid::Ellipsoid;
use quadric_model::Model;

use crate::{Error, Problem};
pub use dual::DualBound;
pub use linear::LinearBound;

/// A way to bound the objective from below on the feasible points of a [`Cell`].
///
/// The search converges if the bound's error vanishes with the cell's diameter.
pub trait Bound: Sync {
    /// The bound must be valid even when the budget cuts the work short. An `Err` ends the search.
    fn estimate(&self, problem: &Problem, cell: &Cell) -> Result<Estimate, Error>;

    /// The bytes that an estimate takes on `model`, beyond a few copies of its dense matrices.
    /// They count against the memory limit.
    fn bytes(&self, _model: &Model) -> usize {
        0
    }
}

/// A node of the search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// The ellipsoid.
    pub ellipsoid: &'a Ellipsoid<f64>,
    /// Affine functions, from the bisections so far. Points where one is positive belong to other
    /// cells, so a bound may leave them out.
    pub cuts: &'a [Quadratic],
    /// Half the ellipsoid's diameter.
    pub radius: f64,
    /// The point of the parent's [`Estimate`]; at the root, the centre.
    pub start: &'a [f64],
    /// A bound this high discards the cell, so there is no use in a higher one.
    pub cutoff: f64,
    /// The limits of the run. Its steps are nodes.
    pub budget: &'a Budget,
}

/// What a [`Bound`] found out about a cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// No feasible point of the cell is lower. Infinity says that there is none.
    pub bound: f64,
    /// A promising place to look for a low point. It need not be feasible.
    pub point: Vec<f64>,
}

impl Estimate {
    /// Gathers the two parts.
    pub fn new(bound: f64, point: Vec<f64>) -> Self {
        Self { bound, point }
    }
}

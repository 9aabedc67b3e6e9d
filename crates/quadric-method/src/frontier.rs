//! What is left of a search, as plain data in the block's variables.

use quadric_model::{Constraint, Interval, Quadratic};
use quadric_proof::Name;

/// The regions that a search has yet to close.
#[derive(Clone, Debug, PartialEq)]
pub struct Frontier {
    /// No point outside the regions is lower than both this and the best point.
    pub closed_bound: f64,
    /// Functions that regions share. They are affine, unless the method limits products.
    pub planes: Vec<Quadratic>,
    pub regions: Vec<OpenRegion>,
    /// The digest of the certificate's frame that the regions are nodes of, or zero.
    pub frame: u64,
}

/// A part of the block. Leaving out any of its restrictions only makes it larger.
#[derive(Clone, Debug, PartialEq)]
pub struct OpenRegion {
    /// No point of it is lower.
    pub bound: f64,
    /// The variables with narrower limits than the block's.
    pub bounds: Vec<(usize, Interval)>,
    /// The bounds of the block that hold with equality on it.
    pub held: Vec<Constraint>,
    /// The planes that are not negative on it.
    pub planes: Vec<usize>,
    pub name: Name,
}

impl OpenRegion {
    pub fn whole(bound: f64) -> Self {
        let (bounds, held, planes) = Default::default();
        Self { bound, bounds, held, planes, name: Name::default() }
    }
}

impl Frontier {
    pub fn new(closed_bound: f64, regions: Vec<OpenRegion>) -> Self {
        Self { closed_bound, planes: Vec::new(), regions, frame: 0 }
    }

    /// A search that has not begun.
    pub fn whole(bound: f64) -> Self {
        Self::new(f64::INFINITY, vec![OpenRegion::whole(bound)])
    }

    /// The least bound of all parts, open or closed.
    pub fn bound(&self) -> f64 {
        self.regions.iter().map(|region| region.bound).fold(self.closed_bound, f64::min)
    }
}

//! The state of a block's search, in the model's own terms.
//!
//! Any release can take it up: only the link to a certificate depends on the frame.

use quadric_model::{Constraint, Quadratic};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    /// The places of the block's variables in the model. All else counts within the block.
    pub variables: Vec<usize>,
    pub point: Option<Vec<f64>>,
    /// No point of the block is lower.
    pub bound: f64,
    /// No point outside the open regions is lower than both this and the point.
    pub closed_bound: f64,
    /// Affine functions.
    pub planes: Vec<Quadratic>,
    pub open: Vec<OpenRegion>,
    /// The digest of the frame in the certificate that the regions are nodes of, or zero.
    pub frame: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OpenRegion {
    pub bound: f64,
    /// The planes that are not negative on it.
    pub planes: Vec<usize>,
    /// The bounds that hold with equality on it.
    pub held: Vec<Constraint>,
    /// Its name in the certificate.
    pub node: u64,
}

impl OpenRegion {
    pub fn whole(bound: f64) -> Self {
        Self { bound, planes: Vec::new(), held: Vec::new(), node: 0 }
    }
}

impl Record {
    /// A block whose search has not begun.
    pub fn whole(variables: Vec<usize>, point: Option<Vec<f64>>, bound: f64) -> Self {
        let open = vec![OpenRegion::whole(bound)];
        Self {
            variables,
            point,
            bound,
            closed_bound: f64::INFINITY,
            planes: Vec::new(),
            open,
            frame: 0,
        }
    }
}

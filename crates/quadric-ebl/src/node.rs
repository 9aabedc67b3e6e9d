//! A part of the feasible set: an ellipsoid, and the half-spaces of the bisections that led to it.
//!
//! The paper keeps the ellipsoid alone. But the ellipsoids around two halves overlap, so the number
//! that hold the minimiser grows exponentially with depth. With the half-spaces, nodes are disjoint.

use std::sync::Arc;

use quadric_convex::Quadratic;
use quadric_core::Oracle;
use quadric_ellipsoid::Ellipsoid;
use quadric_linop::vector::{dot, norm};

use crate::Error;

/// An ellipsoid grows by this much after it is cut, so that rounding uncovers nothing.
const GROWTH: f64 = 1.0 + 1e-7;
/// Beside its factor an ellipsoid holds a centre and four vectors of work space; a node adds `start`.
const VECTORS: usize = 6;
/// What a block on the heap costs beyond its contents: the allocator's header, or an `Arc`'s counts.
const BLOCK_OVERHEAD: usize = 16;
/// The tree's entry for a node, twice over since its heap grows by doubling.
const ENTRY_BYTES: usize = 48;

pub(crate) struct Node {
    pub ellipsoid: Ellipsoid<f64>,
    /// Affine functions that are not positive on the node.
    pub cuts: Vec<Arc<Quadratic>>,
    pub start: Vec<f64>,
}

impl Node {
    pub fn root(ellipsoid: Ellipsoid<f64>) -> Self {
        Self { start: ellipsoid.centre().to_vec(), ellipsoid, cuts: Vec::new() }
    }

    /// The bytes that the node keeps alive. A cut that it shares is charged in full, since any of
    /// its holders may be the last.
    pub fn bytes(&self) -> usize {
        let size = self.ellipsoid.dimension();
        let block = |entries: usize| entries * size_of::<f64>() + BLOCK_OVERHEAD;
        let shared = |bytes: usize| bytes + 2 * BLOCK_OVERHEAD;
        let cut = shared(size_of::<Quadratic>()) + 2 * block(size);
        let cuts = block(self.cuts.capacity()) + self.cuts.len() * cut;
        ENTRY_BYTES + shared(size_of::<Self>()) + block(size * size) + VECTORS * block(size) + cuts
    }

    /// The two sides of the plane through the centre with this `normal`.
    pub fn bisect(&self, normal: &[f64], start: &[f64]) -> Result<[Self; 2], Error> {
        let half = |ellipsoid, sign: f64| {
            let normal: Vec<f64> = normal.iter().map(|entry| sign * entry).collect();
            let cut = Quadratic::affine(&normal, 0.0)?.with_origin(self.ellipsoid.centre())?;
            let mut half = Self { ellipsoid, cuts: self.cuts.clone(), start: start.to_vec() };
            half.tighten()?;
            half.cuts.push(Arc::new(cut));
            Ok::<_, Error>(half)
        };
        let [below, above] = self.ellipsoid.bisect(normal)?;
        Ok([half(below, 1.0)?, half(above, -1.0)?])
    }

    /// Cuts off what has bulged past the earlier half-spaces, and forgets those left behind.
    fn tighten(&mut self) -> Result<(), Error> {
        let size = self.ellipsoid.dimension();
        let (mut normal, mut whitened) = (vec![0.0; size], vec![0.0; size]);
        for cut in std::mem::take(&mut self.cuts) {
            let excess = cut.evaluate_finite(self.ellipsoid.centre(), &mut normal)?;
            self.ellipsoid.whiten(&normal, &mut whitened)?;
            if excess + norm(&whitened) > 0.0 {
                // No deeper than the centre, so that the ellipsoid never becomes a sliver at once.
                let level = dot(&normal, self.ellipsoid.centre()) - excess.min(0.0);
                _ = self.ellipsoid.cut(&normal, level)?;
                self.cuts.push(cut);
            }
        }
        Ok(self.ellipsoid.scale(GROWTH)?)
    }
}

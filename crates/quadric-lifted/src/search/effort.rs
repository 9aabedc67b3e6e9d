//! Which method a node's relaxation gets, and when cutting has stopped paying.

use quadric_sdp::Method;

use super::layout::Layout;
use super::node::{Cut, Node};

/// With fewer products and triangles than this, an interior-point round costs no more than a round
/// of splitting, and is exact.
const MIN_SPLITTING_CUTS: usize = 60;
/// Splitting spends an axis on each tangent plane, so they must be this much rarer than other cuts.
const PLANE_RARITY: usize = 4;
/// Rounds that keep paying close the gap long before this. Splitting that has neither pruned nor
/// settled by then is too rough for the node.
pub(super) const MAX_ROUNDS: usize = 80;
/// The shortfall of a settled estimate, over that of the bound.
const SETTLED: std::ops::Range<f64> = 0.15..1.2;
/// The share of the shortfall that a round must close, at the root and below it. Every node inherits
/// the root's cuts, and a round of splitting is cheap, so both get more patience.
const INTERIOR_GAINS: (f64, f64) = (0.15, 0.3);
const SPLITTING_GAINS: (f64, f64) = (0.1, 0.15);
/// The cuts of a round, and those for each variable. More cuts in a round save rounds, but an
/// interior-point round costs the cube of their number.
const MIN_CUTS: usize = 10;
const INTERIOR_CUTS: usize = 2;
const SPLITTING_CUTS: usize = 20;

pub(super) fn method(layout: &Layout, node: &Node) -> Method {
    let planes = node.cuts.iter().filter(|cut| matches!(cut, Cut::Tangent { .. })).count();
    let others = node.cuts.len() - planes;
    let suits =
        others > MIN_SPLITTING_CUTS && others > PLANE_RARITY * planes && layout.has_few_axes;
    match suits && node.last.is_some() && !node.needs_precision {
        true => Method::Splitting,
        false => Method::Interior,
    }
}

pub(super) fn cuts_wanted(method: Method, order: usize) -> usize {
    MIN_CUTS + order * if method == Method::Splitting { SPLITTING_CUTS } else { INTERIOR_CUTS }
}

/// What a round reached, in the model's units.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub method: Method,
    pub bound: f64,
    /// The relaxation's estimate of its optimum.
    pub estimate: f64,
}

impl Round {
    /// Whether splitting is still too far from a solution to branch on: its estimate lies far above
    /// its bound, or below the `best_bound` that the node has had.
    pub fn is_unsettled(self, aim: f64, best_bound: f64) -> bool {
        let agreeing = SETTLED.start * (aim - self.bound)..SETTLED.end * (aim - best_bound);
        self.method == Method::Splitting && !agreeing.contains(&(aim - self.estimate))
    }

    /// Whether the round gained a worthwhile share of what is left to `aim`.
    pub fn paid(self, before: Self, aim: f64, is_root: bool) -> bool {
        let (change, left, shares) = match self.method {
            // An estimate that falls has not settled either.
            Method::Splitting => {
                ((self.estimate - before.estimate).abs(), aim - self.estimate, SPLITTING_GAINS)
            }
            _ => (self.bound - before.bound, aim - self.bound, INTERIOR_GAINS),
        };
        let worthwhile = if is_root { shares.0 } else { shares.1 };
        self.method != before.method || change > worthwhile * left
    }
}

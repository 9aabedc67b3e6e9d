//! Convex programs, with second-order cones written as squares, by an interior-point cone solver.
//!
//! | Files | Job |
//! |---|---|
//! | `shape`, `objective`, `prospect` | Turn down what is plainly not convex, and foresee the cost of the rest |
//! | `curvature`, `squares`, `singular`, `cone`, `program` | Prove convexity, and write the model as cones |
//! | `scale`, `solver` | Choose units, and run Clarabel |
//! | `dual`, `repair`, `polish`, `ray` | Make a bound, a feasible point or a ray of its answer |
//! | `search` | Do these in turn until the gap is closed |

mod cone;
mod curvature;
mod dual;
mod exact;
mod form;
mod matrix;
mod objective;
mod polish;
mod program;
mod prospect;
mod ray;
mod repair;
mod saddle;
mod scale;
mod search;
mod shape;
mod singular;
mod solver;
mod squares;

use quadric_method::{Block, Frontier, Method, Prospect, Search};

use self::search::ConeSearch;

/// An interior-point solve, and a bound from its multipliers.
pub struct SparseConvex;

impl Method for SparseConvex {
    fn assess(&self, block: &Block, memory: usize) -> Option<Prospect> {
        prospect::prospect(block.model(), memory)
    }

    fn start<'a>(&self, block: Block<'a>, _: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(ConeSearch::new(block))
    }
}

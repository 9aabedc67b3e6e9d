//! Which method a block gets first, and the memory that the dense engine would need for it.

use std::fmt;

use quadric_model::Model;

use crate::presolve::Simplified;
use crate::{one_row, sparse};

/// The method that is tried first. Branch and cut takes over whatever another leaves unproved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// A sparse objective over one ellipsoid with the variables as its axes.
    SparseTrustRegion,
    /// A sparse convex objective under linear rows.
    SparseConvex,
    /// One quadratic row, and beside it only linear equalities.
    OneRow,
    /// One descent, which settles a convex model, and then semidefinite branch and cut.
    BranchAndCut,
}

impl Route {
    /// `memory` is the most that a sparse factor may take.
    pub(crate) fn of(model: &Model, memory: usize) -> Self {
        sparse::route(model, memory)
            .or_else(|| one_row::applies(model).then_some(Self::OneRow))
            .unwrap_or(Self::BranchAndCut)
    }

    pub(crate) fn is_sparse(self) -> bool {
        matches!(self, Self::SparseTrustRegion | Self::SparseConvex)
    }
}

impl fmt::Display for Route {
    /// The name in snake case, as in the command's JSON.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::SparseTrustRegion => "sparse_trust_region",
            Self::SparseConvex => "sparse_convex",
            Self::OneRow => "one_row",
            Self::BranchAndCut => "branch_and_cut",
        })
    }
}

/// How the engine would set about a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The method for the largest block.
    pub route: Route,
    /// The independent blocks that the model falls into.
    pub blocks: usize,
    /// The variables of the largest block that are not fixed.
    pub variables: usize,
    /// An estimate of the bytes in dense matrices on one thread, apart from the tree.
    pub memory: usize,
}

impl Plan {
    pub(crate) fn new(blocks: &[Simplified], routes: &[Route]) -> Self {
        let sizes = blocks.iter().map(|block| free_variables(&block.model)).zip(routes);
        let largest = sizes.max_by_key(|pair| pair.0);
        let (variables, &route) = largest.unwrap_or((0, &Route::BranchAndCut));
        let dense = blocks.iter().zip(routes).filter(|pair| !pair.1.is_sparse());
        let (kept, working) = dense
            .map(|(block, _)| dense_bytes(&block.model))
            .fold((0.0, 0.0_f64), |sum, bytes| (sum.0 + bytes.0, sum.1.max(bytes.1)));
        Self { route, blocks: blocks.len(), variables, memory: (kept + working) as usize }
    }
}

/// What a block holds from its presolve on, and what it needs beyond that while it is worked on.
pub(crate) fn dense_bytes(model: &Model) -> (f64, f64) {
    let (order, rows) = (1.0 + free_variables(model) as f64, model.rows().len() as f64);
    let forms = rows + model.bounds().len() as f64;
    let quadratic = model.rows().iter().filter(|row| !row.function().is_affine()).count() as f64;
    let kept = (1.0 + 2.0 * quadratic) * order * order + 3.0 * forms * order;
    let working = (50.0 + 4.0 * quadratic) * order * order + 6.0 * forms * order;
    (8.0 * kept, 8.0 * (working + 2.0 * quadratic * quadratic))
}

fn free_variables(model: &Model) -> usize {
    model.bounds().iter().filter(|bounds| bounds.lower != bounds.upper).count()
}

//! The methods that the engine has, and their names.

use std::fmt;
use std::sync::Arc;

use quadric_binary::Binary;
use quadric_direct::{OneRow, SparseBall, SparseConvex};
use quadric_lifted::Lifted;
use quadric_method::Method;
use quadric_spatial::{Cliques, Spatial};

/// A method of the engine. What one leaves unproved goes on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// A sparse objective over one ellipsoid with the variables as its axes.
    SparseTrustRegion,
    /// A convex program, whose rows may be quadratic or second-order cones written with squares.
    SparseConvex,
    /// One quadratic row, and beside it only linear equalities.
    OneRow,
    /// One descent, which settles a convex model, and then semidefinite branch and cut.
    BranchAndCut,
    /// Sparse branch and cut on the bounds of the variables, with linear relaxations.
    Spatial,
    /// Semidefinite bounds on the cliques of a sparse network, with tightening and branching.
    Cliques,
    /// Semidefinite branch and cut on variables that all have two values.
    Binary,
}

const NAMES: [(Route, &str); 7] = [
    (Route::SparseTrustRegion, "sparse_trust_region"),
    (Route::SparseConvex, "sparse_convex"),
    (Route::OneRow, "one_row"),
    (Route::BranchAndCut, "branch_and_cut"),
    (Route::Spatial, "spatial"),
    (Route::Cliques, "cliques"),
    (Route::Binary, "binary"),
];

impl Route {
    pub(crate) fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|pair| pair.1 == name).map(|pair| pair.0)
    }
}

impl fmt::Display for Route {
    /// The name in snake case, as in the command's JSON.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(NAMES.iter().find(|pair| pair.0 == *self).ok_or(fmt::Error)?.1)
    }
}

/// The methods that a run may use. Of two direct ones, the earlier is tried first.
#[derive(Clone)]
pub(crate) struct Methods(pub Vec<(Route, Arc<dyn Method>)>);

impl Default for Methods {
    fn default() -> Self {
        Self(vec![
            (Route::SparseTrustRegion, Arc::new(SparseBall)),
            (Route::SparseConvex, Arc::new(SparseConvex)),
            (Route::OneRow, Arc::new(OneRow)),
            (Route::BranchAndCut, Arc::new(Lifted)),
            (Route::Spatial, Arc::new(Spatial::default())),
            (Route::Cliques, Arc::new(Cliques)),
            (Route::Binary, Arc::new(Binary::default())),
        ])
    }
}

impl Methods {
    /// The method of `route`. The lifted one takes no integers, and so comes with its form for them.
    pub fn only(route: Route) -> Self {
        let mut methods = Self::default();
        methods.0.retain(|method| method.0 == route);
        if route == Route::BranchAndCut {
            methods.0.push((Route::Binary, Arc::new(Binary { needs_integers: true })));
        }
        methods
    }
}

impl fmt::Debug for Methods {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self.0.iter().map(|pair| pair.0)).finish()
    }
}

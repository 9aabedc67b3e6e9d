//! The entry, which hands a relaxation to the method chosen.

use quadric_core::Budget;

use crate::{Error, Method, Options, Relaxation, Solution, interior, splitting};

/// Solves the relaxation.
///
/// It takes the fewest iterations when feasible `x` have entries of about 1, and the rows and
/// forms have norms of about 1.
pub fn solve(
    relaxation: &Relaxation,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    if relaxation.trace_bound.is_nan() || relaxation.trace_bound < 1.0 {
        return Err(Error::Misfit("a trace bound that is not at least 1"));
    }
    match options.method {
        Method::Interior => interior::solve(relaxation, options, budget),
        Method::Splitting => splitting::solve(relaxation, options, budget),
    }
}

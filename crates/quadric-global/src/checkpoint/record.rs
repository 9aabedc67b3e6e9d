//! The state of a block's searches, in the model's own terms.
//!
//! Any release can take it up: only the link to a certificate depends on a frame.

use quadric_method::{Frontier, Knowledge};

use crate::entrant::Entrant;
use crate::route::Route;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    /// The places of the block's variables in the model. All else counts within the block.
    pub variables: Vec<usize>,
    pub point: Option<Vec<f64>>,
    /// No point of the block is lower.
    pub bound: f64,
    /// What each method has left open. One that is not here has the whole block before it.
    pub searches: Vec<(Route, Frontier)>,
}

impl Record {
    /// A block whose search has not begun.
    pub fn whole(variables: Vec<usize>, point: Option<Vec<f64>>, bound: f64) -> Self {
        Self { variables, point, bound, searches: Vec::new() }
    }

    /// A checkpoint that holds a certificate keeps only what that proves.
    pub fn of<'a, 'b: 'a>(
        variables: &[usize],
        known: &Knowledge,
        entrants: impl Iterator<Item = &'a Entrant<'b>>,
    ) -> Self {
        let entrants = entrants.filter(|entrant| !entrant.is_deferred);
        let searches =
            entrants.filter_map(|entrant| Some((entrant.route, entrant.open_regions()?)));
        let point = known.best().map(|point| point.x.clone());
        let bound = known.recorded_bound().min(known.best_value());
        Self { searches: searches.collect(), ..Self::whole(variables.to_vec(), point, bound) }
    }
}

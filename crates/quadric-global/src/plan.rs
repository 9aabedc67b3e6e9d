//! What a run would try first, and whether it can start at all.

use quadric_model::SolveError;

use crate::contest::Contest;
use crate::route::Route;
use crate::schedule;

/// How the engine would set about a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The method that the largest block gets first.
    pub route: Route,
    /// The method that shares the work with that one, or takes over from it.
    pub next: Option<Route>,
    /// The independent blocks that the model falls into.
    pub blocks: usize,
    /// The variables of the largest block that are not fixed.
    pub variables: usize,
    /// An estimate of the bytes that the first methods take on one thread, apart from the tree.
    pub memory: usize,
}

impl Plan {
    pub(crate) fn new(contests: &[Contest]) -> Self {
        let (mut kept, mut working) = (0_usize, 0);
        for first in contests.iter().filter_map(|contest| schedule::order(&contest.entrants).next())
        {
            kept = kept.saturating_add(first.prospect.kept_bytes);
            working = first.prospect.working_bytes.max(working);
        }
        let largest = contests.iter().max_by_key(|contest| contest.free_variables());
        let order = largest.into_iter().flat_map(|contest| schedule::order(&contest.entrants));
        let mut routes = order.map(|entrant| entrant.route);
        Self {
            route: routes.next().unwrap_or(Route::BranchAndCut),
            next: routes.next(),
            blocks: contests.len(),
            variables: largest.map_or(0, Contest::free_variables),
            memory: kept.saturating_add(working),
        }
    }
}

/// Refuses a model with a block that no method can take within `limit` bytes.
pub(crate) fn check(contests: &[Contest], limit: usize) -> Result<(), SolveError> {
    for contest in contests {
        let variables = contest.free_variables();
        let reason = match contest.entrants.iter().map(|entrant| entrant.prospect.bytes()).min() {
            Some(bytes) if bytes <= limit => continue,
            Some(bytes) => format!(
                "{variables} variables that interact would take about {}, and the memory limit is {}",
                in_words(bytes),
                in_words(limit)
            ),
            None => format!("a block of {variables} variables is outside the scope of the method"),
        };
        return Err(SolveError::Unsupported(reason));
    }
    Ok(())
}

fn in_words(bytes: usize) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes => format!("{:.1} MB", bytes / 1e6),
    }
}

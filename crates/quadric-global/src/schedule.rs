//! Which method works next on a block, and for how long.
//!
//! Direct methods go first. Trees then share the work in proportion to their odds, by stride
//! scheduling (Waldspurger and Weihl 1995). Every tree keeps some share, so a wrong guess costs a
//! factor and never the proof.

use quadric_method::{Role, Work};

use crate::entrant::Entrant;

/// A shorter turn would be mostly overhead.
const MIN_TURN: f64 = 1e6;
/// A turn adds this share to the work of a method, so that turns are few.
const TURN_GROWTH: f64 = 0.5;

/// The live entrants, in the order in which they are due.
pub(crate) fn order<'a, 'b>(entrants: &'a [Entrant<'b>]) -> impl Iterator<Item = &'a Entrant<'b>> {
    ranking(entrants).into_iter().map(|index| &entrants[index])
}

/// The entrant that is due, and the work of its turn.
pub(crate) fn next(entrants: &[Entrant]) -> Option<(usize, Work)> {
    let ranking = ranking(entrants);
    let first = &entrants[*ranking.first()?];
    let has_rival = ranking.get(1).is_some_and(|&second| tier(&entrants[second]) == tier(first));
    Some((ranking[0], if has_rival { turn(first) as Work } else { Work::MAX }))
}

fn ranking(entrants: &[Entrant]) -> Vec<usize> {
    let mut live: Vec<usize> = (0..entrants.len()).filter(|&k| entrants[k].is_live()).collect();
    live.sort_by(|&a, &b| {
        let (a, b) = (&entrants[a], &entrants[b]);
        tier(a).cmp(&tier(b)).then(deadline(a).total_cmp(&deadline(b)))
    });
    live
}

/// A tier begins when the one before it has ended.
fn tier(entrant: &Entrant) -> u8 {
    u8::from(entrant.prospect.role != Role::Direct) + u8::from(entrant.is_deferred)
}

fn turn(entrant: &Entrant) -> f64 {
    (TURN_GROWTH * entrant.account().work as f64).max(MIN_TURN)
}

/// The work that it will have had after its next turn, or after its root, for each unit of odds.
fn deadline(entrant: &Entrant) -> f64 {
    let Role::Tree { odds } = entrant.prospect.role else { return 0.0 };
    let work = entrant.account().work as f64 + turn(entrant);
    work.max(entrant.prospect.root_work as f64) / odds
}

/// The entrant to give up when the one at `index` finds no memory: itself if it has not begun, and
/// otherwise the one with the lowest bound of those that hold any.
pub(crate) fn weakest(entrants: &[Entrant], index: usize) -> usize {
    let holders =
        (0..entrants.len()).filter(|&k| entrants[index].bytes() > 0 && entrants[k].bytes() > 0);
    let bound = |k: usize| entrants[k].account().bound;
    holders.min_by(|&a, &b| bound(a).total_cmp(&bound(b))).unwrap_or(index)
}

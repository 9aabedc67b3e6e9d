//! Which method works next on a block, and for how long.
//!
//! Direct methods go first. Trees then share the work in proportion to their odds, by stride
//! scheduling (Waldspurger and Weihl 1995). The odds begin as each method's own guess, and move
//! towards the one whose gap closes fastest. Every tree keeps some share, so a wrong guess costs a
//! factor and never the proof.

use quadric_method::{Role, Work};

use crate::entrant::Entrant;

/// A shorter turn would be mostly overhead.
const MIN_TURN: f64 = 2e5;
/// A turn adds at least this share to the work of a method, so that turns are few.
const TURN_GROWTH: f64 = 0.25;
/// The odds of a method fall with the square of its gap over the narrowest, by up to this factor.
/// That is enough to overturn any guess.
const MAX_PENALTY: f64 = 400.0;
/// No method gets less than this share of the favourite's work.
const MIN_SHARE: f64 = 1.0 / 40.0;
/// A search of an earlier run has had work that its odds know nothing of.
const RESUMED_ODDS: f64 = 100.0;

/// A live entrant, and how it stands.
struct Standing {
    index: usize,
    /// A tier begins when the one before it has ended.
    tier: u8,
    odds: f64,
    /// The work that it has had, and the least that its next turn would add.
    work: f64,
    turn: f64,
}

impl Standing {
    fn deadline(&self) -> f64 {
        if self.tier == 0 { 0.0 } else { (self.work + self.turn) / self.odds }
    }
}

/// The live entrants, in the order in which they are due at the start.
pub(crate) fn order<'a, 'b>(entrants: &'a [Entrant<'b>]) -> impl Iterator<Item = &'a Entrant<'b>> {
    standings(entrants, f64::INFINITY).into_iter().map(|standing| &entrants[standing.index])
}

/// The entrant that is due, and the work until another is. `best` is the best value.
pub(crate) fn next(entrants: &[Entrant], best: f64) -> Option<(usize, Work)> {
    let standings = standings(entrants, best);
    let first = standings.first()?;
    let rival = standings.get(1).filter(|second| second.tier == first.tier);
    let turn = rival.map_or(f64::INFINITY, |rival| rival.deadline() * first.odds - first.work);
    Some((first.index, turn.max(first.turn) as Work))
}

fn standings(entrants: &[Entrant], best: f64) -> Vec<Standing> {
    let live = || entrants.iter().enumerate().filter(|(_, entrant)| entrant.is_live());
    let gaps = live().filter_map(|(_, entrant)| projected_gap(entrant, best));
    let narrowest = gaps.fold(f64::INFINITY, f64::min);
    let standing = |(index, entrant): (usize, &Entrant)| {
        let (is_tree, guess) = match entrant.prospect.role {
            Role::Direct => (false, 0.0),
            Role::Tree { odds } => {
                (true, odds * if entrant.is_resumed { RESUMED_ODDS } else { 1.0 })
            }
        };
        // Two infinite gaps, or two that are zero, make a NaN and so no penalty.
        let lag = projected_gap(entrant, best).map_or(1.0, |gap| (gap / narrowest).max(1.0));
        let work = entrant.account().work as f64;
        let first = entrant.prospect.first_work.filter(|_| entrant.history.is_empty());
        Standing {
            index,
            tier: u8::from(is_tree) + u8::from(entrant.is_deferred),
            odds: guess / (lag * lag).min(MAX_PENALTY),
            work,
            turn: (TURN_GROWTH * work)
                .max(first.unwrap_or(entrant.prospect.root_work) as f64 - work)
                .max(MIN_TURN),
        }
    };
    let mut standings: Vec<Standing> = live().map(standing).collect();
    let least = MIN_SHARE * standings.iter().map(|standing| standing.odds).fold(0.0, f64::max);
    standings.iter_mut().for_each(|standing| standing.odds = standing.odds.max(least));
    standings.sort_by(|a, b| a.tier.cmp(&b.tier).then(a.deadline().total_cmp(&b.deadline())));
    standings
}

/// Its own gap after as much work again, if that shrinks as it did over the latter half. `None`
/// until it has had the work of a root, and while there is no point.
fn projected_gap(entrant: &Entrant, best: f64) -> Option<f64> {
    let now = entrant.history.last().filter(|now| now.work >= entrant.prospect.root_work)?;
    let halfway = entrant.history.iter().rfind(|then| then.work <= now.work / 2).unwrap_or(now);
    let (gap, earlier) = ((best - now.bound).max(0.0), best - halfway.bound);
    best.is_finite().then(|| if earlier.is_normal() { gap * (gap / earlier).min(1.0) } else { gap })
}

/// The entrant to give up when the one at `index` finds no memory: itself if it has not begun, and
/// otherwise the one with the lowest bound of those that hold any. `None` if that would leave none.
pub(crate) fn weakest(entrants: &[Entrant], index: usize) -> Option<usize> {
    let count =
        |holds: fn(&Entrant) -> bool| entrants.iter().filter(|&entrant| holds(entrant)).count();
    if entrants[index].bytes() == 0 {
        return (count(|entrant| entrant.is_live()) > 1).then_some(index);
    }
    let bound = |k: usize| entrants[k].account().bound;
    let holders = (0..entrants.len()).filter(|&k| entrants[k].bytes() > 0);
    holders
        .min_by(|&a, &b| bound(a).total_cmp(&bound(b)))
        .filter(|_| count(|entrant| entrant.bytes() > 0) > 1)
}

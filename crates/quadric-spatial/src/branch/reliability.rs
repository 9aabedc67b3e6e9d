//! Reliability branching (Achterberg, Koch and Martin 2005; Belotti et al. 2009). A candidate is
//! judged by its violation and its pseudocosts, and is tried out while those rest on too little.

use quadric_method::Halt;
use rand::RngExt;

use super::candidates::Candidate;
use super::split::{Part, split};
use crate::deduction::{Deduction, Reason};
use crate::learning::{Extra, Lesson, Notes};
use crate::separate::envelope;
use crate::worker::Worker;

/// Pivots for a trial. It needs only to show whether the bound moves.
const TRIAL_ITERATIONS: u64 = 100;
/// A gain below this share of the shortfall counts as that share, so that the other child's counts.
const MIN_GAIN: f64 = 1e-4;
/// A gain far past the shortfall still tells of a child that is sure to be pruned.
const MAX_GAIN: f64 = 100.0;
/// Pseudocosts are trusted after so many gains on each side.
const RELIABLE: u32 = 3;
/// The best candidates that may be tried, and the share of the work that trials may take.
const MAX_TRIALS: usize = 8;
const TRIAL_SHARE: f64 = 0.5;
/// What a candidate's violation and its cost count for, beside its gain. The multipliers of a
/// degenerate program say little, so the cost counts least.
const VIOLATION_WEIGHT: f64 = 0.5;
const COST_WEIGHT: f64 = 0.3;

/// A split, and what is known of its parts.
pub(crate) struct Choice {
    pub column: usize,
    pub parts: [Part; 2],
    pub bounds: [f64; 2],
    /// The measure that gains are taken in proportion to; zero if none is to be learnt.
    pub unit: f64,
}

impl Choice {
    pub fn untried(worker: &Worker, column: usize) -> Self {
        Self {
            column,
            parts: split(worker, column, None),
            bounds: [f64::NEG_INFINITY; 2],
            unit: 0.0,
        }
    }
}

struct Rated {
    choice: Choice,
    /// Its violation and its cost, each as a share of the greatest.
    prior: f64,
    /// The geometric mean of its children's gains, as a share of the shortfall.
    gain: f64,
}

/// `bound` is the node's. `None` if there are no candidates.
pub(crate) fn choose(
    worker: &mut Worker,
    notes: &mut Notes,
    candidates: &[Candidate],
    bound: f64,
) -> Result<Option<Choice>, Halt> {
    let shortfall = worker.shortfall(bound).max(f64::MIN_POSITIVE);
    let mut rated = rate(worker, notes, candidates, shortfall);

    if rated.len() > 1
        && bound.is_finite()
        && worker.rng.random::<f64>() < notes.learning.chance(Extra::StrongBranching, TRIAL_SHARE)
    {
        let before = worker.work();
        let mut trials = 0;
        for entry in rated.iter_mut().take(MAX_TRIALS) {
            let Choice { column, parts, unit, .. } = entry.choice;
            if notes.learning.rates[column].iter().all(|mean| mean.count >= RELIABLE) {
                continue;
            }
            trials += 1;
            let bounds = [try_part(worker, parts[0])?, try_part(worker, parts[1])?];
            let gains = bounds.map(|child| (child - bound).clamp(0.0, shortfall));
            (0..2).for_each(|side| {
                notes.add(Lesson::Gain { column, side, rate: gains[side] / unit })
            });
            (entry.choice.bounds, entry.gain) = (bounds, mean_gain(gains, shortfall));
            if bounds.iter().any(|&child| worker.prunes(child)) {
                entry.gain += 1.0;
                break;
            }
        }
        if trials > 0 {
            notes.add(Lesson::Spent {
                extra: Extra::StrongBranching,
                work: worker.work() - before,
                yielded: 0.0,
            });
        }
        rank(&mut rated);
    }
    Ok(rated.into_iter().next().map(|entry| entry.choice))
}

fn rate(worker: &Worker, notes: &Notes, candidates: &[Candidate], shortfall: f64) -> Vec<Rated> {
    let greatest =
        |of: fn(&Candidate) -> f64| candidates.iter().map(of).fold(f64::MIN_POSITIVE, f64::max);
    let (violation, cost) =
        (greatest(|candidate| candidate.violation), greatest(|candidate| candidate.cost));
    let rate = |candidate: &Candidate| {
        let column = candidate.column;
        let unit = candidate.violation.max(f64::MIN_POSITIVE.sqrt());
        let gains = notes.learning.rates[column]
            .map(|mean| unit * mean.get().or(notes.learning.overall.get()).unwrap_or(0.0));
        let parts = split(worker, column, Some(candidate.term));
        Rated {
            choice: Choice { column, parts, bounds: [f64::NEG_INFINITY; 2], unit },
            prior: VIOLATION_WEIGHT * candidate.violation / violation
                + COST_WEIGHT * candidate.cost / cost,
            gain: mean_gain(gains, shortfall),
        }
    };
    let mut rated: Vec<Rated> = candidates.iter().map(rate).collect();
    rank(&mut rated);
    rated
}

fn mean_gain(gains: [f64; 2], shortfall: f64) -> f64 {
    gains.iter().map(|gain| (gain / shortfall).clamp(MIN_GAIN, MAX_GAIN)).product::<f64>().sqrt()
}

fn rank(rated: &mut [Rated]) {
    let greatest = rated.iter().map(|entry| entry.gain).fold(MIN_GAIN, f64::max);
    let score = |entry: &Rated| entry.prior + entry.gain / greatest;
    rated.sort_by(|a, b| score(b).total_cmp(&score(a)));
}

/// A bound on one part, which leaves the node as it was.
fn try_part(worker: &mut Worker, (column, limits): Part) -> Result<f64, Halt> {
    let (mark, formulation) = (worker.domain.mark(), &worker.common.formulation);
    let mut bound = Ok(f64::INFINITY);
    if worker
        .domain
        .tighten(column, limits, Reason::Branching)
        .and_then(|()| worker.propagate())
        .is_ok()
    {
        let (domain, trial) = (&worker.domain, &mut worker.tools.trial);
        trial.copy(&worker.tools.relaxation);
        let terms = formulation.terms_of[column].iter();
        for cut in terms.flat_map(|&number| envelope::all(number, &formulation.terms[number])) {
            if !trial.has(&cut, formulation) {
                trial.add(cut, domain);
            }
        }
        bound = trial
            .solve(domain, domain.cutoff, TRIAL_ITERATIONS, worker.budget)
            .map(|solved| solved.bound);
        bound.iter().for_each(|&bound| domain.tell(Deduction::Objective(bound)));
    }
    worker.domain.undo(mark);
    Ok(bound?)
}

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
    let share = knob!("SBSHARE", 0.3);
    if rated.len() > 1
        && bound.is_finite()
        && worker.rng.random::<f64>() < notes.learning.chance(Extra::StrongBranching, share)
    {
        let before = worker.work();
        let mut trials = 0;
        for entry in rated.iter_mut().take(knob!("LOOK", 8.0) as usize) {
            let Choice { column, parts, unit, .. } = entry.choice;
            if notes.learning.rates[column]
                .iter()
                .all(|mean| f64::from(mean.count) >= knob!("REL", 2.0))
            {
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
                entry.gain = 1.0 + entry.gain;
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
        let share = worker.common.scales.share(column, worker.domain.bounds()[column]);
        let unit = match knob!("UNIT", 0.0) as u32 {
            0 => candidate.violation,
            1 => share,
            _ => candidate.violation.sqrt(),
        }
        .max(f64::MIN_POSITIVE.sqrt());
        let gains = notes.learning.rates[column]
            .map(|mean| unit * mean.get().or(notes.learning.overall.get()).unwrap_or(0.0));
        let parts = split(worker, column, Some(candidate.term));
        Rated {
            choice: Choice { column, parts, bounds: [f64::NEG_INFINITY; 2], unit },
            prior: knob!("WV", 0.3) * candidate.violation / violation
                + knob!("WC", 0.5) * candidate.cost / cost,
            gain: mean_gain(gains, shortfall),
        }
    };
    let mut rated: Vec<Rated> = candidates.iter().map(rate).collect();
    rank(&mut rated);
    rated
}

fn mean_gain(gains: [f64; 2], shortfall: f64) -> f64 {
    gains
        .iter()
        .map(|gain| (gain / shortfall).clamp(MIN_GAIN, knob!("GCAP", 100.0)))
        .product::<f64>()
        .sqrt()
}

fn rank(rated: &mut [Rated]) {
    let greatest = rated.iter().map(|entry| entry.gain).fold(MIN_GAIN, f64::max);
    let score = |entry: &Rated| entry.prior + knob!("WP", 1.0) * entry.gain / greatest;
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

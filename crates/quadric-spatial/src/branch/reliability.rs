//! Reliability branching (Achterberg, Koch and Martin 2005; Belotti et al. 2009). A candidate is
//! judged by its violation and its pseudocosts, and is tried out while those rest on too little.

use quadric_method::Halt;
use rand::RngExt;

use super::candidates::Candidate;
use super::integers::fractional;
use super::split::{Part, split, split_integer};
use crate::deduction::{Deduction, Reason};
use crate::learning::{Extra, Lesson, Notes, Subject};
use crate::separate::envelope;
use crate::worker::Worker;

/// Pivots for a trial. It needs only to show whether the bound moves.
const TRIAL_ITERATIONS: u64 = 100;
/// A gain far past the shortfall still tells of a child that is sure to be pruned.
const MAX_GAIN: f64 = 100.0;
/// The share of the work that trials may take.
const TRIAL_SHARE: f64 = 0.5;
/// What a factor's violation and its cost count for, beside its gain. The multipliers of a
/// degenerate program say little, so the cost counts least.
const VIOLATION_WEIGHT: f64 = 0.5;
const COST_WEIGHT: f64 = 0.3;

/// What the bounds that an integer narrows count for, and its fraction. They decide where no split gains.
const REACH_WEIGHT: f64 = 0.2;
const FRACTION_WEIGHT: f64 = 0.05;
/// The first splits of integers shape the whole tree, and are always tried out.
const URGENT_DEPTH: u32 = 2;

/// How far gains are looked into.
#[derive(Clone, Copy)]
struct Policy {
    /// A gain below this share of the shortfall counts as that share, so that the other child's counts.
    least_gain: f64,
    /// Pseudocosts are trusted after so many gains on each side.
    reliable: u32,
    /// The best candidates that may be tried, and how many in a row may fail to beat the best.
    most_trials: usize,
    patience: usize,
    /// Whether trials are made even when they have had their share of the work.
    is_urgent: bool,
}

const FACTORS: Policy =
    Policy { least_gain: 1e-4, reliable: 3, most_trials: 8, patience: 8, is_urgent: false };

const INTEGERS: Policy =
    Policy { least_gain: 1e-5, reliable: 2, most_trials: 60, patience: 6, is_urgent: false };

/// A split, and what is known of its parts.
pub(crate) struct Choice {
    pub subject: Subject,
    pub parts: [Part; 2],
    pub bounds: [f64; 2],
    /// The measures that the gains are taken in proportion to; zero if none is to be learnt.
    pub units: [f64; 2],
}

impl Choice {
    fn new(subject: Subject, parts: [Part; 2], units: [f64; 2]) -> Self {
        Self { subject, parts, bounds: [f64::NEG_INFINITY; 2], units }
    }

    pub fn untried(worker: &Worker, column: usize) -> Self {
        Self::new(Subject::Factor(column), split(worker, column, None), [0.0; 2])
    }
}

struct Rated {
    choice: Choice,
    /// What speaks for it apart from its gain, which counts for up to 1.
    prior: f64,
    /// The geometric mean of its children's gains, as a share of the shortfall.
    gain: f64,
}

/// `bound` is the node's. `None` if there are no candidates.
pub(crate) fn choose_factor(
    worker: &mut Worker,
    notes: &mut Notes,
    candidates: &[Candidate],
    bound: f64,
) -> Result<Option<Choice>, Halt> {
    let greatest =
        |of: fn(&Candidate) -> f64| candidates.iter().map(of).fold(f64::MIN_POSITIVE, f64::max);
    let (violation, cost) =
        (greatest(|candidate| candidate.violation), greatest(|candidate| candidate.cost));
    let offer = |candidate: &Candidate| {
        let (column, unit) = (candidate.column, candidate.violation.max(f64::MIN_POSITIVE.sqrt()));
        let prior = VIOLATION_WEIGHT * candidate.violation / violation
            + COST_WEIGHT * candidate.cost / cost;
        let parts = split(worker, column, Some(candidate.term));
        Rated { choice: Choice::new(Subject::Factor(column), parts, [unit; 2]), prior, gain: 0.0 }
    };
    let rated = candidates.iter().map(offer).collect();
    choose(worker, notes, rated, bound, FACTORS)
}

/// `None` if every integer is whole.
pub(crate) fn choose_integer(
    worker: &mut Worker,
    notes: &mut Notes,
    bound: f64,
    depth: u32,
) -> Result<Option<Choice>, Halt> {
    let reach = |column: usize| {
        let [down, up] = worker.common.logic.consequences[column];
        (((1 + down) * (1 + up)) as f64).sqrt()
    };
    let greatest = fractional(worker).map(|(column, _)| reach(column)).fold(1.0, f64::max);
    let offer = |(column, fraction): (usize, f64)| {
        let parts = split_integer(worker, column, worker.tools.relaxation.x[column]);
        let prior =
            REACH_WEIGHT * reach(column) / greatest + FRACTION_WEIGHT * fraction * (1.0 - fraction);
        Rated {
            choice: Choice::new(Subject::Integer(column), parts, [fraction, 1.0 - fraction]),
            prior,
            gain: 0.0,
        }
    };
    let rated = fractional(worker).map(offer).collect();
    choose(worker, notes, rated, bound, Policy { is_urgent: depth < URGENT_DEPTH, ..INTEGERS })
}

fn choose(
    worker: &mut Worker,
    notes: &mut Notes,
    mut rated: Vec<Rated>,
    bound: f64,
    policy: Policy,
) -> Result<Option<Choice>, Halt> {
    let shortfall = worker.shortfall(bound).max(f64::MIN_POSITIVE);
    for Rated { choice, gain, .. } in &mut rated {
        let rates = notes.learning.expected_rates(choice.subject);
        *gain = policy.mean_gain([0, 1].map(|side| choice.units[side] * rates[side]), shortfall);
    }
    policy.rank(&mut rated);
    if rated.len() > 1
        && bound.is_finite()
        && (worker.rng.random::<f64>() < notes.learning.chance(Extra::StrongBranching, TRIAL_SHARE)
            || (policy.is_urgent && !notes.learning.is_hurried))
    {
        let before = worker.work();
        try_best(worker, notes, &mut rated, bound, policy)?;
        if worker.work() > before {
            notes.add(Lesson::Spent {
                extra: Extra::StrongBranching,
                work: worker.work() - before,
                yielded: 0.0,
            });
        }
        policy.rank(&mut rated);
    }
    Ok(rated.into_iter().next().map(|entry| entry.choice))
}

fn try_best(
    worker: &mut Worker,
    notes: &mut Notes,
    rated: &mut [Rated],
    bound: f64,
    policy: Policy,
) -> Result<(), Halt> {
    let (shortfall, mut best, mut failures) =
        (worker.shortfall(bound).max(f64::MIN_POSITIVE), 0.0, 0);
    for entry in rated.iter_mut().take(policy.most_trials) {
        let Choice { subject, parts, units, .. } = entry.choice;
        if notes.learning.rates(subject).iter().any(|mean| mean.count < policy.reliable) {
            let bounds = [try_part(worker, parts[0])?, try_part(worker, parts[1])?];
            let gains = bounds.map(|child| (child - bound).clamp(0.0, shortfall));
            (0..2).for_each(|side| {
                notes.add(Lesson::Gain { subject, side, rate: gains[side] / units[side] })
            });
            (entry.choice.bounds, entry.gain) = (bounds, policy.mean_gain(gains, shortfall));
            if bounds.iter().any(|&child| worker.prunes(child)) {
                entry.gain += 1.0;
                break;
            }
        }
        (best, failures) = if entry.gain > best { (entry.gain, 0) } else { (best, failures + 1) };
        if failures >= policy.patience || worker.budget.check().is_err() {
            break;
        }
    }
    Ok(())
}

impl Policy {
    fn mean_gain(self, gains: [f64; 2], shortfall: f64) -> f64 {
        gains
            .iter()
            .map(|gain| (gain / shortfall).clamp(self.least_gain, MAX_GAIN))
            .product::<f64>()
            .sqrt()
    }

    fn rank(self, rated: &mut [Rated]) {
        let greatest = rated.iter().map(|entry| entry.gain).fold(self.least_gain, f64::max);
        let score = |entry: &Rated| entry.prior + entry.gain / greatest;
        rated.sort_by(|a, b| score(b).total_cmp(&score(a)));
    }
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
        let terms = formulation.terms_of[column]
            .iter()
            .filter(|&&term| !formulation.is_linearised(&formulation.terms[term]));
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

//! What the root keeps between its rounds, and when another is due.

use std::sync::Arc;

use quadric_core::Budget;
use quadric_method::{Account, Block, Cause, Halt, Knowledge, Outcome, Turn, Work};
use quadric_model::Quadratic;
use quadric_presolve::Integrality;
use quadric_tabu::Landscape;

use super::steps::Round;
use crate::deduction::Witness;
use crate::formulation::formulate;
use crate::node::Parent;
use crate::obbt::shrinkage;
use crate::propagate::Rules;
use crate::reduce::{Logic, linearise_binary_products, reduce};
use crate::relax::Relaxation;
use crate::scales::Scales;
use crate::separate::minor;
use crate::worker::{Common, Tools, Worker};

/// Rounds go on while each closes this share of the shortfall, or of the widths.
const MIN_GAIN: f64 = 0.1;
const MAX_ROUNDS: u64 = 50;
/// A round of tightening may take this many times the work of the first round, within limits.
const ROUND_WORK: Work = 10;
const ROUND_WORK_LIMITS: (Work, Work) = (30_000_000, 2_000_000_000);
/// The root's random numbers are apart from those of the dives.
const FIRST_STREAM: u64 = 1 << 62;
/// The operations of formulating, for each entry.
const WORK_PER_ENTRY: Work = 300;

pub(crate) struct Root<'a> {
    pub common: Common<'a>,
    tools: Tools<'a>,
    pub account: Account,
    /// The points that have been dropped for their objective are no lower than this.
    pub dropped: f64,
    /// Whether cycles and minors have paid.
    pub is_thorough: bool,
    /// Whether presolve has found that no point is feasible.
    is_empty: bool,
    rounds: u64,
    first_work: Work,
    /// The best value when a round last failed to pay; `None` while they pay.
    idle_at: Option<f64>,
}

impl<'a> Root<'a> {
    pub fn new(
        block: Block<'a>,
        integrality: &Integrality,
        planes: &[Quadratic],
        witness: Option<&'a dyn Witness>,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let (model, Integrality { is_integer, ends }) = (block.model(), integrality);
        let mut formulation = formulate(model, is_integer, planes);
        let mut work = WORK_PER_ENTRY * (formulation.nonzeros() + formulation.bounds.len()) as Work;
        let has_integers = formulation.has_integers();
        let logic = if has_integers {
            reduce(&mut formulation, witness, budget, &mut work)
        } else {
            Ok(Logic::default())
        };
        // An earlier run's regions rest on all the reductions, and not on some.
        budget.check()?;
        // Propagation has the terms themselves, and so needs no rows for their envelopes.
        let rules = Rules::new(&formulation);
        if has_integers {
            linearise_binary_products(&mut formulation);
        }
        let is_pure = has_integers
            && is_integer
                .iter()
                .zip(model.bounds())
                .all(|(&is, bounds)| is || bounds.lower == bounds.upper);
        let is_empty = logic.is_err();
        let common = Common {
            block,
            witness,
            cliques: minor::cliques(&formulation),
            rules,
            logic: logic.unwrap_or_default(),
            pool: Vec::new(),
            landscape: is_pure.then(|| Landscape::new(model, ends)),
            bounds: formulation.bounds.clone(),
            scales: Scales::new(&formulation.bounds, None),
            bare: Relaxation::new(&formulation)?,
            formulation,
        };
        let mut tools = Tools::new(block.model());
        tools.relaxation.copy(&common.bare);
        let (account, dropped) = (Account { work, ..Account::default() }, f64::INFINITY);
        Ok(Self {
            common,
            tools,
            account,
            dropped,
            is_thorough: false,
            is_empty,
            rounds: 0,
            first_work: 0,
            idle_at: None,
        })
    }

    /// Whether another round is likely to pay: the last one did, or there is a much better point since.
    pub fn wants_round(&self, best: f64) -> bool {
        let bound = self.account.bound;
        let is_much_better = |then: f64| {
            best < then && (bound.is_infinite() || then - best >= MIN_GAIN * (then - bound))
        };
        self.rounds < MAX_ROUNDS && self.idle_at.is_none_or(is_much_better)
    }

    /// What the first nodes start from.
    pub fn as_parent(&self) -> Arc<Parent> {
        Arc::new(Parent {
            basis: self.tools.relaxation.save(),
            bound: self.account.bound,
            ..Parent::default()
        })
    }

    /// No point is lower.
    pub fn bound(&self) -> f64 {
        self.common.formulation.lattice.raise(self.account.bound).min(self.dropped)
    }

    pub fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let outcome = self.run_round(turn, known);
        self.rounds += 1;
        let common = &mut self.common;
        let best = known.best().map(|point| common.formulation.lift(&point.x));
        common.scales = Scales::new(&common.bounds, best.as_deref());
        // The copy keeps the scaling that the envelopes gave the columns.
        common.bare.copy(&self.tools.relaxation);
        common.bare.retain(&common.formulation, |_, _| false);
        if self.dropped == f64::INFINITY && outcome == Ok(Outcome::Paused) {
            known.narrow(&common.bounds);
        }
        known.raise_unrecorded(self.bound());
        let mut progress = known.progress();
        (progress.bound, progress.open) = (Some(self.bound()), 1);
        (turn.report)(&progress);
        let is_closed = turn.gap.is_closed(
            known.best_value(),
            self.common.formulation.lattice.raise(self.account.bound),
        );
        outcome.map(|outcome| {
            if is_closed && outcome == Outcome::Paused {
                Outcome::Ended(Some(Cause::Rounding))
            } else {
                outcome
            }
        })
    }

    fn run_round(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let (before, stream) = (self.account.bound, FIRST_STREAM + self.rounds);
        let mut worker = Worker::new(
            &self.common,
            &mut self.tools,
            (turn.gap, turn.budget),
            known.best_value(),
            stream,
        );
        worker.known = known.best().cloned().map(Arc::new);
        worker.work_limit = turn.work.max(ROUND_WORK_LIMITS.0);
        let allowed = worker.work_limit;
        let mut round = Round {
            worker,
            bound: before,
            rules: Vec::new(),
            cuts: Vec::new(),
            is_thorough: self.is_thorough,
        };
        // With integers, the first round is mostly dives.
        let ratio = if self.common.formulation.has_integers() { 1 } else { ROUND_WORK };
        let work =
            (ratio * self.first_work).clamp(ROUND_WORK_LIMITS.0, ROUND_WORK_LIMITS.1).min(allowed);
        let outcome = match self.rounds {
            0 => round.first(self.is_empty),
            number => round.next(known.best(), work, number == 1),
        };
        let Round { worker, bound, rules, cuts, is_thorough } = round;

        let formulation = &self.common.formulation;
        let factors: Vec<usize> = (0..formulation.factors())
            .filter(|&j| !formulation.terms_of[j].is_empty() || formulation.is_integer(j))
            .collect();
        let has_paid = self.rounds == 0
            || shrinkage(&self.common.bounds, worker.domain.bounds(), &factors) >= MIN_GAIN
            || bound - before >= MIN_GAIN * worker.shortfall(before);
        self.first_work = if self.rounds == 0 { worker.work() } else { self.first_work };
        self.account = Account { work: self.account.work + worker.work(), bound, ..self.account };
        (self.dropped, self.is_thorough) = (self.dropped.min(worker.domain.dropped), is_thorough);
        let bounds = worker.domain.bounds().to_vec();
        match (worker.best, &outcome) {
            (Some(point), Ok(Outcome::Unbounded(_))) => known.start_ray(point),
            (point, _) => known.offer(point),
        }
        self.idle_at = (!has_paid).then_some(known.best_value());
        self.common.bounds = bounds;
        for cut in cuts {
            if !self.common.pool.iter().any(|other| other.is_same_plane(&cut)) {
                self.common.pool.push(cut);
            }
        }
        rules.into_iter().for_each(|rule| self.common.rules.add(rule));
        outcome
    }
}

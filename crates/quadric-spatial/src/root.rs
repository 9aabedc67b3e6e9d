//! The root: a first bound, the first points, and rounds of tightening while those pay.

use std::collections::BTreeMap;
use std::sync::Arc;

use quadric_core::Progress;
use quadric_method::{Account, Block, Cause, Halt, Knowledge, Outcome, Turn, Work};
use quadric_model::{Interval, Quadratic};

use crate::deduction::Witness;
use crate::formulation::formulate;
use crate::heuristics::{Start, Tolerance, descend, fix_cover, try_point};
use crate::interval::{Span, between};
use crate::node::Parent;
use crate::obbt::{tighten_by_optimisation, tighten_by_reduced_costs};
use crate::propagate::{Rule, Rules};
use crate::relax::{Relaxation, Verdict};
use crate::rounds::{self, Effort};
use crate::row::Row;
use crate::scales::Scales;
use crate::separate::minor;
use crate::worker::{Common, Tools, Worker};

const EFFORT: Effort =
    Effort { rounds: 30, least_gain: 0.01, idle_rounds: 3, is_thorough: false, stops_early: false };
/// Rounds of tightening go on while each closes this share of the shortfall, or of the widths.
const MIN_GAIN: f64 = 0.1;
const MAX_ROUNDS: u64 = 50;
/// A round of tightening may take this many times the work of the first relaxation, within limits.
const ROUND_WORK: Work = 30;
const ROUND_WORK_LIMITS: (Work, Work) = (30_000_000, 2_000_000_000);
/// Cycles and minors stay on below the root if they closed this share of its shortfall.
const THOROUGH_GAIN: f64 = 0.15;
/// With more columns than this, the first relaxation is slow, and a point is looked for before it.
const MANY_COLUMNS: usize = 3000;
/// Random starts while there is no point, and covers while there is no bound.
const MAX_TRIES: usize = 6;
/// The sum of a factor's partners is bounded only if they are this few, since it makes dense cuts.
const MAX_PARTNERS: usize = 30;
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
    pub is_thorough: bool,
    rounds: u64,
    round_work: Work,
    /// The best value when a round last failed to pay; `None` while they pay.
    idle_at: Option<f64>,
}

/// What a round has found, beside its points and its bounds on the columns.
struct Findings {
    bound: f64,
    outcome: Option<Outcome>,
    rules: Vec<Rule>,
    /// Linear rows that hold on the root, each with the factors to multiply it by.
    sums: Vec<(Row, Vec<usize>)>,
    is_thorough: bool,
}

impl<'a> Root<'a> {
    pub fn new(
        block: Block<'a>,
        planes: &[Quadratic],
        witness: Option<&'a dyn Witness>,
    ) -> Result<Self, Halt> {
        let formulation = formulate(block.model(), planes);
        let work = WORK_PER_ENTRY * (formulation.nonzeros() + formulation.bounds.len()) as Work;
        let common = Common {
            block,
            witness,
            cliques: minor::cliques(&formulation),
            rules: Rules::new(&formulation),
            bounds: formulation.bounds.clone(),
            scales: Scales::new(&formulation.bounds, None),
            bare: Relaxation::new(&formulation)?,
            formulation,
        };
        let mut tools = Tools::new(block.model());
        tools.relaxation.copy(&common.bare);
        let account = Account { work, ..Account::default() };
        Ok(Self {
            common,
            tools,
            account,
            dropped: f64::INFINITY,
            is_thorough: false,
            rounds: 0,
            round_work: 0,
            idle_at: None,
        })
    }

    /// Whether another round is likely to pay: the last one did, or there is a much better point since.
    pub fn wants_round(&self, best: f64) -> bool {
        let is_much_better = |then: f64| {
            best < then
                && (then - best >= MIN_GAIN * (then - self.account.bound)
                    || self.account.bound.is_infinite())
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
        self.account.bound.min(self.dropped)
    }

    /// An outcome ends the search.
    pub fn round(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Option<Outcome>, Halt> {
        let (before, best) = (self.account.bound, known.best().map(|point| point.x.clone()));
        let limits = (turn.gap, turn.budget);
        let mut worker = Worker::new(
            &self.common,
            &mut self.tools,
            limits,
            known.best_value(),
            FIRST_STREAM + self.rounds,
        );
        let mut findings = Findings {
            bound: before,
            outcome: None,
            rules: Vec::new(),
            sums: Vec::new(),
            is_thorough: self.is_thorough,
        };
        let ended = match self.rounds {
            0 => first_round(&mut worker, &mut findings, &mut self.round_work),
            round => {
                next_round(&mut worker, &mut findings, best.as_deref(), self.round_work, round == 1)
            }
        };
        let shrinkage = shrinkage(&worker);
        let gain = (findings.bound - before) / worker.shortfall(before);
        self.account.work += worker.work();
        self.dropped = self.dropped.min(worker.domain.dropped);
        match (worker.best.take(), &findings.outcome) {
            (Some(point), Some(Outcome::Unbounded(_))) => known.start_ray(point),
            (point, _) => known.offer(point),
        }
        self.common.bounds = worker.domain.bounds().to_vec();
        self.idle_at = (self.rounds > 0 && shrinkage < MIN_GAIN && gain.max(0.0) < MIN_GAIN)
            .then_some(known.best_value());
        self.rounds += 1;
        if knob!("LOG", 0.0) > 0.0 {
            eprintln!(
                "round {} bound {} best {} shrink {shrinkage:.2} cuts {} work {} at {:?} thorough {} cols {} rows {} rlt {}",
                self.rounds,
                findings.bound,
                known.best_value(),
                self.tools.relaxation.cuts(),
                self.account.work,
                turn.budget.elapsed(),
                findings.is_thorough,
                self.common.bounds.len(),
                self.common.formulation.rows.len(),
                self.common.formulation.row_products.len()
            );
        }
        let outcome = self.take(findings, known);
        known.raise_unrecorded(self.bound());
        let mut progress = Progress::default();
        (progress.objective, progress.bound, progress.open) =
            (Some(known.best_value()), Some(self.bound()), 1);
        (turn.report)(&progress);
        ended?;
        Ok(outcome.or(turn
            .gap
            .is_closed(known.best_value(), self.account.bound)
            .then_some(Outcome::Ended(Some(Cause::Rounding)))))
    }

    fn take(&mut self, findings: Findings, known: &mut Knowledge) -> Option<Outcome> {
        let common = &mut self.common;
        (self.account.bound, self.is_thorough) = (findings.bound, findings.is_thorough);
        findings.rules.into_iter().for_each(|rule| common.rules.add(rule));
        for (row, factors) in findings.sums {
            factors.into_iter().for_each(|factor| common.formulation.add_row_product(&row, factor));
        }
        let best = known.best().map(|point| common.formulation.lift(&point.x));
        common.scales = Scales::new(&common.bounds, best.as_deref());
        // The copy keeps the scaling that the envelopes gave the columns.
        common.bare.copy(&self.tools.relaxation);
        common.bare.retain(&common.formulation, |_, _| false);
        if self.dropped == f64::INFINITY && findings.outcome.is_none() {
            known.narrow(&common.bounds);
        }
        findings.outcome
    }
}

/// Bounds the objective with no use of the cutoff, so that an exact relaxation gives an exact bound.
fn first_round(
    worker: &mut Worker,
    findings: &mut Findings,
    round_work: &mut Work,
) -> Result<(), Halt> {
    worker.domain.cutoff = f64::INFINITY;
    if worker.propagate_all().is_err() {
        return conclude_empty(worker, findings);
    }
    if worker.domain.bounds().len() > MANY_COLUMNS {
        descend(worker, Start::Origin);
    }
    let before = worker.work();
    if worker.domain.bounds().len() <= MANY_COLUMNS {
        rounds::add_all_envelopes(worker);
    }
    let solved = rounds::relax(worker, Effort { rounds: 8, ..EFFORT })?;
    *round_work =
        (ROUND_WORK * (worker.work() - before)).clamp(ROUND_WORK_LIMITS.0, ROUND_WORK_LIMITS.1);
    if solved.bound == f64::INFINITY {
        return conclude_empty(worker, findings);
    }
    findings.bound = solved.bound;
    worker.budget.check()?;
    look_for_points(worker, findings, solved.verdict, true)
}

/// Rounded data can make a model infeasible that has points within the tolerance. No bound on the
/// exact model says how good those are.
fn conclude_empty(worker: &mut Worker, findings: &mut Findings) -> Result<(), Halt> {
    descend(worker, Start::Origin);
    match worker.best_value.is_finite() {
        true => findings.outcome = Some(Outcome::Ended(Some(Cause::Rounding))),
        false => findings.bound = f64::INFINITY,
    }
    Ok(())
}

fn look_for_points(
    worker: &mut Worker,
    findings: &mut Findings,
    verdict: Verdict,
    is_first: bool,
) -> Result<(), Halt> {
    let (x, bound) = (worker.tools.relaxation.x.clone(), findings.bound);
    try_point(worker, &x, Tolerance::Strict);
    if !worker.prunes(bound) {
        descend(worker, Start::Relaxed);
    }
    let origin: Vec<f64> =
        worker.domain.bounds().iter().map(|bounds| bounds.nearest(0.0)).collect();
    let covers = if verdict == Verdict::Unbounded { 2 * MAX_TRIES } else { 1 };
    for start in [&x, &origin].into_iter().cycle().take(covers) {
        if worker.prunes(bound) {
            return Ok(());
        }
        if let Some((point, ray)) = fix_cover(worker, start.clone())? {
            (worker.best, findings.outcome) = (Some(point), Some(Outcome::Unbounded(ray)));
            return Ok(());
        }
    }
    for start in
        [Start::Origin].into_iter().chain([Start::Random; MAX_TRIES]).take_while(|_| is_first)
    {
        worker.budget.check()?;
        if worker.best_value.is_finite() {
            break;
        }
        descend(worker, start);
    }
    Ok(())
}

fn next_round(
    worker: &mut Worker,
    findings: &mut Findings,
    best: Option<&[f64]>,
    work: Work,
    is_second: bool,
) -> Result<(), Halt> {
    best.inspect(|x| rounds::add_tangents_at(worker, x));
    if is_second {
        let plain = rounds::relax(worker, EFFORT)?.bound;
        findings.bound = findings.bound.max(plain);
        if worker.prunes(plain) {
            return Ok(());
        }
        findings.sums = bound_partners(worker, work)?;
        findings.bound = findings
            .bound
            .max(rounds::relax(worker, Effort { is_thorough: true, ..EFFORT })?.bound);
        findings.is_thorough = findings.bound - plain > THOROUGH_GAIN * worker.shortfall(plain);
        if worker.prunes(findings.bound) {
            return Ok(());
        }
    }
    let formulation = &worker.common.formulation;
    let is_split = |&j: &usize| {
        formulation.terms_of[j]
            .iter()
            .any(|&term| formulation.terms[term].is_nonconvex != [false; 2])
    };
    let is_open = |&j: &usize| {
        !formulation.terms_of[j].is_empty()
            && worker.common.scales.is_wide(j, worker.domain.bounds()[j])
    };
    let mut columns: Vec<usize> =
        (0..formulation.factors()).filter(|j| is_split(j) || is_open(j)).collect();
    columns.sort_by_key(|&j| std::cmp::Reverse(formulation.terms_of[j].len()));
    if formulation.bounds.len() <= MANY_COLUMNS {
        rounds::add_all_envelopes(worker);
    }
    if worker.propagate().is_err()
        || !tighten_by_optimisation(worker, &columns, work, Some(&mut findings.rules))?
    {
        findings.bound = f64::INFINITY;
        return Ok(());
    }
    let solved = rounds::relax(worker, Effort { is_thorough: findings.is_thorough, ..EFFORT })?;
    findings.bound = findings.bound.max(solved.bound);
    worker.budget.check()?;
    if !worker.prunes(findings.bound)
        && solved.verdict == Verdict::Optimal
        && tighten_by_reduced_costs(worker).and_then(|()| worker.propagate()).is_err()
    {
        findings.bound = f64::INFINITY;
    }
    if !worker.prunes(findings.bound) {
        look_for_points(worker, findings, solved.verdict, false)?;
    }
    worker.tools.relaxation.age(0, formulation);
    Ok(())
}

/// For each factor, a limit on the sum of its partners. Its products with the factor's bounds are
/// what a pool's capacity gives, where the model states that capacity in other variables.
fn bound_partners(worker: &mut Worker, work: Work) -> Result<Vec<(Row, Vec<usize>)>, Halt> {
    let (formulation, limit) = (&worker.common.formulation, worker.work() + work / 4);
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for factor in 0..formulation.factors() {
        let mut partners: Vec<usize> = formulation.partners(factor).collect();
        partners.sort_unstable();
        if (2..=MAX_PARTNERS).contains(&partners.len()) {
            groups.entry(partners).or_default().push(factor);
        }
    }
    worker.tools.trial.copy(&worker.tools.relaxation);
    let mut sums = Vec::new();
    for (partners, factors) in groups {
        if worker.work() > limit {
            break;
        }
        let goal: Vec<_> = partners.iter().map(|&j| (j, -1.0)).collect();
        worker.tools.trial.set_goal(&goal, 0.0)?;
        let most = -worker
            .tools
            .trial
            .solve(&worker.domain, f64::INFINITY, u64::MAX, worker.budget)?
            .bound;
        let ends = partners.iter().map(|&j| worker.domain.bounds()[j]);
        let box_range = ends.fold(between(0.0, 0.0), |sum, bounds| {
            between(sum.lower + bounds.lower, sum.upper + bounds.upper)
        });
        if most.is_finite()
            && most < box_range.upper - MIN_GAIN * box_range.width().min(most.abs())
            && knob!("SUMS", 1.0) > 0.0
        {
            sums.push((Row::at_least(goal, -most), factors));
        }
    }
    Ok(sums)
}

/// The mean share that the round took off the widths of the factors.
fn shrinkage(worker: &Worker) -> f64 {
    let formulation = &worker.common.formulation;
    let lost = |(old, new): (Interval, Interval)| 1.0 - (new.width() / old.width()).min(1.0);
    let factors = (0..formulation.factors()).filter(|&j| !formulation.terms_of[j].is_empty());
    let pairs = factors.map(|j| (worker.common.bounds[j], worker.domain.bounds()[j]));
    let (sum, count) =
        pairs.map(lost).fold((0.0, 0.0), |(sum, count), lost| (sum + lost, count + 1.0));
    sum / f64::max(count, 1.0)
}

//! Shares the gap and the limits among a model's blocks, and adds up what they find.

use quadric_core::{Budget, Gap, Progress, Stop};
use quadric_method::{Block, Halt, Turn, Work};
use quadric_model::{Model, Options, Solution, SolveError};
use quadric_presolve::{Simplified, Switched, split};
use quadric_proof::Recorder;

use crate::checkpoint::{Earlier, Journal, Record};
use crate::conclusion::{Findings, unstarted};
use crate::contest::Contest;
use crate::plan::{self, Plan};
use crate::route::Methods;
use crate::tally::Tally;

/// Blocks take turns, so that all have a bound early. After a single step each, they get about a
/// tenth of a second's work, and then this many times as much in each turn as in the last.
const SECOND_TURN: Work = 100_000_000;
const TURN_GROWTH: Work = 16;
/// Turns reach any length within 12, and a narrower gap restarts a block only a few times.
const MAX_TURNS: u32 = 64;
/// The blocks leave this share of the gap for the rounding in their sum.
const SUM_ROUNDING: f64 = 1e-3;
/// They aim at this share of their gaps, so that a slightly better point restarts none.
const AIM: f64 = 0.99;
/// Where the blocks' values cancel, their gaps are narrowed by this much more than now seems needed.
const CAUTION: f64 = 0.7;

/// What a run reads and writes.
#[derive(Default)]
pub(crate) struct Files<'a> {
    pub journal: Option<&'a Journal>,
    pub earlier: Earlier,
    pub proof: Recorder<'a>,
}

pub(crate) struct Solved {
    pub solution: Solution,
    /// The lower bound that the certificate's steps prove.
    pub proven: f64,
    pub work: Work,
}

/// Solves the model, but for the conflict of an infeasible one. It stops after about `work`.
pub(crate) fn solve(
    methods: &Methods,
    model: &Model,
    options: &Options,
    budget: &Budget,
    work: Work,
    Files { journal, earlier, proof }: Files,
) -> Result<Solved, SolveError> {
    let solved = with_blocks(methods, model, options, proof, |switched, whole, blocks| {
        plan::check(&blocks, options.limits().memory())?;
        let mut run = Run { whole, options, budget, journal, proof, blocks };
        let (records, warning) = earlier.take_up(proof)?;
        run.resume(records);
        let halt = run.settle(work).err();
        journal.inspect(|journal| journal.save(run.blocks.iter().map(Contest::record), proof));
        let mut solution = run.findings().conclude(halt, options.gap());
        switched.restore(&mut solution);
        solution.warnings.extend(warning.map(String::from));
        Ok(Solved { solution, proven: run.findings().certified_bound(), work: run.work() })
    });
    solved.unwrap_or_else(|halt| {
        let proven = if halt == Halt::Empty { f64::INFINITY } else { f64::NEG_INFINITY };
        Ok(Solved { solution: unstarted(halt)?, proven, work: 0 })
    })
}

pub(crate) fn plan(methods: &Methods, model: &Model, options: &Options) -> Plan {
    with_blocks(methods, model, options, Recorder::default(), |_, _, blocks| Plan::new(&blocks))
        .unwrap_or_else(|_| Plan::new(&[]))
}

/// Presolves, and hands the blocks to `work`.
fn with_blocks<T>(
    methods: &Methods,
    model: &Model,
    options: &Options,
    proof: Recorder,
    work: impl FnOnce(&Switched, &Simplified, Vec<Contest>) -> T,
) -> Result<T, Halt> {
    let switched = Switched::new(model)?;
    let whole = Simplified::new(&switched.model, proof)?;
    let pieces = split(&whole, proof)?;
    let parts: Vec<Simplified> =
        pieces.iter().map(|piece| Simplified::unchanged(&piece.model)).collect();
    let problems = if parts.is_empty() { std::slice::from_ref(&whole) } else { &parts };
    let blocks = problems.iter().enumerate().map(|(number, problem)| {
        let all = || (0..whole.model.bounds().len()).collect();
        let variables = pieces.get(number).map_or_else(all, |piece| piece.variables.clone());
        let block = Block { problem, number, seed: options.seed(), proof };
        Contest::new(block, variables, methods, options.limits().memory())
    });
    Ok(work(&switched, &whole, blocks.collect()))
}

struct Run<'a, 'b> {
    whole: &'a Simplified<'a>,
    options: &'a Options,
    budget: &'a Budget,

    journal: Option<&'a Journal>,
    proof: Recorder<'a>,
    blocks: Vec<Contest<'b>>,
}

impl<'b> Run<'_, 'b> {
    fn findings(&self) -> Findings<'_, 'b> {
        Findings { whole: self.whole, blocks: &self.blocks }
    }

    fn work(&self) -> Work {
        self.blocks.iter().map(|block| block.work).fold(0, Work::saturating_add)
    }

    fn resume(&mut self, records: Vec<Record>) {
        for (block, record) in self.blocks.iter_mut().zip(records) {
            if block.variables == record.variables {
                block.resume(record);
            }
        }
    }

    /// An `Err` is the reason why the gap may still be open.
    fn settle(&mut self, allowed: Work) -> Result<(), Halt> {
        for turn in 0..MAX_TURNS {
            // A checkpoint may know that already.
            if self.blocks.iter().any(Contest::is_empty) {
                return Err(Halt::Empty);
            }
            let mut tally: Tally =
                self.blocks.iter().fold(Tally::default(), |sum, block| sum.with(block, 1));
            let (needed, aimed) = self.gaps();
            let pending = (0..self.blocks.len()).filter(|&k| self.blocks[k].is_pending(needed));
            let pending: Vec<usize> = pending.collect();
            if pending.is_empty() || self.findings().is_closed(self.options.gap()) {
                break;
            }
            let work = match (pending.len(), turn) {
                (1, _) => Work::MAX,
                (_, 0) => 1,
                _ => SECOND_TURN.saturating_mul(TURN_GROWTH.saturating_pow(turn - 1)),
            };
            let left =
                allowed.checked_sub(self.work()).filter(|&left| left > 0).ok_or(Stop::StepLimit)?;
            for index in pending {
                let others = tally.with(&self.blocks[index], -1);
                self.advance(index, aimed, work.min(left), others)?;
                tally = others.with(&self.blocks[index], 1);
            }
        }
        Ok(())
    }

    /// The gap that every block must close for their sum to close the model's, and the gap that a
    /// block should aim at while the values are still moving.
    fn gaps(&self) -> (Gap, Gap) {
        let (gap, count) = (self.options.gap(), self.blocks.len() as f64);
        if self.blocks.len() == 1 {
            return (gap, gap);
        }
        let scaled = |factor: f64| {
            gap.with_relative(factor * gap.relative())
                .with_absolute(factor * gap.absolute() / count)
        };
        let values = self.blocks.iter().map(|block| block.known.best_value());
        let (total, even) = (values.clone().sum::<f64>(), scaled(1.0));
        let spent: f64 = values.map(|value| value - even.cutoff(value)).sum();
        // A NaN, while some block has no point, becomes 1.
        let factor = ((total - gap.cutoff(total)) / spent).min(1.0) * (1.0 - SUM_ROUNDING);
        (scaled(factor), scaled(factor * if factor < AIM { CAUTION } else { AIM }))
    }

    fn advance(&mut self, index: usize, gap: Gap, work: Work, others: Tally) -> Result<(), Halt> {
        let (before, rest) = self.blocks.split_at_mut(index);
        let [block, after @ ..] = rest else { return Ok(()) };
        let (before, after, journal, proof) = (&*before, &*after, self.journal, self.proof);
        let save = |current: &dyn Fn() -> Record| {
            if let Some(journal) = journal.filter(|journal| journal.is_due()) {
                let records = before.iter().map(Contest::record).chain([current()]);
                journal.save(records.chain(after.iter().map(Contest::record)), proof);
            }
        };
        let left = self.budget.remaining(others.nodes);
        let budget = self
            .budget
            .with_steps(left.steps().unwrap_or(u64::MAX))
            .with_memory(left.memory().saturating_sub(others.bytes));
        let (options, sense) = (self.options, self.whole.original.sense().sign());

        let report = |progress: &Progress| {
            let mut progress = others.progress(*progress, sense);
            progress.elapsed = budget.elapsed();
            options.observer().inspect(|observer| observer.observe(&progress));
        };
        let (threads, turn) = (options.threads(), Turn::new(gap, &budget));
        block.advance(&Turn { threads, work, report: &report, ..turn }, &save)
    }
}

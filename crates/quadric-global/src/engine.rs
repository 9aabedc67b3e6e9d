//! Shares the gap and the limits among a model's blocks, and adds up what they find.

use quadric_core::{Budget, Gap, Progress, Stop};
use quadric_model::{Model, Options, Solution, SolveError};

use crate::block::{Block, Task};
use crate::certificate::{Notary, Step};
use crate::checkpoint::{Earlier, Journal, Record};
use crate::conclusion::{Findings, unstarted};
use crate::halt::Halt;
use crate::plan::{Plan, Route};
use crate::presolve::Simplified;
use crate::split::{Piece, split};
use crate::tally::Tally;

/// Blocks take turns, each this many times as long as the last, so that all have a bound early.
const TURN_GROWTH: u64 = 16;
/// Turns reach any length within 17, and a narrower gap restarts a block only a few times.
const MAX_TURNS: u32 = 64;
/// Where the blocks' values cancel, their gaps are narrowed by this much more than now seems needed.
const CAUTION: f64 = 0.7;

/// What a run reads and writes.
#[derive(Default)]
pub(crate) struct Files<'a> {
    pub journal: Option<&'a Journal>,
    pub earlier: Earlier,
    pub notary: Notary<'a>,
}

/// Solves the model, but for the conflict of an infeasible one. Beside the solution is the lower
/// bound that the notary's steps prove.
pub(crate) fn solve(
    model: &Model,
    options: &Options,
    budget: &Budget,
    Files { journal, earlier, notary }: Files,
) -> Result<(Solution, f64), SolveError> {
    let solved = with_blocks(model, options, notary, |whole, blocks, plan| {
        let memory = options.limits().memory().checked_sub(plan.memory);
        let memory = memory.ok_or_else(|| too_large(plan, options.limits().memory()))?;
        let mut run = Run { whole, options, budget, memory, journal, notary, blocks };
        let (records, warning) = earlier.take_up(notary)?;
        run.resume(records);
        let halt = run.settle().err();
        journal.inspect(|journal| journal.save(run.blocks.iter().map(Block::record), notary));
        let mut solution = run.findings().conclude(halt, options.gap())?;
        solution.warnings.extend(warning.map(String::from));
        Ok((solution, run.findings().certified_bound()))
    });
    solved.unwrap_or_else(|halt| {
        Ok((unstarted(halt)?, if halt == Halt::Empty { f64::INFINITY } else { f64::NEG_INFINITY }))
    })
}

pub(crate) fn plan(model: &Model, options: &Options) -> Plan {
    with_blocks(model, options, Notary::default(), |_, _, plan| plan)
        .unwrap_or_else(|_| Plan::new(&[], &[]))
}

fn with_blocks<T>(
    model: &Model,
    options: &Options,
    notary: Notary,
    work: impl FnOnce(&Simplified, Vec<Block>, Plan) -> T,
) -> Result<T, Halt> {
    let whole = Simplified::new(model, notary)?;
    let pieces = split(&whole.model)?;
    notary.note(b'B', |step| list_blocks(step, &whole, &pieces));
    let parts: Vec<Simplified> =
        pieces.iter().map(|piece| Simplified::unchanged(&piece.model)).collect();
    let problems = if parts.is_empty() { std::slice::from_ref(&whole) } else { &parts };
    let routes: Vec<Route> = problems
        .iter()
        .map(|problem| Route::of(&problem.model, options.limits().memory()))
        .collect();
    let blocks = problems.iter().zip(&routes).enumerate().map(|(k, (problem, &route))| {
        let all = || (0..model.bounds().len()).collect();
        let variables = pieces.get(k).map_or_else(all, |piece| piece.variables.clone());
        Block::new(problem, variables, route, options.seed(), notary)
    });
    Ok(work(&whole, blocks.collect(), Plan::new(problems, &routes)))
}

fn list_blocks<'a>(step: &'a mut Step, whole: &Simplified, pieces: &[Piece]) -> &'a mut Step {
    let all = |count: usize| (0..count).collect::<Vec<_>>();
    let (variables, rows) = (all(whole.model.bounds().len()), all(whole.origins.len()));
    let unsplit = pieces.is_empty().then_some((&variables, &rows));
    let members = pieces.iter().map(|piece| (&piece.variables, &piece.rows)).chain(unsplit);
    step.list(members, |step, (variables, rows)| {
        let rows = rows.iter().map(|&row| whole.origins[row]);
        step.list(variables.iter().copied(), Step::index);
        step.list(rows, |step, (row, is_negated)| step.index(row).flag(is_negated))
    })
}

fn too_large(plan: Plan, limit: usize) -> SolveError {
    let [needed, limit] = [plan.memory, limit].map(|bytes| match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes => format!("{:.1} MB", bytes / 1e6),
    });
    SolveError::Unsupported(format!(
        "the engine is dense: {} variables that interact would take about {needed}, and the \
         memory limit is {limit}",
        plan.variables
    ))
}

struct Run<'a, 'b> {
    whole: &'a Simplified<'a>,
    options: &'a Options,
    budget: &'a Budget,
    /// What is left for the trees.
    memory: usize,
    journal: Option<&'a Journal>,
    notary: Notary<'a>,
    blocks: Vec<Block<'b>>,
}

impl<'b> Run<'_, 'b> {
    fn findings(&self) -> Findings<'_, 'b> {
        Findings { whole: self.whole, blocks: &self.blocks }
    }

    fn resume(&mut self, records: Vec<Record>) {
        for (block, record) in self.blocks.iter_mut().zip(records) {
            if block.variables == record.variables {
                block.resume(record);
            }
        }
    }

    /// An `Err` is the reason why the gap may still be open.
    fn settle(&mut self) -> Result<(), Halt> {
        let mut outcome = Ok(());
        for turn in 0..MAX_TURNS {
            let mut tally: Tally =
                self.blocks.iter().fold(Tally::default(), |sum, block| sum.with(block, 1));
            let (needed, aimed) = self.gaps();
            let pending = (0..self.blocks.len()).filter(|&k| self.blocks[k].is_pending(needed));
            let pending: Vec<usize> = pending.collect();
            if pending.is_empty() || self.findings().is_closed(self.options.gap()) {
                break;
            }
            // The first turn is the presolve, and the second the root.
            let length = if pending.len() > 1 {
                TURN_GROWTH.saturating_pow(turn.saturating_sub(1))
            } else {
                u64::MAX
            };
            for index in pending {
                let others = tally.with(&self.blocks[index], -1);
                let halt = self.advance(index, aimed, length, others).err();
                tally = others.with(&self.blocks[index], 1);

                match halt {
                    Some(Halt::Stopped(Stop::StepLimit)) => self.budget.check_steps(tally.nodes)?,
                    // The other blocks may yet show the model infeasible.
                    Some(Halt::Breakdown) => outcome = Err(Halt::Breakdown),
                    Some(halt) => return Err(halt),
                    None => {}
                }
            }
        }
        outcome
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
        let values = self.blocks.iter().map(Block::best_value);
        let (total, even) = (values.clone().sum::<f64>(), scaled(1.0));
        let spent: f64 = values.map(|value| value - even.cutoff(value)).sum();
        // A NaN, while some block has no point, becomes 1. The rest allows for rounding in the sum.
        let factor = ((total - gap.cutoff(total)) / spent).min(1.0) * (1.0 - 1e-3);
        (scaled(factor), scaled(factor * if factor < 0.99 { CAUTION } else { 0.99 }))
    }

    fn advance(&mut self, index: usize, gap: Gap, length: u64, others: Tally) -> Result<(), Halt> {
        let (before, rest) = self.blocks.split_at_mut(index);
        let [block, after @ ..] = rest else { return Ok(()) };
        let (before, after, journal, notary) = (&*before, &*after, self.journal, self.notary);
        let save = |current: &dyn Fn() -> Record| {
            if let Some(journal) = journal.filter(|journal| journal.is_due()) {
                let records = before.iter().map(Block::record).chain([current()]);
                journal.save(records.chain(after.iter().map(Block::record)), notary);
            }
        };
        let left = self.budget.remaining(others.nodes + block.nodes).steps().unwrap_or(u64::MAX);
        let budget = self
            .budget
            .with_steps(length.min(left))
            .with_memory(self.memory.saturating_sub(others.bytes));
        let (options, sense) = (self.options, self.whole.original.sense().sign());

        let report = |progress: &Progress| {
            let mut progress = others.progress(*progress, sense);
            progress.elapsed = budget.elapsed();
            options.observer().inspect(|observer| observer.observe(&progress));
        };
        let task = Task {
            number: index,
            gap,
            threads: options.threads(),
            budget: &budget,
            report: &report,
            save: &save,
        };
        let outcome = block.advance(&task);
        save(&|| block.record());
        outcome
    }
}

//! The methods that compete on one block, and what they know together.

use quadric_core::{Gap, Progress, Stop};
use quadric_method::{Block, Cause, Halt, Knowledge, Outcome, Point, Role, Snapshot, Turn, Work};

use crate::checkpoint::Record;
use crate::entrant::Entrant;
use crate::route::Methods;
use crate::schedule;

/// A block that has ended starts again only for a gap narrower by this factor.
const NARROWER: f64 = 0.9;

/// See [`Contest::allows_only_short_trees`].
const FEW_NODES: u64 = 50;

/// Is offered a block's state now and then.
pub(crate) type Save<'a> = &'a (dyn Fn(&dyn Fn() -> Record) + Sync);

pub(crate) struct Contest<'a> {
    block: Block<'a>,
    /// The places of the block's variables in the model.
    pub variables: Vec<usize>,
    pub entrants: Vec<Entrant<'a>>,
    pub known: Knowledge,
    /// The widest gap that its searches have pruned for.
    widest: Option<Gap>,
    /// Why the gap is open, once no method can go on.
    pub cause: Option<Cause>,
    /// Set if the block is unbounded, with the ray if there is one.
    pub ray: Option<Option<Vec<f64>>>,
    /// Whether the bound is better than the one that the certificate proves.
    is_past_certificate: bool,
    pub work: Work,
}

impl<'a> Contest<'a> {
    pub fn new(
        block: Block<'a>,
        variables: Vec<usize>,
        methods: &'a Methods,
        memory: usize,
    ) -> Self {
        Self {
            block,
            variables,
            entrants: Entrant::all(methods, &block, memory),
            known: Knowledge::new(block.model().bounds(), block.proof.is_recording()),
            widest: None,
            cause: None,
            ray: None,
            is_past_certificate: false,
            work: 0,
        }
    }

    /// Takes up an earlier run. Its bounds may rest on its point, so without that it is void.
    pub fn resume(&mut self, record: Record) {
        self.known.offer(record.point.clone().and_then(|x| Point::checked(self.block.problem, x)));
        if self.known.best().is_some() == record.point.is_some() {
            self.known.raise(record.bound);
            for (route, frontier) in record.searches {
                let entrant = self.entrants.iter_mut().find(|entrant| entrant.route == route);
                entrant.into_iter().for_each(|entrant| entrant.reset(Some(frontier.clone())));
            }
        }
    }

    pub fn record(&self) -> Record {
        Record::of(&self.variables, &self.known, self.entrants.iter())
    }

    /// Whether more work could close `gap`.
    pub fn is_pending(&self, gap: Gap) -> bool {
        let is_narrower =
            |widest| self.known.tolerance(gap) < NARROWER * self.known.tolerance(widest);
        let is_hopeless = self.ray.is_some() || matches!(self.cause, Some(Cause::MissingBounds(_)));
        !gap.is_closed(self.known.best_value(), self.bound())
            && (self.is_live() || (!is_hopeless && self.widest.is_none_or(is_narrower)))
    }

    /// Shares the work of `turn` among the methods. An `Err` ends the run.
    pub fn advance(&mut self, turn: &Turn, save: Save) -> Result<(), Halt> {
        if !self.is_live() {
            self.entrants.iter_mut().for_each(|entrant| entrant.reset(None));
            (self.widest, self.cause) = (None, None);
        }
        let is_wider = |widest| self.known.tolerance(turn.gap) > self.known.tolerance(widest);
        self.widest = self.widest.filter(|&widest| !is_wider(widest)).or(Some(turn.gap));
        let (mut left, mut stand_in) = (turn.work, None);
        while left > 0 {
            let due = || schedule::next(&self.entrants, self.known.best_value());
            let Some((index, work)) = stand_in.take().or_else(due) else { break };
            let root_work = self.entrants[index].prospect.root_work.max(1);
            let work = if self.allows_only_short_trees() { root_work } else { work };
            let before = self.entrants[index].account().work;
            let outcome = self.run(index, &Turn { work: work.min(left), ..*turn }, save);
            let spent: Work = self.entrants[index].account().work.saturating_sub(before);
            (left, self.work) =
                (left.saturating_sub(spent.max(1)), self.work.saturating_add(spent));
            if outcome == Err(Stop::StepLimit.into()) && self.nodes() == 0 {
                // With no node allowed, another method may still have a step that needs none.
                stand_in =
                    self.entrants.iter().position(Entrant::is_untried).map(|other| (other, 1));
                if stand_in.is_some() {
                    continue;
                }
            }
            // A deferred method runs only when the certificate can get no further.
            self.is_past_certificate |= self.entrants[index].is_deferred;
            self.take(index, outcome, turn.gap)?;
            self.retire_the_needless(turn.gap);
            save(&|| self.record());
            if self.is_live() {
                turn.budget.check()?;
            }
        }
        if !self.is_live() {
            self.finish(turn.gap);
        }
        if self.is_empty() { Err(Halt::Empty) } else { Ok(()) }
    }

    pub fn is_empty(&self) -> bool {
        self.known.best().is_none() && self.bound() == f64::INFINITY
    }

    /// Gives one entrant a turn, in the nodes and the memory that the others leave.
    fn run(&mut self, index: usize, turn: &Turn, save: Save) -> Result<Outcome, Halt> {
        let (nodes, bytes, before) = (self.nodes(), self.bytes(), self.known.clone());
        let (earlier, rest) = self.entrants.split_at_mut(index);
        let [entrant, later @ ..] = rest else { return Ok(Outcome::Ended(None)) };
        let others = || earlier.iter().chain(&*later);
        let needed = (bytes - entrant.bytes()).saturating_add(entrant.prospect.bytes());
        let limits = turn.budget.remaining(nodes);
        let memory = limits.memory().checked_sub(needed).ok_or(Stop::MemoryLimit)?;
        let budget = turn.budget.with_steps(limits.steps().unwrap_or(u64::MAX)).with_memory(memory);

        let (route, is_deferred) = (entrant.route, entrant.is_deferred);
        let other_nodes = nodes - entrant.account().nodes;
        let report = |progress: &Progress| {
            let mut progress = *progress;
            progress.steps = nodes.max(progress.steps + other_nodes);
            progress.objective = progress.objective.or(Some(before.best_value()));
            progress.bound = Some(before.recorded_bound().max(progress.bound.unwrap_or(f64::NAN)));
            (turn.report)(&progress);
        };
        let variables = &self.variables;
        let save = |snapshot: &dyn Fn() -> Snapshot| {
            save(&|| {
                let (Snapshot { best, bound, open }, mut known) = (snapshot(), before.clone());
                known.offer(best);
                if is_deferred {
                    return Record::of(variables, &known, others());
                }
                known.raise(bound);
                let mut record = Record::of(variables, &known, others());
                record.searches.extend(open.map(|open| (route, open)));
                record
            })
        };
        let turn = Turn { budget: &budget, report: &report, save: &save, ..*turn };
        entrant.advance(self.block, &turn, &mut self.known)
    }

    fn take(
        &mut self,
        mut index: usize,
        outcome: Result<Outcome, Halt>,
        gap: Gap,
    ) -> Result<(), Halt> {
        let entrant = &mut self.entrants[index];
        let cause = match outcome {
            Ok(Outcome::Paused) => return Ok(()),
            // The earlier search may have had a slightly wider gap.
            Ok(Outcome::Ended(_)) if entrant.is_resumed && !self.known.is_proved(gap) => {
                entrant.reset(None);
                return Ok(());
            }
            Ok(Outcome::Ended(cause)) => cause,
            Ok(Outcome::Unbounded(ray)) => {
                self.ray = Some(ray);
                None
            }
            Err(Halt::Breakdown) => Some(Cause::Breakdown),
            Err(halt @ Halt::Stopped(Stop::MemoryLimit)) => {
                index = schedule::weakest(&self.entrants, index).ok_or(halt)?;
                Some(Cause::TooLarge)
            }
            Err(halt) => return Err(halt),
        };
        self.entrants[index].retire();
        self.blame(cause);
        Ok(())
    }

    /// The last method to end has the last word, but bounds that are missing explain all the rest.
    fn blame(&mut self, cause: Option<Cause>) {
        let lacks_bounds = matches!(self.cause, Some(Cause::MissingBounds(_)));
        if cause.is_some() && !(lacks_bounds && self.known.bound() == f64::NEG_INFINITY) {
            self.cause = cause;
        }
    }

    /// Where one method finds that doubles cannot hold the best point, another may find one near it by
    /// luck within a few nodes. A whole tree would never end.
    fn allows_only_short_trees(&self) -> bool {
        self.cause == Some(Cause::Unrepresentable)
    }

    /// Once the gap is closed, only a method that can add to the certificate goes on.
    fn retire_the_needless(&mut self, gap: Gap) {
        let is_short = self.allows_only_short_trees();
        let is_over = self.ray.is_some() || self.known.is_proved(gap);
        for entrant in &mut self.entrants {
            let is_needless = self.known.is_settled(gap) && !entrant.prospect.is_certified;
            if is_over || is_needless || (is_short && entrant.nodes() > FEW_NODES) {
                entrant.retire();
            }
        }
    }

    /// An answer with no certificate is better than none.
    fn finish(&mut self, gap: Gap) {
        self.is_past_certificate = !self.known.is_proved(gap);
        if self.known.is_settled(gap) {
            self.cause = None;
        } else if self.cause.is_none() && self.entrants.iter().any(|entrant| entrant.is_too_large) {
            self.cause = Some(Cause::TooLarge);
        }
    }

    /// Whether the method with the best odds is still waiting, for the certificate's sake.
    pub fn holds_back_favourite(&self) -> bool {
        let odds = |entrant: &Entrant| match entrant.prospect.role {
            Role::Tree { odds } if entrant.is_live() => odds,
            _ => 0.0,
        };
        let favourite = self.entrants.iter().max_by(|a, b| odds(a).total_cmp(&odds(b)));
        !self.is_past_certificate
            && favourite.is_some_and(|entrant| entrant.is_deferred && entrant.is_live())
    }

    fn is_live(&self) -> bool {
        self.entrants.iter().any(Entrant::is_live)
    }

    /// No point better than the best is lower than this.
    pub fn bound(&self) -> f64 {
        if self.is_past_certificate { self.known.bound() } else { self.known.recorded_bound() }
    }

    pub fn nodes(&self) -> u64 {
        self.entrants.iter().map(Entrant::nodes).sum()
    }

    /// What its searches hold between turns.
    pub fn bytes(&self) -> usize {
        self.entrants.iter().map(Entrant::bytes).sum()
    }

    pub fn free_variables(&self) -> usize {
        self.block.model().bounds().iter().filter(|bounds| bounds.lower != bounds.upper).count()
    }
}

//! The stages of one block's solve. They can be left and taken up again.

mod prepare;

use quadric_core::{Budget, Gap, Progress};
use quadric_model::Constraint;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::certificate::Notary;
use crate::checkpoint::Record;
use crate::halt::Halt;
use crate::plan::Route;
use crate::points::Point;
use crate::presolve::{Enclosed, Simplified};
use crate::search::{self, Brancher, SearchTree};

/// A block that has ended starts again only for a gap narrower by this factor.
const NARROWER: f64 = 0.9;

/// An earlier search is of no use if its gap was wider by this factor.
const WIDER: f64 = 2.0;

/// What a block is to reach, and with what.
pub(crate) struct Task<'a> {
    /// Its place among the blocks.
    pub number: usize,
    pub gap: Gap,
    pub threads: usize,
    pub budget: &'a Budget,
    /// Hears of the block's progress as a minimisation.
    pub report: &'a (dyn Fn(&Progress) + Sync),
    /// Is offered the block's state after every node.
    pub save: &'a (dyn Fn(&dyn Fn() -> Record) + Sync),
}

pub(crate) enum Stage {
    /// Not presolved yet, perhaps with the search of an earlier run to take up.
    New(Option<Record>),
    Searching(Box<(Enclosed, SearchTree)>),
    /// The bound is all that can be had for this gap.
    Ended {
        tolerance: f64,
    },
    Unbounded(Option<Vec<f64>>),
    /// Nothing encloses the block, for want of these bounds.
    Open(Vec<Constraint>),
}

pub(crate) struct Block<'a> {
    pub problem: &'a Simplified<'a>,
    pub variables: Vec<usize>,
    pub stage: Stage,
    pub best: Option<Point>,
    /// No point better than the best is lower than this.
    pub bound: f64,
    pub nodes: u64,
    notary: Notary<'a>,
    /// A bound that the certificate has no steps for, to fall back on.
    uncertified: f64,
    /// The bound that the certificate proves, once the block has fallen back.
    pub certified: Option<f64>,
    is_resumed: bool,
    route: Route,
    seed: u64,
    rng: ChaCha8Rng,
}

impl<'a> Block<'a> {
    pub fn new(
        problem: &'a Simplified,
        variables: Vec<usize>,
        route: Route,
        seed: u64,
        notary: Notary<'a>,
    ) -> Self {
        let (stage, rng) = (Stage::New(None), ChaCha8Rng::seed_from_u64(seed));
        Self {
            problem,
            variables,
            stage,
            best: None,
            bound: f64::NEG_INFINITY,
            nodes: 0,
            notary,
            uncertified: f64::NEG_INFINITY,
            certified: None,
            is_resumed: false,
            route,
            seed,
            rng,
        }
    }

    /// Takes up an earlier search. Its bounds may rest on its point, so without that it is void.
    pub fn resume(&mut self, record: Record) {
        self.best = record.point.clone().and_then(|x| Point::checked(self.problem, x));
        if self.best.is_some() == record.point.is_some() {
            (self.bound, self.stage) = (record.bound, Stage::New(Some(record)));
        }
    }

    pub fn record(&self) -> Record {
        match &self.stage {
            Stage::Searching(search) => self.record_search(&search.0, &search.1),
            Stage::New(Some(earlier)) => {
                Record { point: self.point(), bound: self.bound, ..earlier.clone() }
            }
            _ => Record::whole(
                self.variables.clone(),
                self.point(),
                self.certified.unwrap_or(self.bound),
            ),
        }
    }

    fn record_search(&self, enclosed: &Enclosed, tree: &SearchTree) -> Record {
        search::write_open(tree, self.notary);
        let point = tree.best().map(|(_, point)| point.x.clone());
        let mut record = Record::whole(self.variables.clone(), point, self.bound.max(tree.bound()));
        // If the nodes cannot be put in the model's terms, the whole block stands for them.
        search::store(enclosed, tree, &mut record).unwrap_or_default();
        record
    }

    /// Whether more work could close `gap`.
    pub fn is_pending(&self, gap: Gap) -> bool {
        !self.is_closed(gap)
            && match self.stage {
                Stage::New(_) | Stage::Searching(_) => true,
                Stage::Ended { tolerance } => self.tolerance(gap) < NARROWER * tolerance,
                Stage::Unbounded(_) | Stage::Open(_) => false,
            }
    }

    /// Presolves, or else searches for as many nodes as the budget has steps.
    pub fn advance(&mut self, task: &Task) -> Result<(), Halt> {
        let ended = Stage::Ended { tolerance: f64::INFINITY };
        let outcome = match std::mem::replace(&mut self.stage, ended) {
            Stage::Searching(search) => self.search(search, task),
            Stage::New(earlier) => self.begin(earlier, task),
            _ => self.begin(None, task),
        };
        let has_ended = !matches!(self.stage, Stage::New(_) | Stage::Searching(_));
        let outcome = match outcome {
            Ok(()) | Err(Halt::Breakdown) if has_ended => self.fall_back(task.gap).and(outcome),
            _ => outcome,
        };
        if outcome == Err(Halt::Empty) {
            // With a point in hand, that only means that there is no better one.
            self.bound = self.best_value();
            return if self.best.is_some() { Ok(()) } else { outcome };
        }
        outcome
    }

    /// Takes a bound that has no steps in a certificate, or keeps it back if one is wanted.
    fn accept(&mut self, bound: f64) -> Result<(), Halt> {
        let kept = if self.notary.is_present() { &mut self.uncertified } else { &mut self.bound };
        *kept = kept.max(bound);
        if self.bound == f64::INFINITY { Err(Halt::Empty) } else { Ok(()) }
    }

    /// An answer with no certificate is better than none.
    fn fall_back(&mut self, gap: Gap) -> Result<(), Halt> {
        if !self.is_closed(gap) && self.uncertified > self.bound {
            self.certified.get_or_insert(self.bound);
            self.bound = self.uncertified;
        }
        if self.bound == f64::INFINITY { Err(Halt::Empty) } else { Ok(()) }
    }

    fn begin(&mut self, earlier: Option<Record>, task: &Task) -> Result<(), Halt> {
        // Nodes that were closed for a much wider gap would keep this one open.
        let lowest = self.best_value() - WIDER * self.tolerance(task.gap);
        let earlier = earlier.filter(|record| record.closed_bound >= lowest);
        let prepared = self.prepare(task);
        let reached = self.tolerance(task.gap);
        if let Stage::Ended { tolerance } = &mut self.stage {
            *tolerance = reached;
        }
        match prepared {
            Ok(Some(enclosed)) => {
                let whole = || Record::whole(Vec::new(), None, self.bound);
                // A certificate knows its nodes only in the frame that they were made in.
                let fits = |record: &Record| {
                    !self.notary.is_present() || record.frame == enclosed.entry.digest
                };
                let earlier = earlier.filter(fits);
                self.is_resumed = earlier.is_some();
                let mut tree = search::restore(&enclosed, &earlier.unwrap_or_else(whole))?;
                self.best.iter().for_each(|point| tree.offer(point.value, point.clone()));
                self.stage = Stage::Searching(Box::new((enclosed, tree)));
            }
            Ok(None) => {}
            Err(halt @ Halt::Stopped(_)) => {
                self.stage = Stage::New(earlier);
                return Err(halt);
            }
            Err(halt) => return Err(halt),
        }
        Ok(())
    }

    fn search(&mut self, mut search: Box<(Enclosed, SearchTree)>, task: &Task) -> Result<(), Halt> {
        let (enclosed, tree) = &mut *search;
        let review = |tree: &SearchTree| (task.save)(&|| self.record_search(enclosed, tree));
        let brancher =
            Brancher::new(self.problem, enclosed, self.seed, task.report, &review, self.notary);
        let observer = |progress: &Progress| (task.report)(progress);
        let options = quadric_tree::Options::default()
            .with_gap(task.gap)
            .with_threads(task.threads)
            .with_observer(&observer);
        let before = tree.nodes();
        let steps = task.budget.remaining(0).steps().unwrap_or(u64::MAX).saturating_add(before);
        let stop = quadric_tree::search(&brancher, tree, &options, &task.budget.with_steps(steps));
        search::write_open(tree, self.notary);
        self.best = tree.best().map(|(_, point)| point.clone());
        (self.bound, self.nodes) =
            (self.bound.max(tree.bound()), self.nodes + tree.nodes() - before);

        self.stage = match stop {
            Some(_) => Stage::Searching(search),
            // The earlier search may have had a slightly wider gap.
            None if self.is_resumed && !self.is_closed(task.gap) && self.bound < f64::INFINITY => {
                Stage::New(None)
            }
            None => Stage::Ended { tolerance: self.tolerance(task.gap) },
        };
        match stop {
            Some(stop) => Err(stop.into()),
            None if self.bound == f64::INFINITY => Err(Halt::Empty),
            None => Ok(()),
        }
    }

    /// How far below the best value `gap` lets the bound be, as far as it can be resolved.
    fn tolerance(&self, gap: Gap) -> f64 {
        let value = self.best.as_ref().map_or(0.0, |point| point.value);
        (value - gap.cutoff(value)).max(1e-9 * value.abs()).max(1e-100)
    }

    fn point(&self) -> Option<Vec<f64>> {
        self.best.as_ref().map(|point| point.x.clone())
    }

    pub fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |point| point.value)
    }

    /// The memory that its open nodes take.
    pub fn tree_bytes(&self) -> usize {
        let Stage::Searching(search) = &self.stage else { return 0 };
        search.1.open().map(|(_, node)| node.size()).sum()
    }

    fn is_closed(&self, gap: Gap) -> bool {
        self.best.is_some() && gap.is_closed(self.best_value(), self.bound)
    }
}

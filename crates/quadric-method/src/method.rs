//! The two traits that a method implements.

use std::panic::RefUnwindSafe;

use quadric_core::halt::Halt;
use quadric_model::{Model, Scope};
use quadric_presolve::Simplified;
use quadric_proof::Recorder;

use crate::cause::Cause;
use crate::frontier::Frontier;
use crate::knowledge::Knowledge;
use crate::turn::{Turn, Work};

/// A minimisation that shares no variable with the rest of the model.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    /// The minimisation, and the way back to the model that judges its points.
    pub problem: &'a Simplified<'a>,
    /// Its place among the blocks.
    pub number: usize,
    pub seed: u64,
    pub proof: Recorder<'a>,
}

impl<'a> Block<'a> {
    /// A whole problem as the only block, with no certificate.
    pub fn new(problem: &'a Simplified<'a>) -> Self {
        Self { problem, number: 0, seed: 0, proof: Recorder::default() }
    }

    /// The continuous relaxation.
    pub fn model(&self) -> &'a Model {
        &self.problem.model
    }
}

/// A way to solve blocks.
pub trait Method: Send + Sync + RefUnwindSafe {
    /// It is asked to assess no block with more than this.
    fn scope(&self) -> Scope {
        Scope::default()
    }

    /// What it would take, or `None` if the block is out of scope. `memory` is the limit in bytes.
    fn assess(&self, block: &Block, memory: usize) -> Option<Prospect>;

    /// Does no work yet. `earlier` is what a search by this method had left open, in another run.
    fn start<'a>(&'a self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a>;
}

/// What a method expects of a block.
#[derive(Clone, Copy, Debug)]
pub struct Prospect {
    pub role: Role,
    /// The work of a first step, if that is far less than a root and may settle the block.
    pub first_work: Option<Work>,
    /// The work up to a first bound that the method can be judged by.
    pub root_work: Work,
    /// The bytes that a search holds between its turns, open nodes aside.
    pub kept_bytes: usize,
    /// The bytes that it needs beyond those during a turn.
    pub working_bytes: usize,
    /// Whether it can give the certificate steps for its bounds.
    pub is_certified: bool,
}

impl Prospect {
    pub fn bytes(&self) -> usize {
        self.kept_bytes.saturating_add(self.working_bytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It needs no tree, and so runs first and to its end.
    Direct,
    /// It shares the work with other trees. From the structure alone, these are the odds that it
    /// is the quicker, against a method with odds of 1.
    Tree { odds: f64 },
}

/// A method at work on a block.
pub trait Search: Sync {
    /// Takes a step, and more of them until the turn's work is done. It leaves its points and its
    /// bounds in `known`, also before an `Err`.
    ///
    /// [`Halt::Empty`] says that no point is better than the best known.
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt>;

    /// `None` stands for the whole block.
    fn open_regions(&self) -> Option<Frontier>;

    fn account(&self) -> Account;
}

/// How a turn ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// Another turn would take it further.
    Paused,
    /// It can do no more. Should the gap be open, this is why, unless it only made an attempt.
    Ended(Option<Cause>),
    /// The objective falls without limit from the best point, along this ray if the way is straight.
    Unbounded(Option<Vec<f64>>),
}

/// What a search has spent, and what it has reached by itself.
#[derive(Clone, Copy, Debug)]
pub struct Account {
    pub nodes: u64,
    pub work: Work,
    /// The memory of its open nodes.
    pub tree_bytes: usize,
    pub bound: f64,
}

impl Default for Account {
    fn default() -> Self {
        Self { nodes: 0, work: 0, tree_bytes: 0, bound: f64::NEG_INFINITY }
    }
}

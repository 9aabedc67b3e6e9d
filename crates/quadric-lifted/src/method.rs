//! The stages of the method. They can be left and taken up again.

use quadric_method::{
    Abandoned, Account, Block, Frontier, Halt, Knowledge, Method, Outcome, Prospect, Role, Search,
    Snapshot, Turn, grow,
};
use quadric_region::enclosure::{Enclosed, dense_bytes};

use crate::cost::Size;
use crate::prepare::{Preparation, Prepared};
use crate::search::{self, Brancher, SearchTree};

/// Dense semidefinite branch and cut.
pub struct Lifted;

impl Method for Lifted {
    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        let (kept_bytes, working_bytes) = dense_bytes(block.model());
        let (role, size) = (Role::Tree { odds: 1.0 }, Size::of(block.model()));
        Some(Prospect {
            role,
            first_work: size.first_descent(),
            root_work: size.root(),
            kept_bytes,
            working_bytes,
            is_certified: true,
        })
    }

    fn start<'a>(&self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a> {
        let (prepared, abandoned) = Default::default();
        Box::new(BranchAndCut { block, stage: Stage::New(earlier), prepared, abandoned })
    }
}

enum Stage {
    /// Not enclosed yet, perhaps with the search of an earlier run to take up.
    New(Option<Frontier>),
    Searching(Box<(Enclosed, SearchTree)>),
}

struct BranchAndCut<'a> {
    block: Block<'a>,
    stage: Stage,
    /// What came before the tree.
    prepared: Account,
    abandoned: Abandoned,
}

impl Search for BranchAndCut<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let block = self.block;
        let (enclosed, tree) = match &mut self.stage {
            Stage::Searching(search) => &mut **search,
            Stage::New(earlier) => {
                let enclosed = match Preparation::new(
                    block,
                    turn,
                    known,
                    &mut self.prepared,
                    earlier.is_none(),
                )
                .run()?
                {
                    Prepared::Enclosed(enclosed) => *enclosed,
                    Prepared::Done(outcome) => return Ok(outcome),
                };
                // A certificate knows its nodes only in the frame that they were made in.
                let fits = |earlier: &Frontier| {
                    !block.proof.is_recording() || earlier.frame == enclosed.entry.digest
                };
                let whole = || Frontier::whole(self.prepared.bound);
                let open = earlier.take().filter(fits).unwrap_or_else(whole);
                let tree = search::restore(&enclosed, &open)?;
                self.stage = Stage::Searching(Box::new((enclosed, tree)));
                return Ok(Outcome::Paused);
            }
        };
        let review = |tree: &SearchTree| {
            (turn.save)(&|| Snapshot {
                best: tree.best().map(|(_, point)| point.clone()),
                bound: tree.bound(),
                open: search::store(enclosed, tree, block.proof).ok(),
            })
        };
        let brancher = Brancher::new(block, enclosed, turn, &review, &self.abandoned);
        let is_over = grow(&brancher, tree, 1, turn, known);
        search::record_open(tree, block.proof);
        known.raise(tree.bound());
        Ok(if is_over? { Outcome::Ended(Some(self.abandoned.cause())) } else { Outcome::Paused })
    }

    fn open_regions(&self) -> Option<Frontier> {
        match &self.stage {
            Stage::New(earlier) => earlier.clone(),
            // If the nodes cannot be put in the block's terms, the whole block stands for them.
            Stage::Searching(search) => search::store(&search.0, &search.1, self.block.proof).ok(),
        }
    }

    fn account(&self) -> Account {
        let Stage::Searching(search) = &self.stage else { return self.prepared };
        let tree = &search.1;
        Account {
            nodes: tree.nodes(),
            work: self.prepared.work.saturating_add(tree.work()),
            tree_bytes: tree.open().map(|(_, node)| node.size()).sum(),
            bound: self.prepared.bound.max(tree.bound()),
        }
    }
}

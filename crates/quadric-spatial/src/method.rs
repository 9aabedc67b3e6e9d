//! The stages of the method. They can be left and taken up again.

use std::sync::{Arc, Mutex, PoisonError};

use quadric_method::{
    Abandoned, Account, Block, Frontier, Halt, Knowledge, Method, Outcome, Prospect, Search,
    Snapshot, Turn, Work, grow,
};
use quadric_model::{Quadratic, Scope};
use quadric_presolve::Integrality;

use crate::deduction::Witness;
use crate::dive::{DIVE_NODES, Diver, Shared};
use crate::learning::Learning;
use crate::node::SearchTree;
use crate::root::Root;
use crate::{prospect, stored, symmetry};

/// The tree grows by at least this much work between two looks at the root.
const MIN_GROWTH: Work = 1_000_000;

/// Sparse branch and cut on the bounds of the variables, with linear relaxations.
#[derive(Default)]
pub struct Spatial {
    witness: Option<Arc<dyn Witness>>,
}

impl Spatial {
    /// Shows every deduction to `witness`.
    pub fn with_witness(witness: Arc<dyn Witness>) -> Self {
        Self { witness: Some(witness) }
    }
}

impl Method for Spatial {
    fn scope(&self) -> Scope {
        Scope::default().with_integers()
    }

    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        let is_binary = Integrality::of(block.problem).ends.iter().all(Option::is_some);
        Some(prospect::prospect(block.model(), is_binary))
    }

    fn start<'a>(&'a self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a> {
        let (orderings, abandoned) = Default::default();
        let witness = self.witness.as_deref();
        Box::new(BranchAndCut {
            block,
            witness,
            earlier,
            orderings,
            root: None,
            tree: None,
            abandoned,
        })
    }
}

struct BranchAndCut<'a> {
    block: Block<'a>,
    witness: Option<&'a dyn Witness>,
    /// The search of an earlier run, until the tree takes it up.
    earlier: Option<Frontier>,
    /// The rows that break the block's symmetry.
    orderings: Vec<Quadratic>,
    root: Option<Root<'a>>,
    tree: Option<(SearchTree, Mutex<Shared<'a>>)>,
    abandoned: Abandoned,
}

impl BranchAndCut<'_> {
    fn formulate(&mut self, turn: &Turn) -> Result<(), Halt> {
        // A run that is resumed does not count the root again, or it might never get further.
        let nodes = u64::from(self.earlier.is_none());
        turn.budget.check_steps(0)?;
        let integrality = Integrality::of(self.block.problem);
        let (orderings, work) = match &self.earlier {
            Some(earlier) => (stored::orderings(earlier), 0),
            None => symmetry::orderings(self.block.model(), &integrality.is_integer),
        };
        let mut root = Root::new(self.block, &integrality, &orderings, self.witness, turn.budget)?;
        (root.account.nodes, root.account.work) = (nodes, root.account.work + work);
        // Planes that all its regions share may be branchings, and the rest is then closed.
        root.dropped = self.earlier.as_ref().map_or(f64::INFINITY, |earlier| earlier.closed_bound);
        (self.orderings, self.root) = (orderings, Some(root));
        Ok(())
    }

    fn grow(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let Self { root: Some(root), orderings, abandoned, .. } = self else {
            return Err(Halt::Breakdown);
        };
        let (tree, shared) = self.tree.get_or_insert_with(|| {
            let open = self.earlier.take().unwrap_or_else(|| Frontier::whole(root.account.bound));
            let learning = Learning::new(&root.common.formulation);
            (stored::restore(&root.common, &root.as_parent(), &open), Shared::new(learning))
        });
        tree.add_closed(root.dropped);
        let (common, is_thorough) = (&root.common, root.is_thorough);
        let review = |tree: &SearchTree| {
            (turn.save)(&|| Snapshot {
                best: tree.best().map(|(_, point)| point.clone()),
                bound: tree.bound(),
                open: Some(stored::store(common, orderings, tree)),
            })
        };
        known
            .best()
            .inspect(|point| shared.get_mut().unwrap_or_else(PoisonError::into_inner).offer(point));
        let diver = Diver {
            common,
            shared,
            root: &root.as_parent(),
            abandoned,
            is_thorough,
            review: &review,
        };
        let work = turn.work.min((root.account.work + tree.work()).max(MIN_GROWTH));
        let is_over = grow(&diver, tree, DIVE_NODES, &Turn { work, ..*turn }, known);
        known.raise_unrecorded(common.formulation.lattice.raise(tree.bound()));
        // The root looks for a ray from the first point.
        let may_have_ray =
            root.account.bound == f64::NEG_INFINITY && root.wants_round(known.best_value());
        Ok(if is_over? && !may_have_ray {
            Outcome::Ended(Some(abandoned.cause()))
        } else {
            Outcome::Paused
        })
    }
}

impl Search for BranchAndCut<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        if self.root.is_none() {
            self.formulate(turn)?;
        }
        match &mut self.root {
            Some(root) if root.wants_round(known.best_value()) => root.advance(turn, known),
            _ => self.grow(turn, known),
        }
    }

    fn open_regions(&self) -> Option<Frontier> {
        let (Some(root), Some((tree, _))) = (&self.root, &self.tree) else {
            return self.earlier.clone();
        };
        let open = stored::store(&root.common, &self.orderings, tree);
        Some(Frontier { closed_bound: open.closed_bound.min(root.dropped), ..open })
    }

    fn account(&self) -> Account {
        let Some(root) = &self.root else { return Account::default() };
        let own = Account { bound: root.bound(), ..root.account };
        let Some((tree, _)) = &self.tree else { return own };
        Account {
            nodes: own.nodes + tree.nodes(),
            work: own.work.saturating_add(tree.work()),
            tree_bytes: tree.open().map(|(_, node)| node.size()).sum(),
            bound: own.bound.max(tree.bound().min(root.dropped)),
        }
    }
}

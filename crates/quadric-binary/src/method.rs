//! The method at the seam: a quick search for a point, and then the tree.

use quadric_method::size::{functions, terms};
use quadric_method::{
    Abandoned, Account, Block, Frontier, Halt, Knowledge, Method, Outcome, Prospect, Role, Search,
    Snapshot, Turn, Work, grow,
};
use quadric_model::{Interval, Scope};
use quadric_presolve::Integrality;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::expand::Brancher;
use crate::node::SearchTree;
use crate::points::Finder;
use crate::program::Program;
use crate::separate::MAX_ORDER;
use crate::stored;

/// For each pair of spins: the bytes of the dense matrices, and the work of a root.
const BYTES_PER_PAIR: usize = 80;
const WORK_PER_PAIR: Work = 2000;
/// The bytes of a term, in the program and in the tabu search.
const BYTES_PER_TERM: usize = 200;
/// The work of the first search for a point, for each pair of spins, and at the most.
const SEARCH_WORK_PER_PAIR: Work = 40;
const MAX_SEARCH_WORK: Work = 5_000_000;

/// Against the lifted method, which would take the variables for continuous; and on a linear block.
const ODDS: f64 = 10.0;
const LINEAR_ODDS: f64 = 0.01;

/// Semidefinite branch and cut on variables that all have two values.
#[derive(Default)]
pub struct Binary {
    /// Whether it leaves a block to other methods unless the model declares an integer in it.
    pub needs_integers: bool,
}

fn ends(block: &Block) -> Option<Vec<Interval>> {
    Integrality::of(block.problem).ends.into_iter().collect()
}

fn search_work(order: usize) -> Work {
    (SEARCH_WORK_PER_PAIR * (order * order) as Work).min(MAX_SEARCH_WORK)
}

impl Method for Binary {
    fn scope(&self) -> Scope {
        Scope::default().with_integers()
    }

    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        if self.needs_integers && block.problem.original.is_continuous() {
            return None;
        }
        let (model, order) =
            (block.model(), 1 + ends(block)?.iter().filter(|ends| ends.lower < ends.upper).count());
        let has_products =
            functions(model).any(|function| function.products().any(|(i, j, _)| i != j));
        (order <= MAX_ORDER).then_some(Prospect {
            role: Role::Tree { odds: if has_products { ODDS } else { LINEAR_ODDS } },
            first_work: None,
            root_work: WORK_PER_PAIR * (order * order) as Work,
            kept_bytes: BYTES_PER_TERM * terms(model),
            working_bytes: BYTES_PER_PAIR * order * order,
            is_certified: false,
        })
    }

    fn start<'a>(&'a self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a> {
        let (state, abandoned) = Default::default();
        Box::new(BranchAndCut { block, earlier, state, first_work: 0, abandoned })
    }
}

struct BranchAndCut<'a> {
    block: Block<'a>,
    /// The search of an earlier run, until the tree takes it up.
    earlier: Option<Frontier>,
    state: Option<(Program, Finder<'a>, SearchTree)>,
    first_work: Work,
    abandoned: Abandoned,
}

impl BranchAndCut<'_> {
    fn begin(&mut self, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let program = Program::new(self.block.model(), ends(&self.block).ok_or(Halt::Breakdown)?);
        if !program.error.is_finite() {
            return Err(Halt::Breakdown);
        }
        let (finder, rng) =
            (Finder::new(self.block, &program), &mut ChaCha8Rng::seed_from_u64(self.block.seed));
        let (point, work) = finder.search(
            &program.point(|_| false),
            known.best_value(),
            search_work(program.order()),
            rng,
        );
        known.offer(point);
        let least = program.objective.constant - program.objective.reach() - program.error;
        let tree = stored::restore(
            &program,
            &self.earlier.take().unwrap_or_else(|| Frontier::whole(least)),
        );
        known.raise_unrecorded(tree.bound());
        (self.state, self.first_work) = (Some((program, finder, tree)), work);
        Ok(Outcome::Paused)
    }
}

impl Search for BranchAndCut<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        let Some((program, finder, tree)) = &mut self.state else { return self.begin(known) };
        let review = |tree: &SearchTree| {
            (turn.save)(&|| Snapshot {
                best: tree.best().map(|(_, point)| point.clone()),
                bound: tree.bound(),
                open: Some(stored::store(program, tree)),
            })
        };
        let brancher = Brancher { program, finder, abandoned: &self.abandoned, review: &review };
        let is_over = grow(&brancher, tree, 1, turn, known);
        known.raise_unrecorded(program.lattice.raise(tree.bound()));
        Ok(if is_over? { Outcome::Ended(Some(self.abandoned.cause())) } else { Outcome::Paused })
    }

    fn open_regions(&self) -> Option<Frontier> {
        match &self.state {
            Some((program, _, tree)) => Some(stored::store(program, tree)),
            None => self.earlier.clone(),
        }
    }

    fn account(&self) -> Account {
        let Some((_, _, tree)) = &self.state else { return Account::default() };
        Account {
            nodes: tree.nodes(),
            work: self.first_work.saturating_add(tree.work()),
            tree_bytes: tree.open().map(|(_, node)| node.size()).sum(),
            bound: tree.bound(),
        }
    }
}

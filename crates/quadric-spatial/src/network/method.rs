//! The search, which can be left and taken up again.

use quadric_core::Budget;
use quadric_local::interior::Interior;
use quadric_method::{
    Abandoned, Account, Block, Frontier, Halt, Knowledge, Method, Outcome, Prospect, Search,
    Snapshot, Turn, Work, grow,
};
use quadric_model::{Interval, Model};
use quadric_presolve::propagate::implied_bounds;
use quadric_sdp::cliques::Analysis;

use super::cartesian::Cartesian;
use super::geometry::Geometry;
use super::lifting::Lifting;
use super::node::{NetworkTree, Node};
use super::polar::Polar;
use super::prospect::prospect;
use super::relaxation::Relaxation;
use super::stored::Store;
use super::visit::Visitor;
use crate::interval::Span;

/// A bound, a centre and a round of probes take about so many iterations.
const VISIT_ITERATIONS: Work = 300;

/// Branch and bound with semidefinite bounds on the cliques of a sparse network.
#[derive(Default)]
pub struct Cliques;

impl Method for Cliques {
    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        prospect(block.model())
    }

    fn start<'a>(&'a self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(NetworkSearch { block, earlier, started: None, abandoned: Abandoned::default() })
    }
}

/// A block, lifted and analysed.
pub(super) struct Network<'a> {
    model: &'a Model,
    pub lifting: Lifting,
    /// Those that the rows imply.
    bounds: Vec<Interval>,
    pub relaxation: Relaxation,
    pub analysis: Analysis,
    local: Option<Interior<'a>>,
    /// A visit cannot be paused, so one is charged in advance. Large cliques then wait their turn.
    visit_work: Work,
}

impl<'a> Network<'a> {
    /// `None` if a lifted variable has no bounds, or the cliques are too large.
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Option<Self>, Halt> {
        let bounds = implied_bounds(model, budget)?;
        let Some(lifting) = Lifting::new(model) else { return Ok(None) };
        let mut parts = lifting.phasors.iter().flat_map(|phasor| [phasor.real, phasor.imaginary]);
        if parts.any(|part| part.is_some_and(|i| !bounds[i].magnitude().powi(4).is_finite())) {
            return Ok(None);
        }
        let geometry = geometry(model, &lifting, &bounds)?;
        let relaxation = Relaxation::new(model, &lifting, &*geometry, &bounds)?;
        let mut program = relaxation.program.clone();
        geometry.restrict(&relaxation.root, &mut program);
        drop(geometry);
        budget.check()?;
        let Some(analysis) = Analysis::new(&program, budget.remaining(0).memory()) else {
            return Ok(None);
        };
        let visit_work = VISIT_ITERATIONS.saturating_mul(analysis.work(&program));
        let local = Interior::new(model).ok();
        Ok(Some(Self { model, lifting, bounds, relaxation, analysis, local, visit_work }))
    }

    pub fn geometry(&self) -> Result<Box<dyn Geometry + '_>, Halt> {
        geometry(self.model, &self.lifting, &self.bounds)
    }

    pub fn store<'b>(&'b self, geometry: &'b dyn Geometry) -> Store<'b> {
        Store { model: self.model, lifting: &self.lifting, geometry, relaxation: &self.relaxation }
    }
}

fn geometry<'a>(
    model: &'a Model,
    lifting: &'a Lifting,
    bounds: &[Interval],
) -> Result<Box<dyn Geometry + 'a>, Halt> {
    Ok(match lifting.is_complex {
        true => Box::new(Polar::new(lifting, bounds)),
        false => Box::new(Cartesian::new(model, lifting, bounds).ok_or(Halt::Breakdown)?),
    })
}

struct NetworkSearch<'a> {
    block: Block<'a>,
    /// The search of an earlier run, until the tree takes it up.
    earlier: Option<Frontier>,
    started: Option<(Network<'a>, NetworkTree)>,
    abandoned: Abandoned,
}

impl NetworkSearch<'_> {
    fn begin(&mut self, budget: &Budget) -> Result<Outcome, Halt> {
        budget.check_steps(0)?;
        let Some(network) = Network::new(self.block.model(), budget)? else {
            return Ok(Outcome::Ended(None));
        };
        let open = self.earlier.take().unwrap_or_else(|| Frontier::whole(f64::NEG_INFINITY));
        let tree = network.store(&*network.geometry()?).restore(&open);
        self.started = Some((network, tree));
        Ok(Outcome::Paused)
    }
}

impl Search for NetworkSearch<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        if self.started.is_none() {
            return self.begin(turn.budget);
        }
        let Self { block, started: Some((network, tree)), abandoned, .. } = self else {
            return Ok(Outcome::Ended(None));
        };
        let geometry = network.geometry()?;
        let review = |tree: &NetworkTree| {
            (turn.save)(&|| Snapshot {
                best: tree.best().map(|(_, point)| point.clone()),
                bound: tree.bound(),
                open: Some(network.store(&*geometry).store(tree)),
            });
        };
        // Each thread has a factor of its own.
        let room = turn.budget.remaining(0).memory() / network.analysis.bytes().max(1);
        let threads = turn.threads.min(room).max(1);
        let mut visitor = Visitor {
            block: *block,
            geometry: &*geometry,
            relaxation: &network.relaxation,
            analysis: &network.analysis,
            local: network.local.as_ref(),
            abandoned,
            threads: 1,
            review: &review,
        };
        let mut turn = Turn { threads, ..*turn };
        // While there is one region, the turn is one visit, and the threads share its probes.
        if tree.open().nth(1).is_none() {
            (visitor.threads, turn.threads, turn.work) = (threads, 1, 1);
        }
        let is_over = grow(&visitor, tree, 1, &turn, known);
        known.raise_unrecorded(tree.bound());
        Ok(if is_over? { Outcome::Ended(Some(abandoned.cause())) } else { Outcome::Paused })
    }

    fn open_regions(&self) -> Option<Frontier> {
        let Some((network, tree)) = &self.started else { return self.earlier.clone() };
        Some(network.store(&*network.geometry().ok()?).store(tree))
    }

    fn account(&self) -> Account {
        let Some((network, tree)) = &self.started else { return Account::default() };
        let open = tree.open().map(|(_, node)| Node::bytes(node)).sum::<usize>();
        let tree_bytes = open + network.analysis.bytes();
        Account {
            nodes: tree.nodes(),
            work: tree.work().saturating_add(network.visit_work),
            tree_bytes,
            bound: tree.bound(),
        }
    }
}

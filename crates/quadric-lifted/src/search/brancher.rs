//! The search, as the tree sees it.

use quadric_method::{Abandoned, Block, Cause, Point, Turn};
use quadric_region::enclosure::Enclosed;
use quadric_tree::{Expansion, Visit};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::coordinate::BoxDescent;
use super::expand::{Expander, Fate};
use super::layout::Layout;
use super::node::{Node, SearchTree};
use super::proof::record_bound;
use super::sample::Sampler;
use crate::points::Finder;

pub(crate) struct Brancher<'a> {
    block: Block<'a>,
    enclosed: &'a Enclosed,
    layout: Layout,
    box_descent: Option<BoxDescent<'a>>,
    turn: &'a Turn<'a>,
    review: &'a (dyn Fn(&SearchTree) + Sync),
    abandoned: &'a Abandoned,
}

impl<'a> Brancher<'a> {
    pub fn new(
        block: Block<'a>,
        enclosed: &'a Enclosed,
        turn: &'a Turn,
        review: &'a (dyn Fn(&SearchTree) + Sync),
        abandoned: &'a Abandoned,
    ) -> Self {
        let layout = Layout::new(enclosed);
        let box_descent = BoxDescent::new(enclosed, &layout);
        Self { block, enclosed, layout, box_descent, turn, review, abandoned }
    }
}

impl quadric_tree::Brancher for Brancher<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Point> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.block.seed);
        rng.set_stream(visit.number + 1);
        let finder = Finder::new(self.block.problem, &self.enclosed.reduced, visit.best);
        let mut expander = Expander {
            enclosed: self.enclosed,
            layout: &self.layout,
            turn: self.turn,
            proof: self.block.proof,
            visit,
            forms: node.forms(self.enclosed),
            node: node.clone(),
            sampler: Sampler { finder, box_descent: self.box_descent.as_ref(), rng },
            bound: visit.bound,
            work: 0,
            last_round: None,
        };
        let fate = expander.run().unwrap_or(Fate::Abandoned(Cause::Breakdown));
        let Expander { node, bound, work, sampler: Sampler { finder, .. }, .. } = expander;
        let mut expansion = Expansion::new(bound).with_work(work + finder.work);
        match fate {
            Fate::Children(children) => expansion = expansion.with_children(children),
            Fate::PutOff => expansion = expansion.with_children([node]).with_nodes(0),
            Fate::Pruned => record_bound(&node, self.block.proof),
            Fate::Abandoned(cause) => {
                record_bound(&node, self.block.proof);
                self.abandoned.add(bound, cause);
            }
        }
        match finder.best {
            Some(point) => expansion.with_point(point.value, point),
            None => expansion,
        }
    }

    fn size(&self, node: &Node) -> usize {
        node.size()
    }

    fn review(&self, tree: &SearchTree) {
        (self.review)(tree);
    }
}

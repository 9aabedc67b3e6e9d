//! The search, as the tree sees it.

use quadric_method::{Abandoned, Cause, Point};
use quadric_tree::{Expansion, Visit};

use crate::face::Face;
use crate::node::{Node, SearchTree};
use crate::points::Finder;
use crate::program::Program;
use crate::rounds::Rounds;

pub(crate) struct Brancher<'a> {
    pub program: &'a Program,
    pub finder: &'a Finder<'a>,

    pub abandoned: &'a Abandoned,
    pub review: &'a (dyn Fn(&SearchTree) + Sync),
}

impl quadric_tree::Brancher for Brancher<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Point> {
        let raised = self.program.lattice.raise(visit.bound);
        if visit.gap.is_closed(visit.best, raised) {
            return Expansion::new(raised).with_nodes(0);
        }
        let Some(face) = Face::new(self.program, &node.ties) else {
            return Expansion::new(f64::INFINITY);
        };
        if face.order() == 1 {
            let x = self.program.point(|spin| !face.images[spin].is_negated());
            return match self.finder.checked(x) {
                Some(point) => Expansion::new(point.value).with_point(point.value, point),
                None => Expansion::new(f64::INFINITY),
            };
        }
        let mut rounds = Rounds::new(self.program, self.finder, &face, node, visit);
        let expansion = rounds.run().unwrap_or_else(|_| {
            self.abandoned.add(visit.bound, Cause::Breakdown);
            Expansion::new(visit.bound)
        });
        let expansion = expansion.with_work(rounds.work());
        match rounds.best {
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

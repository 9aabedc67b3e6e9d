use quadric_core::{Budget, Gap};

use crate::tree::Tree;

/// The problem-specific half of branch and bound.
pub trait Brancher: Sync {
    /// A part of the feasible set.
    type Node: Send + Sync;
    /// A feasible point.
    type Point: Send;

    /// Bounds the objective on `node`, looks for a point, and splits the node if need be.
    ///
    /// For a reproducible search, the result must depend only on `node` and `visit`. When the
    /// budget runs out, return the bound so far with the node as its own child.
    fn expand(&self, node: &Self::Node, visit: &Visit) -> Expansion<Self::Node, Self::Point>;

    /// The bytes that `node` takes, which count against the memory limit while it is open.
    fn size(&self, node: &Self::Node) -> usize {
        size_of_val(node)
    }

    /// Sees the whole tree after each node, for instance to save it. The other threads wait meanwhile.
    fn review(&self, _tree: &Tree<Self::Node, Self::Point>) {}

    /// Is told that a node is handed out as visit `number`.
    ///
    /// Calls of this and of [`merged`](Self::merged) come in an order that does not depend on the
    /// threads. So state that nodes share, such as pseudocosts, stays reproducible if a visit
    /// reads only the copy taken here, and what it learns is added there.
    fn issued(&self, _number: u64) {}

    /// Is told that the result of visit `number` has entered the tree.
    fn merged(&self, _number: u64) {}
}

/// What the search knew when it handed out a node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Visit<'a> {
    /// Counts the nodes handed out, from 0. A good seed for random choices.
    pub number: u64,
    /// The bound that the node inherited.
    pub bound: f64,
    /// The best value found, or infinity.
    pub best: f64,
    /// A node whose bound reaches `gap.cutoff(best)` needs no children.
    pub gap: Gap,
    /// How many nodes the expansion may solve, if it dives. It is at least 1.
    pub nodes: u64,
    /// The limits of the run, for long expansions to check.
    pub budget: &'a Budget,
}

/// What became of a node.
#[derive(Clone, Debug)]
pub struct Expansion<Node, Point> {
    pub(crate) bound: f64,
    pub(crate) point: Option<(f64, Point)>,
    pub(crate) children: Vec<(f64, Node)>,
    /// The bound of the part that no child covers, if it is known apart.
    pub(crate) closed: Option<f64>,
    pub(crate) nodes: u64,
    pub(crate) work: u64,
}

impl<Node, Point> Expansion<Node, Point> {
    /// A leaf on which the objective is at least `bound`: infinity if it holds no point.
    ///
    /// A leaf with a weak bound is never forgotten; it holds down the bound of the whole search.
    pub fn new(bound: f64) -> Self {
        Self { bound, point: None, children: Vec::new(), closed: None, nodes: 1, work: 0 }
    }

    /// Offers a feasible point and its value.
    #[must_use]
    pub fn with_point(self, value: f64, point: Point) -> Self {
        Self { point: Some((value, point)), ..self }
    }

    /// Splits the node. Together the children must cover it; they inherit its bound.
    #[must_use]
    pub fn with_children(self, children: impl IntoIterator<Item = Node>) -> Self {
        let children = children.into_iter().map(|child| (f64::NEG_INFINITY, child)).collect();
        Self { children, ..self }
    }

    /// Gives what a dive left open, each part after a bound of its own. On the rest of the node the
    /// objective is at least `closed`.
    #[must_use]
    pub fn with_parts(self, open: impl IntoIterator<Item = (f64, Node)>, closed: f64) -> Self {
        Self { children: open.into_iter().collect(), closed: Some(closed), ..self }
    }

    /// Says how many nodes a dive solved. The default is 1, and a node that is put off is none.
    #[must_use]
    pub fn with_nodes(self, nodes: u64) -> Self {
        Self { nodes, ..self }
    }

    /// Says how much work it took, in any unit that does not depend on the clock.
    #[must_use]
    pub fn with_work(self, work: u64) -> Self {
        Self { work, ..self }
    }
}

use quadric_core::{Budget, Gap};

use crate::Tree;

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
    /// The limits of the run, for long expansions to check.
    pub budget: &'a Budget,
}

/// What became of a node.
#[derive(Clone, Debug)]
pub struct Expansion<Node, Point> {
    pub(crate) bound: f64,
    pub(crate) point: Option<(f64, Point)>,
    pub(crate) children: Vec<Node>,
}

impl<Node, Point> Expansion<Node, Point> {
    /// A leaf on which the objective is at least `bound`: infinity if it holds no point.
    ///
    /// A leaf with a weak bound is never forgotten; it holds down the bound of the whole search.
    pub fn new(bound: f64) -> Self {
        Self { bound, point: None, children: Vec::new() }
    }

    /// Offers a feasible point and its value.
    #[must_use]
    pub fn with_point(self, value: f64, point: Point) -> Self {
        Self { point: Some((value, point)), ..self }
    }

    /// Splits the node. Together the children must cover it; they inherit its bound.
    #[must_use]
    pub fn with_children(self, children: impl IntoIterator<Item = Node>) -> Self {
        Self { children: children.into_iter().collect(), ..self }
    }
}

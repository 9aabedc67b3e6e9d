//! What a certificate can be told. `docs/certificates.md` gives the rule behind each step.

use crate::lagrangian::{Factor, Lagrangian};
use crate::name::Name;

/// A deduction that concerns no single node.
pub enum Step<'a> {
    /// The row `other` limits the same function as `kept`, or its negative.
    Merge { kept: usize, other: usize, is_negated: bool },
    /// The variable only stands for the rest of the row.
    Substitute { variable: usize, row: usize },
    /// Each variable is best at a bound: its upper one if the flag is set.
    Fix(&'a [(usize, bool)]),
    /// The model falls into these blocks.
    Blocks(Vec<Members>),
    /// Opens an argument about the points of a block that are no higher than the ceiling.
    Open { block: usize, ceiling: Option<f64> },
    /// By interval arithmetic, the row cannot hold beyond the limit.
    Propagate { row: usize, variable: usize, is_upper: bool, limit: f64 },
    /// By interval arithmetic, the row cannot hold at all.
    Refute { row: usize },
    /// Interval arithmetic bounds the objective.
    IntervalBound,
    /// Adds a linear constraint to the forms of the frame.
    Form(Source),
    /// Adds a sum of multiples of forms to them.
    Sum(Vec<(f64, Factor<'a>)>),
    /// Bounds the frame's coordinates by a ball.
    Ball(Lagrangian),
    /// The ball, with perhaps a multiple of a form, bounds a variable.
    Support { variable: usize, is_upper: bool, multiple: Option<(f64, Factor<'a>)> },
    /// The last step: the best point, and the lower bound that is claimed.
    End { point: Option<&'a [f64]>, claim: f64 },
}

/// The parts of the model that make up a block.
pub struct Members {
    pub variables: Vec<usize>,
    /// Each row, and whether it is negated.
    pub rows: Vec<(usize, bool)>,
}

/// `factor · (function − limit) ≥ 0`, for a row of the block or, after those, a variable.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub constraint: usize,
    pub factor: f64,
    pub limit: f64,
}

impl Source {
    /// The same inequality, divided by `divisor`.
    #[must_use]
    pub fn over(self, divisor: f64) -> Self {
        Self { factor: self.factor / divisor, ..self }
    }
}

/// Coordinates `x ≈ origin + basis · z`, with the constraints in them. It is the root of a tree.
pub struct Frame<'a> {
    /// The variables whose rows of the basis are a triangle.
    pub independent: &'a [usize],
    pub origin: Vec<f64>,
    /// A row for each variable.
    pub basis: Vec<Vec<f64>>,
    /// Each other variable, with the weights of the linear rows that determine it.
    pub dependent: Vec<(usize, Vec<(usize, f64)>)>,
    pub forms: &'a [Source],
    /// Each with whether the checker is to show it concave.
    pub quadrics: Vec<(Source, bool)>,
}

/// A way to divide a node. The children are [`Name::child`] 0 and 1.
pub enum Branching<'a> {
    /// The form is not negative on the first child, and not positive on the second.
    Split(&'a [f64]),
    /// The same, where symmetry makes the second child needless.
    Mirror(&'a [f64]),
    /// The children hold this variable at its lower and at its upper bound.
    Hold(usize),
}

/// A Lagrangian that bounds the objective on a node, or shows the node empty.
#[derive(Clone, Debug)]
pub struct NodeBound {
    pub node: Name,
    /// What it is reckoned to prove, in the model's units; infinity for an empty node.
    pub value: f64,
    pub lagrangian: Lagrangian,
}

//! A part of the root, as plain data.

use std::sync::Arc;

use quadric_method::Point;
use quadric_model::Interval;

use crate::branch::Part;
use crate::learning::Subject;
use crate::relax::Basis;

pub(crate) type SearchTree = quadric_tree::Tree<Node, Point>;

/// A node as it was when it was split, which its children share.
#[derive(Default)]
pub(crate) struct Parent {
    /// The columns with narrower bounds than at the root.
    pub bounds: Vec<(usize, Interval)>,
    /// The columns that were split on the way there.
    pub split: Vec<usize>,
    pub basis: Basis,
    /// The bound of its own relaxation.
    pub bound: f64,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub parent: Arc<Parent>,
    /// What sets it apart from its parent.
    pub parts: Vec<Part>,
    /// The subject and the side that its gain is credited to, and the unit of that gain.
    pub credit: Option<(Subject, usize, f64)>,
    pub depth: u32,
    /// How many splits in a row had no violated term to go by.
    pub blind_splits: u32,
}

impl Node {
    /// The part of the `root` within some limits.
    pub fn within(root: &Arc<Parent>, parts: Vec<Part>) -> Self {
        Self { parent: root.clone(), parts, credit: None, depth: 0, blind_splits: 0 }
    }

    /// The bytes that it takes, should it be its parent's last open child.
    pub fn size(&self) -> usize {
        let Parent { bounds, split, basis, .. } = &*self.parent;
        let lists =
            size_of_val(&bounds[..]) + size_of_val(&split[..]) + size_of_val(&self.parts[..]);
        size_of::<Self>() + size_of::<Parent>() + lists + basis.size()
    }

    /// Its limits on the columns that were split. Propagation finds the others again.
    pub fn limits(&self) -> impl Iterator<Item = Part> {
        let Parent { bounds, split, .. } = &*self.parent;
        bounds.iter().filter(|pair| split.contains(&pair.0)).chain(&self.parts).copied()
    }
}

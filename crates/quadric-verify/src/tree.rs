//! The branchings. Both children are made here, from one form or one variable, so they always cover
//! their parent. A node that is given no bound has the bound −∞.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::facts::Form;
use crate::input::Input;
use crate::memory;
use crate::rounding::Interval;

/// Far deeper than any search goes. Each leaf walks up to its root.
const MAX_DEPTH: usize = 10_000;
/// A node and its name, in a B-tree whose own nodes may be under half full.
const NODE_BYTES: u64 = 3 * size_of::<(u64, Node)>() as u64;

pub(crate) enum Restriction {
    /// A form is not negative.
    Side(Form),
    /// A coordinate has this value.
    Held(usize, Interval),
}

impl Restriction {
    pub fn sides(input: &mut Input, form: Vec<f64>) -> Result<[Self; 2], Error> {
        input.keep(2 * memory::vector::<f64>(form.len()))?;
        let opposite = form.iter().map(|entry| -entry).collect();
        Ok([form, opposite].map(|form| Self::Side(Form::exact(form))))
    }
}

struct Node {
    frame: usize,
    depth: usize,
    parent: Option<(u64, Restriction)>,
    bound: f64,
}

/// A tree for each frame. A node is named by the position of the step that made it, plus one for a
/// second child; no such step is as short as one byte.
#[derive(Default)]
pub(crate) struct Forest(BTreeMap<u64, Node>);

/// The way from a root down to a node.
pub(crate) struct Path<'a> {
    pub branches: Vec<&'a Form>,
    pub held: Vec<(usize, Interval)>,
}

impl Forest {
    pub fn add_root(&mut self, input: &mut Input, frame: usize) -> Result<(), Error> {
        input.keep(NODE_BYTES + memory::pushed::<(usize, f64)>())?;
        self.0.insert(input.step, Node { frame, depth: 0, parent: None, bound: f64::NEG_INFINITY });
        Ok(())
    }

    /// The name of a node, and its frame.
    pub fn read_node(&self, input: &mut Input) -> Result<(u64, usize), Error> {
        let name = input.whole()?;
        let node =
            self.0.get(&name).ok_or_else(|| input.reject(format!("there is no node {name}")))?;
        Ok((name, node.frame))
    }

    /// A node may be branched more than once; each pair of children covers it.
    pub fn branch(
        &mut self,
        input: &mut Input,
        parent: u64,
        children: [Restriction; 2],
    ) -> Result<(), Error> {
        let (frame, depth) = (self.0[&parent].frame, self.0[&parent].depth + 1);
        input.require(depth <= MAX_DEPTH, "the tree is over 10,000 levels deep")?;
        if let Restriction::Held(coordinate, _) = children[0] {
            let is_new = self.path(parent).held.iter().all(|pair| pair.0 != coordinate);
            input.require(is_new, "it holds a variable twice")?;
        }
        input.keep(2 * NODE_BYTES)?;
        for (name, restriction) in (input.step..).zip(children) {
            let parent = Some((parent, restriction));
            self.0.insert(name, Node { frame, depth, parent, bound: f64::NEG_INFINITY });
        }
        Ok(())
    }

    pub fn is_root(&self, name: u64) -> bool {
        self.0[&name].parent.is_none()
    }

    pub fn path(&self, mut name: u64) -> Path<'_> {
        let mut path = Path { branches: Vec::new(), held: Vec::new() };
        while let Some((parent, restriction)) = &self.0[&name].parent {
            match restriction {
                Restriction::Side(form) => path.branches.push(form),
                Restriction::Held(coordinate, value) => path.held.push((*coordinate, *value)),
            }
            name = *parent;
        }
        path.branches.reverse();
        path
    }

    pub fn raise(&mut self, name: u64, bound: f64) {
        self.0.entry(name).and_modify(|node| node.bound = node.bound.max(bound));
    }

    /// Each frame, with the bound of its root. Children have later names, so they are settled first.
    pub fn into_bounds(mut self) -> Vec<(usize, f64)> {
        let mut bounds = Vec::new();
        while let Some((_, node)) = self.0.pop_last() {
            match node.parent {
                None => bounds.push((node.frame, node.bound)),
                Some((parent, _)) => {
                    let sibling =
                        self.0.pop_last().map_or(f64::NEG_INFINITY, |(_, first)| first.bound);
                    self.raise(parent, node.bound.min(sibling));
                }
            }
        }
        bounds
    }
}

//! The bytes of each step, in format version 1. `docs/certificates.md` gives the format.

use crate::bytes::Bytes;
use crate::step::{Branching, Frame, Members, NodeBound, Source, Step};

const SIGNATURE: &[u8] = b"quadric certificate 1\n";

impl Bytes {
    pub fn header(&mut self, variables: usize, rows: usize) -> &mut Self {
        self.0.extend(SIGNATURE);
        self.index(variables).index(rows)
    }

    pub fn step(&mut self, step: &Step) -> &mut Self {
        match *step {
            Step::Merge { kept, other, is_negated } => {
                self.letter(b'M').index(kept).index(other).flag(is_negated)
            }
            Step::Substitute { variable, row } => self.letter(b'E').index(variable).index(row),
            Step::Fix(variables) => self.letter(b'X').flagged(variables),
            Step::Blocks(ref blocks) => self.letter(b'B').list(blocks, Self::members),
            Step::Open { block, ceiling } => {
                self.letter(b'O').index(block).list(ceiling, Self::number)
            }
            Step::Propagate { row, variable, is_upper, limit } => {
                self.letter(b'T').index(row).index(variable).flag(is_upper).number(limit)
            }
            Step::Refute { row } => self.letter(b'R').index(row),
            Step::IntervalBound => self.letter(b'I'),
            Step::Form(source) => self.letter(b'L').source(source),
            Step::Sum(ref terms) => self.letter(b'D').sum(terms),
            Step::Ball(ref lagrangian) => self.letter(b'A').lagrangian(lagrangian),
            Step::Support { variable, is_upper, ref multiple } => {
                self.letter(b'N').index(variable).flag(is_upper).sum(multiple)
            }
            Step::End { point, claim } => self.letter(b'Z').list(point, Self::vector).number(claim),
        }
    }

    pub fn frame(&mut self, frame: &Frame) -> &mut Self {
        self.letter(b'F').indices(frame.independent).vector(&frame.origin);
        for row in &frame.basis {
            let end = row.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1);
            let start = row.iter().position(|&entry| entry != 0.0).unwrap_or(0);
            self.index(start).vector(&row[start..end]);
        }
        self.list(&frame.dependent, |bytes, (variable, _)| bytes.index(*variable));
        for (_, weights) in &frame.dependent {
            self.list(weights, |bytes, &(row, weight)| bytes.index(row).number(weight));
        }
        for &source in frame.forms {
            self.step(&Step::Form(source));
        }
        for &(source, is_concave) in &frame.quadrics {
            self.letter(b'Q').source(source).flag(is_concave);
        }
        self
    }

    /// `parent` is a node's number in the file.
    pub fn branching(&mut self, parent: u64, branching: &Branching) -> &mut Self {
        match *branching {
            Branching::Split(form) => self.letter(b'S').whole(parent).vector(form),
            Branching::Mirror(form) => self.letter(b'Y').whole(parent).vector(form),
            Branching::Hold(variable) => self.letter(b'H').whole(parent).index(variable),
        }
    }

    /// `node` is a node's number in the file.
    pub fn node_bound(&mut self, node: u64, bound: &NodeBound) -> &mut Self {
        let is_empty = bound.value == f64::INFINITY;
        self.letter(b'P').whole(node).flag(is_empty).lagrangian(&bound.lagrangian)
    }

    fn members(&mut self, members: &Members) -> &mut Self {
        self.indices(&members.variables).flagged(&members.rows)
    }

    fn source(&mut self, source: Source) -> &mut Self {
        self.index(source.constraint).number(source.factor).number(source.limit)
    }

    fn indices(&mut self, indices: &[usize]) -> &mut Self {
        self.list(indices.iter().copied(), Self::index)
    }

    fn flagged(&mut self, items: &[(usize, bool)]) -> &mut Self {
        self.list(items, |bytes, &(index, flag)| bytes.index(index).flag(flag))
    }
}

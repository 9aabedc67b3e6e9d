//! What follows from the values of the binary variables.

use crate::formulation::Literal;
use crate::interval::ROUNDING;

/// A bound of a column that depends on a binary `switch` (Van Roy and Wolsey 1987).
#[derive(Clone, Copy)]
pub(crate) struct VariableBound {
    pub switch: usize,
    /// The bound is `level + slope · switch`.
    pub level: f64,
    pub slope: f64,
}

impl VariableBound {
    /// Through the bounds for the two values, on the safe side of an upper bound or of a lower one.
    pub fn through(switch: usize, [off, on]: [f64; 2], is_upper: bool) -> Self {
        let slope = on - off;
        let error = if off + slope == on { 0.0 } else { ROUNDING * slope.abs() };
        Self { switch, level: off, slope: if is_upper { slope + error } else { slope - error } }
    }

    pub fn at(self, x: &[f64]) -> f64 {
        self.level + self.slope * x[self.switch]
    }
}

#[derive(Default)]
pub(crate) struct Logic {
    /// For each variable, its lower and its upper ones.
    pub variable_bounds: Vec<[Vec<VariableBound>; 2]>,
    /// For each variable and value, the literals that cannot hold with it, in ascending order.
    pub conflicts: Vec<[Vec<Literal>; 2]>,
    /// For each variable, the bounds that its two values narrow.
    pub consequences: Vec<[usize; 2]>,
    /// For each column, the rows that a step down and a step up could break.
    pub locks: Vec<[usize; 2]>,
}

impl Logic {
    pub fn new(variables: usize) -> Self {
        Self {
            variable_bounds: vec![Default::default(); variables],
            conflicts: vec![Default::default(); variables],
            consequences: vec![[0; 2]; variables],
            locks: Vec::new(),
        }
    }

    pub fn opponents(&self, literal: Literal) -> &[Literal] {
        &self.conflicts[literal.column][usize::from(literal.value)]
    }

    pub(super) fn add_conflict(&mut self, a: Literal, b: Literal) {
        for (own, other) in [(a, b), (b, a)] {
            self.conflicts[own.column][usize::from(own.value)].push(other);
        }
    }

    pub(super) fn sort(&mut self) {
        for opponents in self.conflicts.iter_mut().flatten() {
            opponents.sort_unstable();
            opponents.dedup();
        }
    }
}

//! Units for the columns whose values are all tiny. The simplex method's tolerance is absolute below
//! 1, and would let such a column, and all the more its square, take any value at all.

use crate::formulation::Formulation;
use crate::interval::Span;

/// A variable that can be larger than this keeps the unit that it has.
const TINY: f64 = 1.0 / 1024.0;

/// A power of two for each column, or nothing if all would be 1.
#[derive(Default)]
pub(super) struct Units {
    units: Vec<f64>,
    entries: Vec<(usize, f64)>,
}

impl Units {
    pub fn new(formulation: &Formulation) -> Self {
        let unit = |size: f64| {
            if size.powi(2).is_normal() && size < TINY { size.log2().ceil().exp2() } else { 1.0 }
        };
        let variables = &formulation.bounds[..formulation.variables];
        let mut units: Vec<f64> = variables.iter().map(|bounds| unit(bounds.magnitude())).collect();
        if units.iter().all(|&unit| unit == 1.0) {
            return Self::default();
        }
        for form in &formulation.forms {
            units.push(unit(
                form.iter().map(|&(i, weight)| weight.abs() * variables[i].magnitude()).sum(),
            ));
        }
        units.resize(formulation.bounds.len(), 1.0);
        for term in formulation.terms.iter().filter(|term| term.column >= formulation.factors()) {
            units[term.column] = units[term.left] * units[term.right];
        }
        Self { units, entries: Vec::new() }
    }

    pub fn copy(&mut self, source: &Self) {
        self.units.clone_from(&source.units);
    }

    pub fn of(&self, column: usize) -> f64 {
        self.units.get(column).copied().unwrap_or(1.0)
    }

    /// The entries of a row, for columns in these units.
    pub fn entries<'a>(&'a mut self, entries: &'a [(usize, f64)]) -> &'a [(usize, f64)] {
        if self.units.is_empty() {
            return entries;
        }
        self.entries.clear();
        self.entries
            .extend(entries.iter().map(|&(column, weight)| (column, weight * self.units[column])));
        &self.entries
    }

    /// Turns a point of the simplex method into one of the formulation.
    pub fn restored(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values.iter().enumerate().map(|(column, value)| value * self.of(column))
    }
}

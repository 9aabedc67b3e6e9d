//! The data of a formulation.

use std::collections::HashMap;

use quadric_model::Interval;

use super::cone::Cone;
use super::function::Function;
use crate::interval::WHOLE;
use crate::row::Row;

/// `column = left · right`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub column: usize,
    pub left: usize,
    pub right: usize,
    /// Whether some row gains from a column that is too low, and from one that is too high.
    pub is_held: [bool; 2],
    /// Whether, on each of those sides, only branching can end that gain.
    pub is_nonconvex: [bool; 2],
}

impl Term {
    pub fn is_square(&self) -> bool {
        self.left == self.right
    }

    /// The column less the product.
    pub fn excess(&self, x: &[f64]) -> f64 {
        x[self.column] - x[self.left] * x[self.right]
    }
}

/// A linear inequality whose product with `factor` is linear in the columns.
#[derive(Clone, Debug)]
pub(crate) struct RowProduct {
    pub factor: usize,
    /// Each column of the row, the column of its product with the factor, and its coefficient.
    pub entries: Vec<(usize, usize, f64)>,
    pub range: Interval,
}

/// The columns are the block's variables, then linear forms in those, and then products.
#[derive(Debug, Default)]
pub struct Formulation {
    pub(crate) variables: usize,
    pub(crate) forms: Vec<Vec<(usize, f64)>>,
    pub(crate) terms: Vec<Term>,
    pub(crate) bounds: Vec<Interval>,
    pub(crate) rows: Vec<Row>,
    pub(crate) objective: Vec<(usize, f64)>,
    pub(crate) constant: f64,
    /// The quadratic rows and the objective, in the factors.
    pub(crate) quadratics: Vec<(Function, Interval)>,
    pub(crate) quadratic_objective: Function,
    pub(crate) cones: Vec<Cone>,
    pub(crate) row_products: Vec<RowProduct>,
    /// For each factor, the terms that it is a factor of.
    pub(crate) terms_of: Vec<Vec<usize>>,
    term_numbers: HashMap<(usize, usize), usize>,
}

impl Formulation {
    /// With no rows and no terms.
    pub(super) fn new(
        variables: usize,
        forms: Vec<Vec<(usize, f64)>>,
        bounds: Vec<Interval>,
    ) -> Self {
        let terms_of = vec![Vec::new(); bounds.len()];
        Self { variables, forms, bounds, terms_of, ..Self::default() }
    }

    /// The columns that can be factors: the variables and the forms.
    pub(crate) fn factors(&self) -> usize {
        self.terms_of.len()
    }

    pub(crate) fn term(&self, a: usize, b: usize) -> Option<usize> {
        self.term_numbers.get(&(a.min(b), a.max(b))).copied()
    }

    /// The number of the term, which is made if it is new: in `column`, or in a new one.
    pub(super) fn add_term(&mut self, a: usize, b: usize, column: Option<usize>) -> usize {
        self.term(a, b).unwrap_or_else(|| {
            let (left, right, number) = (a.min(b), a.max(b), self.terms.len());
            let column = column.unwrap_or_else(|| {
                self.bounds.push(WHOLE);
                self.bounds.len() - 1
            });
            let (is_held, is_nonconvex) = Default::default();
            self.terms.push(Term { column, left, right, is_held, is_nonconvex });
            self.terms_of[left].push(number);
            self.terms_of[right].extend((left != right).then_some(number));
            self.term_numbers.insert((left, right), number);
            number
        })
    }

    /// The other factor of each term that `factor` is in.
    pub(crate) fn partners(&self, factor: usize) -> impl Iterator<Item = usize> {
        self.terms_of[factor]
            .iter()
            .map(move |&t| self.terms[t].left + self.terms[t].right - factor)
    }

    /// The value of every column at a point of the block.
    pub fn lift(&self, x: &[f64]) -> Vec<f64> {
        let mut columns = x.to_vec();
        columns
            .extend(self.forms.iter().map(|form| form.iter().map(|&(i, a)| a * x[i]).sum::<f64>()));
        columns.resize(self.bounds.len(), 0.0);
        for term in self.terms.iter().filter(|term| term.column >= self.factors()) {
            columns[term.column] = columns[term.left] * columns[term.right];
        }
        columns
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.entries.len()).sum::<usize>() + self.objective.len()
    }
}

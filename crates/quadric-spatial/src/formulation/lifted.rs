//! The data of a formulation.

use std::collections::HashMap;

use quadric_model::Interval;
use quadric_presolve::Lattice;

use super::cone::Cone;
use super::function::Function;
use crate::interval::{Span, WHOLE, between};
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

/// A binary column, and one of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub column: usize,
    pub value: bool,
}

impl Literal {
    /// Its truth, from 0 to 1.
    pub fn at(self, x: &[f64]) -> f64 {
        if self.value { x[self.column] } else { 1.0 - x[self.column] }
    }

    /// Adds `weight` times its truth to the left of a row that has a lower limit.
    pub fn add_to(self, row: &mut Row, weight: f64) {
        row.entries.push((self.column, if self.value { weight } else { -weight }));
        row.range.lower -= if self.value { 0.0 } else { weight };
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
    /// The variables that branching has to make whole.
    pub(crate) integers: Vec<usize>,
    /// Whether each column is whole once those are.
    pub(crate) is_whole: Vec<bool>,
    /// The values that the objective can take.
    pub(crate) lattice: Lattice,
    /// For each factor, a literal without which it is zero.
    pub(crate) switches: Vec<Option<Literal>>,
    pub(crate) has_binary_envelopes: bool,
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
        is_integer: &[bool],
        forms: Vec<Vec<(usize, f64)>>,
        bounds: Vec<Interval>,
    ) -> Self {
        let (variables, mut is_whole) = (is_integer.len(), is_integer.to_vec());
        is_whole.resize(bounds.len(), false);
        let integers = (0..variables).filter(|&i| is_integer[i]).collect();
        let (terms_of, switches) = (vec![Vec::new(); bounds.len()], vec![None; bounds.len()]);
        Self { variables, forms, bounds, integers, is_whole, switches, terms_of, ..Self::default() }
    }

    pub(crate) fn has_integers(&self) -> bool {
        !self.integers.is_empty()
    }

    pub(crate) fn is_integer(&self, column: usize) -> bool {
        self.is_whole[column] && self.integers.binary_search(&column).is_ok()
    }

    pub(crate) fn is_binary(&self, column: usize) -> bool {
        self.is_whole[column] && between(0.0, 1.0).covers(self.bounds[column])
    }

    /// Whether rows of the formulation hold the envelopes of a term.
    pub(crate) fn is_linearised(&self, term: &Term) -> bool {
        self.has_binary_envelopes && (self.is_binary(term.left) || self.is_binary(term.right))
    }

    /// The column of a product, which is made if it is new. A binary variable is its own square.
    pub(super) fn product_column(&mut self, a: usize, b: usize) -> (usize, Option<usize>) {
        if a == b && self.is_binary(a) && self.term(a, b).is_none() {
            return (a, None);
        }
        let term = self.add_term(a, b, None);
        (self.terms[term].column, Some(term))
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
                self.is_whole.push(false);
                self.bounds.len() - 1
            });
            self.is_whole[column] |= self.is_whole[a] && self.is_whole[b];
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

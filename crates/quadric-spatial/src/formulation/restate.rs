//! Rewrites convex parts and perfect squares as squares of new columns.
//!
//! Tangents to the separate squares converge far sooner than tangents to their sum (Tawarmalani and
//! Sahinidis 2005), and the secant of `(x − y)²` is far closer than the envelopes of its three terms.

use std::collections::HashMap;

use quadric_model::Interval;

use super::function::{Function, Products};
use super::squares::{NOISE, Squares, decompose};
use crate::interval::{Span, WHOLE, between};

/// The points that matter are taken to lie within this many times the distance of the bounds from zero.
const REACH: f64 = 4.0;

/// Binary products are few if there are at most so many for each square.
const SPARSE_BINARY: usize = 4;

/// The linear forms that have become columns.
pub(super) struct Restater {
    /// Of the variables, and then of the forms.
    pub bounds: Vec<Interval>,
    pub forms: Vec<Vec<(usize, f64)>>,
    columns: HashMap<Vec<(usize, u64)>, usize>,
    is_integer: Vec<bool>,
    has_integers: bool,
}

impl Restater {
    pub fn new(bounds: &[Interval], is_integer: &[bool]) -> Self {
        let (has_integers, bounds, is_integer) =
            (is_integer.contains(&true), bounds.to_vec(), is_integer.to_vec());
        Self { bounds, forms: Vec::new(), columns: HashMap::new(), is_integer, has_integers }
    }

    /// Whether the products are few and all of binary variables. Their envelopes are then exact where
    /// it counts, and are closer than squares elsewhere.
    fn is_better_linear(&self, products: &Products) -> bool {
        let is_binary = |i: usize| self.is_integer[i] && self.bounds[i].width() <= 1.0;
        let squares = products.keys().filter(|(i, j)| i == j).count();
        products.len() <= SPARSE_BINARY * squares
            && products.keys().all(|&(i, j)| is_binary(i) && is_binary(j))
    }

    /// One or two rows that hold wherever this one does. It parts in two if its sides differ in form.
    pub fn restate(&mut self, function: &Function, range: Interval) -> Vec<(Function, Interval)> {
        let parts = function.components().into_iter().map(|products| {
            let is_mixed = products.len() > 1 && !self.is_better_linear(&products);

            let signs = [1.0, -1.0].into_iter().filter(|_| is_mixed);
            let squares = signs
                .filter_map(|sign| Some((sign, decompose(&products, sign, self.has_integers)?)))
                .next();
            (products, squares)
        });
        let parts: Vec<Part> = parts.collect();
        let is_curved = |part: &Part| part.1.as_ref().is_some_and(|pair| pair.1.terms.len() > 1);
        let sides = match range.width().is_finite() && parts.iter().any(is_curved) {
            true => {
                vec![between(range.lower, f64::INFINITY), between(f64::NEG_INFINITY, range.upper)]
            }
            false => vec![range],
        };
        sides.into_iter().map(|range| self.restate_side(function, &parts, range)).collect()
    }

    fn restate_side(
        &mut self,
        function: &Function,
        parts: &[Part],
        range: Interval,
    ) -> (Function, Interval) {
        let mut restated = Function { products: Products::new(), ..function.clone() };
        let mut error = 0.0;
        for (products, squares) in parts {
            let is_used = |(sign, squares): &&(f64, Squares)| {
                squares.terms.len() == 1 || range.end(*sign > 0.0).is_finite()
            };
            let Some((sign, squares)) = squares.as_ref().filter(is_used) else {
                restated.products.extend(products);
                continue;
            };
            for (weight, form) in &squares.terms {
                let column = self.column(form);
                *restated.products.entry((column, column)).or_default() += sign * weight;
            }
            if !squares.is_exact {
                let level = function.constant.abs() + range.finite_magnitude();
                error += NOISE * (level + self.size_of_squares(products));
            }
        }
        (restated, between(range.lower - error, range.upper + error))
    }

    /// Far from the origin the squares cancel, and the rounding of their weights begins to count.
    fn size_of_squares(&self, products: &Products) -> f64 {
        let reach = |range: Interval| range.magnitude().min(REACH * range.nearest(0.0).abs());
        let squares = products.iter().filter(|((i, j), _)| i == j);
        squares.map(|(&(i, _), weight)| weight.abs() * reach(self.bounds[i]).powi(2)).sum()
    }

    fn column(&mut self, form: &[(usize, f64)]) -> usize {
        if let [(variable, _)] = form {
            return *variable;
        }
        let mut key: Vec<_> = form.iter().map(|&(i, a)| (i, a.to_bits())).collect();
        key.sort_unstable();
        *self.columns.entry(key).or_insert_with(|| {
            self.forms.push(form.to_vec());
            self.bounds.push(WHOLE);
            self.bounds.len() - 1
        })
    }

    /// A linear function that is a form or its negative is rewritten on that column, which it then bounds.
    pub fn shorten(&self, function: &mut Function) {
        for sign in [1.0, -1.0] {
            let key: Vec<_> =
                function.linear.iter().map(|(&i, a)| (i, (sign * a).to_bits())).collect();
            if let Some(&column) = self.columns.get(&key) {
                function.linear = [(column, sign)].into();
            }
        }
    }
}

/// Products that share variables, and the squares that they or their negative add up to.
type Part = (Products, Option<(f64, Squares)>);

//! From a block to its formulation.

use quadric_model::{Interval, Model, Quadratic};

use super::cone::Cone;
use super::function::Function;
use super::lifted::Formulation;
use super::restate::Restater;
use crate::interval::{Span, WHOLE, between, down, up};
use crate::row::Row;

const NOT_POSITIVE: Interval = between(f64::NEG_INFINITY, 0.0);

/// `planes` are further affine functions that may not be negative.
pub(crate) fn formulate(model: &Model, is_integer: &[bool], planes: &[Quadratic]) -> Formulation {
    let bounds = &stated_bounds(model, is_integer);
    let mut restater = Restater::new(bounds, is_integer);
    let stated = model.rows().iter().map(|row| (row.function(), row.range()));
    let mut rows = Vec::new();
    for (function, range) in
        stated.chain(planes.iter().map(|plane| (plane, NOT_POSITIVE.negated())))
    {
        rows.extend(restater.restate(&Function::new(function, bounds), range));
    }
    let (mut objective, loosened) = restater
        .restate(&Function::new(model.objective(), bounds), NOT_POSITIVE)
        .pop()
        .unwrap_or((Function::default(), WHOLE));
    objective.constant -= loosened.upper;
    let (mut linear, quadratic): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.0.products.is_empty());
    linear.iter_mut().for_each(|row| restater.shorten(&mut row.0));

    let mut formulation = Formulation::new(is_integer, restater.forms, restater.bounds);
    linear.iter().for_each(|(function, range)| formulation.add_row(function, *range));
    formulation.define_forms();
    let multiplied: Vec<usize> = (0..formulation.rows.len()).collect();
    formulation.add_quadratics(quadratic);
    formulation.objective = formulation.linearise(&objective);
    formulation.hold_terms(&objective, NOT_POSITIVE, [false; 2]);
    (formulation.constant, formulation.quadratic_objective) = (objective.constant, objective);
    formulation.multiply_rows(&multiplied);
    formulation
}

/// The bounds, with those that are written as rows.
fn stated_bounds(model: &Model, is_integer: &[bool]) -> Vec<Interval> {
    let mut bounds = model.bounds().to_vec();
    for row in model.rows().iter().filter(|row| row.function().is_affine()) {
        let mut terms = row.function().linear();
        let (Some((i, sign @ (1.0 | -1.0))), None) = (terms.next(), terms.next()) else { continue };
        let range = if sign > 0.0 { row.range() } else { row.range().negated() };
        let range = if is_integer[i] { range.whole() } else { range };
        bounds[i] =
            bounds[i].meet(range).filter(|_| row.function().constant() == 0.0).unwrap_or(bounds[i]);
    }
    bounds
}

impl Formulation {
    fn linearise(&mut self, function: &Function) -> Vec<(usize, f64)> {
        let mut entries: Vec<_> = function.linear.iter().map(|(&i, &a)| (i, a)).collect();
        for (&(i, j), &coefficient) in &function.products {
            entries.push((self.product_column(i, j).0, coefficient));
        }
        entries
    }

    fn add_row(&mut self, function: &Function, range: Interval) {
        let shifted = |limit: f64, outwards: fn(f64) -> f64| {
            let difference = limit - function.constant;
            let is_exact =
                limit - difference == function.constant && difference + function.constant == limit;
            if is_exact { difference } else { outwards(difference) }
        };
        let range = between(shifted(range.lower, down), shifted(range.upper, up));
        let entries = self.linearise(function);
        if let [(column, weight)] = entries[..] {
            let limits = match weight {
                1.0 => range,
                _ => range.scaled(weight.recip()),
            };
            let limits = if self.is_whole[column] { limits.whole() } else { limits };
            // A conflict stays a row, for propagation to weigh.
            if let Some(bounds) = self.bounds[column].meet(limits).filter(|_| weight.is_normal()) {
                self.bounds[column] = bounds;
                return;
            }
        }
        self.rows.push(Row { entries, range });
    }

    fn define_forms(&mut self) {
        for (column, form) in (self.variables..).zip(&self.forms) {
            let entries = form.iter().copied().chain([(column, -1.0)]).collect();
            self.rows.push(Row { entries, range: 0.0.into() });
        }
    }

    fn add_quadratics(&mut self, rows: Vec<(Function, Interval)>) {
        let mut is_taken = vec![false; self.factors()];
        let is_named: Vec<bool> = rows
            .iter()
            .map(|(function, range)| self.name_term(function, *range, &mut is_taken))
            .collect();
        for ((function, range), is_named) in rows.into_iter().zip(is_named) {
            if !is_named {
                self.add_row(&function, range);
            }
            let is_cone = [(-1.0, range.lower), (1.0, range.upper)].map(|(sign, limit)| {
                let cone = limit.is_finite().then(|| Cone::of(&function, sign, limit)).flatten();
                let is_convex =
                    cone.as_ref().is_some_and(|cone| cone.heads(&self.bounds).is_some());
                self.cones.extend(cone);
                is_convex
            });
            self.hold_terms(&function, range, is_cone);
            self.quadratics.push((function, range));
        }
    }

    /// Takes `z = xy` for the definition of a term, which then needs no column and no row.
    fn name_term(&mut self, function: &Function, range: Interval, is_taken: &mut [bool]) -> bool {
        let (Some((&z, a)), Some((&(x, y), b))) =
            (function.linear.first_key_value(), function.products.first_key_value())
        else {
            return false;
        };
        let is_definition = function.linear.len() + function.products.len() == 2
            && a + b == 0.0
            && range == function.constant.into()
            && !(is_taken[z] || z == x || z == y || self.term(x, y).is_some());
        if is_definition {
            is_taken[z] = true;
            self.add_term(x, y, Some(z));
        }
        is_definition
    }

    /// Notes which way a row pushes its terms. `is_cone` says so for its lower and its upper side.
    fn hold_terms(&mut self, function: &Function, range: Interval, is_cone: [bool; 2]) {
        for (&(i, j), &coefficient) in &function.products {
            let (_, Some(number)) = self.product_column(i, j) else { continue };
            let term = &mut self.terms[number];
            for is_upper in [false, true].into_iter().filter(|&side| range.end(side).is_finite()) {
                let too_high = (coefficient > 0.0) != is_upper;
                term.is_held[usize::from(too_high)] = true;
                term.is_nonconvex[usize::from(too_high)] |=
                    !is_cone[usize::from(is_upper)] && (too_high || i != j);
            }
        }
    }
}

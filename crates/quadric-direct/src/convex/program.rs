//! A convex model as a cone program.

use std::ops::Range;

use quadric_core::{Budget, CompensatedSum};
use quadric_model::{Interval, Model, Quadratic};

use super::cone::{Rotated, rotated};
use super::curvature::{Deficits, Symmetric, dominance};
use super::form::Form;
use super::objective::{ONE, Objective, objective};
use super::shape::{Product, Ranges, sides};
use super::squares::squares;

/// Up to this many products, a singular objective is worth a search for an exact factor.
const EXACT_PRODUCTS: usize = 5000;
/// A bound this far from the origin is likely to stand for infinity.
const FAR_BOUND: f64 = 1e5;
/// The same for a row, in multiples of its largest coefficient.
const FAR_ROW: f64 = 1e7;
/// A limit this many times its terms away from a good point is unlikely to bind.
const FAR_FROM_POINT: f64 = 1e3;

/// The least of `objective` where the linear forms are zero or not negative, and the others are in
/// their cones.
#[derive(Clone)]
pub(super) struct Program {
    pub objective: Quadratic,
    /// The model's objective may be this much lower, for rounding.
    pub margin: f64,
    /// `(i, δ, reach)`: the objective is convex once each `δxᵢ²` is added, and `|xᵢ| ≤ reach`.
    pub deficits: Vec<(usize, f64, f64)>,
    pub bounds: Vec<Interval>,
    /// The linear forms, and then those of the cones.
    pub forms: Vec<Form>,
    /// One for each linear form.
    pub limits: Vec<Limit>,
    pub cones: Vec<Cone>,
}

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub is_equality: bool,
    /// Whether it repeats one of the `bounds`.
    pub is_bound: bool,
    /// Whether it is so slack at the origin that it would spoil the scaling.
    pub is_far: bool,
}

/// `Σ weight · tail² ≤ u · v`, over consecutive forms: the heads `u` and `v`, then the tails.
#[derive(Clone)]
pub(super) struct Cone {
    pub start: usize,
    pub weights: Vec<f64>,
}

impl Cone {
    pub fn heads(&self) -> [usize; 2] {
        [self.start, self.start + 1]
    }

    pub fn tails(&self) -> Range<usize> {
        self.start + 2..self.start + 2 + self.weights.len()
    }

    pub fn forms(&self) -> Range<usize> {
        self.start..self.tails().end
    }
}

impl Program {
    /// `None` unless the model is convex to within rounding.
    pub fn new(model: &Model, budget: &Budget) -> Option<Self> {
        let (sides, ranges) = (sides(model)?, Ranges::new(model, budget));
        let Objective { function, errors } = objective(model)?;
        let reach = |i: usize| if i == ONE { 1.0 } else { ranges.reach(i) };
        let deficits = deficits(&function, &ranges)?
            .into_iter()
            .map(|(i, deficit)| (i, deficit, ranges.reach(i)));
        let mut program = Self {
            objective: function,
            margin: errors.iter().map(|&(i, j, error)| error * reach(i) * reach(j)).sum(),
            deficits: deficits.collect(),
            bounds: model.bounds().to_vec(),
            forms: Vec::new(),
            limits: Vec::new(),
            cones: Vec::new(),
        };
        for row in model.rows().iter().filter(|row| row.function().is_affine()) {
            let form = Form::new(row.function().linear().collect(), row.function().constant());
            program.add_limits(&form, row.range(), false);
        }
        for (i, &range) in model.bounds().iter().enumerate() {
            program.add_limits(&Form::new(vec![(i, 1.0)], 0.0), range, true);
        }
        for side in &sides {
            budget.check().ok()?;
            program.add_cone(rotated(side, &ranges)?);
        }
        Some(program)
    }

    pub fn size(&self) -> usize {
        self.bounds.len()
    }

    /// The search for any point.
    pub fn without_objective(&self) -> Self {
        Self { objective: Quadratic::default(), margin: 0.0, deficits: Vec::new(), ..self.clone() }
    }

    /// Whether the form at `place` is a limit that is left out for now.
    pub fn is_far(&self, place: usize) -> bool {
        self.limits.get(place).is_some_and(|limit| limit.is_far)
    }

    /// Leaves out the limits that are far from `x`.
    pub fn set_aside(&mut self, x: &[f64]) {
        for (limit, form) in self.limits.iter_mut().zip(&self.forms) {
            let size: f64 = form.terms.iter().map(|&(i, a)| a.abs() * x[i].abs().max(1.0)).sum();
            limit.is_far |= !limit.is_equality && form.constant >= FAR_FROM_POINT * size;
        }
    }

    /// Brings back the far limits that are `wanted`, and tells whether there were any.
    pub fn recall(&mut self, wanted: impl Fn(&Form) -> bool) -> bool {
        let far = self.limits.iter_mut().zip(&self.forms).filter(|pair| pair.0.is_far);
        far.filter(|pair| wanted(pair.1)).map(|pair| pair.0.is_far = false).count() > 0
    }

    fn add_limits(&mut self, function: &Form, range: Interval, is_bound: bool) {
        let is_equality = range.lower == range.upper;
        let sides = [(1.0, range.lower), (-1.0, range.upper)];
        for (sign, limit) in sides.into_iter().take(if is_equality { 1 } else { 2 }) {
            if limit.is_finite() {
                let exact = CompensatedSum::new(function.constant).plus_product(limit, -1.0);
                let mut form = Form::new(function.terms.clone(), exact.rounded());
                (form.margin, form.tolerance) =
                    (exact.minus(form.constant).abs(), Model::TOLERANCE);
                form.scale(sign);
                let far = if is_bound { FAR_BOUND } else { FAR_ROW };
                let is_far = !is_equality && form.constant >= far * form.largest_coefficient();
                self.limits.push(Limit { is_equality, is_bound, is_far });
                self.forms.push(form);
            }
        }
    }

    fn add_cone(&mut self, Rotated { heads, tails }: Rotated) {
        let weights = tails.iter().map(|square| square.weight).collect();
        self.cones.push(Cone { start: self.forms.len(), weights });
        self.forms.extend(heads.into_iter().chain(tails.into_iter().map(|square| square.form)));
    }
}

/// Those of the objective, by the cheapest test that is sharp.
fn deficits(objective: &Quadratic, ranges: &Ranges) -> Option<Deficits> {
    let products: Vec<Product> = objective.products().collect();
    dominance(&products, ranges.stated().len()).or_else(|| {
        let estimate = Symmetric::new(&products)?.deficits()?;
        let is_worth_measuring = !estimate.is_empty() && products.len() <= EXACT_PRODUCTS;
        let measured = is_worth_measuring.then(|| squares(&products, ranges)).flatten();
        Some(measured.map_or(estimate, |(_, deficits)| deficits))
    })
}

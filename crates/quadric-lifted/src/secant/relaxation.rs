//! A concave sum of squares on a polytope, with each square replaced by its secant.
//!
//! The secant across a slab differs from the square by the product of the slab's two forms.

use ndarray::s;
use quadric_core::Budget;
use quadric_core::halt::Halt;
use quadric_linop::vector::{add_combination, add_scaled, dot, norm, scale};
use quadric_model::Model;

use super::polytope::Polytope;
use quadric_proof::{Factor, Multiples};
use quadric_region::enclosure::Enclosed;
use quadric_region::enclosure::matrix::{curvature, size, slope};

/// What the squares may leave of a Hessian of norm 1.
const MAX_REMAINDER: f64 = 1e-11;

/// The two limits of each axis, and the forms that set them. An axis that nothing limits ends
/// outside the ball.
#[derive(Clone)]
pub(super) struct Limits {
    pub ends: Vec<[f64; 2]>,
    pub forms: Vec<[Option<Factor<'static>>; 2]>,
}

/// `objective ≥ level + curvature · ‖y‖²` on a node.
#[derive(Clone, Copy)]
pub(super) struct Dual {
    pub level: f64,
    pub curvature: f64,
}

pub(super) struct Secants {
    pub polytope: Polytope,
    /// The objective is `slope'z − Σ weight · (axis'z)²`, to within `remainder · ‖y‖²`.
    slope: Vec<f64>,
    squares: Vec<(usize, f64)>,
    remainder: f64,
    cost: Vec<f64>,
}

impl Secants {
    /// `None` unless the program is of this kind.
    pub fn new(model: &Model, enclosed: &Enclosed) -> Option<(Self, Limits)> {
        let (reduced, program) = (&enclosed.reduced, &enclosed.reduced.program);
        let (dimension, forms) = (reduced.frame.dimension(), program.forms());
        let is_concave = model.objective().products().all(|(i, j, a)| i == j && a < 0.0);
        if !(is_concave && program.equalities().is_empty() && dimension > 0) {
            return None;
        }
        let far = 2.0 * enclosed.trace_bound.sqrt();
        let mut limits =
            Limits { ends: vec![[-far, far]; dimension], forms: vec![[None; 2]; dimension] };
        let (mut gradients, mut squares, mut bend) =
            (Vec::new(), Vec::new(), curvature(&program.objective()).to_owned());
        for lower in (0..forms.nrows())
            .filter(|&place| reduced.slabs.iter().all(|slab| slab.forms[1] != place))
        {
            let (slab, gradient) = (
                reduced.slabs.iter().find(|slab| slab.forms[0] == lower),
                forms.slice(s![lower, 1..]),
            );
            let upper = slab.map(|slab| slab.forms[1]);
            let square = model
                .objective()
                .products()
                .find(|term| Some(term.0) == slab.and_then(|slab| slab.variable));
            if let Some((.., coefficient)) = square {
                let weight =
                    -coefficient / (reduced.unit * reduced.form_sources[lower].factor.powi(2));
                bend.rows_mut()
                    .into_iter()
                    .zip(gradient)
                    .for_each(|(mut row, entry)| row.scaled_add(weight * entry, &gradient));
                squares.push((limits.ends.len(), weight));
            }
            gradients.extend(gradient);
            limits.ends.push([-forms[[lower, 0]], upper.map_or(far, |upper| forms[[upper, 0]])]);
            limits.forms.push([Some(lower), upper].map(|place| Some(Factor::Stated(1 + place?))));
        }
        let (mut slope, remainder) = (slope(&program.objective()), size(&bend));
        scale(&mut slope, 2.0);
        let polytope = Polytope::new(dimension, gradients.into_iter()).ok()?;
        (remainder <= MAX_REMAINDER)
            .then(|| (Self { polytope, cost: slope.clone(), slope, squares, remainder }, limits))
    }

    /// Solves it, or stops once the level passes `enough`. With the dual is whether the point is feasible.
    pub fn relax(
        &mut self,
        limits: &Limits,
        enough: f64,
        budget: &Budget,
    ) -> Result<(Dual, bool), Halt> {
        let (mut level, mut terms) = (0.0, 0.0);
        self.cost.copy_from_slice(&self.slope);
        for &(axis, weight) in &self.squares {
            let [low, high] = limits.ends[axis];
            add_scaled(&mut self.cost, -weight * (low + high), self.polytope.axis(axis));
            level += weight * low * high;
            terms += weight * (1.0 + low.abs()) * (1.0 + high.abs());
        }
        let is_feasible = self.polytope.solve(&self.cost, &limits.ends, enough - level, budget)?;

        // The bound rests only on the multipliers of true forms, and on what they leave of the cost.
        for (axis, multiplier) in self.polytope.multipliers.iter_mut().enumerate() {
            let side = usize::from(*multiplier < 0.0);
            *multiplier = if limits.forms[axis][side].is_some() { *multiplier } else { 0.0 };
            level += *multiplier * limits.ends[axis][side];
            terms += multiplier.abs() * (1.0 + limits.ends[axis][side].abs());
        }
        scale(&mut self.cost, -1.0);
        add_combination(&mut self.cost, &self.polytope.multipliers, &self.polytope.axes);
        let drift = norm(&self.cost);

        let rounding = f64::EPSILON * (2.0 + (limits.ends.len() as f64).sqrt()) * (1.0 + terms);
        Ok((Dual { level, curvature: -(self.remainder + drift + rounding) }, is_feasible))
    }

    /// The objective at the point.
    pub fn value(&self) -> f64 {
        let squares =
            self.squares.iter().map(|&(axis, weight)| weight * self.polytope.values[axis].powi(2));
        dot(&self.slope, &self.polytope.z) - squares.sum::<f64>()
    }

    /// The axis whose secant is furthest below its square at the point.
    pub fn worst_axis(&self, limits: &Limits) -> Option<usize> {
        let errors = self.squares.iter().map(|&(axis, weight)| {
            let ([low, high], value) = (limits.ends[axis], self.polytope.values[axis]);
            (weight * (value - low) * (high - value), axis)
        });
        errors.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > 0.0).map(|worst| worst.1)
    }

    /// The inequalities behind the latest dual, times `unit`.
    pub fn multiples(&self, limits: &Limits, unit: f64) -> Multiples {
        let mut multiples = Multiples::default();
        for &(axis, weight) in &self.squares {
            if let [Some(lower), Some(upper)] = limits.forms[axis] {
                multiples.add_product(unit * weight, lower, upper);
            }
        }
        for (multiplier, forms) in self.polytope.multipliers.iter().zip(&limits.forms) {
            if let Some(form) = forms[usize::from(*multiplier < 0.0)] {
                multiples.add_product(unit * multiplier.abs(), Factor::Stated(0), form);
            }
        }
        multiples
    }
}

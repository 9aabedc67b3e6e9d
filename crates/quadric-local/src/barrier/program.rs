//! The problem as the method sees it: an objective, one-sided inequalities, and a basis of moves.

use ndarray::{Array2, s};
use quadric_core::Fault;
use quadric_linop::vector::{dot, scale};

use super::equalities::Equalities;
use super::problem::{Body, Problem};
use crate::smooth::Smooth;

/// A function of the leading variables.
#[derive(Clone, Copy)]
pub(super) enum Function<'a> {
    Zero,
    Linear(&'a [f64]),
    Nonlinear(&'a dyn Smooth),
}

/// `weight · (function − level) − give · t`, where `t` is the variable that the search for an
/// interior appends. As an inequality it must stay below zero.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub function: Function<'a>,
    pub level: f64,
    pub weight: f64,
    pub give: f64,
    /// The index of the caller's constraint.
    pub origin: Option<usize>,
}

impl<'a> Side<'a> {
    pub fn of(function: Function<'a>) -> Self {
        Self { function, level: 0.0, weight: 1.0, give: 0.0, origin: None }
    }

    pub fn is_linear(&self) -> bool {
        !matches!(self.function, Function::Nonlinear(_))
    }

    /// How much one rounding of each variable, and one of the function, can change the value.
    pub fn resolution(&self, gradient: &[f64], x: &[f64]) -> f64 {
        let terms = gradient.iter().zip(x).map(|(slope, x)| (slope * x).abs());
        f64::EPSILON * (terms.sum::<f64>() + (self.weight * self.level).abs())
    }

    /// The value and the gradient at `x`, whose first `size` entries are the caller's variables.
    pub fn evaluate(&self, x: &[f64], size: usize, gradient: &mut [f64]) -> Result<f64, Fault> {
        let ((x, t), (gradient, slope)) = (x.split_at(size), gradient.split_at_mut(size));
        let value = match self.function {
            Function::Zero => {
                gradient.fill(0.0);
                0.0
            }
            Function::Linear(coefficients) => {
                gradient.copy_from_slice(coefficients);
                dot(coefficients, x)
            }
            Function::Nonlinear(function) => function.evaluate_finite(x, gradient)?,
        };
        scale(gradient, self.weight);
        slope.fill(-self.give);
        Ok(self.weight * (value - self.level) - self.give * t.first().unwrap_or(&0.0))
    }
}

pub(super) struct Program<'a> {
    /// The number of the caller's variables.
    pub size: usize,
    pub objective: Side<'a>,
    /// The linear ones come first, so that the others are called only inside them.
    pub sides: Vec<Side<'a>>,
    pub equalities: &'a Equalities,
    pub moves: Array2<f64>,
}

impl<'a> Program<'a> {
    pub fn new(problem: &'a Problem, equalities: &'a Equalities) -> Self {
        let mut sides = Vec::new();
        for (index, (body, limits)) in problem.constraints().iter().enumerate() {
            let ends = [(limits.lower, -1.0), (limits.upper, 1.0)].into_iter();
            for (level, weight) in
                ends.filter(|end| end.0.is_finite() && limits.lower < limits.upper)
            {
                let function = match body {
                    Body::Nonlinear(function) => Function::Nonlinear(function.as_ref()),
                    // It may have no slack, and needs none.
                    Body::Linear(row) if equalities.imply(row, weight, level) => continue,
                    Body::Linear(row) => Function::Linear(row),
                };
                sides.push(Side { function, level, weight, give: 0.0, origin: Some(index) });
            }
        }
        sides.sort_by_key(|side| !side.is_linear());
        let objective = Side::of(Function::Nonlinear(problem.objective.as_ref()));
        Self { size: problem.size(), objective, sides, equalities, moves: equalities.moves.clone() }
    }

    /// The problem of minimising an appended variable `t ≥ −1`, under `sides` that may give way by it.
    pub fn relaxed(&self, mut sides: Vec<Side<'a>>) -> Self {
        let (size, free) = self.moves.dim();
        let mut moves = Array2::zeros((size + 1, free + 1));
        moves.slice_mut(s![..size, ..free]).assign(&self.moves);
        moves[[size, free]] = 1.0;
        sides.insert(0, Side { level: 1.0, give: 1.0, ..Side::of(Function::Zero) });
        let objective = Side { give: -1.0, ..Side::of(Function::Zero) };
        Self { size, objective, sides, equalities: self.equalities, moves }
    }
}

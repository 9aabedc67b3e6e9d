//! A block in spins.

use quadric_model::{Interval, Model, Quadratic};
use quadric_presolve::Lattice;
use quadric_presolve::propagate::forgivable;

use crate::spin::Polynomial;

/// A polynomial that must lie in a range.
pub(crate) struct Row {
    pub function: Polynomial,
    pub range: Interval,
}

pub(crate) struct Program {
    /// The two values of each variable of the block. They are equal if it is fixed.
    pub ends: Vec<Interval>,
    /// The variable of each spin but the first. It is at its upper end where the spin is 1.
    pub variables: Vec<usize>,
    pub objective: Polynomial,
    /// How far rounding may have moved the objective.
    pub error: f64,
    /// The values that the objective can take.
    pub lattice: Lattice,
    /// The mean length of a row of the objective's matrix. Relaxations are solved in this unit.
    pub unit: f64,
    pub linear: Vec<Row>,
    pub quadratic: Vec<Row>,
}

impl Program {
    pub fn new(model: &Model, ends: Vec<Interval>) -> Self {
        let variables: Vec<usize> =
            (0..ends.len()).filter(|&i| ends[i].lower < ends[i].upper).collect();
        let mut spins = vec![0; ends.len()];
        variables.iter().zip(1..).for_each(|(&i, spin)| spins[i] = spin);
        let (objective, size) = in_spins(model.objective(), &ends, &spins);
        let rows = model.rows().iter().map(|row| {
            let (function, size) = in_spins(row.function(), &ends, &spins);
            let slack = forgivable(size) + rounding(row.function(), size);
            Row { function, range: (row.range().lower - slack..=row.range().upper + slack).into() }
        });
        let (linear, quadratic) =
            rows.partition(|row| row.function.terms.iter().all(|term| term.0 == 0));
        Self {
            error: rounding(model.objective(), size),
            lattice: lattice(model.objective(), &ends),
            unit: unit(&objective, variables.len() + 1),
            ends,
            variables,
            objective,
            linear,
            quadratic,
        }
    }

    /// The number of spins.
    pub fn order(&self) -> usize {
        self.variables.len() + 1
    }

    pub fn has_rows(&self) -> bool {
        self.linear.iter().chain(&self.quadratic).any(|row| !row.function.terms.is_empty())
    }

    /// The point of the block at which each spin is 1 if it `is_up`.
    pub fn point(&self, is_up: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut x: Vec<f64> = self.ends.iter().map(|ends| ends.lower).collect();
        for (&i, _) in self.variables.iter().zip(1..).filter(|pair| is_up(pair.1)) {
            x[i] = self.ends[i].upper;
        }
        x
    }
}

/// The function with `middle + radius · spin` for each variable, and the size of its terms.
fn in_spins(function: &Quadratic, ends: &[Interval], spins: &[usize]) -> (Polynomial, f64) {
    let parts = |i: usize| {
        let Interval { lower, upper } = ends[i];
        [(0, 0.5 * (lower + upper)), (spins[i], 0.5 * (upper - lower))]
    };
    let mut terms = Vec::new();
    for (i, weight) in function.linear() {
        terms.extend(parts(i).map(|(spin, a)| (0, spin, weight * a)));
    }
    for (i, j, weight) in function.products() {
        for (left, a) in parts(i) {
            terms.extend(parts(j).map(|(right, b)| (left, right, weight * a * b)));
        }
    }
    let size = function.constant().abs() + terms.iter().map(|term| term.2.abs()).sum::<f64>();
    (Polynomial::new(function.constant(), terms), size)
}

/// It also covers adding the terms up again, as spins are tied.
fn rounding(function: &Quadratic, size: f64) -> f64 {
    4.0 * f64::EPSILON * (2 + function.linear().len() + function.products().len()) as f64 * size
}

/// From the lower ends, each variable and each product adds its coefficient or nothing.
fn lattice(objective: &Quadratic, ends: &[Interval]) -> Lattice {
    let corner: Vec<f64> = ends.iter().map(|ends| ends.lower).collect();
    let width = |i: usize| ends[i].upper - ends[i].lower;
    let slopes =
        objective.gradient(&corner).into_iter().enumerate().map(|(i, slope)| slope * width(i));
    let mut steps: Vec<f64> = slopes.collect();
    for (i, j, weight) in objective.products() {
        let step = weight * width(i) * width(j);
        if i == j { steps[i] += step } else { steps.push(step) }
    }
    Lattice::of(objective.value(&corner), steps.into_iter())
}

fn unit(objective: &Polynomial, order: usize) -> f64 {
    let largest = objective.terms.iter().map(|term| term.2.abs()).fold(0.0, f64::max);
    let mut squares = vec![0.0; order];
    for &(i, j, weight) in &objective.terms {
        let square = (0.5 * weight / largest).powi(2);
        (squares[i], squares[j]) = (squares[i] + square, squares[j] + square);
    }
    let unit = largest * squares.into_iter().map(f64::sqrt).sum::<f64>() / order as f64;
    if unit.is_normal() { unit } else { 1.0 }
}

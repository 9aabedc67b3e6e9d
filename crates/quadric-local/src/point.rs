//! Values and gradients of a program's functions at one point.
//!
//! Every constraint is put as `value ≤ 0` or `value = 0`: the quadratic rows, then the negated forms.

use ndarray::{Array2, ArrayRef2, s};
use quadric_linop::Operator;
use quadric_linop::vector::dot;
use quadric_model::DenseProgram;

use crate::Error;

pub(crate) struct Point<'a> {
    pub program: &'a DenseProgram,
    /// `(1, x)`.
    pub lifted: Vec<f64>,
    pub objective: f64,
    pub values: Vec<f64>,
    /// The gradients of the constraints, then of the objective, with respect to `lifted`.
    gradients: Vec<f64>,
}

impl<'a> Point<'a> {
    pub fn new(program: &'a DenseProgram) -> Self {
        let (order, rows, forms) = (program.order(), program.equalities().len(), program.forms());
        let mut gradients = vec![0.0; (rows + forms.nrows() + 1) * order];
        gradients[rows * order..].iter_mut().zip(&forms).for_each(|(slope, entry)| *slope = -entry);
        let values = vec![0.0; rows + forms.nrows()];
        Self { program, lifted: vec![1.0; order], objective: 0.0, values, gradients }
    }

    pub fn x(&self) -> &[f64] {
        &self.lifted[1..]
    }

    pub fn move_to(&mut self, x: &[f64]) -> Result<(), Error> {
        crate::check_point(x, self.x().len())?;
        self.lifted[1..].copy_from_slice(x);
        self.evaluate();
        Ok(())
    }

    pub fn evaluate(&mut self) {
        let (order, rows) = (self.lifted.len(), self.program.rows());
        let quadratic = |matrix: &ArrayRef2<f64>, gradient: &mut [f64]| {
            matrix.view().apply(&self.lifted, gradient);
            let value = dot(gradient, &self.lifted);
            gradient.iter_mut().for_each(|slope| *slope *= 2.0);
            value
        };
        let (of_constraints, of_objective) = self.gradients.split_at_mut(self.values.len() * order);
        self.objective = quadratic(&self.program.objective(), of_objective);
        let mut rows = rows.outer_iter();
        for (value, gradient) in self.values.iter_mut().zip(of_constraints.chunks_exact_mut(order))
        {
            *value = match rows.next() {
                Some(row) => quadratic(&row, gradient),
                None => dot(gradient, &self.lifted),
            };
        }
    }

    pub fn gradient(&self, constraint: usize) -> &[f64] {
        let order = self.lifted.len();
        &self.gradients[constraint * order + 1..(constraint + 1) * order]
    }

    pub fn objective_gradient(&self) -> &[f64] {
        self.gradient(self.values.len())
    }

    pub fn is_equality(&self, constraint: usize) -> bool {
        self.program.equalities().get(constraint) == Some(&true)
    }

    /// The part of `value` that a multiplier of this constraint can follow.
    pub fn clip(&self, constraint: usize, value: f64) -> f64 {
        if self.is_equality(constraint) { value } else { value.max(0.0) }
    }

    pub fn violation(&self) -> f64 {
        let violations = self.values.iter().enumerate().map(|(i, &value)| match value.is_nan() {
            true => f64::INFINITY,
            false => self.clip(i, value).abs(),
        });
        violations.fold(0.0, f64::max)
    }

    /// Adds `Σ weight · ∇cᵢ∇cᵢ'` over the `chosen` constraints to `matrix`, by way of `buffer`.
    pub fn add_outer_products(
        &self,
        chosen: impl Iterator<Item = usize>,
        weight: f64,
        buffer: &mut Array2<f64>,
        matrix: &mut Array2<f64>,
    ) -> Result<(), quadric_factor::Error> {
        let mut count = 0;
        for (constraint, mut row) in chosen.zip(buffer.rows_mut()) {
            row.assign(&ndarray::aview1(self.gradient(constraint)));
            count += 1;
        }
        let gradients = buffer.slice(s![..count, ..]);
        quadric_factor::multiply_add(matrix, weight, &gradients.t(), &gradients)
    }
}

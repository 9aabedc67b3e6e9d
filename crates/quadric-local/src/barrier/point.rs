//! The functions of a program at one point, and the primal-dual model that they give.

use ndarray::{Array2, ArrayView2, Axis, aview1};
use quadric_core::Fault;
use quadric_factor::{multiply, multiply_add, symmetrise};
use quadric_linop::Operator;
use quadric_linop::vector::add_scaled;

use super::program::{Function, Program};
use crate::smooth::Hessian;

/// Entries of a Hessian and of its transpose may differ by this share of the largest.
const ASYMMETRY: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Fortin's `c`: how far each side is below zero.
    pub slacks: Vec<f64>,
    /// The gradients of the sides, end to end: his `−J`.
    normals: Vec<f64>,
}

impl Point {
    /// Storage at `x`, with nothing evaluated.
    pub fn new(program: &Program, x: &[f64]) -> Self {
        let (size, count) = (x.len(), program.sides.len());
        let (gradient, normals) = (vec![0.0; size], vec![0.0; count * size]);
        Self { x: x.to_vec(), value: 0.0, gradient, slacks: vec![0.0; count], normals }
    }

    /// Evaluates the sides and then the objective. It gives up, with `false`, at the first side
    /// whose slack is not above `least(index)`.
    pub fn evaluate(
        &mut self,
        program: &Program,
        least: impl Fn(usize) -> f64,
    ) -> Result<bool, Fault> {
        for (index, side) in program.sides.iter().enumerate() {
            let normal = &mut self.normals[index * self.x.len()..][..self.x.len()];
            self.slacks[index] = -side.evaluate(&self.x, program.size, normal)?;
            if self.slacks[index] <= least(index) || self.slacks[index].is_nan() {
                return Ok(false);
            }
        }
        self.value = program.objective.evaluate(&self.x, program.size, &mut self.gradient)?;
        Ok(true)
    }

    pub fn normal(&self, side: usize) -> &[f64] {
        &self.normals[side * self.x.len()..][..self.x.len()]
    }

    /// The rounding of a slack.
    pub fn resolution(&self, program: &Program, side: usize) -> f64 {
        program.sides[side].resolution(self.normal(side), &self.x)
    }

    /// `N'(∇f + Σ weightᵢ normalᵢ)`.
    pub fn reduced_gradient(
        &self,
        program: &Program,
        weights: impl Iterator<Item = f64>,
    ) -> Vec<f64> {
        let (mut gradient, mut reduced) = (self.gradient.clone(), vec![0.0; program.moves.ncols()]);
        weights
            .enumerate()
            .for_each(|(side, weight)| add_scaled(&mut gradient, weight, self.normal(side)));
        program.moves.t().apply(&gradient, &mut reduced);
        reduced
    }

    /// `N'WN` of (2.82), where `W` is the Hessian of the Lagrangian plus `J'C⁻¹ZJ`.
    pub fn reduced_hessian(&self, program: &Program, duals: &[f64]) -> Result<Array2<f64>, Fault> {
        let mut lagrangian = Array2::zeros((self.x.len(), self.x.len()));
        for (side, dual) in program.sides.iter().zip(duals).chain([(&program.objective, &1.0)]) {
            if let Function::Nonlinear(function) = side.function {
                let hessian = Hessian::of(function, &self.x[..program.size])?;
                hessian.add_to(&mut lagrangian, side.weight * dual);
            }
        }
        let largest = lagrangian.fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        if lagrangian.iter().zip(lagrangian.t()).any(|(a, b)| (a - b).abs() > ASYMMETRY * largest) {
            return Err(Fault::Failed("its Hessian is not symmetric".into()));
        }
        let reduced = self.reduce(&program.moves, &lagrangian, duals).ok();
        reduced
            .filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
            .ok_or(Fault::NotFinite)
    }

    fn reduce(
        &self,
        moves: &Array2<f64>,
        lagrangian: &Array2<f64>,
        duals: &[f64],
    ) -> Result<Array2<f64>, quadric_factor::Error> {
        let free = moves.ncols();
        let (mut half, mut reduced) = (Array2::zeros(moves.dim()), Array2::zeros((free, free)));
        multiply(&mut half, lagrangian, moves)?;
        multiply(&mut reduced, &moves.t(), &half)?;
        let mut walls = Array2::zeros((duals.len(), free));
        let (expected, found) = ((self.slacks.len(), self.x.len()), (1, self.normals.len()));
        let normals = ArrayView2::from_shape(expected, &self.normals)
            .map_err(|_| quadric_factor::Error::Shape { expected, found })?;
        multiply(&mut walls, &normals, moves)?;
        let stiffness = (&aview1(duals) / &aview1(&self.slacks)).sqrt();
        walls *= &stiffness.insert_axis(Axis(1));
        multiply_add(&mut reduced, 1.0, &walls.t(), &walls)?;
        symmetrise(&mut reduced).map(|()| reduced)
    }
}

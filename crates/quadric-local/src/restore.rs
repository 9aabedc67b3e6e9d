//! The last digits of feasibility, by Gauss-Newton steps of least norm.

use quadric_linop::vector::{add_scaled, max_abs};

use crate::Error;
use crate::descent::Descent;

/// Convergence is quadratic, but each step may bring in more constraints.
const MAX_STEPS: usize = 12;
/// Makes the normal equations definite without bending the step, for gradients of norm near 1.
const DAMPING: f64 = 1e-10;

impl Descent<'_> {
    /// Moves `x` as little as it can onto the equalities and `margin` inside the inequalities,
    /// and returns the violation that is left. It is meant for points that are nearly feasible.
    pub fn restore(&mut self, x: &mut [f64], margin: f64) -> Result<f64, Error> {
        self.point.move_to(x)?;
        let mut held = vec![false; self.point.values.len()];
        let mut left = (f64::INFINITY, self.point.violation());
        for _ in 0..MAX_STEPS {
            let point = &self.point;
            let residual =
                |i: usize| point.values[i] + if point.is_equality(i) { 0.0 } else { margin };
            let error =
                (0..held.len()).map(|i| point.clip(i, residual(i)).abs()).fold(0.0, f64::max);
            if error < left.0 && point.violation().is_finite() {
                left = (error, point.violation());
                x.copy_from_slice(point.x());
            }
            if error <= f64::EPSILON * max_abs(&point.lifted) {
                break;
            }
            self.direction.fill(0.0);
            for (index, held) in held.iter_mut().enumerate() {
                *held |= residual(index) >= 0.0 || point.is_equality(index);
                if *held {
                    add_scaled(
                        &mut self.direction[1..],
                        -point.clip(index, residual(index)),
                        point.gradient(index),
                    );
                }
            }
            if self.solve_normal_equations(&held).is_err() {
                break;
            }
            add_scaled(&mut self.point.lifted, 1.0, &self.direction);
            self.point.evaluate();
        }
        Ok(left.1)
    }

    fn solve_normal_equations(&mut self, held: &[bool]) -> Result<(), quadric_factor::Error> {
        self.hessian.fill(0.0);
        let chosen = (0..held.len()).filter(|&index| held[index]);
        self.point.add_outer_products(
            chosen,
            1.0,
            &mut self.active_gradients,
            &mut self.hessian,
        )?;
        let largest = self.hessian.diag().fold(0.0, |largest: f64, entry| largest.max(*entry));
        self.cholesky.factor_shifted(&self.hessian, DAMPING * largest)?;
        self.cholesky.solve(&mut self.direction[1..])
    }
}

//! A problem in its basis of eigenvectors, where bisection on one number solves it.

use quadric_linop::vector::{add_scaled, norm};
use sprs::CsMat;

use super::{Case, Optimum, Problem};
use crate::Error;
use crate::random::Random;
use crate::vector::sum;

/// The noise that Fortin (2004) puts on a hard gradient.
pub const NOISE: f64 = 1e-8;

/// Minimise `Σ ½ values[i] y[i]² + gradient[i] y[i]`.
///
/// The unknown is the `margin`, `λ + λ₁`, which keeps its digits however near the hard case is.
pub struct Diagonal {
    values: Vec<f64>,
    lowest: f64,
    pub gradient: Vec<f64>,
}

impl Diagonal {
    pub fn new(values: Vec<f64>, gradient: Vec<f64>) -> Self {
        let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
        Self { values, lowest, gradient }
    }

    /// Takes out the gradient's part along the lowest eigenvectors, unless the case is easy. A
    /// nearly hard one then gets noise of length `noise`.
    pub fn shape(&mut self, case: Case, noise: f64, random: &mut Random) -> Result<(), Error> {
        if case == Case::Easy {
            return Ok(());
        }
        let entries = self.gradient.iter_mut().zip(&self.values);
        entries.filter(|&(_, &value)| value == self.lowest).for_each(|(entry, _)| *entry = 0.0);
        if norm(&self.gradient) == 0.0 {
            return Err(Error::Spectrum("are all the same, and a hard case needs two"));
        }
        if case == Case::NearlyHard {
            add_scaled(&mut self.gradient, noise, &random.direction(self.values.len()));
        }
        Ok(())
    }

    /// A radius that lies on the side of `‖(H − λ₁I)⁺g‖` that `case` asks for, by this `factor`.
    pub fn radius(&self, case: Case, factor: f64) -> f64 {
        let critical = self.length(0.0);
        match case {
            Case::Easy | Case::Hard1 => critical / factor,
            Case::Hard2 | Case::NearlyHard => critical * factor,
        }
    }

    /// The problem with both its answers, carried by `rotate` to the basis of `hessian`.
    pub fn into_problem(
        mut self,
        hessian: CsMat<f64>,
        radius: f64,
        rotate: impl Fn(&[f64]) -> Result<Vec<f64>, Error>,
    ) -> Result<Problem, Error> {
        let rotated = |optimum: Optimum| rotate(&optimum.x).map(|x| Optimum { x, ..optimum });
        let sphere = rotated(self.on_sphere(radius))?;
        let ball = match sphere.multiplier < 0.0 {
            true => rotated(self.stationary(self.lowest, radius))?,
            false => sphere.clone(),
        };
        let gradient = rotate(&self.gradient)?;
        if !(radius > 0.0 && sphere.objective.is_finite()) {
            return Err(Error::Spectrum("are too large or too close for double precision"));
        }
        self.values.sort_by(f64::total_cmp);
        let (ball, sphere) = (Some(ball), Some(sphere));
        Ok(Problem { hessian, gradient, radius, eigenvalues: self.values, ball, sphere })
    }

    fn on_sphere(&self, radius: f64) -> Optimum {
        let lowest = self.values.iter().zip(&self.gradient).enumerate();
        let mut lowest = lowest.filter(|&(_, (&value, _))| value == self.lowest);
        let orthogonal = lowest.clone().all(|(_, (_, &slope))| slope == 0.0);
        let critical = self.length(0.0);
        if let Some((index, _)) = lowest.next().filter(|_| orthogonal && critical <= radius) {
            let mut optimum = self.stationary(0.0, radius);
            optimum.x[index] = ((radius - critical) * (radius + critical)).sqrt();
            return optimum;
        }
        // Positive floats are ordered as their bits, so 63 halvings leave two neighbours.
        let (mut outside, mut inside) = (0, f64::MAX.to_bits());
        while inside - outside > 1 {
            let middle = u64::midpoint(outside, inside);
            let side = if self.length(f64::from_bits(middle)) > radius {
                &mut outside
            } else {
                &mut inside
            };
            *side = middle;
        }
        self.stationary(f64::from_bits(inside), radius)
    }

    /// The least point of the Lagrangian, and its value `½g'y − ½λΔ²`.
    fn stationary(&self, margin: f64, radius: f64) -> Optimum {
        let x: Vec<f64> = self.step(margin).collect();
        let multiplier = margin - self.lowest;
        let slope = sum(x.iter().zip(&self.gradient).map(|(x, gradient)| x * gradient));
        Optimum { x, objective: 0.5 * (slope - multiplier * radius * radius), multiplier }
    }

    fn length(&self, margin: f64) -> f64 {
        let squared = sum(self.step(margin).map(|entry| entry * entry));
        // A compensated sum that overflows ends in NaN.
        if squared.is_nan() { f64::INFINITY } else { squared.sqrt() }
    }

    /// `−(H + λI)⁺g`.
    fn step(&self, margin: f64) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.gradient).map(move |(value, slope)| {
            let curvature = (value - self.lowest) + margin;
            if curvature > 0.0 { -slope / curvature } else { 0.0 }
        })
    }
}

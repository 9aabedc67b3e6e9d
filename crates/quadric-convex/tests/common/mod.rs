//! Random intersections, and a check of optimality that shares nothing with the solvers.
#![allow(dead_code)]

use ndarray::Array2;
use quadric_convex::{Bounds, Intersection, Quadratic, Solution};
use quadric_core::{Budget, Limits, Oracle};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn budget() -> Budget {
    Limits::default().start()
}

pub fn at(function: &dyn Oracle, x: &[f64]) -> (f64, Vec<f64>) {
    let mut slope = vec![0.0; x.len()];
    (function.evaluate(x, &mut slope).unwrap(), slope)
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

pub struct Draw(pub ChaCha8Rng);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn vector(&mut self, size: usize, radius: f64) -> Vec<f64> {
        (0..size).map(|_| self.0.random_range(-radius..radius)).collect()
    }

    pub fn convex(&mut self, size: usize, rank: usize) -> Array2<f64> {
        let root = Array2::from_shape_vec((size, rank), self.vector(size * rank, 1.0)).unwrap();
        root.dot(&root.t())
    }

    /// A bounded set with an interior: ellipsoids, cylinders, half-spaces and perhaps a box.
    pub fn region(&mut self, size: usize) -> Intersection {
        let inside = self.vector(size, 2.0);
        let has_box = self.0.random_bool(0.5);
        let side = |sign: f64| inside.iter().map(|x| x + sign).collect::<Vec<_>>();
        let mut region = match has_box {
            true => Intersection::within(Bounds::new(&side(-0.7), &side(0.4)).unwrap()),
            false => Intersection::new(size),
        };
        for index in 0..self.0.random_range(usize::from(!has_box)..8) {
            let rank = if index == 0 { size + 2 } else { self.0.random_range(0..size + 3) };
            let (hessian, gradient) = (self.convex(size, rank), self.vector(size, 1.0));
            let constraint = Quadratic::new(&hessian, &gradient, -self.0.random_range(0.05..2.0));
            region = region.with(constraint.unwrap().with_origin(&inside).unwrap()).unwrap();
        }
        region
    }

    /// Linear, singular or definite.
    pub fn objective(&mut self, size: usize) -> Quadratic {
        let rank = self.0.random_range(0..size + 3);
        Quadratic::new(&self.convex(size, rank), &self.vector(size, 5.0), 1.0).unwrap()
    }
}

/// The largest error in the Karush-Kuhn-Tucker conditions, which suffice for a convex problem.
pub fn kkt_error(
    objective: &dyn Oracle,
    constraints: &[&dyn Oracle],
    bounds: &Bounds,
    found: &Solution,
) -> f64 {
    let (value, mut slope) = at(objective, &found.x);
    assert!((found.objective.unwrap() - value).abs() <= 1e-12 * value.abs().max(1.0));
    assert_eq!(found.multipliers.len(), constraints.len());
    let mut error = 0.0_f64;
    for (constraint, &multiplier) in constraints.iter().zip(&found.multipliers) {
        let (value, normal) = at(*constraint, &found.x);
        assert!(multiplier >= 0.0 && value <= 1e-9, "multiplier {multiplier}, value {value}");
        error = error.max((multiplier * value).abs());
        slope.iter_mut().zip(normal).for_each(|(slope, normal)| *slope += multiplier * normal);
    }
    found.x.iter().enumerate().fold(error, |error, (i, x)| {
        error.max(((x - slope[i]).clamp(bounds.lower()[i], bounds.upper()[i]) - x).abs())
    })
}

pub fn oracles(region: &Intersection) -> Vec<&dyn Oracle> {
    region.constraints().iter().map(|constraint| constraint as _).collect()
}

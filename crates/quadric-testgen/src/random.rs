//! The few distributions that the families draw from.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::vector::normalise;

/// A stream of numbers that depends on its seed alone.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Uniform on `(low, high]`, so that a range from 0 is safe to divide by.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        high - (high - low) * self.0.random::<f64>()
    }

    pub fn uniforms(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.uniform(low, high)).collect()
    }

    /// A positive number whose decimal logarithm is uniform.
    pub fn magnitude(&mut self, low: f64, high: f64) -> f64 {
        10.0_f64.powf(self.uniform(low, high))
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Uniform on the unit sphere.
    pub fn direction(&mut self, size: usize) -> Vec<f64> {
        let mut direction: Vec<f64> = (0..size).map(|_| self.normal()).collect();
        normalise(&mut direction);
        direction
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    pub fn index(&mut self, range: Range<usize>) -> usize {
        self.0.random_range(range.start as u64..range.end as u64) as usize
    }

    /// Up to `count` different indices below `size`, in ascending order.
    pub fn subset(&mut self, size: usize, count: usize) -> Vec<usize> {
        let mut wanted = count;
        let take = |&index: &usize| {
            let taken = self.index(index..size) - index < wanted;
            wanted -= usize::from(taken);
            taken
        };
        (0..size).filter(take).collect()
    }
}

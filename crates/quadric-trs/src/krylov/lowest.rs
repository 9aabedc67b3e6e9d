//! The lowest eigenvalue, enclosed only as tightly as the caller needs.
//!
//! The next Lanczos vector is a polynomial `p` of `H` times the start, and has length 1. So an
//! eigenvector with value `μ` has at most `1/|p(μ)|` along the start. Below the Ritz values `|p|`
//! only grows, and once it is huge at some bar, an eigenvalue could hide under that bar only if
//! the random start all but missed it (van Dorsselaer, Hochstenbach and van der Vorst 2000).

use super::recurrence::Recurrence;
use crate::Evidence;
use crate::ledger::Enclosure;
use crate::scaled::{Halt, Scaled};
use crate::vector::{normalise, remove, unit_vector};

/// About the chance that an eigenvalue hides under a bar. Each factor of 10 costs 5% more work.
const RISK: f64 = 1e-6;
/// No residual is asked to be smaller; a Ritz pair that is run on beyond this breeds copies.
const MIN_RESIDUAL: f64 = 4.0 * f64::EPSILON;

pub(crate) struct Lowest {
    recurrence: Recurrence,
    pub enclosure: Enclosure,
    /// The lowest Ritz vector in the Lanczos basis, and its residual.
    coordinates: Vec<f64>,
    residual: f64,
}

impl Lowest {
    pub fn new(problem: &Scaled) -> Self {
        let recurrence = Recurrence::new(unit_vector(problem.dimension(), problem.seed), None);
        Self {
            recurrence,
            enclosure: Enclosure::UNKNOWN,
            coordinates: Vec::new(),
            residual: f64::INFINITY,
        }
    }

    /// Runs until the floor reaches `bar(ceiling)`, or the Ritz pair's residual falls to `accuracy`.
    pub fn enclose(
        &mut self,
        problem: &Scaled,
        bar: impl Fn(f64) -> f64,
        accuracy: f64,
    ) -> Result<Enclosure, Halt> {
        let needed = ((problem.dimension() as f64).sqrt() / RISK).ln();
        // A loose residual says little about the rest of the spectrum, so it sets no floor.
        let accuracy = accuracy.clamp(MIN_RESIDUAL, RISK * RISK.sqrt());
        while self.residual > accuracy {
            if !self.coordinates.is_empty() {
                let bar = bar(self.enclosure.ceiling);
                if bar > self.enclosure.floor && self.recurrence.matrix.log_growth(bar) >= needed {
                    self.enclosure.raise(bar, Evidence::Eigenvalue);
                }
                if self.enclosure.floor >= bar {
                    return Ok(self.enclosure);
                }
            }
            self.recurrence.extend(problem)?;
            (self.enclosure.ceiling, self.coordinates) = self.recurrence.matrix.lowest();
            self.residual = self.recurrence.matrix.outer_residual(&self.coordinates);
        }
        self.enclosure
            .raise(self.enclosure.ceiling - self.residual - MIN_RESIDUAL, Evidence::Eigenvalue);
        Ok(self.enclosure)
    }

    /// The lowest eigenvalue and its unit eigenvector, with a residual of about `accuracy`.
    pub fn pair(&mut self, problem: &Scaled, accuracy: f64) -> Result<(f64, Vec<f64>), Halt> {
        self.enclose(problem, |_| f64::INFINITY, accuracy)?;
        let mut vector = self.recurrence.combine(problem, &self.coordinates)?;
        normalise(&mut vector);
        Ok((remove(&mut problem.times(&vector), &vector), vector))
    }
}

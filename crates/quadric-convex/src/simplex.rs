//! The quadratic program over the simplex that bundle methods solve:
//!
//! ```text
//! minimise ‖Σ λⱼgⱼ‖² / 2η + Σ λⱼαⱼ   subject to   Σ λⱼ = 1,  λ ≥ 0.
//! ```
//!
//! It is the dual of minimising `maxⱼ (gⱼ'd − αⱼ) + ½η‖d‖²`, whose solution is `d = −Σ λⱼgⱼ / η`.
//! With `α = 0` it finds the point of a convex hull that is nearest the origin.
//!
//! The method is the active set of Wolfe (1976), with an exchange step for dependent vectors as
//! in Kiwiel (1986). It factors the vectors and not their inner products, which would lose half
//! the digits just where a bundle method needs them: when the vectors nearly cancel.
//!
//! ```
//! use quadric_convex::simplex::{SimplexQp, SimplexStatus};
//!
//! let (vectors, mut multipliers) = ([1.0, 3.0, 1.0, -1.0], [0.0; 2]);
//! let mut program = SimplexQp::new(2);
//! let solved = program.solve(&vectors, &[0.0; 2], 1.0, &mut multipliers)?;
//! assert_eq!(solved.status, SimplexStatus::Optimal);
//! assert_eq!((multipliers, solved.step), ([0.25, 0.75], &[-1.0, 0.0][..]));
//! # Ok::<(), quadric_convex::Error>(())
//! ```

mod basis;

use quadric_linop::vector::{divide, dot, max_abs, norm};

use crate::Error;
use basis::Basis;

/// A price within this many roundings of zero cannot be told from zero.
const PRICE_ROUNDINGS: f64 = 32.0;
/// A cold start takes about two pivots for each vector; many more means a cycle from rounding.
const PIVOTS_PER_VECTOR: usize = 20;

/// How a solve ended. The multipliers lie in the simplex either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimplexStatus {
    /// The optimality conditions hold to rounding.
    Optimal,
    /// Rounding or overflow kept the method from meeting them.
    Stalled,
}

/// The result of a solve, apart from the multipliers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SimplexSolution<'a> {
    /// How it ended.
    pub status: SimplexStatus,
    /// The primal solution `d`. It is more accurate than the sum of the vectors would be.
    pub step: &'a [f64],
    /// Vectors brought into the active set.
    pub pivots: u64,
}

/// Work space for programs whose vectors have one length.
#[derive(Clone, Debug)]
pub struct SimplexQp {
    /// The active set. Its vectors are affinely independent.
    support: Vec<usize>,
    /// The differences of those vectors from the first.
    basis: Basis,
    /// A change to the multipliers of the support.
    change: Vec<f64>,
    lengths: Vec<f64>,
    step: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Program<'a> {
    vectors: &'a [f64],
    costs: &'a [f64],
    weight: f64,
    size: usize,
}

impl Program<'_> {
    fn vector(&self, index: usize) -> &[f64] {
        &self.vectors[index * self.size..][..self.size]
    }

    fn check(&self, multipliers: &[f64]) -> Result<(), Error> {
        let count = self.costs.len();
        for (what, numbers, expected) in [
            ("the list of costs", self.costs, count.max(1)),
            ("the list of vectors", self.vectors, count * self.size),
            ("the list of multipliers", multipliers, count),
        ] {
            if numbers.len() != expected {
                return Err(Error::Length { what, expected, found: numbers.len() });
            } else if !numbers.iter().all(|number| number.is_finite()) {
                return Err(Error::NotFinite(what));
            }
        }
        if self.weight > 0.0 && self.weight.is_finite() {
            return Ok(());
        }
        let needed = "positive and finite";
        Err(Error::OutOfRange { what: "the weight", found: self.weight, needed })
    }
}

impl SimplexQp {
    /// Work space for vectors of length `size`.
    pub fn new(size: usize) -> Self {
        let (support, change, lengths) = Default::default();
        Self { support, basis: Basis::new(size), change, lengths, step: vec![0.0; size] }
    }

    /// Solves for `vectors` (the `gⱼ`, end to end), `costs` (the `αⱼ`) and `weight` (`η`).
    ///
    /// The positive entries of `multipliers` are the start: pass those of a similar program, or
    /// zeros. On return they are the solution, of which at most `size + 1` are not zero.
    pub fn solve(
        &mut self,
        vectors: &[f64],
        costs: &[f64],
        weight: f64,
        multipliers: &mut [f64],
    ) -> Result<SimplexSolution<'_>, Error> {
        let program = Program { vectors, costs, weight, size: self.step.len() };
        program.check(multipliers)?;
        self.start(program, multipliers);
        let mut pivots = 0;
        let status = loop {
            if !self.descend(program, multipliers) {
                break SimplexStatus::Stalled;
            }
            match self.most_violated(program) {
                None => break SimplexStatus::Optimal,
                Some(_) if pivots >= PIVOTS_PER_VECTOR * costs.len() => {
                    break SimplexStatus::Stalled;
                }
                Some(entering) => self.admit(program, entering, multipliers),
            }
            pivots += 1;
        };
        normalise(multipliers);
        Ok(SimplexSolution { status, step: &self.step, pivots: pivots as u64 })
    }

    fn start(&mut self, program: Program, multipliers: &mut [f64]) {
        let all = 0..multipliers.len();
        self.lengths.clear();
        self.lengths.extend(all.clone().map(|index| norm(program.vector(index))));
        multipliers.iter_mut().for_each(|multiplier| *multiplier = multiplier.clamp(0.0, 1.0));
        self.support.clear();
        self.support.extend(all.clone().filter(|&index| multipliers[index] > 0.0));
        if self.support.is_empty() {
            let value = |&index: &usize| {
                let length = self.lengths[index];
                0.5 * length * (length / program.weight) + program.costs[index]
            };
            let best = all.min_by(|a, b| value(a).total_cmp(&value(b))).unwrap_or(0);
            multipliers[best] = 1.0;
            self.support.push(best);
        }
        self.refactor(program, multipliers);
        normalise(multipliers);
    }

    /// Factors the support afresh, and drops the vectors that depend on others.
    fn refactor(&mut self, program: Program, multipliers: &mut [f64]) {
        // Differences from a long vector would round the short ones away.
        self.support.sort_unstable_by(|&a, &b| self.lengths[a].total_cmp(&self.lengths[b]));
        self.basis.clear();
        let Some(&first) = self.support.first() else { return };
        self.support.retain(|&index| {
            let stays =
                index == first || self.basis.push(program.vector(index), program.vector(first));
            if !stays {
                multipliers[first] += std::mem::take(&mut multipliers[index]);
            }
            stays
        });
    }

    /// Moves to the minimum over the affine hull of the support, dropping vectors whose
    /// multipliers reach zero on the way. Returns false on overflow.
    fn descend(&mut self, program: Program, multipliers: &mut [f64]) -> bool {
        // Each pass but the last shrinks the support, and a single vector is its own minimum.
        loop {
            let (first, costs) = (self.support[0], program.costs);
            self.change.clear();
            self.change.extend(self.support.iter().map(|&index| costs[index] - costs[first]));
            let shares = &mut self.change[1..];
            self.basis.minimise(program.vector(first), program.weight, shares, &mut self.step);
            self.change[0] = 1.0 - self.change[1..].iter().sum::<f64>();
            let highest = max_abs(&self.lengths) * norm(&self.step);
            if !(self.change[0].is_finite() && highest.is_finite()) {
                return false;
            }
            if self.change.iter().all(|&target| target >= 0.0) {
                self.support.iter().zip(&self.change).for_each(|(&j, &to)| multipliers[j] = to);
                return true;
            }
            self.change.iter_mut().zip(&self.support).for_each(|(to, &j)| *to -= multipliers[j]);
            self.advance_to_a_face(program, multipliers);
        }
    }

    /// The vector whose plane is highest at the step, if it is above those of the support.
    fn most_violated(&self, program: Program) -> Option<usize> {
        let (first, reach) = (self.support[0], norm(&self.step));
        let height = |index: usize| dot(program.vector(index), &self.step) - program.costs[index];
        let noise = |index: usize| {
            PRICE_ROUNDINGS
                * f64::EPSILON
                * (self.lengths[index] * reach + program.costs[index].abs())
        };
        let level = height(first) + noise(first);
        let heights = (0..program.costs.len()).map(|index| (index, height(index) - noise(index)));
        heights
            .filter(|(index, height)| *height > level && !self.support.contains(index))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }

    /// Adds a vector to the support. While it depends on the others, weight can pass from them to
    /// it at no change to the sum and at a fall in cost, until one of them leaves.
    fn admit(&mut self, program: Program, entering: usize, multipliers: &mut [f64]) {
        while let Some(&first) = self.support.first() {
            if self.basis.push(program.vector(entering), program.vector(first)) {
                break;
            }
            self.change.clear();
            self.change.push(0.0);
            self.change.extend(self.basis.dependence().iter().map(|share| -share));
            self.change[0] = -1.0 - self.change.iter().sum::<f64>();
            multipliers[entering] += self.advance_to_a_face(program, multipliers);
        }
        self.support.push(entering);
    }

    /// Follows `change` until a multiplier is zero, drops that one, and returns the distance.
    fn advance_to_a_face(&mut self, program: Program, multipliers: &mut [f64]) -> f64 {
        let falling = self.change.iter().enumerate().filter(|(_, change)| **change < 0.0);
        let (place, distance) = falling
            .map(|(place, change)| (place, multipliers[self.support[place]] / -change))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((0, 0.0));
        for (&index, change) in self.support.iter().zip(&self.change) {
            multipliers[index] = (multipliers[index] + distance * change).max(0.0);
        }
        multipliers[self.support.remove(place)] = 0.0;
        match place {
            0 => self.refactor(program, multipliers),
            _ => self.basis.remove(place - 1),
        }
        distance
    }
}

fn normalise(multipliers: &mut [f64]) {
    divide(multipliers, multipliers.iter().sum());
}

//! The small symmetric tridiagonal matrix that a Lanczos run leaves.

use crate::matrix::Discs;
use crate::scaled::Halt;
use crate::secular::Shifts;
use crate::vector::normalise;

/// Halvings that take a bracket of size 1 down to rounding.
const BISECTIONS: usize = 56;

#[derive(Clone, Default)]
pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry `i` joins rows `i` and `i + 1`. The last joins the matrix to the rest of the space.
    pub couplings: Vec<f64>,
    /// The `D` of the latest `LDL'`.
    pivots: Vec<f64>,
}

impl Tridiagonal {
    pub fn len(&self) -> usize {
        self.diagonal.len()
    }

    pub fn push(&mut self, diagonal: f64, coupling: f64) {
        self.diagonal.push(diagonal);
        self.couplings.push(coupling);
    }

    /// The residual that the coordinates `y` leave outside the Krylov space.
    pub fn outer_residual(&self, y: &[f64]) -> f64 {
        self.couplings.last().zip(y.last()).map_or(0.0, |(coupling, last)| (coupling * last).abs())
    }

    fn is_definite(&mut self, shift: f64) -> bool {
        self.pivots.clear();
        let mut carried = 0.0;
        for (diagonal, coupling) in self.diagonal.iter().zip(&self.couplings) {
            let pivot = diagonal + shift - carried;
            if pivot <= 0.0 {
                return false;
            }
            self.pivots.push(pivot);
            carried = coupling * (coupling / pivot);
        }
        true
    }

    fn substitute(&self, b: &mut [f64]) {
        for i in 1..b.len() {
            b[i] -= self.couplings[i - 1] / self.pivots[i - 1] * b[i - 1];
        }
        let mut next = 0.0;
        for i in (0..b.len()).rev() {
            next = (b[i] - self.couplings[i] * next) / self.pivots[i];
            b[i] = next;
        }
    }

    /// The lowest eigenvalue, by bisection, and its vector, by inverse iteration.
    pub fn lowest(&mut self) -> (f64, Vec<f64>) {
        let discs = self.discs();
        let rounding = f64::EPSILON * discs.norm() + f64::MIN_POSITIVE.sqrt();
        let (mut below, mut above) = (discs.lower - 8.0 * rounding, discs.least_diagonal);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (below + above);
            *if self.is_definite(-middle) { &mut below } else { &mut above } = middle;
        }
        // No eigenvector of an unreduced tridiagonal matrix is orthogonal to the first axis.
        let mut vector: Vec<f64> = (0..self.len()).map(|i| f64::from(i == 0)).collect();
        if self.is_definite(rounding - below) {
            for _ in 0..3 {
                self.substitute(&mut vector);
                normalise(&mut vector);
            }
        }
        (above, vector)
    }

    /// `ln |p(point)|` at a point below the spectrum, where `p` is the polynomial that gives the
    /// next Lanczos vector from the first.
    pub fn log_growth(&mut self, point: f64) -> f64 {
        if !self.is_definite(-point) {
            return f64::NEG_INFINITY;
        }
        self.pivots
            .iter()
            .zip(&self.couplings)
            .map(|(pivot, coupling)| (pivot / coupling).ln())
            .sum()
    }
}

impl Shifts for Tridiagonal {
    fn discs(&self) -> Discs {
        let inner = &self.couplings[..self.len().saturating_sub(1)];
        let side = |i: usize| inner.get(i).map_or(0.0, |coupling| coupling.abs());
        Discs::new(
            self.diagonal
                .iter()
                .enumerate()
                .map(|(i, &entry)| (entry, side(i.wrapping_sub(1)) + side(i))),
        )
    }

    fn factor(&mut self, shift: f64) -> Result<bool, Halt> {
        Ok(self.is_definite(shift))
    }

    fn solve(&self, b: &mut [f64]) -> Result<(), Halt> {
        self.substitute(b);
        Ok(())
    }
}

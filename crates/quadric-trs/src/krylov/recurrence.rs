//! The Lanczos (1950) recurrence, in memory linear in the size.
//!
//! Only the first vectors are kept; a second pass makes the rest again when a combination of them
//! is needed. Without reorthogonalisation they lose their orthogonality, which delays convergence
//! but leaves every residual estimate true (Paige 1980).

use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, divide, norm};

use super::tridiagonal::Tridiagonal;
use crate::scaled::{BAD_PRODUCT, Halt, Scaled};
use crate::vector::{normalise, remove};

/// The vectors kept: this many, or as many as fit in this many numbers if that is more.
const KEPT_VECTORS: usize = 32;
const KEPT_NUMBERS: usize = 1 << 23;
/// Up to this size it is cheap to keep the vectors orthogonal, and so to end within n steps.
const SMALL: usize = 200;

pub(super) struct Recurrence {
    pub matrix: Tridiagonal,
    /// A unit vector that every Lanczos vector is kept orthogonal to.
    pub avoided: Option<Vec<f64>>,
    kept: Vec<Vec<f64>>,
    front: Front,
    /// The space is invariant, so there is no next vector.
    pub is_exhausted: bool,
}

/// Two successive vectors, and room for the next.
struct Front {
    previous: Vec<f64>,
    current: Vec<f64>,
    next: Vec<f64>,
}

impl Front {
    /// Leaves the next vector in `next`, not yet normalised, and returns the diagonal entry.
    fn extend(&mut self, problem: &Scaled, coupling: f64, avoided: Option<&Vec<f64>>) -> f64 {
        problem.apply(&self.current, &mut self.next);
        add_scaled(&mut self.next, -coupling, &self.previous);
        let diagonal = remove(&mut self.next, &self.current);
        avoided.map(|avoided| remove(&mut self.next, avoided));
        diagonal
    }

    fn advance(&mut self, coupling: f64) {
        divide(&mut self.next, coupling);
        std::mem::swap(&mut self.previous, &mut self.current);
        std::mem::swap(&mut self.current, &mut self.next);
    }
}

impl Recurrence {
    /// A zero `start` gives an empty space.
    pub fn new(mut start: Vec<f64>, avoided: Option<Vec<f64>>) -> Self {
        let (length, zeros) = (normalise(&mut start), vec![0.0; start.len()]);
        let is_exhausted = length == 0.0 || start.len() == usize::from(avoided.is_some());

        let front = Front { previous: zeros.clone(), current: start, next: zeros };
        Self { matrix: Tridiagonal::default(), avoided, kept: Vec::new(), front, is_exhausted }
    }

    pub fn kept(&self) -> usize {
        self.kept.len()
    }

    /// Takes a few steps: enough that the work on the small matrix between calls stays small.
    pub fn extend(&mut self, problem: &Scaled) -> Result<(), Halt> {
        for _ in 0..=self.matrix.len() / 32 {
            if !self.is_exhausted {
                // The second pass must fit within the limits too.
                problem.check(self.matrix.len() - self.kept.len())?;
                self.step(problem)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, problem: &Scaled) -> Result<(), Halt> {
        let size = problem.dimension();
        if self.kept.len() < KEPT_VECTORS.max(KEPT_NUMBERS / size) {
            self.kept.push(self.front.current.clone());
        }
        let last = self.matrix.couplings.last().copied().unwrap_or(0.0);
        let diagonal = self.front.extend(problem, last, self.avoided.as_ref());
        if size <= SMALL {
            // Twice is enough (Kahan, in Parlett 1980).
            for vector in [(); 2].iter().flat_map(|()| self.kept.iter().chain(&self.avoided)) {
                remove(&mut self.front.next, vector);
            }
        }
        let coupling = norm(&self.front.next);
        if !coupling.is_finite() {
            return Err(BAD_PRODUCT.into());
        }
        let is_complete =
            size <= SMALL && self.kept.len() + usize::from(self.avoided.is_some()) == size;
        self.is_exhausted = is_complete || coupling <= f64::EPSILON * diagonal.hypot(last);
        self.matrix.push(diagonal, if self.is_exhausted { 0.0 } else { coupling });
        self.front.advance(coupling);
        Ok(())
    }

    /// `Σ weights[i] · vᵢ` over the first Lanczos vectors.
    pub fn combine(&self, problem: &Scaled, weights: &[f64]) -> Result<Vec<f64>, Halt> {
        let mut sum = vec![0.0; problem.dimension()];
        self.kept
            .iter()
            .zip(weights)
            .for_each(|(vector, &weight)| add_scaled(&mut sum, weight, vector));
        let ([.., previous, current], Some(rest @ [_, ..])) =
            (&self.kept[..], weights.get(self.kept.len()..))
        else {
            return Ok(sum);
        };
        let mut front =
            Front { previous: previous.clone(), current: current.clone(), next: sum.clone() };
        for (&weight, couplings) in
            rest.iter().zip(self.matrix.couplings[self.kept.len() - 2..].windows(2))
        {
            problem.budget.check()?;
            front.extend(problem, couplings[0], self.avoided.as_ref());
            front.advance(couplings[1]);
            add_scaled(&mut sum, weight, &front.current);
        }
        Ok(sum)
    }
}

//! The subproblem on the Krylov space of `g` (Gould, Lucidi, Roma and Toint 1999), which may be
//! widened by the lowest eigenvector.

use quadric_linop::vector::{add_scaled, norm};

use super::recurrence::Recurrence;
use super::tridiagonal::Tridiagonal;
use crate::scaled::{Goal, Halt, Scaled};
use crate::secular::{Answer, Secular};
use crate::vector::{remove, unit_vector};

/// The small problem is solved to this share of the tolerance, and at least this well.
const INNER_SHARE: f64 = 1e-3;
const INNER_TOLERANCE: f64 = 1e-10;

pub(super) struct Projected {
    recurrence: Recurrence,
    /// The eigenvalue of the vector that the recurrence avoids.
    eigenvalue: Option<f64>,
    /// The parts of `g / ‖g‖` along that vector, if there is one, and along the first Lanczos vector.
    shares: Vec<f64>,
    multiplier: Option<f64>,
}

/// The minimiser in the space, and its residual outside it.
pub(super) struct Iterate {
    pub inner: Answer,
    pub outer_residual: f64,
    pub ceiling: f64,
}

impl Projected {
    pub fn new(problem: &Scaled, lowest: Option<(f64, Vec<f64>)>) -> Self {
        let (mut start, (eigenvalue, vector)) = (problem.gradient.clone(), lowest.unzip());
        // The second removal matters when `g` is all but an eigenvector.
        let along =
            vector.as_ref().map(|vector| remove(&mut start, vector) + remove(&mut start, vector));
        let parts = along.into_iter().chain([norm(&start)]);
        let shares = parts.map(|part| part / problem.goal.slope.max(f64::MIN_POSITIVE)).collect();
        Self { recurrence: Recurrence::new(start, vector), eigenvalue, shares, multiplier: None }
    }

    pub fn eigenvector(&self) -> Option<&Vec<f64>> {
        self.recurrence.avoided.as_ref()
    }

    /// Widens the space until the residual is within `target(iterate)`; `None` if it is empty.
    pub fn converge(
        &mut self,
        problem: &Scaled,
        target: impl Fn(&Answer) -> f64,
    ) -> Result<Option<Iterate>, Halt> {
        loop {
            let iterate = self.solve(problem.goal, usize::MAX)?;
            let has_begun = self.recurrence.matrix.len() > 0;
            let is_near = |iterate: &Iterate| iterate.outer_residual <= target(&iterate.inner);
            if self.recurrence.is_exhausted || (has_begun && iterate.as_ref().is_some_and(is_near))
            {
                return Ok(iterate);
            }
            let before = self.recurrence.matrix.len();
            self.recurrence.extend(problem)?;
            problem.count(|work| work.iterations += (self.recurrence.matrix.len() - before) as u64);
        }
    }

    /// The best point that the limits still allow to be put together.
    pub fn salvage(&mut self, problem: &Scaled) -> Option<Vec<f64>> {
        [usize::MAX, self.recurrence.kept()].into_iter().find_map(|steps| {
            let iterate = self.solve(problem.goal, steps).ok()??;
            self.assemble(problem, &iterate).ok()
        })
    }

    /// The minimiser in the space of the first `steps` Lanczos vectors.
    fn solve(&mut self, goal: Goal, steps: usize) -> Result<Option<Iterate>, Halt> {
        let (mut matrix, whole) = (Tridiagonal::default(), &self.recurrence.matrix);
        let rows = whole.diagonal.iter().copied().zip(whole.couplings.iter().copied()).take(steps);
        let detached = self.eigenvalue.map(|value| (value, 0.0));
        detached
            .into_iter()
            .chain(rows)
            .for_each(|(diagonal, coupling)| matrix.push(diagonal, coupling));
        if matrix.len() == 0 {
            return Ok(None);
        }
        let mut gradient: Vec<f64> = self.shares.iter().map(|share| share * goal.slope).collect();
        gradient.resize(matrix.len(), 0.0);
        let goal = Goal { tolerance: INNER_TOLERANCE.min(INNER_SHARE * goal.tolerance), ..goal };
        let start = match self.eigenvalue {
            Some(_) => (0..matrix.len()).map(|index| f64::from(index == 0)).collect(),
            None => unit_vector(matrix.len(), 0),
        };
        let mut secular = Secular::new(&gradient, goal, start);
        secular.run(&mut matrix, self.multiplier)?;
        self.multiplier = Some(secular.answer.multiplier);
        Ok(Some(Iterate {
            outer_residual: matrix.outer_residual(&secular.answer.x),
            ceiling: secular.ceiling,
            inner: secular.answer,
        }))
    }

    pub fn assemble(&self, problem: &Scaled, iterate: &Iterate) -> Result<Vec<f64>, Halt> {
        let (along, weights) = iterate.inner.x.split_at(self.shares.len() - 1);
        let mut x = self.recurrence.combine(problem, weights)?;
        if let (Some(vector), &[along]) = (self.eigenvector(), along) {
            add_scaled(&mut x, along, vector);
        }
        Ok(x)
    }
}

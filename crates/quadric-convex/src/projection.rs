//! Projection onto an intersection of ellipsoids, by ball approximation (Lin and Han 2005).

use ndarray::Array2;
use quadric_core::{Budget, Limits};

use crate::error::check_vector;
use crate::{ConvexSet, Error, Intersection, Options, Quadratic, QuadraticSolver, Status};

/// Projected gradients take differences of projections, so these must be nearly exact.
const TOLERANCE: f64 = 1e-12;
/// A projection that stalls is still accepted with this residual.
const STALLED_TOLERANCE: f64 = 1e-9;
/// Iterations for one projection. Tens are usual.
const MAX_ITERATIONS: u64 = 10_000;

/// An [`Intersection`] as a [`ConvexSet`]. Each projection starts from the last.
///
/// ```
/// use ndarray::Array2;
/// use quadric_convex::{ConvexSet, Intersection, Projection, Quadratic};
///
/// let disc = |centre: [f64; 2]| Quadratic::ellipsoid(&Array2::eye(2), &centre);
/// let lens = Intersection::new(2).with(disc([-0.6, 0.0])?)?.with(disc([0.6, 0.0])?)?;
/// let mut x = [0.1, 5.0];
/// Projection::new(lens)?.project(&mut x)?;
/// assert!(x[0].abs() < 1e-9 && (x[1] - 0.8).abs() < 1e-9);
/// # Ok::<(), quadric_convex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Projection {
    method: Method,
    budget: Budget,
}

#[derive(Clone, Debug)]
enum Method {
    Clamp(crate::Bounds),
    Balls { solver: Box<QuadraticSolver>, last: Option<Vec<f64>>, gradient: Vec<f64> },
}

impl Projection {
    /// Prepares to project onto `region`, at a cost of O(n³).
    pub fn new(region: Intersection) -> Result<Self, Error> {
        let gradient = vec![0.0; region.size()];
        let method = if region.constraints.is_empty() {
            Method::Clamp(region.bounds)
        } else {
            let distance = Quadratic::new(&Array2::eye(region.size()), &gradient, 0.0)?;
            let solver = Box::new(QuadraticSolver::new(distance, region)?);
            Method::Balls { solver, last: None, gradient }
        };
        Ok(Self { method, budget: Limits::default().with_steps(MAX_ITERATIONS).start() })
    }

    /// Lets the clock and the cancel switch of `budget` end a projection, with an error.
    #[must_use]
    pub fn with_budget(self, budget: &Budget) -> Self {
        Self { budget: budget.with_steps(MAX_ITERATIONS), ..self }
    }
}

impl ConvexSet for Projection {
    /// Fails with [`Error::Projection`] if the set is empty or the iteration does not converge.
    fn project(&mut self, x: &mut [f64]) -> Result<(), Error> {
        let (solver, last, gradient) = match &mut self.method {
            Method::Clamp(bounds) => return bounds.project(x),
            Method::Balls { solver, last, gradient } => (solver, last, gradient),
        };
        check_vector("the point", x, gradient.len())?;
        gradient.iter_mut().zip(&*x).for_each(|(gradient, x)| *gradient = -x);
        solver.set_gradient(gradient)?;
        let options = Options::default().with_tolerance(TOLERANCE);
        let found = solver.minimise(last.as_deref().unwrap_or(x), &options, &self.budget)?;
        match found.status {
            Status::Converged => {}
            Status::Stalled if found.residual <= STALLED_TOLERANCE => {}
            status => return Err(Error::Projection(status)),
        }
        x.copy_from_slice(&found.x);
        *last = Some(found.x);
        Ok(())
    }
}

//! CPPA for a function that is known by its values and gradients.

use quadric_convex::{ConvexSet, GradientMethod, Solution, ball_approximation, projected_gradient};
use quadric_core::{Budget, Fault, Oracle, Progress};
use quadric_model::Options;

use crate::proximal::Subproblem;
use crate::{Cppa, Error, LocalSolution};

/// `minimise f(x)` over the points of a convex set that meet some smooth convex constraints.
pub struct Problem<'a> {
    objective: &'a dyn Oracle,
    sigma: f64,
    set: &'a mut dyn ConvexSet,
    constraints: Vec<&'a dyn Oracle>,
}

impl<'a> Problem<'a> {
    /// Minimises `objective` over `set`, on which `f(x) + sigma · ‖x‖²` must be convex.
    ///
    /// Half of the most negative eigenvalue that the Hessian takes there is enough, and a larger
    /// `sigma` makes the steps shorter. The functions are evaluated only in `set`.
    pub fn new(
        objective: &'a dyn Oracle,
        sigma: f64,
        set: &'a mut dyn ConvexSet,
    ) -> Result<Self, Error> {
        match (0.0..f64::INFINITY).contains(&sigma) {
            true => Ok(Self { objective, sigma, set, constraints: Vec::new() }),
            false => Err(Error::Sigma(sigma)),
        }
    }

    /// Keeps only the points at which the smooth convex `constraint` is not positive.
    #[must_use]
    pub fn with_constraint(mut self, constraint: &'a dyn Oracle) -> Self {
        self.constraints.push(constraint);
        self
    }
}

impl Cppa {
    /// Descends from `start`, which need not be feasible, towards a stationary point of `problem`.
    ///
    /// Of the `options`, the limits and the observer apply. A step is one convex subproblem.
    ///
    /// ```
    /// use quadric_convex::Bounds;
    /// use quadric_cppa::{Cppa, Problem};
    /// use quadric_model::Options;
    ///
    /// let sine = |x: &[f64], slope: &mut [f64]| {
    ///     slope[0] = x[0].cos();
    ///     x[0].sin()
    /// };
    /// let mut interval = Bounds::new(&[0.0], &[6.0])?;
    /// let mut problem = Problem::new(&sine, 0.5, &mut interval)?;
    /// let descent = Cppa::new().minimise(&mut problem, &[2.0], &Options::default())?;
    /// assert!((descent.x[0] - 1.5 * std::f64::consts::PI).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimise(
        &self,
        problem: &mut Problem,
        start: &[f64],
        options: &Options,
    ) -> Result<LocalSolution, Error> {
        self.check().and(options.check())?;
        let budget = options.limits().start();
        let observe = |descent: &LocalSolution| {
            let mut progress = Progress::default();
            (progress.steps, progress.objective) = (descent.steps, descent.objective);
            progress.elapsed = budget.elapsed();
            options.observer().inspect(|observer| observer.observe(&progress));
        };
        let mut subproblem = Smooth { weight: self.weight(problem.sigma), problem };
        Ok(self.descend(&mut subproblem, start, &budget, &observe)?)
    }
}

struct Smooth<'p, 'a> {
    problem: &'p mut Problem<'a>,
    weight: f64,
}

impl Subproblem for Smooth<'_, '_> {
    fn solve(
        &mut self,
        centre: &[f64],
        budget: &Budget,
    ) -> Result<Solution, quadric_convex::Error> {
        let Problem { objective, set, constraints, .. } = self.problem;
        let proximal = Proximal { objective: *objective, weight: self.weight, centre };
        let options = quadric_convex::Options::default();
        let mut found = match constraints.is_empty() {
            true => {
                projected_gradient(GradientMethod::Ngpa, &proximal, *set, centre, &options, budget)
            }
            false => ball_approximation(&proximal, constraints, *set, centre, &options, budget),
        }?;
        if found.objective.is_some() {
            // Subtracting the proximal term would lose digits after a distant start.
            found.objective =
                Some(objective.evaluate_finite(&found.x, &mut vec![0.0; centre.len()])?);
        }
        Ok(found)
    }
}

/// `f(x) + ½ weight · ‖x − centre‖²`.
struct Proximal<'a> {
    objective: &'a dyn Oracle,
    weight: f64,
    centre: &'a [f64],
}

impl Oracle for Proximal<'_> {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let value = self.objective.evaluate(x, gradient)?;
        let mut square = 0.0;
        for ((slope, x), centre) in gradient.iter_mut().zip(x).zip(self.centre) {
            *slope += self.weight * (x - centre);
            square += (x - centre) * (x - centre);
        }
        Ok(value + 0.5 * self.weight * square)
    }
}

//! The caller's problem, and its checks.

use ndarray::Array2;
use quadric_core::{Fault, Oracle};
use quadric_model::{Interval, Model, Quadratic};

use crate::smooth::{Error, Hessian, Smooth};

/// A smooth objective to minimise, with bounds, linear rows and nonlinear inequalities.
///
/// Limits are written as for a [`Model`]: `1.0..=2.0`, `0.0..`, `..=4.0`, or one number for an
/// equality. Rows are numbered from 0 in the order given, whether linear or not.
pub struct Problem<'a> {
    size: usize,
    pub(super) objective: Box<dyn Smooth + 'a>,
    /// The bounds of each variable, and then the rows.
    constraints: Vec<(Body<'a>, Interval)>,
    /// A variable that was given bounds, but does not exist.
    stray: Option<usize>,
    /// Whether it was made from a model with discrete parts, which it cannot hold.
    is_relaxed: bool,
}

/// The function that a constraint limits.
pub(super) enum Body<'a> {
    Linear(Vec<f64>),
    Nonlinear(Box<dyn Smooth + 'a>),
}

impl<'a> Problem<'a> {
    /// The problem of minimising `objective` over `size` free variables.
    pub fn new(size: usize, objective: impl Smooth + 'a) -> Self {
        let axis = |index| Body::Linear((0..size).map(|other| f64::from(other == index)).collect());
        let constraints = (0..size).map(|index| (axis(index), (..).into())).collect();
        Self { size, objective: Box::new(objective), constraints, stray: None, is_relaxed: false }
    }

    /// A quadratic program, with the same rows. An objective to maximise is negated.
    ///
    /// If the model is not continuous, every method refuses the problem.
    pub fn from_model(model: &'a Model) -> Self {
        let size = model.bounds().len();
        let mut problem = Self::new(size, Signed(model.objective(), model.sense().sign()));
        problem.is_relaxed = !model.is_continuous();
        for (variable, &bounds) in model.bounds().iter().enumerate() {
            problem = problem.with_bounds(variable, bounds);
        }
        model.rows().iter().fold(problem, |problem, row| {
            let (function, Interval { lower, upper }) = (row.function(), row.range());
            if !function.is_affine() {
                return problem.with_nonlinear(Signed(function, 1.0), row.range());
            }
            let limits = lower - function.constant()..=upper - function.constant();
            problem.with_linear(&function.gradient(&vec![0.0; size]), limits)
        })
    }

    /// Sets the bounds of one variable.
    #[must_use]
    pub fn with_bounds(mut self, variable: usize, limits: impl Into<Interval>) -> Self {
        match self.constraints[..self.size].get_mut(variable) {
            Some(constraint) => constraint.1 = limits.into(),
            None => self.stray = Some(variable),
        }
        self
    }

    /// Adds a row that limits `coefficients'x`. Equalities may depend on one another.
    #[must_use]
    pub fn with_linear(mut self, coefficients: &[f64], limits: impl Into<Interval>) -> Self {
        self.constraints.push((Body::Linear(coefficients.to_vec()), limits.into()));
        self
    }

    /// Adds a row that limits `function`, from one side or both. It cannot be an equality.
    #[must_use]
    pub fn with_nonlinear(
        mut self,
        function: impl Smooth + 'a,
        limits: impl Into<Interval>,
    ) -> Self {
        self.constraints.push((Body::Nonlinear(Box::new(function)), limits.into()));
        self
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn constraints(&self) -> &[(Body<'a>, Interval)] {
        &self.constraints
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.is_relaxed {
            return Err(Error::NotContinuous);
        }
        if let Some(index) = self.stray {
            return Err(Error::Constraint { what: "variable", index, cause: "does not exist" });
        }
        for (index, (body, Interval { lower, upper })) in self.constraints.iter().enumerate() {
            let cause = match body {
                _ if !(lower <= upper && *lower < f64::INFINITY && *upper > f64::NEG_INFINITY) => {
                    "has limits that no number meets"
                }
                Body::Linear(row) if row.len() != self.size => {
                    "does not have one coefficient for each variable"
                }
                Body::Linear(row) if row.iter().any(|entry| !entry.is_finite()) => {
                    "holds a NaN or an infinity"
                }
                Body::Nonlinear(_) if lower == upper => "is an equality, and must then be linear",
                _ => continue,
            };
            return Err(match index.checked_sub(self.size) {
                Some(index) => Error::Constraint { what: "row", index, cause },
                None => Error::Constraint { what: "variable", index, cause },
            });
        }
        Ok(())
    }
}

/// A quadratic times a sign.
struct Signed<'a>(&'a Quadratic, f64);

impl Oracle for Signed<'_> {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        gradient.iter_mut().zip(self.0.gradient(x)).for_each(|(out, slope)| *out = self.1 * slope);
        Ok(self.1 * self.0.value(x))
    }
}

impl Smooth for Signed<'_> {
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault> {
        let mut hessian = Array2::zeros((x.len(), x.len()));
        for (i, j, coefficient) in self.0.products() {
            hessian[[i, j]] += self.1 * coefficient;
            hessian[[j, i]] += self.1 * coefficient;
        }
        Ok(hessian.into())
    }
}

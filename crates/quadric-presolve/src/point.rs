use crate::simplify::Simplified;

/// A point that the original model accepts.
#[derive(Clone, Debug)]
pub struct Point {
    /// The objective, negated if it is to be maximised.
    pub value: f64,
    pub x: Vec<f64>,
}

impl Point {
    /// Completes `x` and checks it.
    pub fn checked(problem: &Simplified, mut x: Vec<f64>) -> Option<Self> {
        problem.complete(&mut x);
        let model = problem.original;
        let value = model.sense().sign() * model.objective().value(&x);
        (value.is_finite() && model.is_feasible(&x)).then_some(Self { value, x })
    }
}

//! A user's function, as solvers see it.

use std::fmt;

/// A function that gives its value and its gradient, or a subgradient where it has a kink.
///
/// A closure `|x, gradient|` that fills `gradient` and returns the value is an oracle. Wrap one
/// that returns a `Result` in [`Fallible`].
///
/// ```
/// use quadric_core::{Fault, Oracle};
///
/// let root = |x: &[f64], gradient: &mut [f64]| {
///     gradient[0] = 0.5 / x[0].sqrt();
///     x[0].sqrt()
/// };
/// assert_eq!(root.evaluate_finite(&[4.0], &mut [0.0]), Ok(2.0));
/// assert_eq!(root.evaluate_finite(&[0.0], &mut [0.0]), Err(Fault::NotFinite));
/// ```
pub trait Oracle {
    /// Overwrites `gradient`, which is as long as `x`, and returns the value at `x`.
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault>;

    /// Like [`evaluate`](Self::evaluate), and a NaN or an infinity is a fault. Solvers call this.
    fn evaluate_finite(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let value = self.evaluate(x, gradient)?;
        let is_finite = value.is_finite() && gradient.iter().all(|slope| slope.is_finite());
        if is_finite { Ok(value) } else { Err(Fault::NotFinite) }
    }
}

impl<F: Fn(&[f64], &mut [f64]) -> f64> Oracle for F {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        Ok(self(x, gradient))
    }
}

/// Makes an [`Oracle`] of a closure that returns a `Result`.
#[derive(Clone, Copy, Debug)]
pub struct Fallible<F>(pub F);

impl<F, E> Oracle for Fallible<F>
where
    F: Fn(&[f64], &mut [f64]) -> Result<f64, E>,
    E: fmt::Display,
{
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        self.0(x, gradient).map_err(|error| Fault::Failed(error.to_string()))
    }
}

/// Why a user's function gave no answer at a point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Fault {
    /// It returned a NaN or an infinity.
    NotFinite,
    /// It failed, with this message.
    Failed(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotFinite => formatter.write_str("the function returned a NaN or an infinity"),
            Self::Failed(cause) => write!(formatter, "the function failed: {cause}"),
        }
    }
}

impl std::error::Error for Fault {}

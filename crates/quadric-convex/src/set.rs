//! Closed convex sets, known by their projections.

use quadric_linop::vector::norm;

use crate::Error;
use crate::error::check_size;

/// A closed convex set that is not empty.
///
/// The methods take `&mut self`, so that a set may keep workspace and warm starts.
pub trait ConvexSet {
    /// Replaces `x` by the nearest point of the set.
    fn project(&mut self, x: &mut [f64]) -> Result<(), Error>;

    /// Replaces `direction` by the derivative of the projection along it, at a `point` whose
    /// projection is `nearest`. The default takes a finite difference.
    fn differentiate(
        &mut self,
        point: &[f64],
        nearest: &[f64],
        direction: &mut [f64],
    ) -> Result<(), Error> {
        let length = norm(direction);
        if length > 0.0 {
            let step = f64::EPSILON.sqrt() * norm(point).max(1.0) / length;
            direction.iter_mut().zip(point).for_each(|(entry, x)| *entry = x + step * *entry);
            self.project(direction)?;
            direction.iter_mut().zip(nearest).for_each(|(entry, x)| *entry = (*entry - x) / step);
        }
        Ok(())
    }
}

/// The box `lower ≤ x ≤ upper`. Any side may be infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Bounds {
    /// The box with these sides.
    pub fn new(lower: &[f64], upper: &[f64]) -> Result<Self, Error> {
        check_size("the vector of upper bounds", upper.len(), lower.len())?;
        let admits = |i: usize| {
            lower[i] <= upper[i] && lower[i] < f64::INFINITY && upper[i] > f64::NEG_INFINITY
        };
        match (0..lower.len()).find(|&i| !admits(i)) {
            Some(variable) => Err(Error::EmptyBounds(variable)),
            None => Ok(Self { lower: lower.to_vec(), upper: upper.to_vec() }),
        }
    }

    /// The whole space of `size` variables.
    pub fn free(size: usize) -> Self {
        Self { lower: vec![f64::NEG_INFINITY; size], upper: vec![f64::INFINITY; size] }
    }

    /// The lower sides.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The upper sides.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    pub(crate) fn clamp(&self, x: &mut [f64]) {
        for ((x, &lower), &upper) in x.iter_mut().zip(&self.lower).zip(&self.upper) {
            *x = x.clamp(lower, upper);
        }
    }
}

impl ConvexSet for Bounds {
    fn project(&mut self, x: &mut [f64]) -> Result<(), Error> {
        check_size("the point", x.len(), self.lower.len())?;
        self.clamp(x);
        Ok(())
    }

    fn differentiate(
        &mut self,
        point: &[f64],
        nearest: &[f64],
        direction: &mut [f64],
    ) -> Result<(), Error> {
        for ((entry, point), nearest) in direction.iter_mut().zip(point).zip(nearest) {
            if point != nearest {
                *entry = 0.0;
            }
        }
        Ok(())
    }
}

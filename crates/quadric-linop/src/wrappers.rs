//! Operators made from another without forming a matrix.

use crate::check::{check_length, square_size};
use crate::vector::{add_scaled, dot};
use crate::{Error, Operator, Real};

/// `A + shift · I`.
#[derive(Clone, Debug)]
pub struct Shifted<A, T> {
    operator: A,
    shift: T,
}

impl<T: Real, A: Operator<T>> Shifted<A, T> {
    /// Shifts a square operator.
    pub fn new(operator: A, shift: T) -> Result<Self, Error> {
        square_size(&operator)?;
        Ok(Self { operator, shift })
    }
}

impl<T: Real, A: Operator<T>> Operator<T> for Shifted<A, T> {
    fn size(&self) -> (usize, usize) {
        self.operator.size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.apply(x, y);
        add_scaled(y, self.shift, x);
    }
}

/// `A + Σ wₖ uₖuₖ'`.
#[derive(Clone, Debug)]
pub struct LowRank<A, T> {
    operator: A,
    updates: Vec<(T, Vec<T>)>,
}

impl<T: Real, A: Operator<T>> LowRank<A, T> {
    /// Adds to a square operator one symmetric term of rank one for each pair `(wₖ, uₖ)`.
    pub fn new(operator: A, updates: Vec<(T, Vec<T>)>) -> Result<Self, Error> {
        let size = square_size(&operator)?;
        updates.iter().try_for_each(|(_, u)| check_length("an update vector", u.len(), size))?;
        Ok(Self { operator, updates })
    }
}

impl<T: Real, A: Operator<T>> Operator<T> for LowRank<A, T> {
    fn size(&self) -> (usize, usize) {
        self.operator.size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.apply(x, y);
        for (weight, vector) in &self.updates {
            add_scaled(y, *weight * dot(vector, x), vector);
        }
    }
}

/// `[corner border'; border A]`, one larger than `A`.
#[derive(Clone, Debug)]
pub struct Bordered<A, T> {
    operator: A,
    corner: T,
    border: Vec<T>,
}

impl<T: Real, A: Operator<T>> Bordered<A, T> {
    /// Gives a square operator a new first row and column.
    pub fn new(operator: A, corner: T, border: Vec<T>) -> Result<Self, Error> {
        check_length("the border", border.len(), square_size(&operator)?)?;
        Ok(Self { operator, corner, border })
    }
}

impl<T: Real, A: Operator<T>> Operator<T> for Bordered<A, T> {
    fn size(&self) -> (usize, usize) {
        (self.border.len() + 1, self.border.len() + 1)
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        if let ([head, x @ ..], [first, y @ ..]) = (x, y) {
            *first = self.corner * *head + dot(&self.border, x);
            self.operator.apply(x, y);
            add_scaled(y, *head, &self.border);
        }
    }
}

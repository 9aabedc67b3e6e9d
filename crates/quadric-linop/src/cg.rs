//! Solves `Ax = b` for symmetric positive definite `A` (Hestenes and Stiefel 1952).

use crate::check::{check_length, square_size};
use crate::vector::{add_scaled, dot, norm, scale};
use crate::{Error, Operator, Real};

/// Exact arithmetic needs n steps; rounding on an ill-conditioned operator, several times more.
const PRODUCTS_PER_UNKNOWN: u64 = 20;

/// When [`conjugate_gradients`] stops.
#[derive(Clone, Copy, Debug)]
pub struct CgOptions<T> {
    tolerance: T,
    max_products: Option<u64>,
}

impl<T: Real> Default for CgOptions<T> {
    /// The square root of the machine epsilon, and 20 products for each unknown.
    fn default() -> Self {
        Self { tolerance: T::epsilon().sqrt(), max_products: None }
    }
}

impl<T> CgOptions<T> {
    /// Stops when `‖b − Ax‖ ≤ tolerance · ‖b‖`.
    #[must_use]
    pub fn with_tolerance(self, tolerance: T) -> Self {
        Self { tolerance, ..self }
    }

    /// Stops after this many products, and one more to measure the residual.
    #[must_use]
    pub fn with_max_products(self, products: u64) -> Self {
        Self { max_products: Some(products), ..self }
    }
}

/// How [`conjugate_gradients`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CgStatus {
    /// The residual, computed afresh, meets the tolerance.
    Converged,
    /// A direction of zero or negative curvature showed that the operator is not definite.
    NotDefinite,
    /// The products allowed were used up.
    ProductLimit,
}

/// The result of [`conjugate_gradients`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CgSolution<T> {
    /// How the run ended.
    pub status: CgStatus,
    /// The last iterate.
    pub x: Vec<T>,
    /// `‖b − Ax‖ / ‖b‖`.
    pub residual: T,
    /// Products with the operator.
    pub products: u64,
}

/// Solves `Ax = b` from `x = 0`.
pub fn conjugate_gradients<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    b: &[T],
    options: &CgOptions<T>,
) -> Result<CgSolution<T>, Error> {
    let size = square_size(operator)?;
    check_length("the right-hand side", b.len(), size)?;
    let length = norm(b);
    if !length.is_finite() {
        return Err(Error::NotFinite("the right-hand side"));
    }
    if options.tolerance.is_nan() {
        return Err(Error::NotFinite("the tolerance"));
    }
    let limit = options.max_products.unwrap_or(PRODUCTS_PER_UNKNOWN * size as u64);
    let mut run = Run::new(b, length);
    let mut definite = true;
    // The updated residual drifts from the true one, so only a fresh one may end the run.
    while run.square.sqrt() > options.tolerance && definite && run.products < limit {
        definite = run.step(operator)?;
        if run.square.sqrt() <= options.tolerance || !definite || run.products >= limit {
            run.restart(operator);
        }
    }
    let residual = run.square.sqrt();
    let status = if residual <= options.tolerance {
        CgStatus::Converged
    } else if definite {
        CgStatus::ProductLimit
    } else {
        CgStatus::NotDefinite
    };
    scale(&mut run.x, length);
    Ok(CgSolution { status, x: run.x, residual, products: run.products })
}

/// The iteration, on a right-hand side of unit length so that squares stay in range.
struct Run<T> {
    target: Vec<T>,
    x: Vec<T>,
    residual: Vec<T>,
    direction: Vec<T>,
    image: Vec<T>,
    square: T,
    products: u64,
}

impl<T: Real> Run<T> {
    fn new(b: &[T], length: T) -> Self {
        let target: Vec<T> = b.iter().map(|&b| if b.is_zero() { b } else { b / length }).collect();
        Self {
            x: vec![T::zero(); b.len()],
            residual: target.clone(),
            direction: target.clone(),
            image: vec![T::zero(); b.len()],
            square: dot(&target, &target),
            products: 0,
            target,
        }
    }

    /// Takes one step, unless the curvature along the direction is not positive.
    fn step(&mut self, operator: &(impl Operator<T> + ?Sized)) -> Result<bool, Error> {
        operator.apply(&self.direction, &mut self.image);
        self.products += 1;
        let curvature = dot(&self.direction, &self.image);
        if !curvature.is_finite() {
            return Err(Error::NotFinite("a product with the operator"));
        }
        if curvature <= T::zero() {
            return Ok(false);
        }
        let step = self.square / curvature;
        add_scaled(&mut self.x, step, &self.direction);
        add_scaled(&mut self.residual, -step, &self.image);
        let previous = std::mem::replace(&mut self.square, dot(&self.residual, &self.residual));
        scale(&mut self.direction, self.square / previous);
        add_scaled(&mut self.direction, T::one(), &self.residual);
        Ok(true)
    }

    fn restart(&mut self, operator: &(impl Operator<T> + ?Sized)) {
        operator.apply(&self.x, &mut self.image);
        self.products += 1;
        self.residual.copy_from_slice(&self.target);
        add_scaled(&mut self.residual, -T::one(), &self.image);
        self.direction.copy_from_slice(&self.residual);
        self.square = dot(&self.residual, &self.residual);
    }
}

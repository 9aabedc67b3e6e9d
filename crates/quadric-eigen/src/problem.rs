//! The problem `Ax = λBx`, and the operator whose Krylov spaces solve it.

use std::cell::Cell;

use quadric_core::{Budget, Stop};
use quadric_linop::Operator;
use quadric_linop::vector::{dot, norm};

use crate::block::Block;
use crate::{Complex, Error, Mass, Options, Real, ShiftInvert, Which, real};

/// A residual of this many ε‖A‖ can be reached and measured in spite of rounding.
pub const ROUNDING: f64 = 64.0;
/// With the next constant, many times what a discrete Laplacian needs; it ends hopeless runs.
const BASE_PRODUCTS: f64 = 1e5;
/// Products allowed for each pair, per square root of the size.
const PRODUCTS_PER_PAIR: f64 = 1e3;

/// The operator that is iterated.
#[derive(Clone, Copy)]
pub enum Mode<'a, T> {
    /// `A`.
    Plain,
    /// `B⁻¹A`, given `B⁻¹`.
    Generalised(&'a dyn Operator<T>),
    /// `(A − σB)⁻¹B`, given σ and the inverse. Its eigenvalues are `1 / (λ − σ)`.
    Inverted(T, &'a dyn Operator<T>),
}

pub struct Problem<'a, T> {
    operator: &'a dyn Operator<T>,
    pub mass: Option<&'a dyn Operator<T>>,
    pub mode: Mode<'a, T>,
    /// The wanted part of the iterated operator's spectrum.
    pub which: Which,
    pub size: usize,
    pub count: usize,
    pub options: &'a Options<T>,
    /// `‖A‖` from below.
    norm: Cell<T>,
    /// `‖B‖` from below, or 0 if there is no `B` to bring rounding errors.
    pub mass_norm: T,
    products: Cell<usize>,
    budget: Budget,
}

impl<'a, T: Real> Problem<'a, T> {
    pub fn new(
        operator: &'a dyn Operator<T>,
        count: usize,
        which: Which,
        options: &'a Options<T>,
    ) -> Result<Self, Error> {
        let size = Error::square_size(operator)?;
        options.check(size, count)?;
        Ok(Self {
            operator,
            mass: None,
            mode: Mode::Plain,
            which,
            size,
            count,
            options,
            norm: Cell::new(T::zero()),
            mass_norm: T::zero(),
            products: Cell::new(0),
            budget: options.limits.start(),
        })
    }

    /// The generalised problem, solved by iterating `B⁻¹A`.
    pub fn with_mass(self, mass: &'a Mass<'a, T>) -> Self {
        Self { mass: Some(&*mass.operator), mode: Mode::Generalised(&*mass.inverse), ..self }
    }

    /// The problem solved by iterating a shifted inverse.
    pub fn inverted(
        self,
        shift: &'a ShiftInvert<'a, T>,
        mass: Option<&'a dyn Operator<T>>,
    ) -> Self {
        Self { mass, mode: Mode::Inverted(shift.shift, &*shift.inverse), ..self }
    }

    /// `y = Ax`.
    pub fn multiply(&self, x: &[T], y: &mut [T]) {
        self.count_product();
        self.operator.apply(x, y);
    }

    /// `Bx`, for which `buffer` is used unless `B = I`.
    pub fn weigh<'x>(&self, x: &'x [T], buffer: &'x mut Vec<T>) -> &'x [T] {
        let Some(mass) = self.mass else { return x };
        buffer.resize(x.len(), T::zero());
        mass.apply(x, buffer);
        buffer
    }

    /// Overwrites `y` with the iterated operator times `x`.
    pub fn iterate(&self, x: &[T], y: &mut [T], buffer: &mut Vec<T>) {
        match self.mode {
            Mode::Plain => self.multiply(x, y),
            Mode::Generalised(inverse) => {
                buffer.resize(x.len(), T::zero());
                self.multiply(x, buffer);
                inverse.apply(buffer, y);
            }
            Mode::Inverted(_, inverse) => {
                self.count_product();
                inverse.apply(self.weigh(x, buffer), y);
            }
        }
    }

    /// Appends the columns of `found` to `vectors`, and `A` times each to `images`.
    pub fn append_with_images(
        &self,
        found: &Block<T>,
        vectors: &mut Block<T>,
        images: &mut Block<T>,
    ) -> Result<(), Error> {
        let mut image = vec![T::zero(); self.size];
        for vector in (0..found.len()).map(|index| found.column(index)) {
            self.multiply(vector, &mut image);
            if !norm(&image).is_finite() {
                return Err(Error::NotFinite("a product with the operator"));
            }
            vectors.push(vector);
            images.push(&image);
        }
        Ok(())
    }

    /// A score that is higher for eigenvalues of the problem that are wanted more.
    pub fn rank(&self, value: Complex<T>) -> T {
        match self.mode {
            Mode::Inverted(shift, _) => -(value - shift).norm(),
            _ => self.which.complex_merit(value),
        }
    }

    /// The merit at which a value of the iterated operator outranks `value` by `margin`.
    pub fn bar(&self, value: Complex<T>, margin: T) -> T {
        let rank = self.rank(value);
        match self.mode {
            Mode::Inverted(..) => {
                // The inverse knows a value only up to the rounding in its distance from the shift.
                let distance = -rank * (T::one() - T::epsilon() * real(ROUNDING)) - margin;
                if distance > T::zero() { distance.recip() } else { T::infinity() }
            }
            _ => rank + margin,
        }
    }

    pub fn count_product(&self) {
        self.products.set(self.products() + 1);
    }

    pub fn products(&self) -> usize {
        self.products.get()
    }

    /// Whether a step of this many products may be taken.
    pub fn check_limits(&self, step: usize) -> Result<(), Stop> {
        let last = self.products() + step - 1;
        self.budget.check_steps(last as u64)?;
        let cap = BASE_PRODUCTS + PRODUCTS_PER_PAIR * self.count as f64 * (self.size as f64).sqrt();
        if (last as f64) < cap.floor() { Ok(()) } else { Err(Stop::StepLimit) }
    }

    pub fn norm(&self) -> T {
        self.norm.get()
    }

    /// Records that `‖A‖` is at least `bound`.
    pub fn raise_norm(&self, bound: T) {
        self.norm.set(self.norm().max(bound));
    }

    /// The residual that rounding excuses in a unit vector, at an eigenvalue of this magnitude.
    pub fn rounding(&self, magnitude: T) -> T {
        T::epsilon() * real(ROUNDING) * (self.norm() + magnitude * self.mass_norm)
    }

    /// The residual that meets the tolerance, where there is no `B`.
    pub fn allowed(&self, magnitude: T) -> T {
        self.options.accepted(magnitude).max(self.rounding(magnitude))
    }

    /// The residual under the inverse, at its eigenvalue of magnitude `inverted`, that ensures
    /// the tolerance at the problem's eigenvalue of magnitude `magnitude`.
    pub fn inverted_target(&self, shift: T, inverted: T, magnitude: T) -> T {
        let mass_norm = if self.mass.is_some() { self.mass_norm } else { T::one() };
        let spread = self.norm() / mass_norm + shift.abs();
        inverted * (self.options.accepted(magnitude) / spread).min(self.options.tolerance)
    }

    /// Fails if `difference`, between `x'Ay` and `y'Ax` for unit vectors, is more than rounding.
    pub fn check_symmetry(&self, difference: T) -> Result<(), Error> {
        let slack = (T::epsilon().sqrt() * self.norm()).max(self.options.absolute_tolerance);
        if difference.abs() > slack { Err(Error::NotSymmetric("the operator")) } else { Ok(()) }
    }

    /// The sum of the user's start vectors, each of unit length.
    pub fn start(&self) -> Option<Vec<T>> {
        let mut sum = vec![T::zero(); self.options.starts.first()?.len()];
        for start in &self.options.starts {
            // The sign keeps guesses from cancelling.
            let length = norm(start).copysign(dot(&sum, start));
            if !length.is_zero() {
                sum.iter_mut().zip(start).for_each(|(sum, &entry)| *sum += entry / length);
            }
        }
        Some(sum)
    }
}

//! Checks on operators that the iteration itself never looks at.

use quadric_linop::vector::{add_scaled, divide, dot, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::problem::{Mode, Problem};
use crate::{Error, Real, real};

/// This many power steps bring the estimate of a norm within n^(1/12) of the truth, as a rule.
const POWER_STEPS: usize = 6;
/// An inverse that misses by this share is the wrong one, and not merely inexact.
const MISMATCH: f64 = 1e-3;

impl<T: Real> Problem<'_, T> {
    /// Estimates the norms of `A` and `B`, and checks symmetry and the inverse on random vectors.
    pub fn probe(mut self, symmetric: bool) -> Result<Self, Error> {
        let square = (self.size, self.size);
        let mut rng = ChaCha8Rng::seed_from_u64(self.options.seed);
        let mut x: Vec<T> = (0..self.size).map(|_| real(rng.random_range(-1.0..1.0))).collect();
        let length = norm(&x);
        divide(&mut x, length);

        let power = Power::run(|x, y| self.multiply(x, y), &x, "a product with the operator")?;
        self.raise_norm(power.norm);
        if symmetric {
            self.check_symmetry(power.skew)?;
        }
        if let Some(mass) = self.mass {
            Error::check_shape("the mass matrix", mass.size(), square)?;
            let power = Power::run(|x, y| mass.apply(x, y), &x, "a product with the mass matrix")?;
            if power.skew > T::epsilon().sqrt() * power.norm {
                return Err(Error::NotSymmetric("the mass matrix"));
            }
            self.mass_norm = power.norm;
        }
        self.check_inverse(&x)?;
        Ok(self)
    }

    fn check_inverse(&self, x: &[T]) -> Result<(), Error> {
        let (mut solution, mut image) = (x.to_vec(), x.to_vec());
        let mut buffer = Vec::new();
        let (what, size) = match self.mode {
            Mode::Plain => return Ok(()),
            Mode::Generalised(inverse) => {
                Error::check_shape("the inverse", inverse.size(), (self.size, self.size))?;
                inverse.apply(x, &mut solution);
                image.copy_from_slice(self.weigh(&solution, &mut buffer));
                ("the mass matrix", self.rounding(T::one()) - self.rounding(T::zero()))
            }
            Mode::Inverted(shift, inverse) => {
                Error::check_shape("the inverse", inverse.size(), (self.size, self.size))?;
                if !shift.is_finite() {
                    return Err(Error::NotFinite("the shift"));
                }
                self.count_product();
                inverse.apply(x, &mut solution);
                if !norm(&solution).is_finite() {
                    return Err(Error::singular(shift));
                }
                self.multiply(&solution, &mut image);
                add_scaled(&mut image, -shift, self.weigh(&solution, &mut buffer));
                ("the shifted operator", self.rounding(shift.abs()))
            }
        };
        add_scaled(&mut image, -T::one(), x);
        // Near a singular matrix the solution is huge, and so is the rounding in its image.
        let undone = norm(&image) <= real::<T>(MISMATCH) + size * norm(&solution);
        if undone { Ok(()) } else { Err(Error::WrongInverse(what)) }
    }
}

/// What a few steps of the power method show.
struct Power<T> {
    norm: T,
    /// The largest difference between `x'Ay` and `y'Ax`, for successive unit iterates.
    skew: T,
}

impl<T: Real> Power<T> {
    fn run(apply: impl Fn(&[T], &mut [T]), start: &[T], what: &'static str) -> Result<Self, Error> {
        let (mut previous, mut x, mut image) = (start.to_vec(), start.to_vec(), start.to_vec());
        let mut power = Self { norm: T::zero(), skew: T::zero() };
        for step in 0..POWER_STEPS {
            apply(&x, &mut image);
            let length = norm(&image);
            if !length.is_finite() {
                return Err(Error::NotFinite(what));
            }
            if step > 0 {
                // `x` is the image of `previous`, divided by the last norm.
                power.skew = power.skew.max((dot(&previous, &image) - power.norm).abs());
            }
            power.norm = length;
            if length.is_zero() {
                break;
            }
            divide(&mut image, length);
            (previous, x, image) = (x, image, previous);
        }
        Ok(power)
    }
}

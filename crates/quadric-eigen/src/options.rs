//! What to look for, and how hard.

use quadric_core::Limits;

use crate::{Complex, Error, Real, real};

/// The part of the spectrum that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Which {
    /// The leftmost values: those of smallest real part.
    Smallest,
    /// The rightmost values: those of largest real part.
    Largest,
    /// The values farthest from zero.
    LargestMagnitude,
}

impl Which {
    /// A score that is higher for values that are wanted more. At one end, it is its own inverse.
    pub(crate) fn merit<T: Real>(self, value: T) -> T {
        match self {
            Self::Smallest => -value,
            Self::Largest => value,
            Self::LargestMagnitude => value.abs(),
        }
    }

    pub(crate) fn complex_merit<T: Real>(self, value: Complex<T>) -> T {
        if self == Self::LargestMagnitude { value.norm() } else { self.merit(value.re) }
    }
}

/// The settings of a run.
///
/// # What the tolerance means
///
/// A pair `(λ, x)` with `‖x‖ = 1` has converged when its measured residual satisfies
///
/// ```text
/// ‖Ax − λx‖ ≤ max(tolerance · |λ|, absolute tolerance, 64 ε ‖A‖)
/// ```
///
/// The last term is what rounding allows: ε is the machine epsilon, and `‖A‖` is estimated from
/// below. If `A` is symmetric, an eigenvalue lies within the residual of `λ`, and within
/// residual² / gap if the others are a gap away. For `Ax = λBx`, the first two terms are
/// multiplied by `‖Bx‖` and the last is `64 ε (‖A‖ + |λ| ‖B‖) ‖x‖`.
#[derive(Clone, Debug)]
pub struct Options<T> {
    pub(crate) tolerance: T,
    pub(crate) absolute_tolerance: T,
    pub(crate) basis: Option<usize>,
    pub(crate) starts: Vec<Vec<T>>,
    pub(crate) search: bool,
    pub(crate) filter: bool,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
}

impl<T: Real> Default for Options<T> {
    fn default() -> Self {
        Self {
            tolerance: T::epsilon().powf(real(2.0 / 3.0)),
            absolute_tolerance: T::zero(),
            basis: None,
            starts: Vec::new(),
            search: true,
            filter: true,
            seed: 0,
            limits: Limits::default(),
        }
    }
}

impl<T: Real> Options<T> {
    /// Accepts a residual of `tolerance · |λ|`. The default is ε^⅔: 4e-11, or 2e-5 in `f32`.
    #[must_use]
    pub fn with_relative_tolerance(self, tolerance: T) -> Self {
        Self { tolerance, ..self }
    }

    /// Accepts a residual of this size, whatever `λ` is. The default is 0.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute_tolerance: T) -> Self {
        Self { absolute_tolerance, ..self }
    }

    /// Restarts when the basis holds this many vectors: at least 3 more than the pairs wanted.
    ///
    /// The default for k pairs is max(32, 2k + 8). It grows on small problems that converge
    /// slowly, but not beyond 2²⁰ numbers in all.
    #[must_use]
    pub fn with_basis(self, vectors: usize) -> Self {
        Self { basis: Some(vectors), ..self }
    }

    /// Starts from a guess at an eigenvector, in place of a random vector.
    #[must_use]
    pub fn with_start(self, start: Vec<T>) -> Self {
        self.with_starts(vec![start])
    }

    /// Starts from guesses at several eigenvectors, such as those of a nearby problem.
    #[must_use]
    pub fn with_starts(self, starts: Vec<Vec<T>>) -> Self {
        Self { starts, ..self }
    }

    /// Whether to search the rest of the space for values that were missed. The default is to.
    ///
    /// A Krylov space holds one copy of a repeated eigenvalue, and none of an eigenvector that is
    /// orthogonal to its start. The search finds both, and costs about as much as one more pair
    /// from a cold start. Without it every pair still meets the tolerance, but others may rank
    /// before it. A start that lies in an invariant subspace always brings on the search.
    #[must_use]
    pub fn with_search(self, search: bool) -> Self {
        Self { search, ..self }
    }

    /// Whether Lanczos may turn to a Chebyshev polynomial of the operator when it converges
    /// slowly. The default is that it may: this saves most of the orthogonalisation, for a few
    /// more products. Turn it off if products are all that counts.
    #[must_use]
    pub fn with_filter(self, filter: bool) -> Self {
        Self { filter, ..self }
    }

    /// Seeds the random vectors. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits the run. A step is one product; measuring the residuals may take a few beyond the
    /// limit. Whatever the limits, k pairs of n rows get at most 100,000 + 1,000 k √n products.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The residual that the user accepts at an eigenvalue of this magnitude.
    pub(crate) fn accepted(&self, magnitude: T) -> T {
        (self.tolerance * magnitude).max(self.absolute_tolerance)
    }

    pub(crate) fn check(&self, size: usize, count: usize) -> Result<(), Error> {
        if count == 0 || count > size {
            return Err(Error::Count { count, size });
        }
        if ![self.tolerance, self.absolute_tolerance]
            .iter()
            .all(|&t| t.is_finite() && t >= T::zero())
        {
            return Err(Error::Option("a tolerance must be finite, and 0 or more"));
        }
        if self.basis.is_some_and(|basis| basis < size.min(count + 3)) {
            return Err(Error::Option("the basis must hold 3 more vectors than the pairs wanted"));
        }
        for start in &self.starts {
            Error::check_shape("a start vector", (start.len(), 1), (size, 1))?;
            if !start.iter().all(|entry| entry.is_finite()) {
                return Err(Error::NotFinite("a start vector"));
            }
        }
        Ok(())
    }
}

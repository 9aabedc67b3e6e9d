//! The Krylov decomposition `OV = VH + vh'` of an operator `O` (Stewart 2001).
//!
//! The basis `V` and the next vector `v` are orthonormal, and orthogonal to the locked vectors,
//! in the inner product `x'By`.

use ndarray::{Array2, ArrayRef2, ArrayView1, ArrayView2, s};
use quadric_core::Stop;
use quadric_linop::vector::{divide, dot, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::block::Block;
use crate::chebyshev::Filter;
use crate::problem::{Mode, Problem};
use crate::witness::Witness;
use crate::{Error, Real, real};

/// A sweep that keeps this share of the length needs no other (Daniel and others 1976).
const KEPT_LENGTH: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// A vector that still shrinks after this many sweeps lies in the span.
const MAX_SWEEPS: usize = 4;
/// A random vector all but never lies in a proper subspace, so a few draws are plenty.
const MAX_DRAWS: usize = 8;
/// A coupling below this many ε‖O‖ is rounding error.
const NEGLIGIBLE: f64 = 4.0;
/// Smaller bases restart so often that they take more products; larger ones, more time.
const MIN_BASIS: usize = 32;
/// After this many restarts a larger basis is likely to pay.
const RESTARTS_BEFORE_GROWTH: usize = 24;
/// The default basis grows only while it holds at most this many numbers.
const MAX_GROWN_ENTRIES: usize = 1 << 20;
/// Beyond this size the projected problem costs more than a larger basis saves.
const MAX_GROWN_BASIS: usize = 256;
/// The share of the spare Ritz vectors that each restart keeps. With a fixed share the same
/// shifts come round again and again, and convergence stalls.
const KEPT_SHARES: [f64; 5] = [0.5, 0.3, 0.6, 0.2, 0.4];
/// A symmetric projected problem of size m takes about as long as this many m²/n steps.
const SYMMETRIC_COST: usize = 8;
/// The same for a sorted Schur form.
const SCHUR_COST: usize = 64;

/// How a pass of restarted iteration ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Found,
    /// Found, but in an invariant subspace, which says nothing of the rest of the space.
    Trapped,
    /// Found, with the whole space in view.
    Exhausted,
    /// A search showed that nothing passes the bar.
    Clear,
    Stopped(Stop),
}

pub struct Krylov<'a, T> {
    problem: &'a Problem<'a, T>,
    pub basis: Block<T>,
    next: Vec<T>,
    /// `H`, with `h'` as the row below it.
    projection: Array2<T>,
    pub filter: Option<Filter<T>>,
    /// Whether `OV` lies in the span of `V`, so that there is no next vector.
    pub invariant: bool,
    pub restarts: usize,
    /// `‖O‖` from below.
    scale: T,
    capacity: usize,
    symmetric: bool,
    rng: ChaCha8Rng,
    coefficients: Vec<T>,
    sweep: Vec<T>,
    buffer: Vec<T>,
    filter_buffers: [Vec<T>; 2],
}

impl<'a, T: Real> Krylov<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>, symmetric: bool) -> Self {
        let default = MIN_BASIS.max(2 * problem.count + 8);
        let capacity = problem.options.basis.unwrap_or(default).min(problem.size);
        Self {
            problem,
            basis: Block::new(problem.size, capacity),
            next: vec![T::zero(); problem.size],
            projection: Array2::zeros((capacity + 1, capacity)),
            filter: None,
            invariant: false,
            restarts: 0,
            scale: T::zero(),
            capacity,
            symmetric,
            rng: ChaCha8Rng::seed_from_u64(problem.options.seed),
            coefficients: Vec::new(),
            sweep: Vec::new(),
            buffer: Vec::new(),
            filter_buffers: Default::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.basis.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() == self.capacity
    }

    /// `H`.
    pub fn projection(&self) -> ArrayView2<'_, T> {
        self.projection.slice(s![..self.len(), ..self.len()])
    }

    /// `h`. The residual of a Ritz vector `Vy` has length `|h'y|`.
    pub fn coupling(&self) -> ArrayView1<'_, T> {
        self.projection.slice(s![self.len(), ..self.len()])
    }

    /// The residual below which an estimate means nothing.
    pub fn negligible(&self) -> T {
        T::epsilon() * real(NEGLIGIBLE) * self.scale
    }

    /// Empties the basis, and starts from `start` or else at random.
    pub fn begin(&mut self, start: Option<&[T]>, locked: &Block<T>) -> Result<(), Error> {
        self.basis.clear();
        self.projection.fill(T::zero());
        self.restarts = 0;
        self.scale = if self.is_plain() { self.problem.norm() } else { T::zero() };
        if let Some(start) = start {
            self.next.copy_from_slice(start);
            self.invariant = self.orthonormalise(locked)?.is_zero();
        }
        if start.is_none() || self.invariant { self.draw(locked) } else { Ok(()) }
    }

    /// Makes the next vector a random one. The space must not be exhausted.
    pub fn draw(&mut self, locked: &Block<T>) -> Result<(), Error> {
        for _ in 0..MAX_DRAWS {
            self.next.fill_with(|| real(self.rng.random_range(-1.0..1.0)));
            self.invariant = self.orthonormalise(locked)?.is_zero();
            if !self.invariant {
                return Ok(());
            }
        }
        Err(Error::NotDefinite)
    }

    /// Extends the basis until it is time to solve the projected problem, or a limit is reached.
    pub fn advance(
        &mut self,
        locked: &Block<T>,
        mut witness: Option<&mut Witness<T>>,
    ) -> Result<Result<(), Stop>, Error> {
        for _ in 0..self.stride() {
            if let Err(stop) =
                self.problem.check_limits(self.filter.map_or(1, |filter| filter.degree))
            {
                return Ok(Err(stop));
            }
            self.extend(locked)?;
            witness.iter_mut().for_each(|witness| witness.extend(self.coupling()[self.len() - 1]));
            if self.invariant || self.is_full() {
                break;
            }
        }
        Ok(Ok(()))
    }

    /// The steps between solutions of the projected problem, which take about m³ operations each,
    /// against nm for a step.
    fn stride(&self) -> usize {
        let (size, cost) = (self.len(), if self.symmetric { SYMMETRIC_COST } else { SCHUR_COST });
        let degree = self.filter.map_or(1, |filter| filter.degree);
        1 + (cost * size * size / (self.problem.size * degree)).min(size / 3)
    }

    /// How a pass has ended that is to hand over `found` vectors.
    pub fn outcome(&self, found: usize, trapped: bool) -> Outcome {
        match found {
            0 => Outcome::Clear,
            _ if self.len() == self.problem.size => Outcome::Exhausted,
            _ if trapped => Outcome::Trapped,
            _ => Outcome::Found,
        }
    }

    /// Takes the next vector into the basis, and makes another from its image.
    fn extend(&mut self, locked: &Block<T>) -> Result<(), Error> {
        let last = self.len();
        self.basis.push(&self.next);
        let mut iterate = |x: &[T], y: &mut [T]| self.problem.iterate(x, y, &mut self.buffer);
        let newest = self.basis.column(last);
        match &self.filter {
            Some(filter) => filter.apply(iterate, newest, &mut self.next, &mut self.filter_buffers),
            None => iterate(newest, &mut self.next),
        }
        let length = self.orthonormalise(locked)?;
        self.projection.slice_mut(s![..=last, last]).assign(&ArrayView1::from(&self.coefficients));
        self.raise_scale(norm(&self.coefficients).hypot(length));
        self.invariant =
            length <= self.negligible() || self.len() + locked.len() == self.problem.size;
        self.projection[[last + 1, last]] = if self.invariant { T::zero() } else { length };
        if self.symmetric && self.is_plain() {
            let mirrored = |row| self.projection[[row, last]] - self.projection[[last, row]];
            (0..last).try_for_each(|row| self.problem.check_symmetry(mirrored(row)))?;
        }
        Ok(())
    }

    /// Records that `‖O‖` is at least `bound`.
    pub fn raise_scale(&mut self, bound: T) {
        self.scale = self.scale.max(bound);
        if self.is_plain() {
            self.problem.raise_norm(bound);
        }
    }

    /// How many Ritz vectors the next restart should keep, of which `wanted` are wanted.
    pub fn to_keep(&self, wanted: usize) -> usize {
        let share = KEPT_SHARES[self.restarts % KEPT_SHARES.len()];
        wanted + ((self.len() - wanted) as f64 * share) as usize
    }

    /// Shrinks the basis to `VQ`, where `HQ = QR`. That is an implicit restart (Sorensen 1992)
    /// with the other Ritz values as shifts, in a form that is stable.
    pub fn restart(&mut self, vectors: &ArrayRef2<T>, reduced: &ArrayRef2<T>) -> Result<(), Error> {
        let kept = vectors.ncols();
        let coupling = self.coupling().dot(vectors);
        self.basis.rotate(vectors)?;
        self.restarts += 1;
        let doubled = (2 * self.capacity).min(self.problem.size);
        if self.restarts.is_multiple_of(RESTARTS_BEFORE_GROWTH)
            && self.problem.options.basis.is_none()
            && doubled <= MAX_GROWN_BASIS.min(MAX_GROWN_ENTRIES / self.problem.size)
        {
            self.capacity = doubled;
            self.projection = Array2::zeros((doubled + 1, doubled));
        }
        self.projection.fill(T::zero());
        self.projection.slice_mut(s![..kept, ..kept]).assign(reduced);
        self.projection.slice_mut(s![kept, ..kept]).assign(&coupling);
        Ok(())
    }

    fn is_plain(&self) -> bool {
        self.filter.is_none() && matches!(self.problem.mode, Mode::Plain)
    }

    /// Makes `next` orthonormal to the locked vectors and the basis by classical Gram-Schmidt.
    /// Leaves what it took along the basis in `coefficients`, and returns the length that
    /// remained, or 0 if nothing did.
    fn orthonormalise(&mut self, locked: &Block<T>) -> Result<T, Error> {
        self.coefficients.clear();
        self.coefficients.resize(self.len(), T::zero());
        if self.symmetric {
            // Nearly all of a Lanczos image lies along the last two vectors. With that gone,
            // one full sweep is as a rule enough.
            self.weigh()?;
            self.remove_basis(self.len().saturating_sub(2));
        }
        let mut before = self.weigh()?;
        for _ in 0..MAX_SWEEPS {
            self.sweep.resize(locked.len(), T::zero());
            let weighed = if self.problem.mass.is_some() { &self.buffer } else { &self.next };
            locked.project(0, weighed, &mut self.sweep);
            self.sweep.iter_mut().for_each(|weight| *weight = -*weight);
            locked.add_to(0, &self.sweep, &mut self.next);
            self.remove_basis(0);
            let after = self.weigh()?;
            if after > before * real(KEPT_LENGTH) {
                divide(&mut self.next, after);
                return Ok(after);
            }
            before = after;
        }
        Ok(T::zero())
    }

    /// Takes from `next` its part along the basis vectors from `first` on.
    fn remove_basis(&mut self, first: usize) {
        self.sweep.resize(self.len() - first, T::zero());
        let weighed = if self.problem.mass.is_some() { &self.buffer } else { &self.next };
        self.basis.project(first, weighed, &mut self.sweep);
        for (total, weight) in self.coefficients[first..].iter_mut().zip(&mut self.sweep) {
            *total += *weight;
            *weight = -*weight;
        }
        self.basis.add_to(first, &self.sweep, &mut self.next);
    }

    /// The length of `next`. Leaves `B · next` in `buffer`, if there is a `B`.
    fn weigh(&mut self) -> Result<T, Error> {
        let length = norm(&self.next);
        if !length.is_finite() {
            return Err(Error::NotFinite("a product with the operator"));
        }
        if self.problem.mass.is_none() {
            return Ok(length);
        }
        let weighed = self.problem.weigh(&self.next, &mut self.buffer);
        let square = dot(&self.next, weighed);
        if length.is_zero() || (square.is_normal() && square > T::zero()) {
            return Ok(square.sqrt());
        }
        let terms = self.next.iter().zip(weighed);
        match terms.fold(T::zero(), |sum, (&x, &bx)| sum + x / length * bx) {
            ratio if !ratio.is_finite() => Err(Error::NotFinite("a product with the mass matrix")),
            ratio if ratio < T::zero() => Err(Error::NotDefinite),
            ratio => Ok(ratio.sqrt() * length.sqrt()),
        }
    }
}

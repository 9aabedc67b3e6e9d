//! Limited-memory BFGS on a product of spheres (Liu and Nocedal 1989).
//!
//! In single precision the values of the function are too coarse to compare, so a step is judged by
//! the slopes at its two ends.

use quadric_linop::vector as flat;
use quadric_method::{Halt, Work};

use crate::lagrangian::Lagrangian;
use crate::vector::{Vectors, add, dot, entries, entries_mut, normalise, scale, with_simd};

const MEMORY: usize = 4;
/// A step is taken back if the function rises at its end this many times as fast as it fell at first.
const OVERSHOOT: f32 = 0.95;
/// Single precision resolves no smaller fall.
const LEAST_FALL: f32 = 1e-11;
/// The operations of a step, for each entry of the vectors.
const STEP_WORK: Work = 2;

#[derive(Clone, Default)]
struct Pair {
    step: Vec<f32>,
    change: Vec<f32>,
    inverse_product: f32,
    weight: f32,
}

#[derive(Default)]
pub(crate) struct Descent {
    pub vectors: Vectors,
    /// Half the gradient is `residual + multiplier · vector`, for each spin.
    pub multipliers: Vec<f32>,
    residuals: Vectors,
    /// Room for a trial step, and its direction.
    trial: Vectors,
    trial_residuals: Vectors,
    direction: Vec<f32>,
    /// The latest pair is the first.
    pairs: [Pair; MEMORY],
    known: usize,
    curvatures: Vec<f32>,
    scale: f32,
    pub work: Work,
}

impl Descent {
    pub fn new(vectors: Vectors) -> Self {
        Self { multipliers: vec![0.0; vectors.nrows()], scale: 0.3, vectors, ..Self::default() }
    }

    /// Begins on a function that has changed, or from vectors that have.
    pub fn restart(&mut self, lagrangian: &mut Lagrangian) -> Result<(), Halt> {
        if self.trial.dim() != self.vectors.dim() {
            [self.residuals, self.trial, self.trial_residuals] =
                [(); 3].map(|()| self.vectors.clone());
        }
        lagrangian.curvatures(&mut self.curvatures);
        self.known = 0;
        self.work += 2 * lagrangian.work(self.vectors.ncols());
        evaluate(lagrangian, &self.vectors, &mut self.residuals, &mut self.multipliers)
    }

    pub fn step_work(&self, lagrangian: &Lagrangian) -> Work {
        lagrangian.work(self.vectors.ncols()) + STEP_WORK * self.vectors.len() as Work
    }

    /// How far each vector is from stationary.
    pub fn errors(&self) -> impl Iterator<Item = f32> {
        self.residuals.rows().into_iter().map(|residual| residual.dot(&residual).sqrt())
    }

    /// Takes at least and at most so many `steps`, until one promises a fall of less than `tolerance`.
    /// The forces and the multipliers are then those of the last point.
    pub fn run(
        &mut self,
        lagrangian: &mut Lagrangian,
        steps: std::ops::Range<usize>,
        tolerance: f32,
    ) -> Result<(), Halt> {
        let each = self.step_work(lagrangian);
        let (mut length, mut first_slope, mut is_current) = (0.0, 0.0, true);
        for step in 0..steps.end {
            if is_current {
                (first_slope, length) = (self.find_direction(self.known)?, 1.0);
            }
            if -first_slope
                < if step < steps.start { LEAST_FALL } else { tolerance.max(LEAST_FALL) }
            {
                break;
            }
            self.work += each;
            self.move_by(length)?;
            evaluate(lagrangian, &self.trial, &mut self.trial_residuals, &mut self.multipliers)?;
            let slope = flat::dot(entries(&self.trial_residuals)?, &self.direction);
            is_current = slope < -OVERSHOOT * first_slope;
            if is_current {
                self.known = if self.accept()? { (self.known + 1).min(MEMORY) } else { 0 };
            } else {
                length *= (first_slope / (first_slope - slope)).max(0.1);
            }
        }
        if !is_current {
            evaluate(lagrangian, &self.vectors, &mut self.residuals, &mut self.multipliers)?;
        }

        if self.multipliers.iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(Halt::Breakdown)
        }
    }

    /// By the two loops over the `known` pairs. Returns the slope along it.
    fn find_direction(&mut self, known: usize) -> Result<f32, Halt> {
        let (rank, vectors, residuals) =
            (self.vectors.ncols(), entries(&self.vectors)?, entries(&self.residuals)?);
        let direction = &mut self.direction;
        residuals.clone_into(direction);
        for pair in &mut self.pairs[..known] {
            pair.weight = pair.inverse_product * flat::dot(&pair.step, direction);
            flat::add_scaled(direction, -pair.weight, &pair.change);
        }
        with_simd(
            #[inline(always)]
            || {
                for (direction, curvature) in direction.chunks_exact_mut(rank).zip(&self.curvatures)
                {
                    scale(direction, -self.scale / curvature);
                }
            },
        );
        for pair in self.pairs[..known].iter().rev() {
            let weight = -pair.weight - pair.inverse_product * flat::dot(&pair.change, direction);
            flat::add_scaled(direction, weight, &pair.step);
        }
        with_simd(
            #[inline(always)]
            || {
                for (direction, vector) in
                    direction.chunks_exact_mut(rank).zip(vectors.chunks_exact(rank))
                {
                    add(direction, -dot(direction, vector), vector);
                }
            },
        );
        Ok(flat::dot(residuals, direction))
    }

    fn move_by(&mut self, length: f32) -> Result<(), Halt> {
        let (rank, trial) = (self.vectors.ncols(), entries_mut(&mut self.trial)?);
        trial.copy_from_slice(entries(&self.vectors)?);
        with_simd(
            #[inline(always)]
            || {
                for (trial, direction) in
                    trial.chunks_exact_mut(rank).zip(self.direction.chunks_exact(rank))
                {
                    // No vector turns by more than 45 degrees, so that the slopes still say something.
                    add(trial, length.min(dot(direction, direction).sqrt().recip()), direction);
                    normalise(trial);
                }
            },
        );
        Ok(())
    }

    /// Moves to the trial point. True if the step showed the function curving up.
    fn accept(&mut self) -> Result<bool, Halt> {
        self.pairs.rotate_right(1);
        let Pair { step, change, inverse_product, .. } = &mut self.pairs[0];
        entries(&self.trial)?.clone_into(step);
        entries(&self.trial_residuals)?.clone_into(change);
        flat::add_scaled(step, -1.0, entries(&self.vectors)?);
        flat::add_scaled(change, -1.0, entries(&self.residuals)?);
        let weighted = with_simd(
            #[inline(always)]
            || {
                let mut weighted = 0.0;
                for (change, curvature) in
                    change.chunks_exact(self.vectors.ncols()).zip(&self.curvatures)
                {
                    weighted += dot(change, change) / curvature;
                }
                weighted
            },
        );
        let product = flat::dot(step, change);
        std::mem::swap(&mut self.vectors, &mut self.trial);
        std::mem::swap(&mut self.residuals, &mut self.trial_residuals);
        let is_convex = product > f32::MIN_POSITIVE.sqrt();
        if is_convex {
            (*inverse_product, self.scale) =
                (product.recip(), (product / weighted).clamp(1e-4, 10.0));
        }
        Ok(is_convex)
    }
}

fn evaluate(
    lagrangian: &mut Lagrangian,
    vectors: &Vectors,
    residuals: &mut Vectors,
    multipliers: &mut [f32],
) -> Result<(), Halt> {
    lagrangian.gradient(vectors, residuals)?;
    let rows = entries_mut(residuals)?
        .chunks_exact_mut(vectors.ncols())
        .zip(entries(vectors)?.chunks_exact(vectors.ncols()));
    with_simd(
        #[inline(always)]
        || {
            for ((residual, vector), multiplier) in rows.zip(multipliers) {
                *multiplier = dot(residual, vector);
                add(residual, -*multiplier, vector);
            }
        },
    );
    Ok(())
}

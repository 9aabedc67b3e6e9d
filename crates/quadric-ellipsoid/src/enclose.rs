//! The ellipsoid of least volume around points: Khachiyan's (1996) ascent on weights for the
//! points, with the away steps of Todd and Yıldırım (2007).

use ndarray::{Array2, ArrayRef2};
use quadric_linop::vector::{add_scaled, dot, scale};

use crate::ellipsoid::gram;
use crate::factor::Factor;
use crate::{Ellipsoid, Error, Real, check_positive, check_vector, real};

/// Convergence is linear in the end but can start slowly; ordinary sets take some thousands.
const STEP_LIMIT: usize = 1_000_000;
/// Steps between fresh whitenings, for each coordinate: enough to hide their cost.
const STEPS_PER_ROUND: usize = 20;
/// A pivot of the scatter matrix within this many roundings of zero may be zero.
const FLAT_ROUNDINGS: f64 = 16.0;

impl<T: Real> Ellipsoid<T> {
    /// An ellipsoid around the rows of `points`, whose volume is at most `(1 + tolerance)ⁿ` times
    /// the least. The points must not lie in one hyperplane.
    pub fn around_points(points: &ArrayRef2<T>, tolerance: T) -> Result<Self, Error> {
        check_positive("the tolerance", tolerance)?;
        let (count, size) = points.dim();
        let points: Vec<Vec<T>> = points.rows().into_iter().map(|row| row.to_vec()).collect();
        points.iter().try_for_each(|point| check_vector("a point", point, size))?;
        if count <= size {
            return Err(Error::NoInterior);
        }
        // Any weights give a lower bound on the volume: that of their scatter, scaled by √n.
        let enough = real::<T>(size as f64).sqrt() * (T::one() + tolerance);
        let mut weights = vec![real::<T>(count as f64).recip(); count];
        let steps = STEPS_PER_ROUND * (size + 1);
        for _ in 0..STEP_LIMIT.div_ceil(steps) {
            let mut scatter = Self::scatter(&points, &weights)?;
            let mut lifted: Vec<_> = points.iter().map(|x| scatter.coordinates(x)).collect();
            let reach = lifted.iter().fold(T::zero(), |most, z| most.max(dot(z, z))).sqrt();
            if reach <= enough {
                return scatter.cover(&points, reach).map(|()| scatter);
            }
            lifted.iter_mut().for_each(|z| z.push(T::one()));
            ascend(&mut lifted, &mut weights, steps);
        }
        Err(Error::NotConverged("the search for the least ellipsoid"))
    }

    /// The ellipsoid whose centre and shape are the weighted mean and covariance.
    fn scatter(points: &[Vec<T>], weights: &[T]) -> Result<Self, Error> {
        let size = points[0].len();
        let total = weights.iter().fold(T::zero(), |sum, &weight| sum + weight);
        let mut mean = points[0].clone();
        for (index, mean) in mean.iter_mut().enumerate() {
            let offsets = points.iter().zip(weights).map(|(x, &w)| w * (x[index] - *mean));
            *mean += offsets.fold(T::zero(), |sum, offset| sum + offset) / total;
        }
        let offset =
            |(i, j): (usize, usize)| (weights[j] / total).sqrt() * (points[j][i] - mean[i]);
        let shape = gram(&Array2::from_shape_fn((size, points.len()), offset));
        check_vector("the spread of the points", &shape.diag().to_vec(), size)?;
        let factor = Factor::of(&shape).ok_or(Error::NoInterior)?;
        let scatter = Self::from_parts(mean, factor)?;
        let noise = real::<T>(FLAT_ROUNDINGS) * T::epsilon();
        let is_flat = |(pivot, &entry): (T, &T)| pivot * pivot <= noise * entry;
        if scatter.factor.diagonal().zip(shape.diag()).any(is_flat) {
            return Err(Error::NoInterior);
        }
        Ok(scatter)
    }

    /// Scales by `reach`, and then by what rounding asks until [`contains`](Self::contains) agrees.
    fn cover(&mut self, points: &[Vec<T>], reach: T) -> Result<(), Error> {
        self.scale(reach)?;
        let mut margin = T::epsilon();
        while points.iter().any(|point| self.contains(point) != Ok(true)) {
            // The margin doubles, so this ends, at worst out of range.
            margin = margin + margin;
            self.scale(T::one() + margin)?;
        }
        Ok(())
    }
}

/// Raises `det Σ weight · zz'`, one weight at a time, and keeps that sum equal to the identity.
fn ascend<T: Real>(lifted: &mut [Vec<T>], weights: &mut [T], steps: usize) {
    let mut pivot = lifted[0].clone();
    let (one, rank) = (T::one(), real::<T>(pivot.len() as f64));
    for _ in 0..steps {
        // At the optimum ‖z‖² ≤ rank, with equality wherever there is weight.
        let (mut chosen, mut worst) = (0, T::zero());
        for (index, z) in lifted.iter().enumerate() {
            let excess = dot(z, z) - rank;
            if excess.abs() > worst && (excess > T::zero() || weights[index] > T::zero()) {
                (chosen, worst) = (index, excess.abs());
            }
        }
        pivot.copy_from_slice(&lifted[chosen]);
        let square = dot(&pivot, &pivot);
        let best = (square - rank) / ((rank - one) * square);
        let added = best.max(-weights[chosen]);
        weights[chosen] += added;
        scale(weights, (one + added).recip());

        let root = (one + added * square).sqrt();
        for z in lifted.iter_mut() {
            let along = dot(z, &pivot);
            add_scaled(z, -added * along / (root * (one + root)), &pivot);
            scale(z, (one + added).sqrt());
        }
    }
}

//! The relaxation's solution, read as the first and second moments of a distribution.

use ndarray::{Array2, ArrayRef2, s};
use quadric_linop::vector::{add_scaled, dot};
use rand_chacha::ChaCha8Rng;

use crate::points::normal;
use quadric_core::halt::Halt;
use quadric_region::enclosure::matrix::{eigenpairs, times};

/// `Y = mean · mean' / weight + root · root'`, where `root` is orthogonal to the anchor.
///
/// With the anchor 1 these are the mean and a root of the covariance `X − xx'`. With an anchor
/// through the origin they describe the distribution's directions, whatever their sign.
pub(super) struct Spread {
    pub anchor: Vec<f64>,
    /// Scaled so that the anchor is 1 there.
    pub mean: Vec<f64>,
    /// The principal axes as columns, the longest last.
    pub root: Array2<f64>,
}

impl Spread {
    pub fn new(moments: &ArrayRef2<f64>, anchor: Vec<f64>) -> Result<Self, Halt> {
        let image = times(moments, &anchor);
        let weight = dot(&image, &anchor);
        let mut covariance = Array2::from_shape_fn(moments.dim(), |(i, j)| {
            moments[[i, j]] - image[i] * image[j] / weight
        });
        covariance.row_mut(0).fill(0.0);
        covariance.column_mut(0).fill(0.0);
        let (variances, axes) = eigenpairs(&covariance)?;
        let root = axes * variances.mapv(|variance| variance.max(0.0).sqrt());
        Ok(Self { anchor, mean: image.iter().map(|entry| entry / weight).collect(), root })
    }

    pub fn about_mean(moments: &ArrayRef2<f64>) -> Result<Self, Halt> {
        Self::new(moments, (0..moments.nrows()).map(|index| f64::from(index == 0)).collect())
    }

    /// A normal draw with these moments.
    pub fn sample(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut z = times(&self.root.slice(s![1.., ..]), &normal(rng, self.root.ncols(), 1.0));
        add_scaled(&mut z, 1.0, &self.mean[1..]);
        z
    }

    /// The variance of a form.
    pub fn variance(&self, form: &[f64]) -> f64 {
        let loadings = times(&self.root.t(), form);
        dot(&loadings, &loadings)
    }

    /// The form that rises along `direction` and is zero at the mean.
    pub fn split(&self, mut direction: Vec<f64>) -> Vec<f64> {
        let at_mean = dot(&direction, &self.mean);
        add_scaled(&mut direction, -at_mean, &self.anchor);
        direction
    }
}

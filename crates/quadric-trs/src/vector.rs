//! Unit vectors.

use quadric_linop::vector::{add_scaled, divide, dot, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A stream of its own, so that a problem drawn from the same seed is not tied to the start.
const STREAM: u64 = 0x7472_7573;

/// A random vector of length 1.
pub(crate) fn unit_vector(size: usize, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(STREAM);
    let mut vector: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
    normalise(&mut vector);
    vector
}

/// Scales `x` to length 1, and returns the length that it had. A zero `x` becomes NaN.
pub(crate) fn normalise(x: &mut [f64]) -> f64 {
    let length = norm(x);
    divide(x, length);
    length
}

/// Takes the part along a unit vector out of `x`, and returns its size.
pub(crate) fn remove(x: &mut [f64], unit: &[f64]) -> f64 {
    let along = dot(x, unit);
    add_scaled(x, -along, unit);
    along
}

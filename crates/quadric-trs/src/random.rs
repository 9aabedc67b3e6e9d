use quadric_linop::vector::{divide, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A stream of its own, so that a problem drawn from the same seed is not tied to the start.
const STREAM: u64 = 0x7472_7573;

/// A random vector of length 1.
pub(crate) fn unit_vector(size: usize, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(STREAM);
    let mut vector: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
    let length = norm(&vector);
    divide(&mut vector, length);
    vector
}

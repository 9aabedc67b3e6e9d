use ndarray::Array2;
use quadric_ellipsoid::{Ellipsoid, Real};
use quadric_linop::vector::{divide, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn real<T: Real>(value: f64) -> T {
    T::from(value).unwrap()
}

pub struct Draw(ChaCha8Rng);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Uniform on (−1, 1).
    pub fn number<T: Real>(&mut self) -> T {
        real(self.0.random_range(-1.0..1.0))
    }

    pub fn unit<T: Real>(&mut self, size: usize) -> Vec<T> {
        let mut vector: Vec<T> = (0..size).map(|_| self.number()).collect();
        let length = norm(&vector);
        divide(&mut vector, length);
        vector
    }

    pub fn definite<T: Real>(&mut self, size: usize) -> Array2<T> {
        let root = Array2::from_shape_simple_fn((size, size), || self.number::<T>());
        root.dot(&root.t()) + Array2::eye(size).mapv(|one: T| one * real(0.2))
    }

    pub fn ellipsoid<T: Real>(&mut self, size: usize) -> Ellipsoid<T> {
        Ellipsoid::new(&self.unit(size), &self.definite(size)).unwrap()
    }

    pub fn boundary_point<T: Real>(&mut self, ellipsoid: &Ellipsoid<T>) -> Vec<T> {
        let mut point = ellipsoid.centre().to_vec();
        ellipsoid.point(&self.unit(point.len()), &mut point).unwrap();
        point
    }
}

#[track_caller]
pub fn assert_close<T: Real>(found: T, expected: T) {
    let tolerance = real::<T>(2000.0) * T::epsilon() * (T::one() + expected.abs());
    assert!((found - expected).abs() <= tolerance, "{found:?} is not {expected:?}");
}

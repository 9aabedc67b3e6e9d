//! Matrices with a planted spectrum, and checks that share no code with the solvers.

#![allow(dead_code, reason = "each test file uses its own part")]

use ndarray::{Array1, Array2, Axis};
use quadric_eigen::{Eigenpairs, Real, Status, Which};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::{CsMat, TriMat};

pub const EVERY_END: [Which; 3] = [Which::Smallest, Which::Largest, Which::LargestMagnitude];

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn random(size: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..size).map(|_| rng.random_range(-1.0..1.0)).collect()
}

pub fn diagonal(entries: impl IntoIterator<Item = f64>) -> CsMat<f64> {
    let entries = Vec::from_iter(entries);
    let size = entries.len();
    CsMat::new((size, size), (0..=size).collect(), (0..size).collect(), entries)
}

pub fn counting(size: usize) -> CsMat<f64> {
    diagonal((1..=size).map(|i| i as f64))
}

/// `QMQ'` for a random orthogonal `Q`, a product of reflections.
pub fn disguise(mut matrix: Array2<f64>, rng: &mut ChaCha8Rng) -> Array2<f64> {
    for _ in 0..3 {
        let normal = Array1::from(random(matrix.nrows(), rng));
        let normal = (&normal * (2.0 / normal.dot(&normal)).sqrt()).insert_axis(Axis(1));
        matrix = &matrix - normal.dot(&normal.t().dot(&matrix));
        matrix = &matrix - matrix.dot(&normal).dot(&normal.t());
    }
    matrix
}

pub fn with_spectrum(spectrum: &[f64], rng: &mut ChaCha8Rng) -> Array2<f64> {
    let matrix = disguise(Array2::from_diag(&Array1::from(spectrum.to_vec())), rng);
    (&matrix + &matrix.t()) / 2.0
}

/// A spectrum of one of several awkward kinds, of size about 1.
pub fn awkward_spectrum(size: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let kind = rng.random_range(0..7);
    let spread = 10f64.powi(-rng.random_range(3..14));
    let draw = |x: f64| match kind {
        0 => x,
        1 => (3.0 * x).round() / 3.0,
        2 => (20.0 * x).round() / 20.0,
        3 => (4.0 * x).round() / 4.0 + spread * (1e3 * x).sin(),
        4 => x.signum() * 1e-6f64.powf(x.abs()),
        5 => f64::from(x.abs() > 0.9) * x,
        _ => 1.0 + x.powi(3) / 100.0,
    };
    random(size, rng).into_iter().map(draw).collect()
}

/// The 5-point Laplacian on a square grid, and its spectrum.
pub fn laplacian(side: usize) -> (CsMat<f64>, Vec<f64>) {
    let mut matrix = TriMat::new((side * side, side * side));
    for node in 0..side * side {
        matrix.add_triplet(node, node, 4.0);
        for (exists, step) in [(node % side > 0, 1), (node >= side, side)] {
            if exists {
                matrix.add_triplet(node, node - step, -1.0);
                matrix.add_triplet(node - step, node, -1.0);
            }
        }
    }
    let wave = |i| 2.0 - 2.0 * ((i + 1) as f64 * std::f64::consts::PI / (side + 1) as f64).cos();
    (matrix.to_csr(), (0..side * side).map(|i| wave(i / side) + wave(i % side)).collect())
}

pub fn merit(which: Which) -> impl Fn(f64) -> f64 {
    move |value| match which {
        Which::Smallest => -value,
        Which::Largest => value,
        _ => value.abs(),
    }
}

pub fn widen<T: Real>(entries: &[T]) -> Array1<f64> {
    entries.iter().map(|entry| entry.to_f64().unwrap()).collect()
}

/// The run converged, on values whose merits are the best `count` of the spectrum.
#[track_caller]
pub fn assert_best<T: Real>(
    found: &Eigenpairs<T>,
    count: usize,
    spectrum: &[f64],
    merit: impl Fn(f64) -> f64,
    error: f64,
) {
    assert_eq!(found.status, Status::Converged, "{:?} {:?}", found.values, found.residuals);
    assert_eq!(found.values.len(), count);
    assert!(found.values.is_sorted());
    let ranked = |values: &[f64]| {
        let mut merits: Vec<f64> = values.iter().map(|&value| merit(value)).collect();
        merits.sort_by(|a, b| b.total_cmp(a));
        merits[..count].to_vec()
    };
    let (got, best) = (ranked(&widen(&found.values).to_vec()), ranked(spectrum));
    assert!(got.iter().zip(&best).all(|(a, b)| (a - b).abs() <= error), "{got:?} for {best:?}");
}

/// The vectors are orthonormal under `mass`, and the residuals are the ones reported.
#[track_caller]
pub fn assert_honest<T: Real>(found: &Eigenpairs<T>, matrix: &Array2<f64>, mass: &Array2<f64>) {
    let rounding = 500.0 * T::epsilon().to_f64().unwrap();
    let length = |x: &Array1<f64>| x.dot(x).sqrt();
    let size = |matrix: &Array2<f64>| matrix.pow2().sum().sqrt();
    let (values, residuals) = (widen(&found.values), widen(&found.residuals));
    for (i, x) in found.vectors.iter().map(|x| widen(x)).enumerate() {
        let weighed = mass.dot(&x);
        let residual = length(&(matrix.dot(&x) - values[i] * &weighed));
        let noise = rounding * (size(matrix) + values[i].abs() * size(mass)) * length(&x) / 50.0;
        assert!((residual - residuals[i]).abs() <= noise, "{residual} for {}", residuals[i]);
        for (j, y) in found.vectors.iter().map(|y| widen(y)).enumerate() {
            let error = (y.dot(&weighed) - f64::from(i == j)).abs();
            assert!(error <= rounding * length(&y) * length(&weighed), "{i}, {j}: {error}");
        }
    }
}

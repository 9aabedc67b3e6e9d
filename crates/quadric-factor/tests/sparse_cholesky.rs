//! Sparse Cholesky against closed forms and the dense factorisations.

use std::f64::consts::PI;

use quadric_factor::{Cholesky, Error, SparseCholesky, SymmetricEigen};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::{CsMat, TriMat};

fn symmetric(size: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> CsMat<f64> {
    let mut matrix = TriMat::new((size, size));
    for (row, column, value) in entries {
        matrix.add_triplet(row, column, value);
        if row != column {
            matrix.add_triplet(column, row, value);
        }
    }
    matrix.to_csr()
}

/// The five-point Laplacian without its diagonal of fours.
fn grid(side: usize) -> CsMat<f64> {
    let across = (0..side * side).filter(|at| at % side > 0).map(|at| (at, at - 1, -1.0));
    symmetric(side * side, across.chain((side..side * side).map(|at| (at, at - side, -1.0))))
}

#[test]
fn agrees_with_the_dense_factorisation_on_either_side_of_the_spectrum() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for trial in 0..120 {
        // The larger and fuller matrices take the supernodal path.
        let size = if trial % 20 == 0 { 200 } else { rng.random_range(1..40) };
        let count = rng.random_range(0..size * size / 3 + 2);
        let mut entry =
            |_| (rng.random_range(0..size), rng.random_range(0..size), rng.random_range(-1.0..1.0));
        let matrix = symmetric(size, (0..count).map(&mut entry));
        let dense = matrix.to_dense();
        let least = SymmetricEigen::new(size).values(&dense).unwrap()[0];
        let stored = if trial % 2 == 0 { matrix } else { matrix.to_csc() };
        let mut sparse = SparseCholesky::new(stored.view()).unwrap();
        let mut x: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
        let mut expected = x.clone();

        assert_eq!(sparse.factor_shifted(1e-9 - least), Ok(()));
        assert_eq!(sparse.factor_shifted(-1e-9 - least), Err(Error::NotDefinite));
        assert_eq!(sparse.solve(&mut x), Err(Error::NotDefinite));
        sparse.factor_shifted(1.0 - least).unwrap();
        sparse.solve(&mut x).unwrap();
        let mut reference = Cholesky::new(size);
        reference.factor_shifted(&dense, 1.0 - least).unwrap();
        reference.solve(&mut expected).unwrap();
        assert!(x.iter().zip(expected).all(|(x, expected)| (x - expected).abs() < 1e-12));
    }
}

#[test]
fn inverts_an_eigenvalue_of_the_laplacian_in_single_precision() {
    let side = 60;
    let angle = PI / (side + 1) as f64;
    let wave = |at: usize| (angle * (at + 1) as f64).sin();
    let mode: Vec<f32> =
        (0..side * side).map(|at| (wave(at / side) * wave(at % side)) as f32).collect();
    let mut cholesky = SparseCholesky::new(grid(side).map(|&entry| entry as f32).view()).unwrap();
    cholesky.factor_shifted(5.0).unwrap();
    let mut x = mode.clone();
    cholesky.solve(&mut x).unwrap();
    let eigenvalue = (5.0 - 4.0 * angle.cos()) as f32;
    assert!(x.iter().zip(mode).all(|(x, mode)| (x * eigenvalue - mode).abs() < 1e-5));
}

#[test]
fn predicts_the_fill_of_a_good_order() {
    let analyse = |matrix: CsMat<f64>| SparseCholesky::new(matrix.view()).unwrap();
    // In the given order an arrow fills in completely; with its tip last, not at all.
    assert_eq!(analyse(symmetric(50, (0..50).map(|at| (0, at, 1.0)))).predicted_entries(), 99);
    let full = analyse(symmetric(90, (0..90 * 90).map(|at| (at / 90, at % 90, 1.0))));
    assert_eq!(full.predicted_entries(), 90 * 91 / 2);
    assert!((full.predicted_work() / (90.0_f64.powi(3) / 3.0) - 1.0).abs() < 0.05);
    // The band of the given order would hold a million.
    assert!((30_000..300_000).contains(&analyse(grid(100)).predicted_entries()));
}

#[test]
fn reads_the_upper_triangle_alone() {
    let matrix = CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![1.0, f64::NAN]);
    for stored in [matrix.to_csc(), matrix] {
        let mut cholesky = SparseCholesky::new(stored.view()).unwrap();
        cholesky.factor_shifted(2.0).unwrap();
        let mut x = [3.0, 3.0];
        cholesky.solve(&mut x).unwrap();
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-15));
    }
}

#[test]
fn bad_input_is_an_error() {
    let new = |matrix: CsMat<f64>| SparseCholesky::new(matrix.view());
    assert!(matches!(new(CsMat::zero((2, 3))), Err(Error::Shape { .. })));
    assert!(matches!(new(symmetric(2, [(0, 1, f64::INFINITY)])), Err(Error::NotFinite)));
    let mut cholesky = new(grid(3)).unwrap();
    assert_eq!(cholesky.solve(&mut [0.0; 9]), Err(Error::NotDefinite));
    for shift in [f64::NAN, f64::INFINITY, 0.0] {
        assert_eq!(cholesky.factor_shifted(shift), Err(Error::NotDefinite));
    }
    cholesky.factor_shifted(4.0).unwrap();
    assert!(matches!(cholesky.solve(&mut [0.0; 8]), Err(Error::Shape { .. })));

    let mut empty = new(CsMat::zero((0, 0))).unwrap();
    assert_eq!(empty.factor_shifted(0.0).and_then(|()| empty.solve(&mut [])), Ok(()));
}

//! LU against planted solutions.

use ndarray::{Array1, Array2, array};
use quadric_factor::{Error, Lu};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::CsMat;

fn every_way(matrix: &Array2<f64>) -> [Result<Lu<f64>, Error>; 4] {
    [
        Lu::dense(matrix),
        Lu::dense(&matrix.t().as_standard_layout().t()),
        Lu::sparse(CsMat::csr_from_dense(matrix.view(), 0.0).view()),
        Lu::sparse(CsMat::csc_from_dense(matrix.view(), 0.0).view()),
    ]
}

/// Each row has a dominant entry, which lies off the diagonal.
fn needing_pivots(size: usize, rng: &mut ChaCha8Rng) -> Array2<f64> {
    let density = rng.random_range(0.0..1.0_f64).powi(3);
    Array2::from_shape_fn((size, size), |(i, j)| match j == (i + 1) % size {
        true => size as f64,
        false => f64::from(rng.random_bool(density)) * rng.random_range(-1.0..1.0),
    })
}

#[test]
fn planted_solutions_are_recovered() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for size in (0..40).chain([150, 300]) {
        let matrix = needing_pivots(size, rng);
        let planted = Array1::from_shape_fn(size, |_| rng.random_range(-1.0..1.0));
        for lu in every_way(&matrix) {
            let mut x = matrix.dot(&planted).to_vec();
            lu.unwrap().solve(&mut x).unwrap();
            assert!(x.iter().zip(&planted).all(|(x, planted)| (x - planted).abs() < 1e-12));
        }
    }
}

#[test]
fn singular_matrices_are_refused() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut singular = vec![array![[1.0, 2.0], [2.0, 4.0]], Array2::ones((200, 200))];
    for size in (1..40).chain([150, 300]) {
        let mut matrix = needing_pivots(size, rng);
        matrix.column_mut(rng.random_range(0..size)).fill(0.0);
        singular.extend([matrix.t().to_owned(), matrix]);
    }
    for lu in singular.iter().flat_map(every_way) {
        assert_eq!(lu.err(), Some(Error::Singular));
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(Lu::dense(&array![[f32::NAN]]).err(), Some(Error::NotFinite));
    assert!(
        every_way(&Array2::ones((2, 3))).iter().all(|lu| matches!(lu, Err(Error::Shape { .. })))
    );
    let lu = Lu::dense(&array![[2.0_f32]]).unwrap();
    assert!(matches!(lu.solve(&mut [1.0, 1.0]), Err(Error::Shape { .. })));
}

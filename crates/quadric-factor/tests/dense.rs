//! The back end in use against closed forms and plain loops.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayRef2, ShapeBuilder, array, s};
use quadric_factor::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    Array2::from_shape_fn((rows, columns), |_| rng.random_range(-1.0..1.0))
}

fn times(a: &ArrayRef2<f64>, b: &ArrayRef2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((a.nrows(), b.ncols()), |(i, j)| {
        (0..a.ncols()).map(|k| a[[i, k]] * b[[k, j]]).sum()
    })
}

fn assert_close(a: &ArrayRef2<f64>, b: &ArrayRef2<f64>) {
    assert!((a - b).iter().all(|error| error.abs() < 1e-10), "{a:?}\n{b:?}");
}

#[test]
fn products_agree_with_loops_in_every_layout() {
    let (a, b) = (random(9, 14, 1), random(14, 10, 2));
    let mut by_columns = Array2::from_elem((9, 10).f(), f64::NAN);
    multiply(&mut by_columns, &a, &b).unwrap();
    assert_close(&by_columns, &times(&a, &b));

    let mut wide = Array2::ones((5, 18));
    let strided = b.slice(s![.., ..;2]);
    multiply_add(&mut wide.slice_mut(s![.., ..;2]), -2.0, &strided.t(), &a.t()).unwrap();
    assert_close(&wide.slice(s![.., ..;2]), &(1.0 - 2.0 * times(&strided.t(), &a.t())));

    multiply(&mut by_columns, &random(9, 0, 0), &random(0, 10, 0)).unwrap();
    assert_eq!(by_columns, Array2::<f64>::zeros((9, 10)));
    assert!(matches!(multiply(&mut by_columns, &a, &a), Err(Error::Shape { .. })));
}

#[test]
fn cholesky_solves_and_whitens_from_the_upper_triangle() {
    for size in [0, 1, 2, 7, 40, 150] {
        let root = random(size, size, size as u64);
        let shifted = times(&root.t(), &root) + Array2::<f64>::eye(size);
        let upper = Array2::from_shape_fn((size, size), |(i, j)| match i.cmp(&j) {
            std::cmp::Ordering::Greater => f64::NAN,
            std::cmp::Ordering::Equal => shifted[[i, j]] - 1.0,
            std::cmp::Ordering::Less => shifted[[i, j]],
        });
        let mut cholesky = Cholesky::new(size);
        cholesky.factor_shifted(&upper, 1.0).unwrap();

        let planted = random(size, 1, 5);
        let mut x = times(&shifted, &planted);
        cholesky.solve(x.as_slice_mut().unwrap()).unwrap();
        assert_close(&x, &planted);

        let mut inverse = random(size, size, 6);
        cholesky.invert_factor(&mut inverse).unwrap();
        assert_close(&times(&times(&inverse, &shifted), &inverse.t()), &Array2::eye(size));
    }
}

#[test]
fn cholesky_refuses_what_is_not_definite() {
    let mut cholesky = Cholesky::<f32>::new(2);
    for corner in [2.0, 1.0, f32::NAN, f32::INFINITY] {
        assert_eq!(cholesky.factor(&array![[1.0, corner], [corner, 1.0]]), Err(Error::NotDefinite));
        assert_eq!(cholesky.solve(&mut [1.0, 1.0]), Err(Error::NotDefinite));
    }
}

#[test]
fn eigenpairs_of_the_second_difference_match_the_closed_form_at_any_scale() {
    for size in [1, 2, 9, 60, 200] {
        let matrix = Array2::from_shape_fn((size, size), |(i, j)| match i.abs_diff(j) {
            0 => 2.0,
            1 => -1.0,
            _ => 0.0,
        });
        let exact = |k: usize| 2.0 - 2.0 * (PI * (k + 1) as f64 / (size + 1) as f64).cos();
        let mut eigen = SymmetricEigen::new(size);
        for scale in [1e-200, 1.0, 1e200] {
            let values = eigen.values(&(&matrix * scale)).unwrap();
            assert!((0..size).all(|k| (values[k] / scale - exact(k)).abs() < 1e-12));
        }
        let (values, vectors) = eigen.pairs(&matrix).unwrap();
        assert_close(&times(&matrix, &vectors), &(&vectors * &ndarray::aview1(values)));
        assert_close(&times(&vectors.t(), &vectors), &Array2::eye(size));
    }
    let mut eigen = SymmetricEigen::new(2);
    assert_eq!(eigen.values(&Array2::zeros((2, 2))), Ok(&[0.0, 0.0][..]));
    assert_eq!(eigen.values(&array![[1.0, 0.0], [0.0, f64::NAN]]), Err(Error::NotFinite));
}

//! Operators and kernels against plain `ndarray` arithmetic.

use ndarray::{Array1, Array2, array, s};
use quadric_linop::vector::{add_combination, divide, dot, dots, max_abs, norm, three_term};
use quadric_linop::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::CsMat;

fn random(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    Array2::from_shape_fn((rows, columns), |_| rng.random_range(-1.0..1.0))
}

fn assert_acts_as(operator: impl Operator<f64>, matrix: &Array2<f64>) {
    assert_eq!(operator.size(), matrix.dim());
    let x = random(1, matrix.ncols(), 9).row(0).to_vec();
    let mut y = vec![f64::NAN; matrix.nrows()];
    operator.apply(&x, &mut y);
    let error = matrix.dot(&Array1::from(x)) - Array1::from(y);
    assert!(error.iter().all(|entry| entry.abs() < 1e-12), "{error}");
}

#[test]
fn every_layout_gives_the_same_product() {
    let a = random(7, 21, 1);
    assert_acts_as(&a, &a);
    assert_acts_as(a.t(), &a.t().to_owned());
    assert_acts_as(a.slice(s![.., ..;2]), &a.slice(s![.., ..;2]).to_owned());
    assert_acts_as(CsMat::csr_from_dense(a.view(), 0.0), &a);
    assert_acts_as(CsMat::csc_from_dense(a.view(), 0.0), &a);
}

#[test]
fn sparse_products_are_right_on_ragged_rows_and_any_number_of_threads() {
    let mut a = random(700, 400, 2);
    a.indexed_iter_mut().for_each(|((i, j), entry)| *entry *= f64::from(j < i % 401));
    let (by_rows, by_columns) =
        (CsMat::csr_from_dense(a.view(), 0.0), CsMat::csc_from_dense(a.view(), 0.0));
    assert_acts_as(by_rows.slice_outer(3..9), &a.slice(s![3..9, ..]).to_owned());
    assert_acts_as(by_rows.to_other_types::<u32, f64, u32>(), &a);
    assert_acts_as(Threaded::new(by_columns.view()), &a);
    let x = random(1, 400, 3).row(0).to_vec();
    let (mut alone, mut shared) = (vec![0.0; 700], vec![f64::NAN; 700]);
    by_rows.apply(&x, &mut alone);
    Threaded::new(by_rows.view()).apply(&x, &mut shared);
    assert_eq!(alone, shared);
}

#[test]
fn block_kernels_are_right_at_every_shape() {
    for (count, length) in (0..10).flat_map(|count| (1..20).map(move |length| (count, length))) {
        let (block, x) = (random(count, length, 4), random(1, length, 5).row(0).to_owned());
        let (mut products, mut y) = (vec![f64::NAN; count], x.to_vec());
        dots(&mut products, block.as_slice().unwrap(), &y);
        add_combination(&mut y, &products, block.as_slice().unwrap());
        let errors = [
            block.dot(&x) - Array1::from(products),
            block.t().dot(&block.dot(&x)) + &x - Array1::from(y),
        ];
        assert!(errors.iter().flatten().all(|error| error.abs() < 1e-12));
    }
    let mut y = [1.0, 2.0];
    three_term(&mut y, 2.0, &[10.0, 20.0], 3.0, &[1.0, -1.0]);
    divide(&mut y, 4.0);
    assert_eq!(y, [3.25, 11.0]);
}

#[test]
fn wrappers_match_the_matrices_they_stand_for() {
    let a = array![[1.0, 2.0], [3.0, 4.0]];
    assert_acts_as(Shifted::new(&a, 2.0).unwrap(), &array![[3.0, 2.0], [3.0, 6.0]]);
    let update = vec![(-2.0, vec![1.0, 3.0])];
    assert_acts_as(LowRank::new(&a, update).unwrap(), &array![[-1.0, -4.0], [-3.0, -14.0]]);
    let bordered = array![[9.0, 5.0, 6.0], [5.0, 1.0, 2.0], [6.0, 3.0, 4.0]];
    assert_acts_as(Bordered::new(&a, 9.0, vec![5.0, 6.0]).unwrap(), &bordered);
    assert_eq!(Shifted::new(random(2, 3, 0), 1.0).unwrap_err(), Error::NotSquare(2, 3));
    assert!(matches!(Bordered::new(&a, 0.0, vec![1.0]), Err(Error::Length { found: 1, .. })));
}

#[test]
fn kernels_are_right_at_every_length_and_scale() {
    for length in 0..70 {
        let x: Vec<f32> = (1..=length).map(|i| i as f32).collect();
        assert_eq!(dot(&x, &x), (length * (length + 1) * (2 * length + 1) / 6) as f32);
    }
    for scale in [1e-200_f64, 1.0, 1e200] {
        assert!((norm(&[3.0 * scale, 4.0 * scale]) / scale - 5.0).abs() < 1e-14);
    }
    assert!(max_abs(&[1.0, f64::NAN, 2.0]).is_nan());
}

#[test]
fn conjugate_gradients_recovers_a_planted_solution() {
    for seed in 0..20 {
        let root = random(15, 15, seed);
        let a = root.t().dot(&root) + Array2::<f64>::eye(15);
        let x = random(1, 15, seed + 100).row(0).to_owned();
        let options = CgOptions::default().with_tolerance(1e-12);
        let solved = conjugate_gradients(&a, &a.dot(&x).to_vec(), &options).unwrap();
        assert_eq!(solved.status, CgStatus::Converged);
        assert!(solved.x.iter().zip(&x).all(|(found, planted)| (found - planted).abs() < 1e-9));
    }
}

#[test]
fn conjugate_gradients_says_why_it_failed() {
    let solve = |a: Array2<f64>, options| conjugate_gradients(&a, &[1.0, 1.0], &options);
    let options = CgOptions::default();
    let indefinite = solve(array![[1.0, 0.0], [0.0, -2.0]], options).unwrap();
    assert_eq!(indefinite.status, CgStatus::NotDefinite);
    let hurried = solve(array![[1.0, 0.0], [0.0, 9.0]], options.with_max_products(1)).unwrap();
    assert_eq!(hurried.status, CgStatus::ProductLimit);
    assert!(matches!(
        solve(array![[f64::NAN, 0.0], [0.0, 1.0]], options),
        Err(Error::NotFinite(_))
    ));
}

//! Descents checked against the optimality conditions.

use ndarray::{Array1, Array2, Axis, array, s};
use quadric_core::Limits;
use quadric_local::Error;
use quadric_local::descent::*;
use quadric_model::DenseProgram;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn descend(program: &DenseProgram, start: &[f64]) -> Solution {
    Descent::new(program).minimise(start, &Limits::default().start()).unwrap()
}

fn ball(order: usize, radius: f64) -> Array2<f64> {
    let mut ball = Array2::eye(order);
    ball[[0, 0]] = -radius * radius;
    ball
}

#[test]
fn far_infeasible_starts_reach_first_order_points() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for trial in 0..200 {
        let order = 3 + trial % 9;
        let mut random =
            |rows| Array2::from_shape_fn((rows, order), |_| rng.random_range(-1.0..1.0));
        let mut program = DenseProgram::new(&random(order)).unwrap();
        if trial % 2 == 0 {
            program.add_inequality(&ball(order, 2.0))
        } else {
            program.add_equality(&ball(order, 0.3))
        }
        .unwrap();
        for mut form in random(6).rows_mut() {
            form[0] = 1.0;
            program.add_form(&form).unwrap();
        }
        let found = descend(&program, &(random(1).slice(s![0, 1..]).to_owned() * 50.0).to_vec());
        assert_eq!(found.status, Status::Stationary, "trial {trial}");

        let y: Array1<f64> = [1.0].into_iter().chain(found.x).collect();
        let (row, of_forms) = (
            program.rows().index_axis(Axis(0), 0).dot(&y),
            Array1::from(found.multipliers[1..].to_vec()),
        );
        let gradient = 2.0 * (program.objective().dot(&y) + &row * found.multipliers[0])
            - of_forms.dot(&program.forms());
        assert!(gradient.iter().skip(1).all(|slope| slope.abs() < 1e-6), "{gradient}");
        assert!(row.dot(&y) < 1e-9 && (row.dot(&y) * found.multipliers[0]).abs() < 1e-7);
        for (value, multiplier) in program.forms().dot(&y).into_iter().zip(of_forms) {
            assert!(value > -1e-9 && multiplier >= 0.0 && (value * multiplier).abs() < 1e-7);
        }
    }
}

#[test]
fn failures_are_told_apart() {
    let mut program = DenseProgram::new(&array![[0.0, 0.0], [0.0, -1.0]]).unwrap();
    program.add_form(&array![-2.0, 1.0]).unwrap();
    assert_eq!(descend(&program, &[3.0]).status, Status::Diverged);
    program.add_inequality(&ball(2, 1.0)).unwrap();
    assert_eq!(descend(&program, &[3.0]).status, Status::LocallyInfeasible);
    let budget = Limits::default().start();
    assert_eq!(Descent::new(&program).minimise(&[f64::NAN], &budget), Err(Error::NotFinite));
    assert!(matches!(Descent::new(&program).minimise(&[], &budget), Err(Error::Length { .. })));
}

#[test]
fn restoring_lands_on_the_nearest_boundary_point() {
    let mut program = DenseProgram::new(&Array2::zeros((3, 3))).unwrap();
    program.add_inequality(&ball(3, 1.0)).unwrap();
    let mut x = [0.6006, 0.8008];
    assert!(Descent::new(&program).restore(&mut x, 0.0).unwrap() < 1e-15);
    assert!((x[0] - 0.6).abs() < 1e-7 && (x[1] - 0.8).abs() < 1e-7);
}

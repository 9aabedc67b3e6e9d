//! Relaxations whose values are known in closed form, and bounds held against sampled points.

use std::f64::consts::PI;

use ndarray::{Array1, Array2, array};
use quadric_core::{Limits, Stop};
use quadric_model::DenseProgram;
use quadric_sdp::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn run(relaxation: &Relaxation, options: Options) -> Solution {
    solve(relaxation, &options, &Limits::default().start()).unwrap()
}

fn assert_tight(bound: f64, value: f64) {
    assert!(value - 1e-6 < bound && bound <= value, "{bound} against {value}");
}

#[track_caller]
fn assert_rough(relaxation: &Relaxation, value: f64) {
    let splitting = Options::default().with_method(Method::Splitting).with_iterations(3000);
    let bound = run(relaxation, splitting.with_tolerance(1e-5)).bound;
    assert!(value - 1e-3 * value.abs() < bound && bound <= value, "{bound} against {value}");
}

fn unit(order: usize, index: usize) -> Vec<f64> {
    (0..order).map(|i| f64::from(i == index)).collect()
}

/// Minimises `Σ xᵢxᵢ₊₁` round a cycle, with `xᵢ² = 1` as rows.
fn cycle(length: usize) -> DenseProgram {
    let edge = |(i, j): (usize, usize)| f64::from(i > 0 && j == i % length + 1);
    let mut program =
        DenseProgram::new(&Array2::from_shape_fn((length + 1, length + 1), edge)).unwrap();
    for index in 1..=length {
        let diagonal = Array1::from(unit(length + 1, index)) - Array1::from(unit(length + 1, 0));
        program.add_equality(&Array2::from_diag(&diagonal)).unwrap();
    }
    program
}

#[test]
fn odd_cycles_have_their_known_relaxations() {
    for length in [3, 5, 41] {
        let (program, size) = (cycle(length), length as f64);
        let solution = run(&Relaxation::new(&program, size + 1.0), Options::default());
        assert_eq!(solution.status, Status::Converged);
        assert_tight(solution.bound, -size * (PI / size).cos());
        assert_rough(&Relaxation::new(&program, size + 1.0), -size * (PI / size).cos());
        assert!(solution.iterations <= 15);
    }
}

#[test]
fn triangle_cuts_close_the_gap_of_a_cycle() {
    // Enough cuts of three products each to fill several tiles of the Schur complement.
    let program = cycle(7);
    let mut relaxation = Relaxation::new(&program, 8.0);
    let x: Vec<Form> = (1..=7).map(|index| relaxation.add_form(&unit(8, index)).unwrap()).collect();
    for (a, b, c) in (0..7).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c)))) {
        for (p, q) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            relaxation
                .add_cut(1.0, &[(p, x[a], x[b]), (q, x[a], x[c]), (p * q, x[b], x[c])])
                .unwrap();
        }
    }
    let cold = run(&relaxation, Options::default());
    assert_tight(cold.bound, -5.0);
    assert_rough(&relaxation, -5.0);
    let warm = run(&relaxation, Options::default().with_start(&cold.moments, &cold.multipliers));
    assert_tight(warm.bound, -5.0);
    assert!(warm.iterations <= cold.iterations);
    let early = run(&relaxation, Options::default().with_cutoff(-5.5));
    assert!(
        early.status == Status::CutOff && early.bound >= -5.5 && early.iterations < cold.iterations
    );
}

#[test]
fn the_hard_case_of_the_trust_region_problem_is_exact() {
    let mut program =
        DenseProgram::new(&array![[0.0, 0.0, 2.0], [0.0, -1.5, 0.0], [2.0, 0.0, 0.5]]).unwrap();
    program.add_inequality(&Array2::from_diag(&array![-4.0, 1.0, 1.0])).unwrap();
    assert_tight(run(&Relaxation::new(&program, 5.0), Options::default()).bound, -8.0);

    let mut beyond = Relaxation::new(&program, 5.0);
    let form = beyond.add_form(&[-2.01, 1.0, 0.0]).unwrap();
    beyond.add_cut(0.0, &[(1.0, Form::ONE, form)]).unwrap();
    let solution = run(&beyond, Options::default());
    assert_eq!((solution.status, solution.bound), (Status::Infeasible, f64::INFINITY));
}

#[test]
fn no_multipliers_and_no_interruption_give_a_false_bound() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..200 {
        let objective = Array2::from_shape_fn((3, 3), |_| rng.random_range(-1.0..1.0));
        let mut program = DenseProgram::new(&objective).unwrap();
        program.add_inequality(&Array2::from_diag(&array![-1.0, 1.0, 1.0])).unwrap();
        let mut relaxation = Relaxation::new(&program, 2.0);
        let [x, y] = [1, 2].map(|index| relaxation.add_form(&unit(3, index)).unwrap());
        relaxation.add_cut(0.0, &[(1.0, x, y)]).unwrap();
        let grid = (0..=20).flat_map(|r| {
            (0..=20).map(move |a| (f64::from(r - 10) / 10.0, f64::from(a) * PI / 40.0))
        });
        let points =
            grid.map(|(radius, angle)| array![1.0, radius * angle.cos(), radius * angle.sin()]);
        let least = points.map(|y| y.dot(&objective.dot(&y))).fold(f64::INFINITY, f64::min);

        let mut draw = || rng.random_range(-2.0..2.0);
        let guessed =
            relaxation.dual(&Multipliers::new(draw(), vec![draw()], vec![draw()])).unwrap();
        let solved = run(&relaxation, Options::default());
        let splitting = Options::default().with_method(Method::Splitting);
        assert!(run(&relaxation, splitting.with_iterations(40)).bound <= solved.bound + 1e-6);
        let no_time = Limits::default().with_time(std::time::Duration::ZERO).start();
        let stopped = solve(&relaxation, &Options::default(), &no_time).unwrap();
        assert_eq!(stopped.status, Status::Stopped(Stop::TimeLimit));
        assert!(solved.bound <= least && guessed.bound.max(stopped.bound) <= solved.bound + 1e-6);
    }
}

#[test]
fn misfits_are_refused() {
    let program = cycle(3);
    let mut relaxation = Relaxation::new(&program, 4.0);
    assert!(matches!(relaxation.add_form(&[1.0]), Err(Error::Misfit(_))));
    assert!(matches!(relaxation.add_cut(f64::NAN, &[]), Err(Error::NotFinite(_))));
    assert!(matches!(relaxation.dual(&Multipliers::default()), Err(Error::Misfit(_))));
}

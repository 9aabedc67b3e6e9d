//! Functions that are not quadratic, against closed forms and grids.

use std::f64::consts::{PI, TAU};

use ndarray::array;
use quadric_convex::{Bounds, Intersection, Quadratic};
use quadric_core::{Fallible, Fault, Limits};
use quadric_ebl::{DualBound, Ebl, Error, Problem};
use quadric_ellipsoid::Ellipsoid;
use quadric_model::{Options, Solution, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn minimise(problem: &Problem) -> Result<Solution, Error> {
    let limits = Limits::default().with_steps(50_000);
    Ebl::new().minimise(problem, &Options::default().with_threads(1).with_limits(limits))
}

/// It has a local minimum near every point of the integer grid, and the lowest, 0, at the origin.
fn rastrigin(x: &[f64], slope: &mut [f64]) -> f64 {
    slope.iter_mut().zip(x).for_each(|(slope, x)| *slope = 2.0 * x + 10.0 * TAU * (TAU * x).sin());
    x.iter().map(|x| x * x + 10.0 * (1.0 - (TAU * x).cos())).sum()
}

const RASTRIGIN_SIGMA: f64 = 20.0 * PI * PI;

#[test]
fn the_lowest_of_rastrigins_many_minima_is_found_and_proved() {
    let disc = Ellipsoid::ball(&[2.1, -1.2], 3.0).unwrap();
    let found = minimise(&Problem::new(&rastrigin, RASTRIGIN_SIGMA, disc).unwrap()).unwrap();
    assert_eq!(found.status, Status::Optimal);
    assert!(found.x.unwrap().iter().all(|x| x.abs() < 1e-5));
    assert!((-1e-6..=0.0).contains(&found.bound.unwrap()));
}

#[test]
fn waves_under_every_kind_of_constraint_agree_with_a_grid() {
    for seed in 0..12 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = || rng.random_range(-3.0..3.0);
        let waves: [[f64; 3]; 4] = std::array::from_fn(|_| [draw(), draw(), draw()]);
        let objective = |x: &[f64], slope: &mut [f64]| {
            slope.fill(0.0);
            waves.iter().fold(0.0, |sum, [a, b, phase]| {
                let (sine, cosine) = (a * x[0] + b * x[1] + phase).sin_cos();
                (slope[0], slope[1]) = (slope[0] + a * cosine, slope[1] + b * cosine);
                sum + sine
            })
        };
        let sigma = waves.iter().map(|[a, b, _]| 0.5 * (a * a + b * b)).sum();
        let quartic = |x: &[f64], slope: &mut [f64]| {
            slope.copy_from_slice(&[4.0 * x[0].powi(3), 4.0 * x[1].powi(3)]);
            x[0].powi(4) + x[1].powi(4) - 3.0
        };
        let bounds = Bounds::new(&[-1.0, f64::NEG_INFINITY], &[f64::INFINITY, 0.75]).unwrap();
        let region =
            Intersection::within(bounds).with(Quadratic::affine(&[1.0, -1.0], -1.5).unwrap());
        let problem = Problem::new(&objective, sigma, Ellipsoid::ball(&[0.0, 0.0], 1.5).unwrap());
        let problem =
            problem.unwrap().with_region(region.unwrap()).unwrap().with_constraint(&quartic);
        let excess = |x: &[f64]| {
            let sides = [-1.0 - x[0], x[1] - 0.75, x[0] - x[1] - 1.5, x[0].hypot(x[1]) - 1.5];
            sides.into_iter().fold(quartic(x, &mut [0.0; 2]), f64::max)
        };
        let grid = (0..301 * 301).map(|k| [k / 301, k % 301].map(|i| 0.01 * f64::from(i) - 1.5));
        let values = grid.filter(|x| excess(x) <= 0.0).map(|x| objective(&x, &mut [0.0; 2]));
        let lowest = values.fold(f64::INFINITY, f64::min);

        let found = minimise(&problem).unwrap();
        let x = found.x.unwrap();
        assert_eq!(found.status, Status::Optimal, "seed {seed}");
        assert!(excess(&x) < 1e-9 && found.objective == Some(objective(&x, &mut [0.0; 2])));
        assert!(found.bound.unwrap() <= lowest, "seed {seed}");
    }
}

#[test]
fn the_root_bound_is_that_of_the_affine_underestimate() {
    // On x²/4 + y² ≤ 1, the function −y² has σ = 1, and its underestimate is x² − 4.
    let ellipse = Ellipsoid::new(&[0.0, 0.0], &array![[4.0, 0.0], [0.0, 1.0]]).unwrap();
    let problem = Problem::quadratic(&array![[0.0, 0.0], [0.0, -2.0]], &[0.0; 2], ellipse).unwrap();
    let root = Options::default().with_limits(Limits::default().with_steps(1));
    assert!((problem.sigma() - 1.0).abs() < 1e-12);
    let linear = Ebl::new().minimise(&problem, &root).unwrap();
    assert!((linear.bound.unwrap() + 4.0).abs() < 1e-9);
    let dual = Ebl::new().with_bound(DualBound::new()).minimise(&problem, &root).unwrap();
    assert!(dual.status == Status::Optimal && (dual.bound.unwrap() + 1.0).abs() < 1e-6);
}

#[test]
fn an_empty_set_is_reported() {
    let beyond = Quadratic::affine(&[1.0, 0.0], 1.001).unwrap();
    let disc = Ellipsoid::ball(&[0.0, 0.0], 1.0).unwrap();
    let problem = Problem::new(&rastrigin, RASTRIGIN_SIGMA, disc).unwrap().with_constraint(&beyond);
    assert_eq!(minimise(&problem).unwrap().status, Status::Infeasible);
}

#[test]
fn faults_are_errors_and_never_answers() {
    let disc = || Ellipsoid::ball(&[2.1, -1.2], 3.0).unwrap();
    let brittle = Fallible(|x: &[f64], slope: &mut [f64]| match x[0] < 0.5 {
        true => Err("too far left"),
        false => Ok(rastrigin(x, slope)),
    });
    let failed = minimise(&Problem::new(&brittle, RASTRIGIN_SIGMA, disc()).unwrap());
    assert_eq!(failed, Err(Error::Oracle(Fault::Failed("too far left".into()))));

    let dome = |x: &[f64], slope: &mut [f64]| {
        slope.copy_from_slice(&[-2.0 * x[0], -2.0 * x[1]]);
        -x[0] * x[0] - x[1] * x[1]
    };
    let understated = minimise(&Problem::new(&dome, 0.5, disc()).unwrap());
    assert!(matches!(understated, Err(Error::NotWeaklyConvex(0.99..=1.0))), "{understated:?}");

    let problem = Problem::new(&dome, 1.0, disc()).unwrap();
    let dual = Ebl::new().with_bound(DualBound::new()).minimise(&problem, &Options::default());
    assert!(dual.unwrap_err().to_string().contains("needs a quadratic objective"));
    assert!(matches!(problem.with_region(Intersection::new(3)), Err(Error::Dimension(_))));
    assert!(matches!(Problem::new(&dome, -1.0, disc()), Err(Error::Sigma(_))));
}

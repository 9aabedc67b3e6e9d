//! Projection, and the methods of gradient projection.

mod common;

use common::{Draw, at, budget, distance};
use ndarray::Array2;
use quadric_convex::GradientMethod::{Ngpa, Spg};
use quadric_convex::{
    Bounds, ConvexSet, Error, Intersection, Options, Projection, Quadratic, QuadraticSolver,
    Status, projected_gradient,
};
use quadric_core::{Limits, Stop};

#[test]
fn projections_are_feasible_and_make_obtuse_angles() {
    for seed in 0..100 {
        let (mut draw, size) = (Draw::new(seed), 1 + seed as usize % 10);
        let region = draw.region(size);
        let mut projection = Projection::new(region.clone()).unwrap();
        let pairs = [1e4, 30.0, 3.0, 3.0, 1.0].map(|radius| {
            let point = draw.vector(size, radius);
            let mut nearest = point.clone();
            projection.project(&mut nearest).unwrap();
            (point, nearest)
        });
        for (point, nearest) in &pairs {
            assert!(region.constraints().iter().all(|g| at(g, nearest).0 < 1e-10), "seed {seed}");
            for (_, other) in &pairs {
                let angle: f64 =
                    (0..size).map(|i| (point[i] - nearest[i]) * (other[i] - nearest[i])).sum();
                assert!(angle <= 1e-9 * (1.0 + distance(point, nearest)), "seed {seed}: {angle}");
            }
        }
    }
}

#[test]
fn an_empty_set_has_no_projection() {
    let disc = |x| Quadratic::ellipsoid(&Array2::eye(2), &[x, 0.0]).unwrap();
    let region = Intersection::new(2).with(disc(0.0)).unwrap().with(disc(3.0)).unwrap();
    let error = Projection::new(region).unwrap().project(&mut [0.0, 0.0]).unwrap_err();
    assert!(matches!(error, Error::Projection(Status::Infeasible(_))));
}

#[test]
fn both_methods_agree_with_ball_approximation() {
    for seed in 0..60 {
        let (mut draw, size) = (Draw::new(seed), 1 + seed as usize % 12);
        let (region, objective) = (draw.region(size), draw.objective(size));
        let (start, options) = (draw.vector(size, 10.0), Options::default().with_tolerance(1e-7));
        let mut solver = QuadraticSolver::new(objective.clone(), region.clone()).unwrap();
        let least = solver.minimise(&start, &options, &budget()).unwrap().objective.unwrap();
        for method in [Ngpa, Spg] {
            let mut set = Projection::new(region.clone()).unwrap();
            let found =
                projected_gradient(method, &objective, &mut set, &start, &options, &budget());
            let found = found.unwrap();
            assert_eq!(found.status, Status::Converged, "seed {seed}, {method:?}");
            assert!((found.objective.unwrap() - least).abs() < 1e-5, "seed {seed}, {method:?}");
        }
    }
}

fn rosenbrock(x: &[f64], slope: &mut [f64]) -> f64 {
    let valley = x[1] - x[0] * x[0];
    slope.copy_from_slice(&[-400.0 * x[0] * valley - 2.0 * (1.0 - x[0]), 200.0 * valley]);
    100.0 * valley * valley + (1.0 - x[0]).powi(2)
}

#[test]
fn rosenbrocks_valley_is_followed_to_its_end_or_to_a_wall() {
    for method in [Ngpa, Spg] {
        for (wall, expected) in [(5.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let mut set = Bounds::new(&[-5.0, -5.0], &[wall, 5.0]).unwrap();
            let (start, options) = ([-1.2, 1.0], Options::default());
            let found =
                projected_gradient(method, &rosenbrock, &mut set, &start, &options, &budget());
            let found = found.unwrap();
            assert!(found.status == Status::Converged && distance(&found.x, &expected) < 1e-6);
        }
    }
}

#[test]
fn a_stopped_run_returns_its_lowest_point() {
    let mut last = f64::INFINITY;
    for steps in 0..25 {
        let (mut set, budget) = (Bounds::free(2), Limits::default().with_steps(steps).start());
        let options = Options::default();
        let found = projected_gradient(Spg, &rosenbrock, &mut set, &[-1.2, 1.0], &options, &budget);
        let found = found.unwrap();
        assert_eq!(found.status, Status::Stopped(Stop::StepLimit));
        assert!(
            found.objective == Some(at(&rosenbrock, &found.x).0) && found.objective <= Some(last)
        );
        last = found.objective.unwrap();
    }
}

#[test]
fn an_endless_slope_is_not_taken_for_a_minimum() {
    let slope = Quadratic::affine(&[1.0], 0.0).unwrap();
    for method in [Ngpa, Spg] {
        let (mut line, options) = (Bounds::free(1), Options::default());
        let found = projected_gradient(method, &slope, &mut line, &[0.0], &options, &budget());
        assert_eq!(found.unwrap().status, Status::Diverged);
    }
}

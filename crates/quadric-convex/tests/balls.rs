//! Both forms of ball approximation, against optimality conditions and closed forms.

mod common;

use common::{Draw, at, budget, distance, kkt_error, oracles};
use ndarray::{Array1, Array2, array};
use quadric_convex::{
    Bounds, ConvexSet, Error, Intersection, Options, Quadratic, QuadraticSolver, Solution, Status,
    ball_approximation,
};
use quadric_core::{Fallible, Fault, Limits, Stop};

fn fast(objective: &Quadratic, region: &Intersection, start: &[f64]) -> Solution {
    let mut solver = QuadraticSolver::new(objective.clone(), region.clone()).unwrap();
    solver.minimise(start, &Options::default(), &budget()).unwrap()
}

fn general(objective: &Quadratic, region: &Intersection, start: &[f64]) -> Solution {
    let (mut set, options) = (region.bounds().clone(), Options::default());
    ball_approximation(objective, &oracles(region), &mut set, start, &options, &budget()).unwrap()
}

fn assert_both_solve(seed: u64, objective: &Quadratic, region: &Intersection, start: &[f64]) {
    for (form, solve) in [fast, general].iter().enumerate() {
        let found = solve(objective, region, start);
        assert_eq!(found.status, Status::Converged, "seed {seed}, form {form}: {found:?}");
        let error = kkt_error(objective, &oracles(region), region.bounds(), &found);
        assert!(error < 1e-5, "seed {seed}, form {form}: {error}");
    }
}

#[test]
fn random_problems_meet_the_optimality_conditions() {
    for seed in 0..600 {
        let (mut draw, size) = (Draw::new(seed), 1 + seed as usize % 15);
        let (region, objective) = (draw.region(size), draw.objective(size));
        assert_both_solve(seed, &objective, &region, &draw.vector(size, 10.0));
    }
}

#[test]
fn equations_and_repeated_rows_need_no_interior() {
    for seed in 0..200 {
        let (mut draw, size) = (Draw::new(seed), 3 + seed as usize % 8);
        let inside = draw.vector(size, 0.5);
        let mut region =
            Intersection::within(Bounds::new(&vec![-1.0; size], &vec![1.0; size]).unwrap());
        for _ in 0..2 {
            let normal = Array1::from(draw.vector(size, 1.0));
            for factor in [1.0, -1.0, 3.0] {
                let side = Quadratic::affine(&(&normal * factor).to_vec(), 0.0).unwrap();
                region = region.with(side.with_origin(&inside).unwrap()).unwrap();
            }
        }
        let ellipsoid = Quadratic::ellipsoid(&draw.convex(size, size), &inside).unwrap();
        let region = region.with(ellipsoid).unwrap();
        assert_both_solve(seed, &draw.objective(size), &region, &draw.vector(size, 3.0));
    }
}

#[test]
fn hundreds_of_constraints_on_few_variables() {
    for seed in 0..10 {
        let mut draw = Draw::new(seed);
        let region = (0..300).fold(Intersection::new(4), |region, _| {
            let constraint = Quadratic::new(&draw.convex(4, 4), &draw.vector(4, 3.0), -1.0);
            region.with(constraint.unwrap()).unwrap()
        });
        assert_both_solve(seed, &draw.objective(4), &region, &draw.vector(4, 3.0));
    }
}

#[test]
fn cylinders_and_needles_that_no_metric_makes_round() {
    for seed in 0..300 {
        let (mut draw, size) = (Draw::new(seed), 6 + seed as usize % 15);
        let bounds = Bounds::new(&vec![-3.0; size], &vec![3.0; size]).unwrap();
        let region = (0..2 + seed % 3).fold(Intersection::within(bounds), |region, _| {
            let hessian = match seed % 2 {
                0 => draw.convex(size, 2),
                _ => draw.convex(size, size) + 1e4 * draw.convex(size, 2),
            };
            region.with(Quadratic::new(&hessian, &draw.vector(size, 0.3), -1.0).unwrap()).unwrap()
        });
        let objective = draw.objective(size);
        let found = fast(&objective, &region, &draw.vector(size, 10.0));
        assert_eq!(found.status, Status::Converged, "seed {seed}");
        assert!(kkt_error(&objective, &oracles(&region), region.bounds(), &found) < 1e-4);
    }
}

#[test]
fn a_thin_distant_ellipsoid_takes_a_few_iterations_at_any_scale() {
    let (radii, centre) = ([1e-4, 1.0, 1e3], [1e3, -2e3, 5e2]);
    let matrix = Array2::from_diag(&Array1::from_iter(radii.map(|r: f64| r.powi(-2))));
    let region = Intersection::new(3).with(Quadratic::ellipsoid(&matrix, &centre).unwrap());
    let region = region.unwrap();
    for scale in [1e-12, 1.0, 1e12] {
        let objective = Quadratic::affine(&radii.map(|r| scale / r), 0.0).unwrap();
        let found = fast(&objective, &region, &[0.0; 3]);
        assert!(found.status == Status::Converged && found.iterations < 60, "{found:?}");
        for i in 0..3 {
            let expected = -(3.0_f64).sqrt().recip();
            assert!(((found.x[i] - centre[i]) / radii[i] - expected).abs() < 1e-6, "{found:?}");
        }
    }
}

#[test]
fn a_warm_start_follows_the_gradient_in_fewer_iterations() {
    let (mut cold, mut warm) = (0, 0);
    for seed in 0..30 {
        let mut draw = Draw::new(seed);
        let (region, hessian) = (draw.region(12), draw.convex(12, 11));
        let mut gradient = draw.vector(12, 5.0);
        let objective = |gradient: &[f64]| Quadratic::new(&hessian, gradient, 0.0).unwrap();
        let mut solver = QuadraticSolver::new(objective(&gradient), region.clone()).unwrap();
        let first = solver.minimise(&[0.0; 12], &Options::default(), &budget()).unwrap();
        gradient[0] += 1e-4;
        solver.set_gradient(&gradient).unwrap();
        let next = solver.minimise(&first.x, &Options::default(), &budget()).unwrap();
        assert!(kkt_error(&objective(&gradient), &oracles(&region), region.bounds(), &next) < 1e-5);
        (cold, warm) = (cold + first.iterations, warm + next.iterations);
    }
    assert!(3 * warm < 2 * cold, "{warm} against {cold}");
}

#[test]
fn a_singular_objective_over_a_large_box() {
    let mut draw = Draw::new(1);
    let region = Intersection::within(Bounds::new(&[0.0; 80], &[1.0; 80]).unwrap());
    for rank in [0, 10, 79] {
        let objective = Quadratic::new(&draw.convex(80, rank), &draw.vector(80, 9.0), 0.0).unwrap();
        assert_both_solve(rank as u64, &objective, &region, &[0.5; 80]);
    }
}

/// The unit ball, which leaves the derivative of its projection to finite differences.
struct UnitBall;

impl ConvexSet for UnitBall {
    fn project(&mut self, x: &mut [f64]) -> Result<(), Error> {
        let length = distance(x, &[0.0; 3]).max(1.0);
        x.iter_mut().for_each(|x| *x /= length);
        Ok(())
    }
}

#[test]
fn functions_that_are_not_quadratic_over_a_users_set() {
    // Maximise z on the ball, with exp(1 − 2x) ≤ 1 and y⁴ + y + 0.3744 ≤ 0.
    let objective = |x: &[f64], slope: &mut [f64]| {
        slope.copy_from_slice(&[0.0, 0.0, -(-x[2]).exp()]);
        (-x[2]).exp()
    };
    let right = |x: &[f64], slope: &mut [f64]| {
        slope.copy_from_slice(&[-2.0 * (1.0 - 2.0 * x[0]).exp(), 0.0, 0.0]);
        (1.0 - 2.0 * x[0]).exp() - 1.0
    };
    let below = |x: &[f64], slope: &mut [f64]| {
        slope.copy_from_slice(&[0.0, 4.0 * x[1].powi(3) + 1.0, 0.0]);
        x[1].powi(4) + x[1] + 0.3744
    };
    let (start, options) = ([-4.0, 3.0, -1.0], Options::default());
    let found = ball_approximation(
        &objective,
        &[&right, &below],
        &mut UnitBall,
        &start,
        &options,
        &budget(),
    );
    let found = found.unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!(distance(&found.x, &[0.5, -0.4, 0.59_f64.sqrt()]) < 1e-7, "{found:?}");
}

#[test]
fn entropy_is_followed_although_it_has_no_gradient_on_the_boundary() {
    let entropy = |x: &[f64], slope: &mut [f64]| {
        slope.iter_mut().zip(x).for_each(|(slope, x)| *slope = x.ln() + 1.0);
        x.iter().map(|x| x * x.ln()).sum()
    };
    let total = Quadratic::affine(&[1.0; 3], -0.3).unwrap();
    let mut set = Bounds::new(&[0.0; 3], &[1.0; 3]).unwrap();
    let (start, options) = ([0.2, 0.05, 0.001], Options::default());
    let found = ball_approximation(&entropy, &[&total], &mut set, &start, &options, &budget());
    assert!(distance(&found.unwrap().x, &[0.1; 3]) < 1e-7);
}

#[test]
fn conflicts_come_with_weights_that_prove_them() {
    for seed in 0..200 {
        let (mut draw, size) = (Draw::new(seed), 1 + seed as usize % 8);
        let region = draw.region(size);
        // A half-space that just misses the region, or just meets it.
        let normal = draw.vector(size, 1.0);
        let lowest = fast(&Quadratic::affine(&normal, 0.0).unwrap(), &region, &vec![0.0; size]);
        let cut = |offset: f64| {
            let side = Quadratic::affine(&normal, offset - lowest.objective.unwrap()).unwrap();
            region.clone().with(side).unwrap()
        };
        let (empty, start) = (cut(1e-3), draw.vector(size, 5.0));
        let objective = draw.objective(size);
        assert_eq!(cut(-1e-3).find_point(&start, &budget()).unwrap().objective, Some(0.0));
        for found in [fast(&objective, &empty, &start), general(&objective, &empty, &start)] {
            let Status::Infeasible(conflict) = found.status else { panic!("{seed}: {found:?}") };
            assert!(conflict.margin > 0.0 && found.objective.is_none());
            for _ in 0..20 {
                let mut x =
                    (Array1::from(draw.vector(size, 0.1)) + Array1::from(found.x.clone())).to_vec();
                region.bounds().clone().project(&mut x).unwrap();
                let terms = empty.constraints().iter().zip(&found.multipliers);
                let sum: f64 = terms.map(|(g, weight)| weight * at(g, &x).0).sum();
                assert!(sum >= 0.999 * conflict.margin, "seed {seed}");
            }
        }
    }
}

#[test]
fn disjoint_discs_are_proved_disjoint_everywhere() {
    let disc = |x| Quadratic::ellipsoid(&Array2::eye(2), &[x, 0.0]).unwrap();
    let region = Intersection::new(2).with(disc(0.0)).unwrap().with(disc(3.0)).unwrap();
    let found = region.find_point(&[0.0, 0.5], &budget()).unwrap();
    let Status::Infeasible(conflict) = found.status else { panic!("{found:?}") };
    assert!((conflict.margin - 3.0).abs() < 1e-8 && conflict.clearance == f64::INFINITY);
}

#[test]
fn runs_that_cannot_finish_say_why() {
    let line = Intersection::new(1);
    let slope = Quadratic::affine(&[1.0], 0.0).unwrap();
    assert_eq!(fast(&slope, &line, &[0.0]).status, Status::Diverged);
    assert_eq!(general(&slope, &line, &[0.0]).status, Status::Diverged);

    let (options, none) = (Options::default(), Limits::default().with_steps(0).start());
    let stopped = QuadraticSolver::new(slope, line).unwrap().minimise(&[0.0], &options, &none);
    assert_eq!(stopped.unwrap().status, Status::Stopped(Stop::StepLimit));

    let brittle = Fallible(|x: &[f64], slope: &mut [f64]| {
        slope[0] = 1.0;
        if x[0] < -3.0 { Err("too far") } else { Ok(x[0]) }
    });
    let run =
        |x| ball_approximation(&brittle, &[], &mut Bounds::free(1), &[x], &options, &budget());
    let fault = Fault::Failed("too far".into());
    assert_eq!(run(0.0).unwrap().status, Status::Failed(fault.clone()));
    assert_eq!(run(-4.0), Err(Error::Oracle(fault)));
}

#[test]
fn bad_input_is_named() {
    let new = |hessian: Array2<f64>| Quadratic::new(&hessian, &[0.0; 2], 0.0).unwrap_err();
    assert_eq!(new(array![[1.0, 2.0], [2.0, 1.0]]), Error::NotConvex);
    assert_eq!(new(array![[1.0, 0.5], [0.0, 1.0]]), Error::NotSymmetric(1, 0));
    assert_eq!(new(array![[f64::NAN, 0.0], [0.0, 1.0]]), Error::NotFinite("the Hessian"));
    assert!(matches!(new(Array2::eye(3)), Error::Length { expected: 2, found: 3, .. }));
    assert_eq!(Bounds::new(&[0.0, 1.0], &[1.0, f64::NAN]), Err(Error::EmptyBounds(1)));
    let plane = Intersection::new(2);
    assert!(plane.clone().with(Quadratic::affine(&[1.0], 0.0).unwrap()).is_err());
    assert_eq!(plane.find_point(&[0.0, f64::NAN], &budget()), Err(Error::NotFinite("the start")));
    let mut solver =
        QuadraticSolver::new(Quadratic::affine(&[0.0; 2], 0.0).unwrap(), plane).unwrap();
    let careless = Options::default().with_tolerance(f64::NAN);
    assert!(solver.minimise(&[0.0; 2], &careless, &budget()).is_err());
    assert_both_solve(0, &Quadratic::affine(&[], 1.0).unwrap(), &Intersection::new(0), &[]);
}

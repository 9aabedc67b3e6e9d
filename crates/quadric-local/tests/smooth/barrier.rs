use std::fmt::Write;

use quadric_local::barrier::{Problem, find_interior, minimise};
use quadric_local::smooth::{Options, Oracle, Status, with_hessian};
use quadric_model::Model;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::hock_schittkowski::assert_conditions;
use crate::methods;
use crate::polynomial::polynomial;

#[test]
fn random_nonconvex_programs_meet_the_conditions() {
    let names = ["a", "b", "c", "d", "e", "f"];
    for seed in 0..150 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let size = random.random_range(2..=names.len());
        let mut draw = |reach: f64| -> Vec<f64> {
            (0..size).map(|_| random.random_range(-reach..reach)).collect()
        };
        let linear = |row: &[f64]| {
            let terms = row.iter().zip(names).map(|(entry, name)| format!("{entry} {name}"));
            terms.collect::<Vec<_>>().join(" + ")
        };
        let mut quadratic = |reach: f64| {
            let mut text = linear(&draw(reach));
            for (i, name) in names[..size].iter().enumerate() {
                let row = draw(reach);
                write!(text, " + {} {name}^2", row[i]).unwrap();
                (0..i).for_each(|j| write!(text, " + {} {name} {}", row[j], names[j]).unwrap());
            }
            polynomial(&text)
        };
        // The origin is inside, but the start is far from it.
        let (objective, bent) = (quadratic(10_f64.powi(seed as i32 % 5 - 2)), quadratic(1.0));
        let ball = polynomial(
            &names[..size].iter().map(|name| format!("{name}^2")).collect::<Vec<_>>().join(" + "),
        );
        let (level, slab, start) = (draw(1.0), draw(100.0), draw(20.0));
        let mut constraints: Vec<_> =
            names[..size].iter().map(|name| (polynomial(name), (-1.0, 2.0))).collect();
        let mut problem = (0..size).fold(Problem::new(size, objective.clone()), |problem, at| {
            problem.with_bounds(at, -1.0..=2.0)
        });
        for (row, limits) in [(level, (0.0, 0.0)), (slab, (-30.0, 10.0))] {
            problem = problem.with_linear(&row, limits.0..=limits.1);
            constraints.push((polynomial(&linear(&row)), limits));
        }
        for (row, upper) in [(ball, 3.0), (bent, 1.0)] {
            problem = problem.with_nonlinear(row.clone(), ..=upper);
            constraints.push((row, (f64::NEG_INFINITY, upper)));
        }
        let found = minimise(&problem, &start, &Options::default()).unwrap();
        assert_conditions(&objective, &constraints, &found, &format!("seed {seed}: {found:?}"));
    }
}

#[test]
fn every_method_leaves_the_maximum_at_the_centre_of_a_box() {
    let problem = Problem::new(2, polynomial("-1 a^2 - 2 b^2"));
    let problem = problem.with_bounds(0, -1.0..=1.0).with_bounds(1, -1.0..=1.0);
    for method in methods() {
        let found = minimise(&problem, &[0.0; 2], &Options::default().with_method(method)).unwrap();
        assert_eq!(found.status, Status::Converged, "{method}");
        assert!((found.objective.unwrap() + 3.0).abs() < 1e-5, "{method}");
        assert!((found.bound_multipliers[1] * found.x[1] - 4.0).abs() < 1e-5, "{method}");
    }
}

#[test]
fn functions_are_called_only_where_they_were_promised() {
    let (height, roots) = (polynomial("a + 4 b"), polynomial("a^0.5 + b^0.5"));
    let objective = |x: &[f64], slope: &mut [f64]| {
        assert!(roots.partial(x, &[]) > 5.0);
        height.evaluate(x, slope).unwrap()
    };
    let row = |x: &[f64], slope: &mut [f64]| {
        assert!(x[0] > 0.0 && x[1] > 0.0);
        roots.evaluate(x, slope).unwrap()
    };
    let problem = Problem::new(2, with_hessian(objective, |x| height.bends(x)))
        .with_nonlinear(with_hessian(row, |x| roots.bends(x)), 5.0..)
        .with_linear(&[1.0, 0.0], 0.0..)
        .with_bounds(1, 0.0..);
    let inside = find_interior(&problem, &[-7.0, 0.0], &Options::default()).unwrap();
    assert_eq!((inside.status, inside.objective), (Status::Converged, None));
    assert!(roots.partial(&inside.x, &[]) > 5.0);
    let found = minimise(&problem, &[-7.0, 0.0], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((found.x[0] - 16.0).abs() < 1e-4 && (found.row_multipliers[0] + 8.0).abs() < 1e-4);
}

#[test]
fn equalities_may_repeat_and_may_fix_every_variable() {
    let problem = || {
        let problem = Problem::new(2, polynomial("a^2 + b^2")).with_linear(&[1.0, 1.0], 2.0);
        problem.with_linear(&[0.3, 0.3], 0.6).with_linear(&[2.0, 2.0], ..=4.0)
    };
    for (problem, x) in [(problem(), [1.0, 1.0]), (problem().with_bounds(0, 0.5), [0.5, 1.5])] {
        let problem = problem.with_nonlinear(polynomial("a b"), ..=2.0);
        let found = minimise(&problem, &[9.0, -4.0], &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged);
        assert!((found.x[0] - x[0]).abs() < 1e-6 && (found.x[1] - x[1]).abs() < 1e-6);
        let pull = found.row_multipliers[0] + 0.3 * found.row_multipliers[1];
        assert!((pull + 2.0 * x[1]).abs() < 1e-5);
    }
    let found =
        minimise(&problem().with_linear(&[1.0, 1.0], 2.001), &[0.0; 2], &Options::default());
    assert_eq!(found.unwrap().status, Status::NoInterior);
}

#[test]
fn the_multipliers_name_the_inequalities_that_leave_no_interior() {
    for (level, status) in
        [(-1.0, Status::NoInterior), (0.0, Status::NoInterior), (1e-7, Status::Converged)]
    {
        let problem = Problem::new(2, polynomial("a - b"))
            .with_bounds(0, 0.0..)
            .with_bounds(1, 0.0..)
            .with_linear(&[1.0, 0.0], ..=5.0)
            .with_linear(&[1.0, 2.0], ..=level);
        let found = minimise(&problem, &[3.0, 3.0], &Options::default()).unwrap();
        assert_eq!(found.status, status, "{level}");
        if status == Status::NoInterior {
            let (weight, idle) = (found.row_multipliers[1], found.row_multipliers[0]);
            assert!(weight > 0.1 && idle < 1e-8);
            assert!((found.bound_multipliers[1] + 2.0 * weight).abs() < 1e-8);
        }
    }
    let apart = Problem::new(2, polynomial("a"))
        .with_nonlinear(polynomial("a^2 + b^2"), ..=1.0)
        .with_nonlinear(polynomial("a^2 - 6 a + b^2"), ..=-8.0);
    assert_eq!(
        minimise(&apart, &[0.0, 5.0], &Options::default()).unwrap().status,
        Status::NoInterior
    );
}

#[test]
fn the_search_for_an_interior_leaves_a_point_where_the_row_is_flat() {
    let problem =
        Problem::new(2, polynomial("a^2 + 2 b^2")).with_nonlinear(polynomial("a^2 + b^2"), 4.0..);
    let found = minimise(&problem, &[0.0; 2], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((found.objective.unwrap() - 4.0).abs() < 1e-5);
}

#[test]
fn a_steep_objective_does_not_blunt_the_other_variables() {
    for (steepness, origin) in [(1e3, 0.0), (1e9, 0.0), (1e3, 1e6)] {
        let objective = polynomial(&format!("{steepness} a + b^4 - 4 b"));
        let problem =
            Problem::new(2, objective).with_bounds(0, origin..).with_bounds(1, -5.0..=5.0);
        let found = minimise(&problem, &[1.0, -3.0], &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged, "{steepness} {origin}");
        assert!(found.x[0] - origin < 1e-6 && (found.x[1] - 1.0).abs() < 1e-6, "{found:?}");
    }
}

#[test]
fn a_model_keeps_its_sense_and_its_constants() {
    let mut model = Model::builder();
    let (x, y) = (model.variable("x", 0.0..), model.variable("y", 0.0..));
    model.maximise(x * y);
    model.row("line", x - y + 3.0, 4.0);
    model.row("disc", x * x + y * y, ..=25.0);
    let model = model.build().unwrap();
    let found = minimise(&Problem::from_model(&model), &[0.0; 2], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((found.objective.unwrap() + 12.0).abs() < 1e-5 && model.is_feasible(&found.x));
}

#[test]
fn a_stiff_wall_does_not_hide_a_saddle_point_along_it() {
    let problem = Problem::new(2, polynomial("1e9 a + b^4 - 0.02 b^2")).with_bounds(0, 0.0..);
    let found = minimise(&problem, &[1.0, 0.0], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((found.x[1].abs() - 0.1).abs() < 1e-4, "{found:?}");
}

#[test]
fn a_row_that_is_steep_at_the_start_still_shows_its_interior() {
    for (row, start) in [("a^4 + b^4", 1e4), ("a^20 + b^2", 50.0), ("a^2 + b^2", 1e12)] {
        let problem = Problem::new(2, polynomial("a")).with_nonlinear(polynomial(row), ..=1.0);
        let found = minimise(&problem, &[start, start], &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged, "{row}");
        assert!((found.x[0] + 1.0).abs() < 1e-5, "{row}");
    }
}

#[test]
fn a_large_variable_does_not_hide_a_conflict_in_a_small_one() {
    let fixed = || Problem::new(2, polynomial("a")).with_bounds(0, 1e12).with_bounds(1, 0.0);
    for problem in
        [fixed().with_linear(&[0.0, 1.0], 0.01), fixed().with_linear(&[0.0, 1.0], 0.01..)]
    {
        let found = minimise(&problem, &[1e12, 1e12], &Options::default()).unwrap();
        assert_eq!(found.status, Status::NoInterior);
    }
}

#[test]
fn rounding_does_not_make_a_conflict_of_a_level_that_is_zero() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..50 {
        let [p, q, r] = [(); 3].map(|()| random.random_range(0.1..1.0));
        let problem = Problem::new(3, polynomial("c^2"))
            .with_linear(&[q, -p, 0.0], 5.0)
            .with_linear(&[p, q, r], 0.0)
            .with_linear(&[p, q, -r], 0.0)
            .with_linear(&[3.0 * p, 3.0 * q, 0.0], 0.0)
            .with_bounds(2, 0.0..);
        let found = minimise(&problem, &[1.0; 3], &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged);
    }
}

#[test]
fn a_row_with_a_large_level_is_not_asked_for_more_digits_than_it_has() {
    for steepness in 1..=12 {
        let objective = polynomial(&format!("{steepness}e3 a + 7e3 b"));
        let problem =
            Problem::new(2, objective).with_nonlinear(polynomial("a^2 + b^2 + 1e7"), ..=1e7 + 1.0);
        let found = minimise(&problem, &[0.0; 2], &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged, "{steepness}");
        let minimum = -1e3 * f64::from(steepness).hypot(7.0);
        assert!((found.objective.unwrap() / minimum - 1.0).abs() < 1e-5, "{steepness}");
    }
}

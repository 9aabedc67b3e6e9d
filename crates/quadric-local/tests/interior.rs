//! The interior method, against closed forms and the optimality conditions.

use std::time::Duration;

use quadric_local::Error;
use quadric_local::interior::{Interior, Options, Solution, Status};
use quadric_model::{Cancel, Interval, Limits, Model, ModelBuilder, Quadratic, Stop};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn solve_with(model: &Model, start: &[f64], options: &Options) -> Solution {
    let budget = Limits::default().start();
    Interior::new(model).unwrap().minimise(start, model.bounds(), options, &budget).unwrap()
}

fn solve(model: &Model, start: &[f64]) -> Solution {
    solve_with(model, start, &Options::default())
}

fn build(describe: impl FnOnce(&mut ModelBuilder)) -> Model {
    let mut builder = Model::builder();
    describe(&mut builder);
    builder.build().unwrap()
}

#[track_caller]
fn assert_optimum(model: &Model, start: &[f64], optimum: f64) -> Solution {
    let found = solve(model, start);
    assert_eq!(found.status, Status::Converged, "{found:?}");
    assert!(model.is_feasible(&found.x), "{found:?}");
    assert!((found.objective - optimum).abs() <= 1e-6 * optimum.abs().max(1.0), "{found:?}");
    found
}

/// The least `x + 4y` with `xy = 4` is 8, at (4, 1).
fn hyperbola(upper: f64) -> Model {
    build(|model| {
        let (x, y) = (model.variable("x", 0.0..=upper), model.variable("y", 0.0..=upper));
        model.minimise(x + 4.0 * y).row("area", x * y, 4.0);
    })
}

#[test]
fn loose_bounds_and_far_starts_change_nothing() {
    for upper in [10.0, 1e3, 1e6, 1e10, 1e25, f64::MAX, f64::INFINITY] {
        for start in [[0.0, 0.0], [-5.0, 7.0], [1e4, 1e-3], [1e9, 3e9]] {
            let found = assert_optimum(&hyperbola(upper), &start, 8.0);
            assert!(found.violation <= 1e-9 && (found.multipliers[0] + 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn multipliers_of_a_maximum_are_those_of_the_minimised_form() {
    let model = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.maximise(3.0 * x + 4.0 * y).row("free", x * y, ..).row("far", x + y, -1e10..=1e10);
        model.row("ring", x * x + y * y, 1.0..=25.0);
    });
    let found = assert_optimum(&model, &[0.0, 0.0], 25.0);
    for (found, expected) in found.multipliers.iter().zip([0.0, 0.0, 0.5]) {
        assert!((found - expected).abs() < 1e-6);
    }
}

#[test]
fn equalities_may_outnumber_the_variables() {
    let model = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.row("sum", x + y, 7.0).row("twice", 2.0 * x + 2.0 * y, 14.0).row("gap", y - x, 1.0);
        model.row("circle", x * x + y * y, 25.0).row("area", x * y, 12.0);
    });
    let found = assert_optimum(&model, &[0.0, 0.0], 0.0);
    assert!((found.x[0] - 3.0).abs() < 1e-9 && (found.x[1] - 4.0).abs() < 1e-9);
}

#[test]
fn complementary_variables_end_exactly_on_their_bounds() {
    let model = build(|model| {
        let (x, y) = (model.variable("x", 0.0..), model.variable("y", 0.0..));
        model.minimise((x - 1.0) * (x - 1.0) + (y - 1.0) * (y - 1.0)).row("either", x * y, 0.0);
    });
    let found = assert_optimum(&model, &[0.0, 0.0], 1.0);
    assert_eq!(found.x[0].min(found.x[1]), 0.0);
}

#[test]
fn a_feasible_set_needs_no_interior() {
    let pinched = build(|model| {
        let (x, y) = (model.variable("x", 0.0..), model.variable("y", 0.0..));
        let z = model.variable("z", ..);
        model.maximise(x + y + z).row("shut", x + y, ..=0.0);
        model.row("below", z - x, ..=2.0).row("above", z - x, 2.0..);
    });
    assert_eq!(assert_optimum(&pinched, &[3.0, 1.0, 0.0], 2.0).x[..2], [0.0, 0.0]);

    // Two discs that touch, where no multipliers exist.
    let touching = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.minimise(y).row("left", (x + 1.0) * (x + 1.0) + y * y, ..=1.0);
        model.row("right", (x - 1.0) * (x - 1.0) + y * y, ..=1.0);
    });
    let found = solve(&touching, &[2.0, 2.0]);
    assert!(found.violation <= 1e-8 && found.objective.abs() < 2e-4, "{found:?}");
}

#[test]
fn a_small_region_far_from_the_origin_is_met() {
    let model = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.minimise(x - 1e5).row("circle", (x - 1e5) * (x - 1e5) + y * y, 4.0);
    });
    let found = solve(&model, &[1e5, 1.0]);
    assert!(model.is_feasible(&found.x) && (found.objective + 2.0).abs() < 1e-4, "{found:?}");
}

#[test]
fn a_small_first_barrier_keeps_to_the_basin_of_the_start() {
    let model = build(|model| {
        let x = model.variable("x", -1.0..=9.0);
        model.maximise(x * x);
    });
    let near = Options::default().with_first_barrier(1e-4);
    assert_eq!(solve_with(&model, &[-0.5], &near).x, [-1.0]);
    assert_eq!(solve_with(&model, &[0.5], &near).x, [9.0]);
}

#[test]
fn a_run_heeds_its_own_bounds_and_no_earlier_run() {
    fn shareable(_: &(impl Clone + Send + Sync)) {}
    let model = hyperbola(100.0);
    let mut solver = Interior::new(&model).unwrap();
    shareable(&solver);
    let (options, budget) = (Options::default(), Limits::default().start());
    let mut within = |x: Interval, y: Interval| {
        solver.minimise(&[1.0, 1.0], &[x, y], &options, &budget).unwrap()
    };
    let first = within((0.0..).into(), (0.0..).into());
    assert!((within(0.5.into(), (..).into()).x[1] - 8.0).abs() < 1e-8);
    assert_eq!(within((200.0..).into(), (0.0..).into()).x[0], 200.0);
    assert_eq!(within(2.0.into(), 2.0.into()).status, Status::Converged);
    assert_eq!(within(2.0.into(), (2.0 + 1e-8).into()).status, Status::Converged);
    assert_eq!(within(2.0.into(), 3.0.into()).status, Status::LocallyInfeasible);
    assert_eq!(within((2.0..=1.0).into(), (..).into()).status, Status::LocallyInfeasible);
    assert_eq!(within((0.0..).into(), (0.0..).into()), first);
}

#[test]
fn infeasible_and_unbounded_models_are_given_up() {
    let apart = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.minimise(x * y).row("disc", x * x + y * y, ..=1.0).row("far", x + y, 3.0..);
    });
    let open = build(|model| {
        let (x, y) = (model.variable("x", 0.0..), model.variable("y", 0.0..));
        model.maximise(x * y).row("wedge", x - 2.0 * y, ..=1.0);
    });
    for (model, status, most) in
        [(apart, Status::LocallyInfeasible, 50), (open, Status::Diverged, 250)]
    {
        let found = solve(&model, &[0.0, 0.0]);
        assert!(found.status == status && found.iterations < most, "{found:?}");
    }
}

#[test]
fn a_stopped_run_gives_its_best_feasible_iterate() {
    let model = build(|model| {
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.minimise(x + y).row("disc", x * x + y * y, ..=2.0);
    });
    let mut best = f64::INFINITY;
    for iterations in 0..6 {
        let found =
            solve_with(&model, &[0.5, 0.5], &Options::default().with_iterations(iterations));
        assert_eq!(
            (found.status, found.iterations),
            (Status::Stopped(Stop::StepLimit), iterations)
        );
        assert!(model.is_feasible(&found.x) && found.objective <= best);
        best = found.objective;
    }

    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, status) in [
        (Limits::default().with_cancel(cancel), Status::Stopped(Stop::Interrupted)),
        (Limits::default().with_time(Duration::ZERO), Status::Stopped(Stop::TimeLimit)),
        (Limits::default().with_steps(0), Status::Converged),
    ] {
        let mut solver = Interior::new(&model).unwrap();
        let found =
            solver.minimise(&[0.0; 2], model.bounds(), &Options::default(), &limits.start());
        assert_eq!(found.unwrap().status, status);
    }
}

#[test]
fn bad_input_is_an_error_and_extreme_input_is_not() {
    let model = hyperbola(f64::INFINITY);
    let (bounds, options) = (model.bounds(), Options::default());
    let refusal = |start: &[f64], bounds: &[Interval], options: &Options| {
        let budget = Limits::default().start();
        Interior::new(&model).unwrap().minimise(start, bounds, options, &budget).unwrap_err()
    };
    assert_eq!(refusal(&[1.0], bounds, &options), Error::Length { expected: 2, found: 1 });
    assert_eq!(refusal(&[1.0, f64::NAN], bounds, &options), Error::NotFinite);
    assert_eq!(refusal(&[1.0; 2], &[], &options), Error::BoundCount { expected: 2, found: 0 });
    for bad in [f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(&[1.0; 2], &[bounds[0], bad.into()], &options), Error::BadBound(1));
        for options in
            [options.clone().with_tolerance(bad), options.clone().with_first_barrier(bad)]
        {
            assert!(matches!(refusal(&[1.0; 2], bounds, &options), Error::BadOption(_)));
        }
    }
    assert!(solve(&model, &[f64::MAX; 2]).x.iter().all(|x| x.is_finite()));
    assert_optimum(&build(|_| {}), &[], 0.0);
}

#[test]
fn work_grows_with_the_nonzeros_despite_a_dense_row() {
    let work = |size: usize| {
        let model = build(|model| {
            let x = model.variables("x", size, 0.0..);
            let mut total = Quadratic::default();
            (0..size).for_each(|i| total.add_linear(i, 1.0));
            model.minimise(total.clone()).row("total", total, ..=3.0 * size as f64);
            for i in 0..size {
                model.row(format!("link{i}"), x[i] * x[(i + 1) % size], 4.0..);
            }
        });
        let found = assert_optimum(&model, &vec![1.0; size], 2.0 * size as f64);
        let predicted = Interior::new(&model).unwrap().work_per_iteration();
        assert!((predicted / 3..predicted * 3).contains(&(found.work / found.iterations)));
        predicted
    };
    assert!(work(3000) < 11 * work(300));
}

/// A bounded model in odd units, with rows of every kind, and a point that is feasible for it.
fn random_model(rng: &mut ChaCha8Rng) -> (Model, Vec<f64>, Vec<f64>) {
    let size = rng.random_range(2..16);
    let unit = |rng: &mut ChaCha8Rng| 10f64.powf(rng.random_range(-2.0..3.0));
    let units: Vec<f64> = (0..size).map(|_| unit(rng)).collect();
    let point: Vec<f64> = units.iter().map(|unit| unit * rng.random_range(-1.0..1.0)).collect();
    let function = |rng: &mut ChaCha8Rng, terms: usize| {
        let (mut function, weight) = (Quadratic::default(), unit(rng));
        for _ in 0..terms {
            let [i, j, k] = [(); 3].map(|()| rng.random_range(0..size));
            function.add_linear(k, weight * rng.random_range(-1.0..1.0) / units[k]);
            function.add_product(
                i,
                j,
                weight * rng.random_range(-1.0..1.0) / (units[i] * units[j]),
            );
        }
        (function, weight)
    };
    let model = build(|model| {
        let mut ball = Quadratic::default();
        for (i, (&unit, &x)) in units.iter().zip(&point).enumerate() {
            let bounds: [Interval; 5] = [
                (..).into(),
                (-1e10..=1e10).into(),
                (-unit..).into(),
                (-unit..=unit).into(),
                x.into(),
            ];
            model.variable(format!("x{i}"), bounds[rng.random_range(0..5)]);
            ball.add_product(i, i, unit.powi(-2));
        }
        model.minimise(function(rng, size).0).row("ball", ball, ..=2.0 * size as f64);
        for row in 0..rng.random_range(0..size) {
            let (function, weight) = function(rng, 3);
            let level = function.value(&point);
            let ranges: [Interval; 4] = [
                level.into(),
                (level..).into(),
                (..=level + weight).into(),
                (level - weight..=level).into(),
            ];
            let range = ranges[rng.random_range(0..4)];
            if rng.random_bool(0.2) {
                model.row(format!("copy{row}"), function.clone(), range);
            }
            model.row(format!("row{row}"), function, range);
        }
    });
    (model, point, units)
}

/// The largest relative error in stationarity and complementarity, from the model alone.
fn first_order_error(model: &Model, found: &Solution, units: &[f64]) -> f64 {
    let mut gradient = model.objective().gradient(&found.x);
    let mut size =
        gradient.iter().zip(units).map(|(g, unit)| (g * unit).abs()).fold(1e-2, f64::max);
    // A force that pushes on a limit, times the distance to that limit.
    let slackness = |force: f64, value: f64, limits: Interval, reach: f64| {
        let distance = if force > 0.0 { limits.upper - value } else { value - limits.lower };
        force.abs() * distance.min(reach)
    };
    let mut error = 0.0_f64;
    for (row, &multiplier) in model.rows().iter().zip(&found.multipliers) {
        error =
            error.max(slackness(multiplier, row.function().value(&found.x), row.range(), f64::MAX));
        for (i, slope) in row.function().gradient(&found.x).into_iter().enumerate() {
            gradient[i] += multiplier * slope;
            size = size.max((multiplier * slope * units[i]).abs());
        }
    }
    for (i, &bounds) in model.bounds().iter().enumerate() {
        error = error.max(slackness(-gradient[i], found.x[i], bounds, units[i]));
    }
    error / size
}

#[test]
fn random_models_in_odd_units_reach_first_order_points() {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(300, |trials| trials.parse().unwrap());
    let mut converged = 0;
    for seed in 0..trials {
        let (model, point, units) = random_model(&mut ChaCha8Rng::seed_from_u64(seed));
        for start in [vec![0.0; point.len()], point] {
            let found = solve(&model, &start);
            let mut within = found.x.iter().zip(model.bounds());
            assert!(within.all(|(x, bounds)| (bounds.lower..=bounds.upper).contains(x)));
            if found.status == Status::Converged {
                converged += 1;
                assert!(model.is_feasible(&found.x), "seed {seed}: {found:?}");
                let error = first_order_error(&model, &found, &units);
                assert!(error < 1e-4, "seed {seed}: {error:e} at {found:?}");
            }
        }
    }
    // The rows are not convex, so a few runs must end at a local minimum of the violation.
    assert!(converged * 100 >= 2 * trials * 97, "{converged} of {}", 2 * trials);
}

#[test]
fn a_model_that_is_not_continuous_is_refused() {
    let mut model = Model::builder();
    model.binary("z");
    let model = model.build().unwrap();
    assert!(Interior::new(&model).unwrap_err().to_string().contains("z is integer"));
    let problem = quadric_local::barrier::Problem::from_model(&model);
    let error =
        quadric_local::barrier::minimise(&problem, &[0.5], &Default::default()).unwrap_err();
    assert!(error.to_string().contains("discrete parts"), "{error}");
}

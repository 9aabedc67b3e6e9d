//! CPPA as a solver of models, against closed forms and the default engine.

use quadric_core::{Cancel, Gap, Limits, Stop};
use quadric_cppa::{Cppa, Start};
use quadric_global::Global;
use quadric_model::{
    Affine, Constraint, Evidence, Model, ModelBuilder, Options, Quadratic, Sense, Solver, Status,
    Variable,
};
use quadric_testgen::zhao_xing::{bqp, ecqp, hqcqp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn in_the_plane(describe: impl FnOnce(&mut ModelBuilder, Variable, Variable)) -> Model {
    let mut model = Model::builder();
    let (x, y) = (model.variable("x", ..), model.variable("y", ..));
    describe(&mut model, x, y);
    model.build().unwrap()
}

/// Checks every claim of CPPA's answer against the engine's. Returns the status, and whether the
/// point is a global minimiser.
#[track_caller]
fn audit(method: &Cppa, model: &Model, case: &str) -> (Status, bool) {
    let options = Options::default().with_threads(1);
    let tight = options.clone().with_gap(Gap::default().with_relative(1e-6));
    let exact = Global::new().solve(model, &tight).unwrap();
    let found = method.solve(model, &options).unwrap();
    let (x, sign) = (found.x.as_ref().expect(case), model.sense().sign());
    assert!(model.is_feasible(x) && found.objective == Some(model.objective().value(x)), "{case}");
    let [optimum, value, bound] =
        [exact.objective, found.objective, found.bound].map(|value| sign * value.expect(case));
    let slack = 1e-5 * optimum.abs().max(1.0);
    assert!(bound <= optimum + slack && optimum <= value + slack, "{case}: {found:?} {exact:?}");
    let status =
        if options.gap().is_closed(value, bound) { Status::Optimal } else { Status::Feasible };
    assert_eq!(found.status, status, "{case}");

    // No feasible point is lower on the tangent plane: the point is stationary.
    let mut tangent = Model::builder();
    for (name, &bounds) in model.names().iter().zip(model.bounds()) {
        tangent.variable(name, bounds);
    }
    for row in model.rows() {
        tangent.row(row.name(), row.function().clone(), row.range());
    }
    let plane = Quadratic::from_gradient(&ndarray::Array1::from(model.objective().gradient(x)));
    tangent.objective(model.sense(), plane.clone());
    let lowest = Global::new().solve(&tangent.build().unwrap(), &tight).unwrap();
    let fall = sign * (plane.value(x) - lowest.objective.expect(case));
    assert!(fall <= 10.0 * slack, "{case}: the tangent plane falls by {fall}: {found:?}");
    (status, value <= optimum + 10.0 * slack)
}

#[test]
fn example_1_from_each_start() {
    let mut model = Model::builder();
    let x = model.variable("x", -0.5..=1.0);
    model.minimise(-1.0 * x * x);
    let model = model.build().unwrap();
    for (start, end, status) in [
        (Start::Dual, 1.0, Status::Optimal),
        (Start::Perturbed, 1.0, Status::Optimal),
        (Start::Point(vec![0.0]), 0.0, Status::Feasible),
        (Start::Point(vec![-0.1]), -0.5, Status::Feasible),
        (Start::Point(vec![0.1]), 1.0, Status::Optimal),
    ] {
        let method = Cppa::new().with_step_share(0.5).with_start(start);
        let found = method.solve(&model, &Options::default()).unwrap();
        assert!(found.status == status && (found.x.unwrap()[0] - end).abs() < 1e-9);
        assert!((-1.0 - 1e-7..=-1.0).contains(&found.bound.unwrap()));
    }
}

#[test]
fn with_one_ellipsoid_the_dual_point_is_the_minimiser() {
    for seed in 0..20 {
        let model = ecqp(7, 1, 3, seed).unwrap();
        let report = Cppa::new().with_start(Start::Dual).run(&model, &Options::default()).unwrap();
        assert_eq!(report.solution.status, Status::Optimal);
        let (start, x) = (report.start.unwrap(), report.solution.x.unwrap());
        assert!(start.iter().zip(x).all(|(start, x)| (start - x).abs() < 1e-3), "seed {seed}");
    }
}

/// The largest cut of a triangle: the optimum is −1, and the dual bound −3/2.
#[test]
fn a_duality_gap_is_reported_and_the_perturbed_start_leaves_a_saddle() {
    let mut model = Model::builder();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, -1.0..=1.0));
    model.minimise(x * y + y * z + z * x);
    let model = model.build().unwrap();
    let report = Cppa::new().with_start(Start::Dual).run(&model, &Options::default()).unwrap();
    // The Lagrangian is ½(x + y + z)² − 3/2, and its minimisers pass through the box.
    let start = report.start.unwrap();
    assert!(start.iter().sum::<f64>().abs() < 1e-8 && model.is_feasible(&start));
    let stuck = Cppa::new().with_start(Start::Point(vec![0.0; 3]));
    assert_eq!(stuck.solve(&model, &Options::default()).unwrap().objective, Some(0.0));
    for seed in 0..10 {
        let found = Cppa::new().solve(&model, &Options::default().with_seed(seed)).unwrap();
        assert_eq!((found.status, found.evidence), (Status::Feasible, None));
        assert!((found.objective.unwrap() + 1.0).abs() < 1e-8);
        assert!((found.bound.unwrap() + 1.5).abs() < 1e-7);
    }
}

#[test]
fn on_the_papers_families_the_dual_start_finds_more_optima() {
    let mut optima = [0, 0];
    for seed in 0..15 {
        for model in [bqp(8, 6, seed), ecqp(6, 6, 4, seed), hqcqp(6, 6, 4, seed)] {
            for (count, start) in optima.iter_mut().zip([Start::Perturbed, Start::Random]) {
                let (method, case) = (Cppa::new().with_start(start), format!("seed {seed}"));
                *count += usize::from(audit(&method, model.as_ref().unwrap(), &case).1);
            }
        }
    }
    assert!(optima[0] > optima[1], "{optima:?}");
}

/// A feasible model of any sense, scale and position, bounded by a box, a ball or a simplex, with
/// cylinders, half-spaces and equations.
fn mixed_model(seed: u64) -> Model {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let (size, shape) = (random.random_range(1..6_usize), seed % 3);
    let unit = 10_f64.powi(random.random_range(-1..3));
    let shift = unit * random.random_range(-5.0..5.0_f64);
    let mut model = Model::builder();
    let variable = |i| {
        let name = format!("x{i}");
        let x = match shape {
            0 if i == 3 => model.variable(name, shift),
            0 => model.variable(name, shift - unit..=shift + 2.0 * unit),
            1 => model.variable(name, ..),
            _ => model.variable(name, shift - unit..),
        };
        (x - shift) * unit.recip()
    };
    let u: Vec<_> = (0..size).map(variable).collect();
    let mut form =
        || u.iter().map(|u| u.clone() * random.random_range(-1.0..1.0_f64)).sum::<Affine>();
    let mut objective = Quadratic::from(form());
    for _ in 0..seed % 5 {
        objective = objective + form() * form();
    }
    model.objective(
        if seed.is_multiple_of(2) { Sense::Minimise } else { Sense::Maximise },
        objective,
    );
    let squares = u.iter().map(|u| u.clone() * u.clone());
    match shape {
        0 => {}
        1 => _ = model.row("ball", squares.sum::<Quadratic>(), ..=2.0),
        _ => _ = model.row("simplex", u.iter().cloned().sum::<Affine>(), ..=1.0),
    }
    let axis = form();
    match seed % 7 {
        0 | 1 => _ = model.row("cylinder", form() - axis.clone() * axis, -0.5..),
        2 => _ = model.row("slab", axis, -0.2..=0.4),
        3 | 4 => _ = model.row("equation", axis, 0.0),
        _ => {}
    }
    model.build().unwrap()
}

#[test]
fn every_claim_holds_on_mixed_models() {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(210, |count| count.parse().unwrap());
    let mut proved = 0;
    for seed in 0..trials {
        let (status, _) = audit(&Cppa::new(), &mixed_model(seed), &format!("seed {seed}"));
        // A linear objective leaves no duality gap.
        assert!(status == Status::Optimal || seed % 5 != 0, "seed {seed}");
        proved += u64::from(status == Status::Optimal);
    }
    assert!(2 * proved > trials);
}

#[test]
fn the_seed_fixes_the_run() {
    let model = hqcqp(6, 3, 3, 0).unwrap();
    for start in [Start::Perturbed, Start::Random] {
        let method = Cppa::new().with_start(start);
        let run = |seed| {
            let report = method.run(&model, &Options::default().with_seed(seed)).unwrap();
            (report.start, report.solution.x)
        };
        assert!(run(1) == run(1) && run(1).0 != run(2).0);
    }
}

#[test]
fn limits_end_a_run_with_what_is_known() {
    let model = bqp(12, 6, 0).unwrap();
    let run = |limits| {
        let options = Options::default().with_limits(limits);
        Cppa::new().with_start(Start::Random).solve(&model, &options).unwrap()
    };
    let found = run(Limits::default().with_steps(1));
    assert_eq!((found.status, found.nodes), (Status::Stopped(Stop::StepLimit), 1));
    assert!(
        model.is_feasible(&found.x.unwrap()) && found.bound.unwrap() < found.objective.unwrap()
    );
    assert_eq!(
        run(Limits::default().with_time(std::time::Duration::ZERO)).status,
        Status::Stopped(Stop::TimeLimit)
    );
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(
        run(Limits::default().with_cancel(cancel)).status,
        Status::Stopped(Stop::Interrupted)
    );
}

#[test]
fn discs_that_do_not_meet_are_a_conflict() {
    let model = in_the_plane(|model, x, y| {
        model.row("left", x * x + y * y, ..=1.0);
        model.row("right", (x - 3.0) * (x - 3.0) + y * y, ..=1.0);
    });
    let found = Cppa::new().solve(&model, &Options::default()).unwrap();
    let conflict = Evidence::Conflict(vec![Constraint::Row(0), Constraint::Row(1)]);
    assert_eq!((found.status, found.x, found.evidence), (Status::Infeasible, None, Some(conflict)));
}

#[test]
fn what_is_out_of_scope_is_refused_with_the_reason() {
    let ring = in_the_plane(|model, x, y| _ = model.row("ring", x * x + y * y, 1.0..=2.0));
    let strip = in_the_plane(|model, x, _| _ = model.row("strip", x * x, ..=1.0));
    let from = |start: &[f64]| Cppa::new().with_start(Start::Point(start.to_vec()));
    for (method, model, cause) in [
        (Cppa::new(), &ring, "CPPA cannot solve this model: row ring is not convex"),
        (Cppa::new(), &in_the_plane(|model, _, _| _ = model.binary("z")), "z is integer"),
        (Cppa::new(), &strip, "no lower limit on y"),
        (Cppa::new(), &Model::builder().build().unwrap(), "no variables"),
        (Cppa::new().with_tolerance(-1.0), &strip, "tolerance"),
        (from(&[0.0]), &strip, "the start has 1 entries"),
        (from(&[0.0, f64::NAN]), &strip, "NaN"),
    ] {
        let error = method.solve(model, &Options::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_model_too_large_for_the_memory_limit_is_refused_with_the_estimate() {
    let model = bqp(30, 6, 0).unwrap();
    let run = |bytes| {
        let options = Options::default().with_limits(Limits::default().with_memory(bytes));
        Cppa::new().solve(&model, &options)
    };
    let error = run(100_000).unwrap_err().to_string();
    assert!(error.contains("about 516.6 kB, and the memory limit is 100.0 kB"), "{error}");
    assert!(run(600_000).unwrap().x.is_some());
}

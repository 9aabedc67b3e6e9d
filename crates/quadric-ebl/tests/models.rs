//! Quadratic models, against the default engine and against closed forms.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use quadric_core::{Gap, Limits, Progress, Stop};
use quadric_ebl::{DualBound, Ebl, LinearBound};
use quadric_global::Global;
use quadric_model::{
    Constraint, Evidence, Model, ModelBuilder, Options, Quadratic, Sense, Solution, Solver, Status,
    Variable,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn options(nodes: u64) -> Options {
    Options::default().with_threads(1).with_limits(Limits::default().with_steps(nodes))
}

/// Variables in units from 1e-2 to 1e2 and off centre, with every kind of convex constraint.
fn random_model(seed: u64, size: usize) -> Model {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut model = Model::builder();
    let has_box = seed.is_multiple_of(2);
    let mut scaled = Vec::new();
    for i in 0..size {
        let unit = 10_f64.powi(rng.random_range(-2..=2));
        let centre = unit * rng.random_range(-20.0..20.0);
        let reach = if has_box { unit } else { f64::INFINITY };
        let x = model.variable(format!("x{i}"), centre - reach..=centre + 0.5 * reach);
        scaled.push((x - centre) * unit.recip());
    }
    let form = |rng: &mut ChaCha8Rng| {
        let terms = scaled.iter().map(|u| u.clone() * rng.random_range(-1.0..1.0));
        terms.reduce(|sum, term| sum + term).unwrap()
    };
    let mut objective = Quadratic::from(form(&mut rng));
    for _ in 0..=size {
        objective = objective + form(&mut rng) * form(&mut rng);
    }
    model.objective(if rng.random() { Sense::Minimise } else { Sense::Maximise }, objective);
    for index in 0..rng.random_range(1..4) {
        let squares = if index == 0 && !has_box { size + 2 } else { rng.random_range(0..=size) };
        let mut row = Quadratic::from(form(&mut rng));
        for _ in 0..squares {
            let root = form(&mut rng);
            row = row + root.clone() * root;
        }
        let level = rng.random_range(-0.15..1.0);
        match rng.random_range(0..3) {
            0 if squares == 0 => model.row(format!("r{index}"), row, 0.3 * level),
            1 => model.row(format!("r{index}"), row * -1.0, -level..),
            _ => model.row(format!("r{index}"), row, ..=level),
        };
    }
    model.build().unwrap()
}

/// Whatever the status, the point is feasible and the bounds enclose the engine's.
#[track_caller]
fn assert_agrees(seed: u64, model: &Model, found: &Solution, exact: &Solution) {
    let sign = model.sense().sign();
    let Some(optimum) = exact.objective else {
        assert!(found.x.is_none() && exact.status == Status::Infeasible, "seed {seed}: {found:?}");
        return;
    };
    let slack = 1e-7 * optimum.abs().max(1.0);
    assert_ne!(found.status, Status::Infeasible, "seed {seed}");
    assert!(found.bound.is_none_or(|b| sign * (b - optimum) <= slack), "seed {seed}: {found:?}");
    if let Some(x) = &found.x {
        assert!(model.is_feasible(x) && found.objective == Some(model.objective().value(x)));
        assert!(sign * (found.objective.unwrap() - exact.bound.unwrap()) >= -slack, "seed {seed}");
    }
}

#[test]
fn both_bounds_reach_the_default_engines_answer() {
    let mut infeasible = 0;
    for seed in 0..150 {
        let model = random_model(seed, 1 + seed as usize % 3);
        let exact = Global::new().solve(&model, &options(10_000)).unwrap();
        let linear = Ebl::new().solve(&model, &options(20_000));
        let dual = Ebl::new().with_bound(DualBound::new()).solve(&model, &options(20_000));
        for found in [linear, dual] {
            let found = found.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(found.status, exact.status, "seed {seed}: {found:?}");
            assert_agrees(seed, &model, &found, &exact);
        }
        infeasible += usize::from(exact.status == Status::Infeasible);
    }
    assert!((5..60).contains(&infeasible), "{infeasible}");
}

#[test]
fn bounds_stay_valid_however_roughly_the_cells_are_solved() {
    for seed in 0..60 {
        let model = random_model(seed, 2 + seed as usize % 5);
        let exact = Global::new().solve(&model, &options(10_000)).unwrap();
        for iterations in [0, 1, 2, 5] {
            let rough = Ebl::new().with_bound(LinearBound::default().with_iterations(iterations));
            assert_agrees(seed, &model, &rough.solve(&model, &options(150)).unwrap(), &exact);
        }
    }
}

fn plane(build: impl FnOnce(&mut ModelBuilder, Variable, Variable)) -> Model {
    let mut model = Model::builder();
    let (x, y) = (model.variable("x", ..), model.variable("y", ..));
    model.maximise(x * y);
    build(&mut model, x, y);
    model.build().unwrap()
}

#[track_caller]
fn assert_optimum(model: &Model, optimum: f64) -> Solution {
    let found = Ebl::new().solve(model, &options(20_000)).unwrap();
    assert_eq!(found.status, Status::Optimal, "{found:?}");
    assert!(
        (found.objective.unwrap() - optimum).abs() <= 1e-4 * optimum.abs().max(0.1),
        "{found:?}"
    );
    assert!(model.sense().sign() * (found.bound.unwrap() - optimum) <= 1e-9, "{found:?}");
    found
}

#[test]
fn one_ellipsoid_is_settled_at_the_root_even_in_the_hard_case() {
    let model = plane(|model, x, y| _ = model.row("e", 1e6 * x * x + 1e-6 * y * y, ..=2.0));
    assert_eq!(assert_optimum(&model, 1.0).nodes, 1);
}

#[test]
fn linear_rows_alone_can_bound_the_variables() {
    let triangle = |model: &mut ModelBuilder, x: Variable, y: Variable| {
        model.row("a", x + 2.0 * y, ..=4.0);
        model.row("b", x - y, -1.0..);
        model.row("c", 1.0 * y, 0.0..);
    };
    assert_optimum(&plane(triangle), 2.0);

    let mut model = Model::builder();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, -1e9..=1e9));
    triangle(model.maximise(x * y), x, y);
    assert_optimum(&model.build().unwrap(), 2.0);
}

#[test]
fn equations_and_fixed_variables_are_eliminated() {
    let mut model = Model::builder();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, 0.0..));
    let (fixed, free) = (model.variable("fixed", 2.0), model.variable("free", ..));
    model.minimise(free * -1.0 * x - y * y - fixed * z * 0.5);
    model.row("simplex", x + y + z, 1.0);
    model.row("again", 2.0 * x + 2.0 * y + 2.0 * z, 2.0);
    model.row("defined", free - 3.0 * x, 0.0);
    assert_optimum(&model.build().unwrap(), -3.0);
}

#[test]
fn sets_that_are_one_point() {
    assert_optimum(
        &plane(|model, x, y| {
            model.row("sum", x + y, 5.0);
            model.row("difference", x - y, 1.0);
        }),
        6.0,
    );
    assert_optimum(
        &plane(|model, x, y| {
            model.row("left", x * x + (y - 1.0) * (y - 1.0), ..=1.0);
            model.row("right", (x - 2.0) * (x - 2.0) + (y - 1.0) * (y - 1.0), ..=1.0);
        }),
        1.0,
    );
    let dot =
        plane(|m, x, y| _ = m.row("dot", (x - 2.0) * (x - 2.0) + (y - 3.0) * (y - 3.0), ..=0.0));
    assert_optimum(&dot, 6.0);
}

#[test]
fn a_small_set_far_from_the_origin() {
    let model = plane(|model, x, y| {
        model.minimise((x - 1e6) * (y + 1e6) + (x - 1e6));
        model.row("disc", (x - 1e6) * (x - 1e6) + (y + 1e6) * (y + 1e6), ..=1.0);
    });
    assert_optimum(&model, -0.75 * 3_f64.sqrt());
}

#[test]
fn a_conflict_names_its_rows() {
    let model = plane(|model, x, y| {
        model.row("wide", x * x + y * y, ..=100.0);
        model.row("disc", x * x + y * y, ..=1.0);
        model.row("far", x + y, 2.0..);
    });
    let found = Ebl::new().solve(&model, &options(100)).unwrap();
    assert_eq!((found.status, found.bound), (Status::Infeasible, None));
    let rows = vec![Constraint::Row(1), Constraint::Row(2)];
    assert_eq!(found.evidence, Some(Evidence::Conflict(rows)));
}

#[test]
fn models_outside_the_scope_are_refused_with_the_reason() {
    let reason = |model: Model| Ebl::new().solve(&model, &options(10)).unwrap_err().to_string();
    assert!(reason(plane(|model, _, _| _ = model.binary("z"))).contains("z is integer"));
    let ring = plane(|model, x, y| _ = model.row("ring", x * x + y * y, 1.0..=2.0));
    assert!(reason(ring).ends_with("row ring is not convex"));
    let slight = plane(|model, x, y| _ = model.row("slight", x * x - 1e-14 * y * y, ..=1.0));
    assert!(reason(slight).ends_with("row slight is not convex"));
    let bowl = plane(|model, x, y| _ = model.row("bowl", x * x - y, ..=0.0));
    assert!(reason(bowl).contains("must be bounded"));
    let strip = plane(|model, x, y| _ = model.row("strip", (x - 0.3 * y) * (x - 0.3 * y), ..=1.0));
    assert!(reason(strip).contains("must be bounded"));
    let half = plane(|model, x, y| {
        model.row("x", 1.0 * x, 0.0..=1.0);
        model.row("y", 1.0 * y, 0.0..);
    });
    assert!(reason(half).ends_with("no upper limit on y was found"));
}

#[test]
fn limits_and_threads_are_honoured() {
    let model = random_model(4, 8);
    let run = |options: Options| {
        let mut found = Ebl::new().solve(&model, &options).unwrap();
        found.elapsed = Duration::ZERO;
        found
    };
    let last = Arc::new(Mutex::new(Progress::default()));
    let seen = Arc::clone(&last);
    let alone = run(options(200).with_observer(move |now: &Progress| *seen.lock().unwrap() = *now));
    assert_eq!((alone.status, alone.nodes), (Status::Stopped(Stop::StepLimit), 200));
    let last = *last.lock().unwrap();
    assert_eq!((last.objective, last.bound), (alone.objective, alone.bound));
    assert_eq!(run(options(200).with_threads(3)), alone);
    let no_time = Options::default().with_limits(Limits::default().with_time(Duration::ZERO));
    assert_eq!(run(no_time).status, Status::Stopped(Stop::TimeLimit));
}

#[test]
fn a_gap_of_zero_ends_without_a_false_proof() {
    let model = plane(|model, x, y| _ = model.row("disc", x * x + 3.0 * y * y + x, ..=1.0));
    let exact = options(100_000).with_gap(Gap::default().with_relative(0.0).with_absolute(0.0));
    let found = Ebl::new().solve(&model, &exact).unwrap();
    assert_eq!((found.status, found.evidence), (Status::Feasible, Some(Evidence::PrecisionLimit)));
}

//! The two tree methods against each other, and against changes of a model that change no answer.

mod common;

use common::*;
use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How a model is written down. Variable `i` is `units[i] · (x + shift)`.
#[derive(Clone, Copy)]
struct Writing {
    units: [f64; 3],
    shift: f64,
    row_factors: [f64; 2],
    /// If set, rows hold each variable in its box, and its bounds are only this.
    slack_bound: Option<f64>,
}

const PLAIN: Writing =
    Writing { units: [1.0; 3], shift: 0.0, row_factors: [1.0; 2], slack_bound: None };

/// A sparse model on `[0, 4]ⁿ`, feasible at a point with few digits unless a row is moved off it.
fn sparse_model(seed: u64, writing: Writing) -> Model {
    let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::builder());
    let size = 3 + seed as usize % 5;
    let inside: Vec<f64> = (0..size).map(|_| f64::from(rng.random_range(1..16)) / 4.0).collect();
    let (mut x, mut point) = (Vec::new(), Vec::new());
    for (i, inside) in inside.into_iter().enumerate() {
        let (unit, shift) = (writing.units[i % 3], writing.shift);
        let bounds =
            writing.slack_bound.map_or(unit * shift..=unit * (shift + 4.0), |far| -far..=far);
        x.push(model.variable(format!("x{i}"), bounds) * unit.recip() - shift);
        point.push(unit * (inside + shift));
    }
    if writing.slack_bound.is_some() {
        x.iter().for_each(|x| _ = model.row("box", x.clone() * 3.0, 0.0..=12.0));
    }
    let function = |rng: &mut ChaCha8Rng| -> Quadratic {
        let [a, b, c, d] = [(); 4].map(|()| x[rng.random_range(0..size)].clone());
        let [p, q] = [(); 2].map(|()| f64::from(rng.random_range(-8..=8)) / 4.0);
        match rng.random_range(0..5) {
            0 => (p * a + q * b + c).into(),
            1 => p * (a * b) + q * c,
            2 => (a.clone() - b.clone()) * (a - b) + (c.clone() - d.clone()) * (c - d),
            3 => a * (p * b + c) - q * d,
            _ => p * (a.clone() * a) + q * (b * c) + d,
        }
    };
    for k in 0..rng.random_range(1..5) {
        let (row, factor) =
            (function(&mut rng) * writing.row_factors[k % 2], writing.row_factors[k % 2]);
        let (level, room) =
            (row.value(&point), factor * [0.25, 0.5, 1.0, -2.25][rng.random_range(0..4)]);
        let ranges = [(..=level + room).into(), (level - room..).into(), Interval::from(level)];
        model.row("r", row, ranges[rng.random_range(0..5) / 2]);
    }
    let objective: Quadratic =
        (0..4).map(|_| function(&mut rng) * [1.0, -1.0][rng.random_range(0..2)]).sum();
    model.minimise(objective + 100.0);
    model.build().unwrap()
}

#[track_caller]
fn settle(solver: Global, model: &Model) -> Solution {
    let solution = solver.solve(model, &nodes(2000)).unwrap();
    let is_settled = matches!(solution.status, Status::Optimal | Status::Infeasible);
    assert!(is_settled, "{solution:?} on\n{}", io::format_lp(model).unwrap());
    solution
}

#[track_caller]
fn assert_agree(one: &Solution, other: &Solution) {
    assert_eq!(one.status, other.status);
    let is_below = |a: &Solution, b: &Solution| a.bound <= b.objective.map(|value| value + 1e-5);
    assert!(is_below(one, other) && is_below(other, one), "{one:?}\n{other:?}");
}

fn spatial() -> Global {
    Global::new().with_route(Route::Spatial)
}

#[test]
fn the_methods_agree() {
    for_seeds(300, |seed| {
        let model = sparse_model(seed, PLAIN);
        let lifted = Global::new().with_route(Route::BranchAndCut);
        assert_agree(&settle(spatial(), &model), &settle(lifted, &model));
    });
}

#[test]
fn the_answer_survives_units_shifts_and_slack_bounds() {
    let changes = [
        Writing { units: [1024.0, 1.0 / 1024.0, 1.0], ..PLAIN },
        Writing { units: [65536.0; 3], row_factors: [1.0 / 4096.0, 4096.0], ..PLAIN },
        Writing { units: [1.0 / 65536.0; 3], ..PLAIN },
        Writing { shift: 1000.0, ..PLAIN },
        Writing { shift: -2.0, ..PLAIN },
    ];
    let slack =
        [1e3, 1e6, 1e9, f64::INFINITY].map(|far| Writing { slack_bound: Some(far), ..PLAIN });
    for_seeds(60, |seed| {
        let reference = settle(spatial(), &sparse_model(seed, PLAIN));
        for writing in changes.into_iter().chain(slack) {
            let solver = if seed % 2 == 0 { spatial() } else { Global::new() };
            assert_agree(&reference, &settle(solver, &sparse_model(seed, writing)));
        }
    });
}

#[test]
fn squares_of_tiny_variables_are_resolved() {
    for seed in [268, 334, 550, 624] {
        let tiny = sparse_model(seed, Writing { units: [1.0 / 65536.0; 3], ..PLAIN });
        assert_agree(&settle(spatial(), &sparse_model(seed, PLAIN)), &settle(spatial(), &tiny));
    }
}

#[test]
fn wide_and_missing_bounds_are_no_obstacle() {
    for far in ["1e3", "1e6", "1e9", "inf"] {
        let proves = |text: &str, minimum: f64| {
            let solution = settle(Global::new(), &lp(&text.replace("FAR", far)));
            assert!(solution.nodes < 100, "{text}, {far}: {solution:?}");
            assert!(
                (solution.objective.unwrap() - minimum).abs() <= 1e-4 * minimum.abs(),
                "{text}"
            );
            assert!(solution.bound.unwrap() <= minimum + 1e-9, "{text}");
        };
        proves("min 4 a + b; st; a*b >= 9; bounds; a <= FAR; b <= FAR; end", 12.0);
        proves(
            "min a^2 + 4 b^2; st; a*b = -3; bounds; -FAR <= a <= FAR; -FAR <= b <= FAR; end",
            12.0,
        );
        proves(
            "min - 2 a - b; st; a*u = 0; a + b <= 3; b + u = 2; a - u <= 1; bounds; u <= FAR; end",
            -4.0,
        );
        proves(
            "min s + t; st; u - x = -1; v - x = -7; u^2 - s^2 <= -9; v^2 - t^2 <= -25; bounds; \
             -FAR <= x <= FAR; -FAR <= u <= FAR; -FAR <= v <= FAR; s <= FAR; t <= FAR; end",
            10.0,
        );
    }
}

#[test]
fn signs_refute_and_rays_are_found_without_bounds() {
    let status = |text: &str| spatial().solve(&lp(text), &nodes(1000)).unwrap().status;
    let free = "bounds; p free; q free; r free; end";
    assert_eq!(
        status(&format!("min p; st; p*q >= 1; q*r >= 1; p*r <= -1; {free}")),
        Status::Infeasible
    );
    assert_eq!(
        status(&format!("min p; st; p*q = 3; p - q = 0; p + q + r^2 = 0; p >= -1; {free}")),
        Status::Infeasible
    );
    assert_eq!(status("max p + 2 q + r; st; p*q <= 1; q*r <= 1; end"), Status::Unbounded);
}

/// `count` points in the unit square, as far apart as can be.
fn scattering(count: usize) -> Model {
    let mut model = Model::builder();
    let [x, y] = ["x", "y"].map(|name| model.variables(name, count, 0.0..=1.0));
    let least = model.variable("least", ..);
    for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let square = (x[i] - x[j]) * (x[i] - x[j]) + (y[i] - y[j]) * (y[i] - y[j]);
        model.row("apart", square - least, 0.0..);
    }
    model.minimise(-least);
    model.build().unwrap()
}

#[test]
fn identical_items_are_searched_in_one_order() {
    // The squared distances of Schaer and Meir (1965).
    for (count, square) in [(3, 8.0 - 48_f64.sqrt()), (4, 1.0), (5, 0.5), (6, 13.0 / 36.0)] {
        // Six points can be ordered in 720 ways.
        let solution = spatial().solve(&scattering(count), &nodes(10_000)).unwrap();
        assert!((solution.objective.unwrap() + square).abs() <= 1e-4 * square);
        assert!(
            solution.bound.unwrap() <= -square + 1e-12 && solution.status == Status::Optimal,
            "{solution:?}"
        );
    }
}

#[test]
fn threads_do_not_change_a_spatial_search() {
    let [alone, together] = [1, 3].map(|threads| {
        let mut solution =
            solve(&scattering(6), &Options::default().with_threads(threads)).unwrap();
        solution.elapsed = Default::default();
        solution
    });
    assert!(alone == together && alone.nodes > 50, "{alone:?}\n{together:?}");
}

#[test]
fn short_spatial_runs_add_up_to_the_optimum() {
    let (folder, model) = (tempfile::tempdir().unwrap(), scattering(6));
    let (path, mut bound) = (folder.path().join("search"), f64::NEG_INFINITY);
    let is_done = |run: usize| {
        let solution = Global::new().with_checkpoint(&path).solve(&model, &nodes(40)).unwrap();
        assert!(solution.nodes <= 40 && solution.bound.unwrap() >= bound - 1e-9);
        bound = solution.bound.unwrap();
        assert!(run > 0 || std::fs::read_to_string(&path).unwrap().contains("method spatial"));
        solution.status == Status::Optimal
    };
    assert!((0..500).position(is_done).is_some_and(|runs| runs > 1));
    assert!((-13.0 / 36.0 - 1e-4..=-13.0 / 36.0 + 1e-12).contains(&bound));
}

#[test]
fn a_model_too_large_to_make_dense_is_not_refused() {
    // Along a path, neighbours can always take opposite ends.
    let (size, mut model) = (3000, Model::builder());
    let x = model.variables("x", size, -1.0..=1.0);
    model.minimise(x.windows(2).map(|pair| pair[0] * pair[1]).sum::<Quadratic>());
    let options = one_thread().with_limits(Limits::default().with_memory(50_000_000));
    assert_proves(&solve(&model.build().unwrap(), &options).unwrap(), 1.0 - size as f64);
}

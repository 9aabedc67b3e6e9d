//! The method for networks, against the dense one and against itself.

use quadric_global::{Global, Route};
use quadric_io::Source;
use quadric_model::{Gap, Limits, Model, Options, Quadratic, Solution, Solver, Status, Stop};

fn grid(buses: usize, seed: u64) -> Model {
    let case = quadric_testgen::grid::case(buses, seed).unwrap();
    Source::from_bytes(case).unwrap().model().unwrap().0
}

/// Numbers between −1 and 1.
fn numbers(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed;
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }
}

/// A random Hermitian form on all pairs of four phasors, whose relaxation is often not tight.
fn frustrated(seed: u64) -> Model {
    let (mut model, mut draw) = (Model::builder(), numbers(seed));
    let mut phasor = |i: usize| {
        let reach = if i == 0 { 0.0 } else { 1.1 };
        (
            model.variable(format!("e{i}"), -reach..=1.1),
            model.variable(format!("f{i}"), -reach..=reach),
        )
    };
    let phasors = [0, 1, 2, 3].map(&mut phasor);
    let mut objective = Quadratic::default();
    for (i, &(e, f)) in phasors.iter().enumerate() {
        model.row("", e * e + f * f, 0.9..=1.1);
        for &(g, h) in &phasors[..i] {
            objective =
                objective + (1.0 + 0.3 * draw()) * (e * g + f * h) + 0.1 * draw() * (f * g - e * h);
        }
    }
    model.minimise(objective);
    model.build().unwrap()
}

/// An indefinite band in 16 variables, with short linear rows and nonconvex ones.
fn band(seed: u64) -> Model {
    let (mut model, mut draw) = (Model::builder(), numbers(seed));
    let x: Vec<_> = (0..16).map(|i| model.variable(format!("x{i}"), -1.0..=1.5)).collect();
    let mut objective = Quadratic::default();
    for (k, near) in x.windows(3).enumerate() {
        let [a, b, c] = [near[0], near[1], near[2]];
        objective = objective + draw() * a * b + draw() * a * c + draw() * b * b + draw() * a;
        match k % 3 {
            0 => model.row("", a + draw() * b + draw() * c, ..=0.5),
            1 => model.row("", a * a + draw() * b * c, 0.3..),
            _ => &mut model,
        };
    }
    model.minimise(objective);
    model.build().unwrap()
}

fn options() -> Options {
    Options::default().with_threads(1).with_gap(Gap::default().with_relative(1e-5))
}

fn solve(route: Route, model: &Model, options: &Options) -> Solution {
    Global::new().with_route(route).solve(model, options).unwrap()
}

#[test]
fn it_agrees_with_the_dense_method() {
    let mut most_nodes = 0;
    for (number, model) in
        (0..6).flat_map(|seed| [grid(3, seed), frustrated(seed), band(seed)]).enumerate()
    {
        let limits = Limits::default().with_steps(300);
        let dense = solve(Route::BranchAndCut, &model, &options().with_limits(limits.clone()));
        let sparse = solve(Route::Cliques, &model, &options().with_limits(limits));
        assert_eq!(sparse.status, Status::Optimal, "model {number}");
        for (first, second) in [(&dense, &sparse), (&sparse, &dense)] {
            let (bound, value) = (first.bound.unwrap(), second.objective.unwrap());
            assert!(
                bound <= value + 1e-6 * (1.0 + value.abs()),
                "model {number}: {bound} > {value}"
            );
        }
        most_nodes = most_nodes.max(sparse.nodes);
    }
    assert!(most_nodes > 3, "no model needed a search");
}

#[test]
fn it_goes_first_on_a_grid_and_proves_it() {
    let model = grid(40, 1);
    assert_eq!(Global::new().plan(&model, &options()).route, Route::Cliques);
    assert_eq!(Global::new().solve(&model, &Options::default()).unwrap().status, Status::Optimal);
    assert_ne!(Global::new().plan(&band(0), &options()).route, Route::Cliques);
}

#[test]
fn a_grid_that_cannot_serve_its_load_is_infeasible() {
    let (grid, mut model) = (grid(10, 2), Model::builder());
    for (name, &bounds) in grid.names().iter().zip(grid.bounds()) {
        model.variable(name, if name.starts_with("pg") { (0.0..=1e-3).into() } else { bounds });
    }
    grid.rows().iter().for_each(|row| _ = model.row("", row.function().clone(), row.range()));
    model.minimise(grid.objective().clone());
    assert_eq!(
        solve(Route::Cliques, &model.build().unwrap(), &options()).status,
        Status::Infeasible
    );
}

#[test]
fn slacks_with_no_upper_bound_leave_a_bound() {
    let (mut model, mut objective) = (Model::builder(), Quadratic::default());
    let x: Vec<_> = (0..16).map(|i| model.variable(format!("x{i}"), 0.0..=1.0)).collect();
    for (k, pair) in x.windows(2).enumerate() {
        let [over, under] =
            ["over", "under"].map(|name| model.variable(format!("{name}{k}"), 0.0..));
        model.row("", (pair[0] - pair[1]) * (pair[0] - pair[1]) - over + under, 2.0);
        objective = objective + over + under;
    }
    model.minimise(objective);
    let solution = solve(Route::Cliques, &model.build().unwrap(), &options());
    assert_eq!(solution.status, Status::Optimal);
    assert!((15.0 - 1e-3..=15.0).contains(&solution.bound.unwrap()));
}

#[test]
fn threads_do_not_change_the_result() {
    for model in [frustrated(0), frustrated(1), band(1)] {
        let [one, three] =
            [1, 3].map(|threads| solve(Route::Cliques, &model, &options().with_threads(threads)));
        assert_eq!((one.x, one.bound, one.nodes), (three.x, three.bound, three.nodes));
    }
}

#[test]
fn short_runs_with_a_checkpoint_reach_the_proof() {
    for model in [frustrated(0), band(1)] {
        let folder = tempfile::tempdir().unwrap();
        let global =
            Global::new().with_route(Route::Cliques).with_checkpoint(folder.path().join("state"));
        let whole = solve(Route::Cliques, &model, &options());
        let short = options().with_limits(Limits::default().with_steps(2));
        let mut runs = (0..200).map(|_| global.solve(&model, &short).unwrap());
        let last = runs.find(|run| run.status != Status::Stopped(Stop::StepLimit)).unwrap();
        assert_eq!(last.status, Status::Optimal);
        assert!(last.bound.unwrap() <= whole.objective.unwrap() + 1e-6);
    }
}

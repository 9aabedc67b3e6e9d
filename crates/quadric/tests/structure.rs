//! Boxes, polytopes, independent blocks and large sparse models, against enumeration and closed forms.

mod common;

use std::f64::consts::PI;
use std::sync::atomic::{AtomicU64, Ordering};

use common::*;
use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn solved(model: &Model) -> Solution {
    solve(model, &one_thread()).unwrap()
}

fn plan(model: &Model) -> Plan {
    Global::new().plan(model, &one_thread())
}

#[test]
fn boxes_agree_with_their_corners() {
    for_seeds(24, |seed| {
        let corners = Corners::random(14 + seed as usize % 8, seed);
        assert_proves(&solved(&corners.model()), corners.least());
    });
}

#[test]
fn polytopes_agree_with_their_vertices() {
    for_seeds(16, |seed| {
        let (size, most) = (12 + seed as usize % 6, 3 + seed as u32 % 4);
        let mut corners = Corners::random(size, seed);
        corners.make_concave();
        // A limit on the count of ones makes no new vertex.
        let mut model = ModelBuilder::from(corners.model());
        let sum = Quadratic::from_gradient(&ndarray::Array1::ones(size));
        model.row("count", sum, ..=2.0 * f64::from(most) - size as f64);
        assert_proves(&solved(&model.build().unwrap()), corners.least_with(most));
    });
}

#[test]
fn concave_squares_on_polytopes_seldom_need_a_semidefinite_node() {
    let semidefinite = AtomicU64::new(0);
    for_seeds(60, |seed| {
        let (mut rng, size) = (ChaCha8Rng::seed_from_u64(seed), 3 + seed as usize % 12);
        let mut draw = |low: i32, high: i32| f64::from(rng.random_range(low..=high));
        let (mut model, mut objective, mut gains) =
            (Model::builder(), Quadratic::default(), Vec::new());
        for x in model.variables("x", size, 0.0..=1.0) {
            let (square, slope) = (draw(1, 9), draw(-5, 9));
            objective = objective + slope * x - square * x * x;
            gains.push((slope - square).min(0.0));
        }
        let weights = |draw: &mut dyn FnMut() -> f64| {
            Quadratic::from_gradient(&(0..size).map(|_| draw()).collect::<ndarray::Array1<_>>())
        };
        model.minimise(objective).row("count", weights(&mut || 1.0), ..=2.0);
        gains.sort_by(f64::total_cmp);
        let lifted = Global::new().with_route(Route::BranchAndCut);
        let solution = lifted.solve(&model.clone().build().unwrap(), &one_thread()).unwrap();
        assert_proves(&solution, gains[0] + gains[1]);
        semidefinite.fetch_add(solution.nodes, Ordering::Relaxed);

        // With more rows there is no closed form, and the checker is the judge.
        model.row("mix", weights(&mut || draw(-3, 5)), ..=2.5).row(
            "level",
            weights(&mut || draw(0, 4)),
            1.5,
        );
        let model = model.build().unwrap();
        let result = certified(Global::new(), &model, &one_thread());
        assert!(matches!(result.0.status, Status::Infeasible | Status::Optimal));
        assert_confirmed(&model, &result);
    });
    assert!(semidefinite.into_inner() <= trials(60) / 20);
}

#[test]
fn tight_gaps_close_on_boxes() {
    for_seeds(6, |seed| {
        let (corners, gap) = (Corners::random(20, seed), Gap::default().with_relative(1e-7));
        let solution = solve(&corners.model(), &one_thread().with_gap(gap)).unwrap();
        assert_proves(&solution, corners.least());
        assert!(gap.is_closed(corners.least(), solution.bound.unwrap()));
    });
}

#[test]
fn blocks_add_up_even_where_their_values_cancel() {
    for_seeds(8, |seed| {
        let blocks: Vec<_> = (0..6).map(|k| Corners::random(6 + k, 6 * seed + k as u64)).collect();
        let total: f64 = blocks.iter().map(Corners::least).sum();
        let constant = if seed % 2 == 0 { 0.0 } else { 1.0 - total };
        let mut model = Model::builder();
        let parts =
            blocks.iter().enumerate().map(|(k, block)| block.add_to(&mut model, &format!("x{k}_")));
        let objective = parts.fold(Quadratic::default() + constant, |sum, part| sum + part);
        model.minimise(objective);
        let model = model.build().unwrap();
        assert!(plan(&model).blocks >= 6);
        assert_proves(&solved(&model), total + constant);
    });
}

#[test]
fn one_block_can_make_the_whole_infeasible_or_unbounded() {
    let status = |text: &str| solved(&lp(text)).status;
    assert_eq!(status("min - x^2 + a*b; st; a^2 + b^2 <= 1; a + b >= 2; end"), Status::Infeasible);
    assert_eq!(status("min - x^2 + a*b; st; a^2 + b^2 <= 1; end"), Status::Unbounded);
    let open = solved(&lp("min a*b - x; st; a^2 + b^2 <= 1; x^2 - y <= 0; end"));
    assert_eq!(open.status, Status::Feasible);
    assert!(
        matches!(open.evidence, Some(Evidence::MissingBounds(bounds)) if bounds.contains(&Constraint::Upper(3)))
    );
}

#[test]
fn a_variable_with_a_slope_of_one_sign_is_fixed() {
    // The slope along y is at least 1, and with y at 0 the others part.
    let model = lp(
        "min 3 y + x*y + y*z - x^2 - z^2 + 0.5 z; bounds; -1 <= x <= 1; y <= 5; -1 <= z <= 1; end",
    );
    assert_eq!((plan(&model).blocks, plan(&model).variables), (2, 1));
    assert_proves(&solved(&model), -2.5);
}

/// `Σ xᵢxᵢ₊₁`, and `Σ xᵢ²`.
fn path(size: usize) -> (Quadratic, Quadratic) {
    let (mut neighbours, mut squares) = (Quadratic::default(), Quadratic::default());
    (1..size).for_each(|i| neighbours.add_product(i - 1, i, 1.0));
    (0..size).for_each(|i| squares.add_product(i, i, 1.0));
    (neighbours, squares)
}

#[test]
fn a_sparse_ball_needs_no_dense_matrix() {
    let (size, mut model) = (20_000, Model::builder());
    model.variables("x", size, ..);
    let (neighbours, squares) = path(size);
    model.minimise(neighbours).row("ball", squares, ..=4.0);
    let model = model.build().unwrap();
    assert_eq!((plan(&model).route, plan(&model).memory), (Route::SparseTrustRegion, 0));
    assert_proves(&solved(&model), -4.0 * (PI / (size + 1) as f64).cos());
}

#[test]
fn a_sparse_convex_program_needs_no_dense_matrix() {
    let size = 5000;
    let model = |upper: f64| {
        let mut model = Model::builder();
        let x = model.variables("x", size, -1.0..=upper);
        for i in 0..size {
            model.row("pair", x[i] + x[(i + 1) % size], 1.0..);
        }
        model.minimise(path(size).1);
        model.build().unwrap()
    };
    assert_eq!(plan(&model(1.0)).route, Route::SparseConvex);
    assert_proves(&solved(&model(1.0)), 0.25 * size as f64);
    let Some(Evidence::Conflict(conflict)) = solved(&model(0.4)).evidence else { panic!() };
    assert_eq!(conflict.len(), 3);
}

#[test]
fn memory_is_limited_before_and_during_the_search() {
    let model = branching_model();
    let within =
        |bytes| solve(&model, &one_thread().with_limits(Limits::default().with_memory(bytes)));
    let refusal = within(1000).unwrap_err().to_string();
    assert!(refusal.contains("12 variables that interact would take about 0."), "{refusal}");

    let (stopped, whole) = (within(plan(&model).memory + 20_000).unwrap(), solved(&model));
    assert_eq!(stopped.status, Status::Stopped(Stop::MemoryLimit));
    assert!(stopped.nodes > 0 && stopped.bound.unwrap() <= whole.objective.unwrap());
    assert!(stopped.objective.unwrap() >= whole.bound.unwrap());
}

//! Small models with answers known by hand. Each stands for a kind of fault.

mod common;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use common::lp;
use quadric::*;

fn solved(text: &str) -> (Model, Solution) {
    let model = lp(text);
    let solution = solve(&model, &Options::default()).unwrap();
    (model, solution)
}

#[track_caller]
fn assert_optimum(text: &str, optimum: f64) {
    let (model, solution) = solved(text);
    assert_eq!(solution.status, Status::Optimal, "{text}: {solution:?}");
    let (x, objective) = (solution.x.unwrap(), solution.objective.unwrap());
    assert!(model.violation(&x) <= 1e-6 && model.objective().value(&x) == objective);
    assert!((objective - optimum).abs() <= 1e-6 + 1e-4 * optimum.abs(), "{text}: {objective}");
    assert!(
        model.sense().sign() * (solution.bound.unwrap() - optimum) <= 1e-12 * (1.0 + optimum.abs())
    );
}

#[track_caller]
fn assert_unbounded(text: &str) {
    let (model, solution) = solved(text);
    assert_eq!(
        (solution.status, solution.bound),
        (Status::Unbounded, None),
        "{text}: {solution:?}"
    );
    let (Some(x), Some(Evidence::Ray(ray))) = (solution.x, solution.evidence) else {
        panic!("{text}: no ray")
    };
    let values = [0.0, 1.0, 1e2, 1e4].map(|t| {
        let point: Vec<f64> = x.iter().zip(&ray).map(|(x, rate)| x + t * rate).collect();
        assert!(model.violation(&point) <= 1e-6, "{text}: {point:?}");
        model.sense().sign() * model.objective().value(&point)
    });
    assert!(values.is_sorted_by(|a, b| a > b) && values[3] < values[0] - 1.0, "{text}: {values:?}");
}

#[track_caller]
fn assert_conflict(text: &str, expected: &[&str]) {
    let (model, solution) = solved(text);
    assert_eq!((solution.status, &solution.x), (Status::Infeasible, &None), "{text}: {solution:?}");
    let Some(Evidence::Conflict(conflict)) = solution.evidence else {
        panic!("{text}: no conflict")
    };
    assert_eq!(conflict.iter().map(|&c| model.describe(c).unwrap()).collect::<Vec<_>>(), expected);
}

#[test]
fn a_saddle_is_not_a_minimum() {
    assert_optimum("min x^2 + y^2 - 6 x*y; bounds; -1 <= x <= 1; -1 <= y <= 1; end", -4.0);
    assert_unbounded("min x^2 + y^2 - 6 x*y; bounds; x free; y free; end");
}

#[test]
fn a_nonconvex_row_is_honoured() {
    assert_optimum("max x; st; x^2 - y^2 <= 9; bounds; x <= 10; -4 <= y <= 4; end", 5.0);
    assert_optimum("min x + y; st; x*y >= 1; bounds; x <= 10; y <= 10; end", 2.0);
    assert_optimum(
        "min x^2 + 2 y^2 + x; st; 4 <= x^2 + y^2 <= 9; bounds; x free; y free; end",
        2.0,
    );
    assert_optimum(
        "max x + y + z; st; x^2 - x = 0; y^2 - y = 0; z^2 - z = 0; 2x + 2y + 2z <= 5; end",
        2.0,
    );
}

#[test]
fn branching_converges_where_multipliers_mislead() {
    let rows = "- 7 x - 7 y - 6 x^2 - 4 x*y - y^2 <= 0; x + 4 x^2 - 4 x*y - 2 y^2 <= 1; \
                4 x + 7 y >= -8; 2 x + 8 y - 6 x^2 - 3 y^2 <= -3; x^2 + y^2 <= 4";
    let model =
        lp(&format!("min 6 x + 5 y - 5 x^2 - 3 y^2; st; {rows}; bounds; x free; y free; end"));
    let options = Options::default().with_limits(Limits::default().with_steps(200));
    assert_eq!(solve(&model, &options).unwrap().status, Status::Optimal);
}

#[test]
fn the_point_has_the_value_reported() {
    let (_, solution) = solved("min - x*y; bounds; 1 <= x <= 2; 3 <= y <= 5; end");
    assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(-10.0)));
    assert_eq!(solution.x, Some(vec![2.0, 5.0]));
}

#[test]
fn a_run_cut_short_encloses_the_optimum() {
    let model = lp("min x*y + y*z + x*z; bounds; -1 <= x <= 1; -1 <= y <= 1; -1 <= z <= 1; end");
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, status) in [
        (Limits::default().with_time(Duration::ZERO), Status::Stopped(Stop::TimeLimit)),
        (Limits::default().with_steps(0), Status::Stopped(Stop::StepLimit)),
        (Limits::default().with_cancel(cancel), Status::Stopped(Stop::Interrupted)),
    ] {
        let solution = solve(&model, &Options::default().with_limits(limits)).unwrap();
        assert_eq!(solution.status, status);
        assert!(solution.bound.is_none_or(|bound| bound <= -1.0));
        assert!(solution.objective.is_none_or(|objective| objective >= -1.0 - 1e-12));
    }
}

#[test]
fn progress_is_in_the_models_sense_and_encloses_the_optimum() {
    let model = lp("max - x*y - y*z - x*z; bounds; -1 <= x <= 1; -1 <= y <= 1; -1 <= z <= 1; end");
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    solve(
        &model,
        &Options::default().with_observer(move |p: &Progress| log.lock().unwrap().push(*p)),
    )
    .unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.iter().all(|p| p.objective.unwrap() <= 1.0 + 1e-12 && p.bound.unwrap() >= 1.0));
    assert!(reports.last().unwrap().gap().unwrap() <= 1e-4);
}

#[test]
fn infeasible_models_name_their_conflict() {
    assert_conflict("min x^2; bounds; x >= 2; x <= 1; end", &["x >= 2", "x <= 1"]);
    assert_conflict("min x^2; st; a: x >= 2; b: x + y <= 9; c: x <= 1; end", &["row a", "row c"]);
    let free = "bounds; x free; y free; z free; end";
    let cycle = format!(
        "min x*y; st; a: x - y >= 1; spare: x + z <= 4; b: y - z >= 1; c: z - x >= 1; {free}"
    );
    assert_conflict(&cycle, &["row a", "row b", "row c"]);
    let sums = format!("min z; st; a: x + y = 1; b: y + z = 1; c: x + 2 y + z = 2.001; {free}");
    assert_conflict(&sums, &["row a", "row b", "row c"]);
    let apart = format!("min z; st; a: x^2 + y^2 <= 1; b: x^2 + y^2 - 3 x - 3 y <= -3.5; {free}");
    assert_conflict(&apart, &["row a", "row b"]);
    let hyperbola =
        format!("min x; st; disc: x^2 + y^2 + z^2 <= 2; spare: x <= 7; far: x*y >= 1.1; {free}");
    assert_conflict(&hyperbola, &["row disc", "row far"]);
}

#[test]
fn rounded_data_does_not_make_a_model_infeasible() {
    assert_optimum("min x*y; st; x + y = 0.3; bounds; x = 0.1; y = 0.2; end", 0.02);
    assert_optimum("min x*y; st; x + y <= 0.3; bounds; x >= 0.1; y >= 0.2; end", 0.02);
    assert_optimum(
        "min - x*y; st; x + y = 1; 0.333333333 x + 0.333333333 y = 0.333333334; end",
        -0.25,
    );
    assert_optimum("min - x^2 - y^2; st; x + y <= 1; 2 x + 2 y >= 2; end", -1.0);
    assert_optimum("max x*z; st; x - y <= 0; y - z <= 0; z - x <= 0; x + y + z <= 3; end", 1.0);
}

#[test]
fn unbounded_models_give_a_ray() {
    assert_unbounded("max x; end");
    assert_unbounded("min y - y^2; st; y <= -1; bounds; idle free; y free; end");
    assert_unbounded("min - x - y; st; 0.3 x - 0.7 y <= 1; 0.6 x - 1.4 y >= -5; end");
    assert_unbounded("min x + y - 3 x*y + y^2; st; x - y >= -1; bounds; 1 <= y <= 2; end");
    assert_unbounded("min x^2 - 2 x*y + y^2 - x; end");
    assert_unbounded("min - x; st; x^2 - y^2 <= 9; end");
    assert_unbounded("min - z; st; x^2 + y^2 <= 1; x + y - z <= 0; end");
    assert_unbounded("min x*y; st; x + y + z = 1; bounds; x free; y free; z free; end");
    assert_unbounded("min t; st; x^2 - 3 x*y - t <= 0; bounds; t free; end");
    assert_unbounded("min x^2 - 0.001 y^2 + 1000 y; end");
}

#[test]
fn the_dual_bound_settles_what_it_can_without_a_region() {
    let free = "bounds; x free; y free; t free; end";
    assert_optimum(&format!("min x^2 + y^2 - 2 x; {free}"), -1.0);
    assert_optimum(&format!("min x^2 - 2 x*y + y^2 + x - y; {free}"), -0.25);
    assert_optimum(&format!("min x + y; st; x + y - t >= 1; t >= 2; {free}"), 3.0);
    assert_optimum(&format!("min x + y; st; x + y + t = 4; t <= 1; {free}"), 3.0);
    assert_optimum(&format!("min 2 x^2 - y^2; st; y^2 - x^2 <= 1; {free}"), -1.0);
    assert_optimum(&format!("min x^2 + y^2; st; x*y = 2; {free}"), 4.0);
    assert_optimum(&format!("min t; st; x^2 - t <= 0; x^2 - 4 x - t <= -4; {free}"), 1.0);
    assert_optimum("min x^2 + y^2 + 3 x*y - 2 x - 4 y; end", -4.0);
    assert_optimum("min x*y; end", 0.0);
}

#[test]
fn without_a_proof_the_missing_bound_is_named() {
    // Unbounded, but along a parabola and no ray.
    let (_, solution) = solved("min - x; st; x^2 - y <= 0; end");
    assert_eq!((solution.status, solution.bound), (Status::Feasible, None));
    let missing = vec![Constraint::Upper(0), Constraint::Upper(1)];
    assert_eq!(solution.evidence, Some(Evidence::MissingBounds(missing)));
}

#[test]
fn regions_are_found_from_rows_that_bound_nothing_alone() {
    let free = "bounds; x free; y free; end";
    let diamond = "x + y <= 1; x - y <= 1; - x + 2 y <= 1; - x - 2 y <= 1";
    assert_optimum(&format!("max x^2 + y^2; st; {diamond}; {free}"), 1.0);
    assert_optimum(&format!("max y^2; st; x^2 - y <= 0; x + y <= 2; {free}"), 16.0);
    assert_optimum(&format!("max x^2; st; 2 x^2 - y^2 <= 1; 2 y^2 - x^2 <= 1; {free}"), 1.0);
}

#[test]
fn huge_bounds_do_not_spoil_a_small_answer() {
    let huge = "bounds; -1e9 <= x <= 1e9; -1e9 <= y <= 1e9; end";
    assert_optimum(&format!("min x^2 + y^2 - 2 x + x*y; {huge}"), -4.0 / 3.0);
    let diamond = "x + y <= 1; x - y <= 1; - x + 2 y <= 1; - x - 2 y <= 1";
    assert_optimum(&format!("max x^2 + y^2; st; {diamond}; {huge}"), 1.0);
    assert_optimum(&format!("max x*y; st; x^2 + y^2 <= 2; {huge}"), 1.0);
}

#[test]
fn feasible_sets_with_no_interior_are_solved() {
    let free = "bounds; x free; y free; end";
    assert_optimum(&format!("min x*y + x + 1; st; x^2 - x*y + y^2 <= 0; {free}"), 1.0);
    assert_optimum(&format!("min x*y; st; x^2 - 2 x + y^2 - 6 y <= -10; {free}"), 3.0);
    assert_optimum(&format!("max x*y; st; x^2 - 2 x*y + y^2 <= 0; x^2 + y^2 <= 2; {free}"), 1.0);
    assert_conflict(
        &format!("min x; st; a: x^2 - x*y + y^2 <= 0; b: x + y >= 1; {free}"),
        &["row a", "row b"],
    );
}

#[test]
fn tiny_coefficients_still_count() {
    assert_optimum("max x*y; st; 1e-9 x^2 + 1e-9 y^2 <= 2e-9; bounds; x <= 5; y <= 5; end", 1.0);
    assert_optimum("max 1e12 x*y; st; x^2 + y^2 <= 2e-12; end", 1.0);
}

#[test]
fn an_objective_held_in_a_variable_is_folded_back() {
    let square = "bounds; -1 <= x <= 1; -1 <= y <= 1; t free; end";
    assert_optimum(&format!("min t; st; x*y + x - t <= 0; {square}"), -2.0);
    assert_optimum(&format!("max 2 t; st; 4 t - x*y - x = 2; {square}"), 2.0);
    assert_optimum(
        "min t; st; x*y + x - t <= 0; bounds; -1 <= x <= 1; -1 <= y <= 1; t >= -0.5; end",
        -0.5,
    );
    assert_optimum(
        "min t; st; x*y + x - t = 0; bounds; -1 <= x <= 1; -1 <= y <= 1; -1.5 <= t <= 0; end",
        -1.5,
    );
}

#[test]
fn models_with_nothing_to_choose_are_solved() {
    assert_optimum("min 3; end", 3.0);
    assert_optimum("min x*y; st; x + y = 5; x - y = 1; end", 6.0);
    assert_optimum("min; st; x^2 + y^2 = 1; x*y >= 0.4; end", 0.0);
    assert_conflict("min x; st; never: 0 x >= 1; end", &["row never"]);
}

#[test]
fn bad_options_and_oversized_models_are_refused() {
    let options = Options::default().with_gap(Gap::default().with_relative(f64::NAN));
    assert!(matches!(solve(&lp("min x; end"), &options), Err(SolveError::BadOption(_))));
    let mut model = Model::builder();
    let x = model.variables("x", 100_000, -1.0..=1.0);
    model.minimise(x.windows(2).fold(Quadratic::default(), |sum, pair| sum + pair[0] * pair[1]));
    assert!(matches!(
        Global::new()
            .with_route(Route::BranchAndCut)
            .solve(&model.build().unwrap(), &Options::default()),
        Err(SolveError::Unsupported(_))
    ));
}

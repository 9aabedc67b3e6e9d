//! Small models whose answers are known.

use std::f64::consts::SQRT_2;

use quadric_direct::SparseConvex;
use quadric_method::{Halt, Outcome};
use quadric_model::{Interval, Model, Quadratic};

use crate::{assert_settles, read, run};

#[test]
fn convex_rows_are_taken_in_any_form() {
    let free = "bounds; x free; y free; end";
    for (model, least) in [
        ("min x + y; st; [ x^2 + y^2 ] <= 1", -SQRT_2),
        ("min x + y; st; [ - x^2 - y^2 ] >= -1", -SQRT_2),
        ("min x + y; st; [ x^2 + y^2 ] <= 1; [ x^2 + 3 y^2 ] >= 0", -SQRT_2),
        ("min x + y; st; - 2000 x + [ x^2 + y^2 ] <= -999999", 1000.0 - SQRT_2),
        ("min x + y; st; [ x^2 + x*y + y^2 ] <= 3", -2.0),
        ("min x + y; st; [ x^2 + 2 x*y + y^2 ] <= 4", -2.0),
        ("min x + y; st; - y + [ x^2 ] <= 0", -0.25),
        ("min - x + y; st; x + [ 1e-9 x^2 ] <= 1; y >= 0", -2.0 / (1.0 + (1.0 + 4e-9_f64).sqrt())),
        ("min x + y; st; [ 1e-8 x^2 + 1e8 y^2 ] <= 1; x <= 1e12; x + y <= 1e9", -1e4),
    ] {
        assert_settles(&read(&format!("{model}; {free}")), least);
    }
}

#[test]
fn cones_are_found_among_squares() {
    for (model, least) in [
        ("min t; st; [ x^2 + y^2 - t^2 ] <= 0; x + y = 2; bounds; x free; y free", SQRT_2),
        ("min t; st; - 6 x - 8 y + [ x^2 + y^2 - 4 t^2 ] <= -25; bounds; x <= 0; y <= 0", 2.5),
        ("min t; st; [ x^2 - 2 x*y + y^2 - t^2 ] <= -9; x - y >= 4; bounds; y free", 5.0),
        ("min - t; st; [ x^2 - t^2 ] <= 0; bounds; x >= 3; -inf <= t <= 0", 3.0),
        ("min t; st; [ x^2 - t^2 ] <= 0; t - x >= -1; bounds; x >= 3; t free", 3.0),
        ("min t; st; 2 t + [ x^2 - t^2 ] <= 1; bounds; x >= 3; t >= 1", 4.0),
        ("min u + 4 v; st; [ x^2 - u*v ] <= 0; bounds; x >= 3", 12.0),
        ("min u + 4 v; st; [ u*v ] >= 9; bounds; v free", 12.0),
        ("min u - 4 v; st; [ u*v ] <= -9; bounds; u <= 1e9; -1e9 <= v <= 0", 12.0),
        ("min u + v; st; - u - 2 v + [ u*v ] >= 2; bounds; u >= 2; v >= 1", 7.0),
        ("min t + 0.5 x; st; [ x^2 + y^2 - t^2 ] <= 0; bounds; x free; y free", 0.0),
    ] {
        assert_settles(&read(&format!("{model}; end")), least);
    }
}

#[test]
fn idle_variables_and_rows_do_no_harm() {
    for (model, least) in [
        // A free variable as the difference of two.
        ("min [ 2 x^2 ] / 2 + p - n; st; x - p + n = 1", -1.0),
        // Totals that are only reported, and a cap that nothing presses on.
        (
            "min - x; st; [ x^2 ] <= 4; s - 3 x = 1; r - s - x = 0; c - x >= 0; bounds; s free; r free; c free",
            -2.0,
        ),
        (
            "min x; st; x - y = 1; 2 x - 2 y = 2; 3 x - 3 y >= 3; [ y^2 ] <= 4; bounds; x free; y free",
            -1.0,
        ),
        ("min x - y + [ 2 x^2 - 4 x*y + 2 y^2 ] / 2; st; bounds; x free; y free", -0.25),
        ("min - x; st; [ y^2 ] <= 4; x - y <= 1e8; bounds; x <= 1e12", -1e8 - 2.0),
    ] {
        assert_settles(&read(&format!("{model}; end")), least);
    }
}

#[test]
fn a_price_that_falls_with_the_amount_is_substituted() {
    let market = "min q + [ - 2 p*q ] / 2; st; 3 p + 6 q = 30; bounds; p free; end";
    assert_settles(&read(market), -81.0 / 8.0);
}

/// `Σ (xᵢ − xᵢ₊₁)² + x₀ − xₙ`, which is flat along the diagonal.
fn spring(links: usize, bounds: Interval) -> Model {
    let mut model = Model::builder();
    let x = model.variables("x", links + 1, bounds);
    let stretch = |i: usize| x[i] * x[i] - 2.0 * x[i] * x[i + 1] + x[i + 1] * x[i + 1];
    let load = Quadratic::default() + x[0] - x[links];
    model.minimise((0..links).fold(load, |sum, i| sum + stretch(i)));
    model.build().unwrap()
}

#[test]
fn a_singular_objective_needs_no_tight_bounds() {
    for bounds in [(..).into(), (-1e9..=1e9).into(), (0.0..).into(), (-1e4..=1e4).into()] {
        assert_settles(&spring(400, bounds), -100.0);
    }
}

#[test]
fn infeasible_models_are_refuted() {
    for model in [
        "min x; st; [ x^2 + y^2 ] <= 1; x + y >= 2; bounds; x free; y free",
        "min x; st; [ x^2 + y^2 ] <= -1; bounds; x free; y free",
        "min z; st; x + y <= 1; y + z >= 3; z - x <= 1; bounds; x free; y free; z free",
        "min x; st; [ x^2 + y^2 - t^2 ] <= 0; x - 2 t >= 1; bounds; x free; y free",
        "min - w; st; x + y <= 1; x + y + 0 w >= 2; bounds; -1e9 <= x <= 1e9; y free",
    ] {
        assert_eq!(
            run(&SparseConvex, &read(&format!("{model}; end"))).0,
            Err(Halt::Empty),
            "{model}"
        );
    }
    let within_tolerance = read("min x; st; x + y <= 1; x + y >= 1.0000001; end");
    assert_ne!(run(&SparseConvex, &within_tolerance).0, Err(Halt::Empty));
}

#[test]
fn unbounded_models_get_a_ray() {
    for model in [
        "min - x; st; 3 x - 7 y = 1; [ z^2 ] <= 1; z + x - y >= 0",
        "min - x + [ 2 x^2 - 12 x*y + 18 y^2 ] / 2; st; x + y >= 1",
        "min - y; st; - y + [ x^2 ] <= 0; bounds; x >= 1",
        "min t - 2 x; st; [ x^2 + y^2 - t^2 ] <= 0; bounds; y >= 1",
        "min - u; st; [ x^2 - u*v ] <= 0; bounds; x >= 1; v <= 1",
    ] {
        let (outcome, known) = run(&SparseConvex, &read(&format!("{model}; end")));
        assert!(matches!(outcome, Ok(Outcome::Unbounded(Some(_)))), "{model}: {outcome:?}");
        assert_eq!(known.bound(), f64::NEG_INFINITY);
    }
}

#[test]
fn a_slow_or_curved_descent_gets_no_bound() {
    for model in [
        "min x; st; - y + [ x^2 ] <= 0; bounds; x free",
        "min - 1e-10 y + [ 2 x^2 ] / 2 + x; st; y - x >= 0; bounds; x free",
        "min x - 1.0000000001 y + [ 2 x^2 - 4 x*y + 2 y^2 ] / 2; st; bounds; x free; y free",
    ] {
        let (_, known) = run(&SparseConvex, &read(&format!("{model}; end")));
        assert_eq!(known.bound(), f64::NEG_INFINITY, "{model}");
    }
}

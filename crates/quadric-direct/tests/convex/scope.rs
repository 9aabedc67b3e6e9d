//! What must not be taken for convex.

use quadric_direct::SparseConvex;
use quadric_method::{Block, Method, Outcome, Role};
use quadric_model::{Model, Quadratic};
use quadric_presolve::Simplified;

use crate::{is_in_scope, read, run};

#[track_caller]
fn assert_proves_nothing(model: &Model) {
    let (outcome, known) = run(&SparseConvex, model);
    assert_eq!((outcome, known.bound()), (Ok(Outcome::Ended(None)), f64::NEG_INFINITY));
}

#[test]
fn signs_and_minors_turn_down_most_models() {
    for model in [
        "min [ 2 x^2 - 2e-14 y^2 ] / 2; st; x + y <= 1",
        "min [ 2 x^2 + 2e-9 x*y ] / 2; st; x + y <= 1",
        "min [ 2 x^2 + 4.000001 x*y + 2 y^2 ] / 2; st; x + y <= 1",
        "min [ 2 x*y ] / 2; st; x + y = 1",
        "min x; st; [ x^2 + y^2 ] = 1",
        "min x; st; [ x^2 + y^2 ] >= 1",
        "min x; st; [ x*y ] = 1",
        "min x; st; [ x^2 - y^2 - t^2 ] <= 0",
        "min x; st; [ x*y ] <= 1; bounds; x free; y free",
        "min - x - y; st; [ x*y ] <= 1; bounds; x <= 2; y <= 2",
        "min t; st; [ x^2 - t^2 ] <= 1",
        "min t; st; y + [ x^2 - t^2 ] <= 0; bounds; y free",
        // The head may be negative.
        "min t; st; [ x^2 - t^2 ] <= 0; bounds; x >= 1; -5 <= t <= 5",
        "min t; st; [ x^2 - t^2 ] <= 0; bounds; t >= -1e-6",
        "min t; st; 2 t + [ x^2 - t^2 ] <= 1; bounds; x >= 0.5",
        "min u; st; [ x^2 - u*v ] <= 0; bounds; u >= -1; v >= -1",
    ] {
        let model = read(&format!("{model}; end"));
        assert!(!is_in_scope(&model), "{model:?}");
        assert_proves_nothing(&model);
    }
}

#[test]
fn an_empty_model_is_left_alone() {
    let model = Model::builder().build().unwrap();
    assert!(!is_in_scope(&model));
    assert_proves_nothing(&model);
}

#[test]
fn the_search_turns_down_the_rest() {
    for model in [
        "min x + [ 2 x^2 + 2 y^2 + 2 z^2 - 2 x*y - 2 y*z - 2.00000000001 x*z ] / 2; st; x + y <= 1",
        "min x; st; [ x^2 + y^2 + z^2 - x*y - y*z - 1.00000000001 x*z ] <= 1",
        // A hyperboloid of one sheet, and a cone with a stray ray at `u = 0`.
        "min t; st; - 2 x + [ x^2 - t^2 ] <= 0",
        "min v; st; [ x^2 - u*v ] <= 0; bounds; v >= -1",
    ] {
        assert_proves_nothing(&read(&format!("{model}; end")));
    }
}

#[test]
fn curvature_that_passes_for_rounding_is_charged_over_the_box() {
    let products = "[ x^2 + y^2 + z^2 - x*y - y*z - 1.0000000000000004 x*z ]";
    let bounds = "bounds; -1e9 <= x <= 1e9; -1e9 <= y <= 1e9; -1e9 <= z <= 1e9; w free; end";
    for (text, halving) in [
        (format!("min {products} / 2; st"), 0.5),
        (format!("min w; st; - w + {products} <= 0"), 1.0),
    ] {
        let (_, known) = run(&SparseConvex, &read(&format!("{text}; {bounds}")));
        assert!(known.bound() <= -444.0 * halving, "{}", known.bound());
    }
}

/// For a box, and an objective that couples each variable to the next `band`.
fn role(size: usize, band: usize, diagonal: f64) -> Option<Role> {
    let (mut model, mut objective) = (Model::builder(), Quadratic::default());
    model.variables("x", size, -1.0..=1.0);
    (0..size).for_each(|i| objective.add_product(i, i, diagonal));
    for i in 0..size {
        (i.saturating_sub(band)..i).for_each(|j| objective.add_product(j, i, 1.0));
    }
    model.minimise(objective);
    let model = model.build().unwrap();
    Some(SparseConvex.assess(&Block::new(&Simplified::unchanged(&model)), usize::MAX)?.role)
}

#[test]
fn a_sparse_model_comes_first_and_a_dense_one_waits_for_the_dense_engine() {
    for size in [20, 1000] {
        assert_eq!(role(size, 1, 1.0), Some(Role::Direct));
        assert_eq!(role(size, 1, 0.9), None);
    }
    assert!(matches!(role(20, 20, 1.0), Some(Role::Tree { .. })));
}

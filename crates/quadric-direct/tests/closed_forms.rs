//! Each direct method through the seam, against closed forms.

use std::f64::consts::PI;

use quadric_core::{Cancel, Gap, Limits, Stop};
use quadric_direct::{OneRow, SparseBall, SparseConvex};
use quadric_method::{Block, Halt, Knowledge, Method, Outcome, Role, Turn};
use quadric_model::{Interval, Model, Quadratic};
use quadric_presolve::Simplified;

const SIZE: usize = 300;

fn read(text: &str) -> Model {
    quadric_io::parse_lp(text).unwrap()
}

fn is_in_scope(method: &dyn Method, model: &Model, memory: usize) -> bool {
    let prospect = method.assess(&Block::new(&Simplified::unchanged(model)), memory);
    prospect.is_some_and(|prospect| prospect.role == Role::Direct)
}

fn run(method: &dyn Method, model: &Model, limits: Limits) -> (Result<Outcome, Halt>, Knowledge) {
    assert!(is_in_scope(method, model, usize::MAX));
    let (problem, mut known) = (Simplified::unchanged(model), Knowledge::new(model.bounds(), true));
    let mut search = method.start(Block::new(&problem), None);
    let outcome = search.advance(&Turn::new(Gap::default(), &limits.start()), &mut known);
    assert_eq!((search.open_regions(), search.account().nodes), (None, 0));
    (outcome, known)
}

fn assert_settles(method: &dyn Method, model: &Model, least: f64) {
    // A direct method takes no node, so a limit on them must not stop it.
    let (outcome, known) = run(method, model, Limits::default().with_steps(0));
    assert_eq!(outcome, Ok(Outcome::Ended(None)));
    let (best, size) = (known.best().unwrap(), least.abs().max(1.0));
    assert!(model.is_feasible(&best.x) && known.is_settled(Gap::default()));
    assert!((best.value - least).abs() < 1e-6 * size, "{} is not {least}", best.value);
    assert!(known.bound() <= least + 1e-14 * size, "{} is above {least}", known.bound());
    assert_eq!(known.recorded_bound(), f64::NEG_INFINITY, "it wrote no steps");
}

/// `diagonal · Σxᵢ² − Σxᵢxᵢ₊₁` with `Σxᵢ²` in `range`.
fn chain(size: usize, diagonal: f64, range: impl Into<Interval>) -> Model {
    let (mut model, mut objective, mut squares) =
        (Model::builder(), Quadratic::default(), Quadratic::default());
    model.variables("x", size, ..);
    (0..size).for_each(|i| squares.add_product(i, i, 1.0));
    (1..size).for_each(|i| objective.add_product(i - 1, i, -1.0));
    model.minimise(objective + diagonal * squares.clone()).row("ball", squares, range);
    model.build().unwrap()
}

/// The least eigenvalue of the objective of a [`chain`].
fn eigenvalue(size: usize, diagonal: f64) -> f64 {
    diagonal - (PI / (size + 1) as f64).cos()
}

/// Shares a demand of 1 among plants with the costs `curvature · (i + 1) · xᵢ²`.
fn dispatch(curvature: f64, capacity: f64) -> Model {
    let (mut model, mut cost, mut supply) =
        (Model::builder(), Quadratic::default(), Quadratic::default());
    model.variables("x", SIZE, 0.0..=capacity);
    for i in 0..SIZE {
        cost.add_product(i, i, curvature * (i + 1) as f64);
        supply.add_linear(i, 1.0);
    }
    model.minimise(cost).row("demand", supply, 1.0);
    model.build().unwrap()
}

#[test]
fn the_hard_case_gives_the_least_eigenvalue() {
    for (method, size) in [(&SparseBall as &dyn Method, SIZE), (&OneRow, 12)] {
        assert_settles(method, &chain(size, 0.0, ..=4.0), 4.0 * eigenvalue(size, 0.0));
        assert_settles(method, &chain(size, 2.0, 4.0), 4.0 * eigenvalue(size, 2.0));
        assert_settles(method, &chain(size, 2.0, ..=4.0), 0.0);
    }
}

#[test]
fn one_row_may_be_indefinite_and_have_equalities_beside_it() {
    let hyperbola = "Minimize\n [ 2 x ^ 2 + 8 y ^ 2 ] / 2\nSubject To\n c: [ x * y ] >= 3\n\
                     Bounds\n x free\n y free\nEnd";
    assert_settles(&OneRow, &read(hyperbola), 12.0);
    let circle = "Minimize\n x + y\nSubject To\n c: [ x ^ 2 + y ^ 2 + z ^ 2 ] <= 9\n e: z = 1\n\
                  Bounds\n x free\n y free\n z free\nEnd";
    assert_settles(&OneRow, &read(circle), -4.0);
}

#[test]
fn a_dispatch_has_equal_marginal_costs() {
    let harmonic: f64 = (1..=SIZE).map(|i| 1.0 / i as f64).sum();
    assert_settles(&SparseConvex, &dispatch(100.0, 1.0), 100.0 / harmonic);
}

#[test]
fn what_is_out_of_scope_is_declined() {
    let (ball, convex) = (chain(SIZE, 0.0, ..=4.0), dispatch(1.0, 1.0));
    assert!(!is_in_scope(&SparseBall, &convex, usize::MAX));
    assert!(!is_in_scope(&SparseBall, &chain(12, 0.0, ..=4.0), usize::MAX));
    assert!(!is_in_scope(&SparseBall, &chain(SIZE, 0.0, 1.0..=4.0), usize::MAX));
    assert!(!is_in_scope(&SparseBall, &ball, 1000));
    assert!(!is_in_scope(&SparseConvex, &ball, usize::MAX));
    assert!(!is_in_scope(&SparseConvex, &dispatch(-1.0, 1.0), usize::MAX));
    assert!(!is_in_scope(&SparseConvex, &convex, 1000));
    assert!(!is_in_scope(&OneRow, &convex, usize::MAX));
}

#[test]
fn no_point_is_claimed_of_an_infeasible_model_and_no_bound_of_an_unbounded_one() {
    let (_, known) = run(&SparseConvex, &dispatch(1.0, 1e-3), Limits::default());
    assert!(known.best().is_none());
    let (_, known) = run(&OneRow, &chain(5, 0.0, 1.0..), Limits::default());
    assert_eq!(known.bound(), f64::NEG_INFINITY);
}

#[test]
fn a_cancelled_attempt_says_so() {
    let cancel = Cancel::new();
    cancel.cancel();
    let (outcome, _) = run(&OneRow, &chain(5, 0.0, ..=1.0), Limits::default().with_cancel(cancel));
    assert_eq!(outcome, Err(Stop::Interrupted.into()));
}

//! What methods share, and a turn of a tree whose answer is known.

use quadric_core::{Cancel, Gap, Limits, Stop};
use quadric_method::*;
use quadric_model::{Constraint, Evidence, Interval};
use quadric_tree::{Brancher, Expansion, Tree, Visit};

fn point(value: f64) -> Point {
    Point { value, x: vec![value] }
}

fn exact() -> Gap {
    Gap::default().with_relative(0.0).with_absolute(0.0)
}

#[test]
fn knowledge_only_improves() {
    let mut known = Knowledge::new(&[], false);
    assert_eq!((known.best_value(), known.bound()), (f64::INFINITY, f64::NEG_INFINITY));
    for value in [Some(3.0), Some(2.0), None, Some(f64::NAN), Some(5.0)] {
        known.offer(value.map(point));
    }
    [0.0, 1.0, f64::NAN, -4.0].into_iter().for_each(|bound| known.raise(bound));
    assert_eq!((known.best_value(), known.bound(), known.recorded_bound()), (2.0, 1.0, 1.0));
    known.start_ray(point(9.0));
    assert_eq!(known.best_value(), 9.0);
}

#[test]
fn an_unrecorded_bound_proves_nothing_to_a_certificate() {
    for is_recording in [false, true] {
        let mut known = Knowledge::new(&[], is_recording);
        known.offer(Some(point(2.0)));
        known.raise(1.0);
        assert!(!known.is_settled(exact()));
        known.raise_unrecorded(2.0);
        assert!(known.is_settled(exact()));
        assert_eq!(known.is_proved(exact()), !is_recording);
        assert_eq!(known.progress().bound, Some(if is_recording { 1.0 } else { 2.0 }));
    }
}

#[test]
fn bounds_on_variables_narrow_and_never_cross() {
    let mut known = Knowledge::new(&[Interval::from(0.0..=4.0); 3], false);
    known.narrow(&[(1.0..).into(), (..).into(), (5.0..=6.0).into()]);
    assert_eq!(known.bounds(), [1.0..=4.0, 0.0..=4.0, 0.0..=4.0].map(Interval::from));
}

#[test]
fn the_tolerance_follows_the_gap_and_is_never_zero() {
    let mut known = Knowledge::new(&[], false);
    assert!(known.tolerance(exact()) > 0.0);
    known.offer(Some(point(-200.0)));
    assert!((known.tolerance(exact().with_relative(0.01)) - 2.0).abs() < 1e-9);
    assert!((1e-12..1e-6).contains(&known.tolerance(exact())));
}

#[test]
fn a_frontier_is_as_low_as_its_lowest_part() {
    let regions = vec![OpenRegion::whole(3.0), OpenRegion::whole(2.0)];
    assert_eq!(Frontier::new(5.0, regions.clone()).bound(), 2.0);
    assert_eq!(Frontier::new(1.0, regions).bound(), 1.0);
    assert_eq!(Frontier::whole(4.0).bound(), 4.0);
}

#[test]
fn the_lowest_abandoned_node_gives_the_cause_in_any_order() {
    assert_eq!(Abandoned::default().cause(), Cause::Rounding);
    let mut nodes = [(2.0, Cause::Rounding), (1.0, Cause::Breakdown), (1.0, Cause::Stall)];
    for _ in 0..nodes.len() {
        let abandoned = Abandoned::default();
        nodes.iter().for_each(|(bound, cause)| abandoned.add(*bound, cause.clone()));
        assert_eq!(Evidence::from(abandoned.cause()), Evidence::Stalled);
        nodes.rotate_left(1);
    }
    let missing = vec![Constraint::Upper(1)];
    assert_eq!(
        Evidence::from(Cause::MissingBounds(missing.clone())),
        Evidence::MissingBounds(missing)
    );
}

/// Finds the least of 64 numbers, which is 0, by halving ranges of them under a weak bound.
struct Halving;

const WORK_PER_NODE: Work = 100;

impl Brancher for Halving {
    type Node = (u32, u32);
    type Point = Point;

    fn expand(&self, &(start, end): &(u32, u32), _: &Visit) -> Expansion<(u32, u32), Point> {
        let (value, middle) = (f64::from((37 * start + 11) % 64), (start + end) / 2);
        let expansion = match end - start {
            1 => Expansion::new(value).with_point(value, point(value)),
            width => {
                Expansion::new(-f64::from(width)).with_children([(start, middle), (middle, end)])
            }
        };
        expansion.with_work(WORK_PER_NODE)
    }
}

#[test]
fn short_turns_pause_and_then_reach_the_end() {
    let (mut tree, mut known) = (Tree::new((0, 64)), Knowledge::new(&[], false));
    let budget = Limits::default().start();
    let turn = Turn { work: 1, ..Turn::new(exact(), &budget) };
    let mut turns = 0;
    while !grow(&Halving, &mut tree, 1, &turn, &mut known).unwrap() {
        turns += 1;
        assert!(tree.nodes() >= turns, "a turn took no step");
    }
    assert!(turns > 3);
    assert_eq!((known.best_value(), tree.bound()), (0.0, 0.0));
}

#[test]
fn the_steps_of_a_turn_are_the_nodes_that_are_left() {
    let (mut tree, mut known) = (Tree::new((0, 64)), Knowledge::new(&[], false));
    let budget = Limits::default().with_steps(5).start();
    for nodes in [5, 10] {
        let outcome = grow(&Halving, &mut tree, 1, &Turn::new(exact(), &budget), &mut known);
        assert_eq!((outcome, tree.nodes()), (Err(Stop::StepLimit.into()), nodes));
    }
}

#[test]
fn other_limits_are_not_taken_for_a_pause() {
    let cancel = Cancel::new();
    cancel.cancel();
    let limits = [Limits::default().with_cancel(cancel), Limits::default().with_memory(1)];
    for (limits, stop) in limits.into_iter().zip([Stop::Interrupted, Stop::MemoryLimit]) {
        let (budget, mut known) = (limits.start(), Knowledge::new(&[], false));
        let turn = Turn { work: 1, ..Turn::new(exact(), &budget) };
        assert_eq!(grow(&Halving, &mut Tree::new((0, 64)), 1, &turn, &mut known), Err(stop.into()));
    }
}

#[test]
fn a_point_from_another_method_prunes_the_tree() {
    let (mut tree, mut known) = (Tree::new((0, 64)), Knowledge::new(&[], false));
    known.offer(Some(point(-64.0)));
    let budget = Limits::default().start();
    assert_eq!(grow(&Halving, &mut tree, 1, &Turn::new(exact(), &budget), &mut known), Ok(true));
    assert_eq!((tree.nodes(), known.best_value()), (1, -64.0));
}

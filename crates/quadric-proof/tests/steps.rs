//! Proofs that are worked out by hand, against the checker.

use std::collections::HashSet;

use quadric_proof::*;
use quadric_verify::{Error, Proof};

/// `−x²` on `[−1, 1]`. The product of the bounds, `(1 + x)(1 − x) ≥ 0`, proves the minimum of −1.
const CAP: &str = "Minimize\n [ -2 x ^ 2 ] / 2\nBounds\n -1 <= x <= 1\nEnd";
const LOWER: Factor = Factor::Stated(1);
const UPPER: Factor = Factor::Stated(2);
/// What the checker's rounding may cost.
const SLACK: f64 = 1e-9;

/// A log for one block, which is open. `simplify` comes before that.
fn begin(
    variables: usize,
    rows: usize,
    kept_rows: &[usize],
    simplify: &[&dyn Fn(Recorder)],
) -> Log {
    let log = Log::new(std::env::temp_dir(), variables, rows);
    let proof = Recorder::new(&log);
    simplify.iter().for_each(|step| step(proof));
    let rows = kept_rows.iter().map(|&row| (row, false)).collect();
    proof.step(|| Step::Blocks(vec![Members { variables: (0..variables).collect(), rows }]));
    proof.step(|| Step::Open { block: 0, ceiling: None });
    log
}

fn bytes(log: &Log) -> Vec<u8> {
    let mut bytes = Vec::new();
    log.copy(log.length(), &mut bytes).unwrap();
    bytes
}

fn check(model: &str, log: &Log, point: Option<&[f64]>, claim: f64) -> Result<Proof, Error> {
    Recorder::new(log).step(|| Step::End { point, claim });
    quadric_verify::verify(&quadric_io::parse_lp(model).unwrap(), &bytes(log)[..])
}

fn products(level: f64, terms: &[(f64, Factor, Factor)]) -> Lagrangian {
    let mut multiples = Multiples::default();
    terms.iter().for_each(|&(weight, left, right)| multiples.add_product(weight, left, right));
    Lagrangian { level, curvature: 0.0, multiples }
}

/// Adds a frame for [`CAP`] with `x = z`, and its ball. Returns the root and the digest.
fn enclose_cap(log: &Log) -> (Name, u64) {
    let forms = [1.0, -1.0].map(|factor| Source { constraint: 0, factor, limit: -factor });
    let framed = Recorder::new(log).frame(&Frame {
        independent: &[0],
        origin: vec![0.0],
        basis: vec![vec![1.0]],
        dependent: Vec::new(),
        forms: &forms,
        quadrics: Vec::new(),
    });
    // −1 − z² = −2 + (1 + z)(1 − z).
    Recorder::new(log).step(|| Step::Ball(products(-2.0, &[(1.0, LOWER, UPPER)])));
    framed
}

/// On a half of [`CAP`], with the branch's form `t = ±z`: `−t² = −1 + t(1 − t) + (1 − t)`.
fn half(parent: Name, side: usize) -> NodeBound {
    let far = [UPPER, LOWER][side];
    let terms = [(1.0, Factor::Branch(0), far), (1.0, Factor::Stated(0), far)];
    NodeBound { node: parent.child(side), value: -1.0, lagrangian: products(-1.0, &terms) }
}

fn split_cap() -> (Log, Name) {
    let log = begin(1, 0, &[], &[]);
    let (root, _) = enclose_cap(&log);
    Recorder::new(&log).branching(root, || Branching::Split(&[0.0, 1.0]));
    (log, root)
}

fn check_cap(log: &Log) -> Result<Proof, Error> {
    check(CAP, log, Some(&[1.0]), -1.0 - SLACK)
}

#[test]
fn propagation_and_intervals_prove_a_bound_and_no_more() {
    let model = "Minimize\n x\nSubject To\n c: x + y >= 3\nBounds\n y <= 1\nEnd";
    for (limit, is_true) in [(2.0 - SLACK, true), (2.1, false)] {
        let log = begin(2, 1, &[0], &[]);
        let proof = Recorder::new(&log);
        proof.step(|| Step::Propagate { row: 0, variable: 0, is_upper: false, limit });
        proof.step(|| Step::IntervalBound);
        assert_eq!(check(model, &log, Some(&[2.0, 1.0]), limit - SLACK).is_ok(), is_true);
    }
}

#[test]
fn a_refuted_row_proves_infeasibility() {
    let log = begin(1, 1, &[0], &[]);
    Recorder::new(&log).step(|| Step::Refute { row: 0 });
    let model = "Minimize\n x\nSubject To\n c: [ x ^ 2 ] >= 5\nBounds\n x <= 2\nEnd";
    assert!(check(model, &log, None, f64::INFINITY).unwrap().is_infeasible);
}

#[test]
fn merging_substituting_and_fixing_are_understood() {
    // Only the merged row holds `t` from below, and the minimum is then 1 − 2.
    let model = "Minimize\n t - y\nSubject To\n a: t + [ - x ^ 2 ] <= 0\n b: - t + [ x ^ 2 ] <= 0\n\
                 Bounds\n t free\n y <= 2\n 1 <= x <= 3\nEnd";
    let simplify = |proof: Recorder| {
        proof.step(|| Step::Merge { kept: 0, other: 1, is_negated: true });
        proof.step(|| Step::Substitute { variable: 0, row: 0 });
        proof.step(|| Step::Fix(&[(1, true)]));
    };
    let log = begin(3, 2, &[], &[&simplify]);
    Recorder::new(&log).step(|| Step::IntervalBound);
    let proof = check(model, &log, Some(&[1.0, 2.0, 1.0]), -1.0 - SLACK).unwrap();
    assert!(proof.gap().unwrap() < SLACK);
}

#[test]
fn a_lagrangian_proves_its_level_only_if_that_is_true() {
    for (level, is_true) in [(-1.0, true), (-0.9, false)] {
        let log = begin(1, 0, &[], &[]);
        let (node, _) = enclose_cap(&log);
        // A multiplier that is not positive must be left out, since the checker refuses it.
        let lagrangian = products(level, &[(1.0, LOWER, UPPER), (-1.0, LOWER, LOWER)]);
        Recorder::new(&log).bound(|| NodeBound { node, value: level, lagrangian });
        assert_eq!(check(CAP, &log, None, level - SLACK).is_ok(), is_true);
    }
}

#[test]
fn a_split_needs_both_children_in_any_order() {
    for sides in [&[0, 1][..], &[1, 0], &[0], &[1]] {
        let (log, root) = split_cap();
        sides.iter().for_each(|&side| Recorder::new(&log).bound(|| half(root, side)));
        assert_eq!(check_cap(&log).is_ok(), sides.len() == 2, "{sides:?}");
    }
}

#[test]
fn a_mirror_needs_only_its_first_child() {
    let log = begin(1, 0, &[], &[]);
    let (root, _) = enclose_cap(&log);
    Recorder::new(&log).branching(root, || Branching::Mirror(&[0.0, 1.0]));
    Recorder::new(&log).bound(|| half(root, 0));
    assert_eq!(check_cap(&log).unwrap().leaves, 1);
}

#[test]
fn a_bound_on_a_node_that_was_never_made_is_rejected() {
    let (log, root) = split_cap();
    for bound in [half(root, 0), half(root, 1), half(root.child(0), 0)] {
        Recorder::new(&log).bound(|| bound);
    }
    assert!(matches!(check_cap(&log), Err(Error::Rejected { .. })));
}

#[test]
fn only_a_better_bound_is_written_again() {
    let (log, root) = split_cap();
    let is_written = |side, value| {
        let before = log.length();
        Recorder::new(&log).bound(|| NodeBound { value, ..half(root, side) });
        log.length() > before
    };
    let written = [-2.0, -2.0, -3.0, f64::NAN, -1.0].map(|value| is_written(0, value));
    assert_eq!(written, [true, false, false, false, true]);
    assert!(is_written(1, -2.0));
    assert_eq!(check_cap(&log).unwrap().leaves, 3);
}

#[test]
fn names_differ_between_paths_and_between_equal_frames() {
    let log = begin(1, 0, &[], &[]);
    let (first, second) = (enclose_cap(&log), enclose_cap(&log));
    assert_eq!(first.1, second.1);
    let mut level = vec![first.0, second.0, Name::stored(30), Name::stored(31)];
    let mut seen = HashSet::new();
    for _ in 0..14 {
        assert!(level.iter().all(|&name| seen.insert(name)));
        level = level.iter().flat_map(|name| [name.child(0), name.child(1)]).collect();
    }
}

#[test]
fn no_step_is_built_without_a_log() {
    let (proof, built) = (Recorder::default(), std::cell::Cell::new(0));
    proof.step(|| (built.set(1), Step::IntervalBound).1);
    proof.branching(Name::default(), || (built.set(2), Branching::Hold(0)).1);
    proof.bound(|| (built.set(3), half(Name::default(), 0)).1);
    assert_eq!((proof.is_recording(), built.get()), (false, 0));
}

/// Bounds the first half so often that the log outgrows its buffer of 1 MiB twice.
fn lengthen(log: &Log, root: Name) {
    while log.length() < 5 << 19 {
        let value = -1e9 + log.length() as f64;
        Recorder::new(log).bound(|| NodeBound { value, ..half(root, 0) });
    }
}

#[test]
fn a_spilled_log_can_be_copied_midway_and_go_on() {
    let (log, root) = split_cap();
    let head = bytes(&log);
    lengthen(&log, root);
    let mut copied = Vec::new();
    log.copy(head.len() as u64, &mut copied).unwrap();
    assert_eq!(copied, head);

    // The short copy left the file's cursor near its start, and this spills again.
    (0..1 << 20).for_each(|_| Recorder::new(&log).step(|| Step::IntervalBound));
    Recorder::new(&log).bound(|| half(root, 1));
    assert_eq!(bytes(&log).len() as u64, log.length());
    assert!(check_cap(&log).unwrap().leaves > 10_000);
}

#[test]
fn a_later_run_adopts_a_log_and_closes_its_open_node() {
    let (earlier, root) = split_cap();
    lengthen(&earlier, root);
    let node = Name::stored(earlier.stored_number(root.child(1)));

    let later = begin(1, 0, &[], &[]);
    assert!(later.adopt(&bytes(&earlier)[..]).unwrap());
    assert!(bytes(&later) == bytes(&earlier));
    Recorder::new(&later).bound(|| NodeBound { node, ..half(root, 1) });
    assert!(check_cap(&later).unwrap().gap().unwrap() < SLACK);
}

#[test]
fn a_log_that_began_otherwise_is_not_adopted() {
    let log = begin(1, 0, &[], &[]);
    let own = bytes(&log);
    assert!(!log.adopt(&bytes(&begin(2, 0, &[], &[]))[..]).unwrap());
    assert!(!log.adopt(&own[..own.len() - 1]).unwrap());
    assert_eq!(bytes(&log), own);
}

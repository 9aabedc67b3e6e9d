//! Tests of the memory that is charged, against an allocator that counts what is taken.

#[path = "../tests/common/allocator.rs"]
mod allocator;
#[path = "../tests/common/mod.rs"]
mod common;

use allocator::peak;
use common::{assemble, lp};
use quadric_model::Model;

use crate::{memory, verify, verify_within};

/// Charges are for the worst case, but must not turn away a certificate that takes far less.
const MOST_OVERCHARGE: u64 = 8;

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(|i| item(i) + " ").collect()
}

fn indices(count: usize) -> String {
    format!("{count} {}", each(count, |i| i.to_string()))
}

fn vector(length: usize, entry: &str) -> String {
    format!("[{}]", vec![entry; length].join(","))
}

/// Opens the whole model as one block.
fn open(model: &Model) -> String {
    let (variables, rows) = (indices(model.bounds().len()), model.rows().len());
    format!("B 1 {variables} {rows} {} O 0 0", each(rows, |row| format!("{row} 0")))
}

/// The frame `x = z`.
fn identity(size: usize) -> String {
    let basis = each(size, |i| format!("{i} [1]"));
    format!("root: F {} {} {basis} 0", indices(size), vector(size, "0"))
}

/// A concave objective on the unit box, and so many rows that bound the sum of this `power`.
fn boxed(size: usize, rows: usize, power: &str) -> Model {
    let objective = each(size, |i| format!("- x{i}^2"));
    let rows = format!("{} <= 1;", each(size, |i| format!("+ x{i}{power}"))).repeat(rows);
    lp(&format!(
        "min {objective}; st; {rows} bounds; {} end",
        each(size, |i| format!("x{i} <= 1;"))
    ))
}

/// Bisects for the least limit under which the steps are verified. No run may exceed its limit.
#[track_caller]
fn assert_charged(model: &Model, steps: &str) {
    let certificate = assemble(model, &format!("{steps} Z 0 -inf"));
    let (proof, needed) = peak(|| verify(model, &certificate[..]));
    proof.unwrap();
    assert!(needed > 2 * memory::FIXED, "{needed} bytes are too few to show anything");
    let (mut refused, mut enough) = (0, MOST_OVERCHARGE * needed);
    while enough - refused > needed / 16 {
        let limit = refused.midpoint(enough);
        let (proof, taken) = peak(|| verify_within(model, &mut &certificate[..], limit));
        assert!(taken <= limit, "{taken} bytes are taken under a limit of {limit}");
        match proof {
            Ok(_) => enough = limit,
            Err(error) if error.to_string().contains("would take over") => refused = limit,
            Err(error) => panic!("{error}"),
        }
    }
    assert!(enough < MOST_OVERCHARGE * needed, "{needed} bytes are charged far too much");
}

#[test]
fn the_model_its_blocks_and_their_copies_are_charged() {
    for model in [boxed(1, 5000, ""), boxed(11, 2000, ""), boxed(200, 200, "^2")] {
        assert_charged(&model, "");
        assert_charged(&model, &format!("{} O 0 1 0. O 0 1 0.", open(&model)));
    }
    let model = boxed(5000, 0, "");
    assert_charged(&model, &format!("B 5000 {}", each(5000, |i| format!("1 {i} 0"))));
    let model = boxed(230, 1, "");
    assert_charged(&model, &format!("B 230 {}", each(230, |_| indices(230) + "0")));
    assert_charged(&model, &format!("B 230 {}", each(230, |_| indices(230) + "1 0 0")));
}

#[test]
fn terms_that_elimination_adds_are_charged() {
    let products = each(300, |i| each(i, |j| format!("+ x{i}*x{j}")));
    let model = lp(&format!("min t; st; t {products} = 0; end"));
    assert_charged(&model, &format!("E 0 0 {} O 0 1 0.", open(&model)));
}

#[test]
fn frames_and_their_equations_are_charged() {
    let model = boxed(1, 0, "");
    assert_charged(&model, &format!("B 2 1 0 0 0 0 O 1 0 {}", "F 0 0 0 ".repeat(8200)));
    let model = boxed(300, 0, "");
    let flat = format!("F 0 {} {} 0 ", vector(300, "0"), "0 0 ".repeat(300));
    assert_charged(&model, &format!("{} {}", open(&model), flat.repeat(100)));
    let dense = each(300, |i| format!("{i} {}", vector(300 - i, "1")));
    let dense = format!("F {} {} {dense} 0 ", indices(300), vector(300, "0"));
    assert_charged(&model, &format!("{} {}", open(&model), dense.repeat(6)));

    // The same variable is determined again and again, by a row of 300 terms.
    let (sum, bounds) = (each(300, |i| format!("+ x{i}")), each(300, |i| format!("x{i} <= 1;")));
    let model = lp(&format!("min x0; st; {sum} = 1; bounds; {bounds} end"));
    let equations = format!("300 {} {}", "0 ".repeat(300), "1 0 1. ".repeat(300));
    let frame = format!("F 0 {} {} {equations}", vector(300, "0"), "0 0 ".repeat(300));
    assert_charged(&model, &format!("{} {frame}", open(&model)));
}

#[test]
fn facts_and_nodes_are_charged() {
    for (size, count) in [(1, 16_400), (100, 2050)] {
        let model = boxed(size, 0, "");
        let start = format!("{} {}", open(&model), identity(size));
        let split = format!("S root {} ", vector(size + 1, "1"));
        for step in ["L 0 1. 0. ", "D 0 ", &split] {
            assert_charged(&model, &format!("{start} {}", step.repeat(count)));
        }
        assert_charged(&model, &format!("{start} {}", "H root 0 ".repeat(5000)));
        assert_charged(&model, &format!("{start} {}", "Q 0 1. 0. 0 ".repeat(count / size)));
    }
}

#[test]
fn the_matrices_of_a_step_are_charged() {
    let model = boxed(300, 1, "^2");
    let start = format!("{} {} Q 0 -1. 1. 1", open(&model), identity(300));
    assert_charged(&model, &format!("{start} {}", "A -2. 0. 1 1. 0 0 0 ".repeat(3)));
    let tangent = format!("P root 0 0. -2. 0 1 1e-9 0 2 {} 0", vector(300, "0"));
    assert_charged(&model, &format!("{start} {tangent}"));
    // The test of concavity is in the variables, however few the coordinates are.
    let flat = format!("F 0 {} {} 0", vector(300, "0"), "0 0 ".repeat(300));
    assert_charged(&model, &format!("{} {flat} Q 0 -1. 1. 1", open(&model)));
}

#[test]
fn a_frame_that_is_cut_off_takes_no_matrix() {
    // One matrix would take 2 GB.
    let (size, mut model) = (16_000, Model::builder());
    model.variables("x", size, ..);
    let model = model.build().unwrap();
    let certificate = assemble(&model, &format!("{} {}", open(&model), identity(size)));
    for length in (0..certificate.len()).rev().step_by(certificate.len() / 20) {
        let (proof, taken) = peak(|| verify(&model, &certificate[..length]));
        assert!(proof.unwrap_err().to_string().contains("cut off"));
        assert!(taken < 8 << 20, "{taken} bytes for {length}");
    }
}

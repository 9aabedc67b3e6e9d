//! `quadric verify` on certificates that no solver wrote.

use std::fs;
use std::process::Command;

/// One block of three variables and no row, bounded by interval arithmetic.
const INTERVAL_BOUND: &[u8] = b"B\x01\x03\x00\x01\x02\x00O\x00\x00I";

#[track_caller]
fn assert_rejected(model: &str, steps: &[u8], cause: &str) {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["model.lp", "proof"].map(|name| folder.path().join(name));
    fs::write(&paths[0], model.replace(';', "\n")).unwrap();
    fs::write(&paths[1], [b"quadric certificate 1\n", steps].concat()).unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_quadric")).arg("verify").args(paths).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
}

/// The steps for a model of three variables, ending with a point and a claim.
fn with_point(rows: u8, steps: &[u8], point: [f64; 3], claim: f64) -> Vec<u8> {
    let numbers = point.into_iter().chain([claim]).flat_map(f64::to_le_bytes);
    [&[3, rows], steps, b"Z\x01\x06"].concat().into_iter().chain(numbers).collect()
}

#[test]
fn a_far_point_does_not_lower_the_minimum() {
    // The rows add up to t ≥ 1000.
    let model = "min; t; st; a: t + x - y >= 1000; b: x - y <= 0; bounds; x free; y free; end";
    let steps = with_point(2, INTERVAL_BOUND, [0.0, 1e18, 1e18], -1e-9);
    assert_rejected(model, &steps, "misses row a by 1.0e3");
}

#[test]
fn an_infeasible_model_has_no_point() {
    let model = "min; t; st; a: x - y >= 1000; b: x - y <= 0; bounds; x free; y free; end";
    let steps = with_point(2, b"M\x00\x01\x00", [0.0, 1e18, 1e18], f64::INFINITY);
    assert_rejected(model, &steps, "misses row a by 1.0e3");
}

#[test]
fn overflow_does_not_excuse_a_miss() {
    let model = "min; t; st; a: x - y = 0; bounds; x free; y free; end";
    let steps = with_point(1, INTERVAL_BOUND, [0.0, 1e308, 9e307], -1e-9);
    assert_rejected(model, &steps, "misses row a by 1.0e307");
}

#[test]
fn a_frame_that_is_cut_off_is_rejected() {
    // A dense basis for it would take 2 GB. Counts below 2¹⁴ fit in two bytes.
    let size = 16_000;
    let count = |count: usize| [count as u8 | 128, (count >> 7) as u8];
    let all: Vec<u8> = [size].into_iter().chain(0..size).flat_map(count).collect();
    let origin = [&[0x81, 0xfa, 0x01], &vec![0; 4 * size][..]].concat();
    let steps = [&count(size)[..], b"\0B\x01", &all, b"\0O\0\0F", &all, &origin].concat();
    let objective: String = (0..size).map(|i| format!(" + x{i};")).collect();
    assert_rejected(&format!("min; {objective} end"), &steps, "cut off");
}

//! `quadric eigs`, as a user runs it.

use std::process::{Command, Output};

use serde_json::{Value, json};

/// Has the eigenvalues −5, 1, 3 and 3.
const SYMMETRIC: &str =
    "%%MatrixMarket matrix coordinate real symmetric\n4 4 5\n1 1 2\n2 1 1\n2 2 2\n3 3 -5\n4 4 3\n";
/// Has the eigenvalues 1 ± 2i and 2.
const ROTATING: &str =
    "%%MatrixMarket matrix array real general\n3 3\n1\n2\n0\n-2\n1\n0\n7\n7\n2\n";

fn eigs(text: &str, flags: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("matrix.mtx");
    std::fs::write(&path, text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
    command.arg("eigs").arg(path).args(flags.split(' ')).output().unwrap()
}

fn answer(text: &str, flags: &str) -> Value {
    let output = eigs(text, &format!("{flags} --json"));
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn close(found: &Value, expected: &Value) -> bool {
    match (found.as_array(), expected.as_array()) {
        (Some(a), Some(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| close(a, b)),
        _ => (found.as_f64().unwrap() - expected.as_f64().unwrap()).abs() < 1e-12,
    }
}

#[test]
fn each_end_gives_its_values_in_ascending_order() {
    for (text, flags, values) in [
        (SYMMETRIC, "-k 2 --which smallest", json!([-5, 1])),
        (SYMMETRIC, "-k 2 --which largest", json!([3, 3])),
        (SYMMETRIC, "-k 2 --which magnitude", json!([-5, 3])),
        (SYMMETRIC, "-k 1 --near -1", json!([1])),
        (ROTATING, "-k 2 --which magnitude", json!([[1, -2], [1, 2]])),
        (ROTATING, "-k 1 --which largest", json!([[2, 0]])),
        (ROTATING, "-k 1 --near 1", json!([[2, 0]])),
    ] {
        let answer = answer(text, flags);
        assert_eq!(answer["status"], "converged");
        assert!(close(&answer["values"], &values), "{flags}: {answer}");
        assert!(answer["products"].as_u64() > Some(0));
    }
}

#[test]
fn symmetry_is_judged_by_the_entries() {
    let general = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 4\n2 1 4\n";
    assert!(close(&answer(general, "-k 2")["values"], &json!([-4, 4])));
}

#[test]
fn a_time_limit_claims_nothing() {
    let answer = answer(SYMMETRIC, "-k 1 --time-limit 0");
    assert_eq!((&answer["status"], &answer["values"]), (&json!("time_limit"), &json!([])));
}

#[test]
fn the_summary_shows_the_status_and_the_values() {
    let summary = String::from_utf8(eigs(ROTATING, "-k 2").stdout).unwrap();
    assert!(summary.starts_with("status    converged\n"), "{summary}");
    assert!(summary.contains("1.00000000000e0-2.00000000000e0i"), "{summary}");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let oblong = "%%MatrixMarket matrix coordinate real general\n2 3 1\n1 3 1\n";
    for (text, flags, cause) in [
        (SYMMETRIC, "-k 0", "0 eigenvalues"),
        (SYMMETRIC, "-k 5", "that has 4"),
        (SYMMETRIC, "-k 1 --near -5", "singular at the shift -5"),
        (SYMMETRIC, "-k 1 --tolerance -1", "tolerance"),
        (SYMMETRIC, "-k 1 --which middle", "smallest"),
        (oblong, "-k 1", "2 × 3"),
        (&SYMMETRIC.replace("-5", "nan"), "-k 1", "matrix.mtx"),
    ] {
        let output = eigs(text, flags);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}

//! `quadric trs`, as a user runs it.

use std::process::{Command, Output};

use serde_json::{Value, json};

const SADDLE: &str = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 -3\n2 2 1\n";

/// `flags` may name `h.mtx` and `m.mtx`, which holds 4I.
fn trs(hessian: &str, gradient: &str, flags: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let array = "%%MatrixMarket matrix array real general";
    let column =
        format!("{array}\n{} 1\n{}\n", gradient.split(' ').count(), gradient.replace(' ', "\n"));
    for (name, text) in
        [("h.mtx", hessian), ("g.mtx", &column), ("m.mtx", &format!("{array}\n2 2\n4\n0\n0\n4\n"))]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
    command
        .current_dir(&folder)
        .args(["trs", "h.mtx", "g.mtx"])
        .args(flags.split(' '))
        .output()
        .unwrap()
}

fn answer(gradient: &str, flags: &str) -> Value {
    serde_json::from_slice(&trs(SADDLE, gradient, &format!("{flags} --json")).stdout).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-8, "{value} is not {expected}");
}

#[test]
fn the_hard_case_is_reported_with_its_proof() {
    let found = answer("0 4", "--radius 2");
    assert_eq!([&found["status"], &found["case"]], ["optimal", "hard"]);
    assert!(found["evidence"].is_string());
    assert_near(&found["bound"], -8.0);
    assert_near(&found["objective"], -8.0);
    assert_near(&found["multiplier"], 3.0);
    assert_near(&found["x"][1], -1.0);
    assert_near(&answer("0 4", "--radius 4 --norm m.mtx --method fortin")["objective"], -8.0);
    assert_eq!(answer("0 4", "--radius 2 --method gltr")["status"], "stationary");
    let summary = String::from_utf8(trs(SADDLE, "0 4", "--radius 2").stdout).unwrap();
    assert!(summary.starts_with("status          optimal\nobjective       -8\n"), "{summary}");
}

#[test]
fn a_local_nonglobal_minimiser_is_found_or_ruled_out() {
    let found = answer("1 0", "--radius 1 --local-nonglobal");
    assert_near(&found["x"][0], 1.0);
    assert_near(&found["multiplier"], 2.0);
    let absent = answer("3.5 0", "--radius 1 --local-nonglobal");
    assert_eq!((&absent["status"], &absent["x"]), (&json!("absent"), &Value::Null));
    assert_near(&answer("3.5 0", "--radius 1 --local-nonglobal --sphere")["multiplier"], -0.5);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let skewed = "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n";
    for (output, cause) in [
        (trs(skewed, "0 4", "--radius 1"), "H is not symmetric"),
        (trs(SADDLE, "0 nan", "--radius 1"), "g.mtx:4: "),
        (trs(SADDLE, "0 4 1", "--radius 1"), "g has size 3, where 2 is needed"),
        (trs(SADDLE, "0 4", "--radius -1"), "the radius is -1, and must be positive"),
        (trs(SADDLE, "0 4", "--radius 1 --norm h.mtx"), "not positive definite"),
        (trs(SADDLE, "0 4", "--radius 1 --method newton"), "rendl-wolkowicz"),
        (
            trs(SADDLE, "0 4", "--radius 1 --method dca --local-nonglobal"),
            "does not find the local-nonglobal",
        ),
    ] {
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{message}");
    }
}

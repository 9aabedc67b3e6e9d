//! `quadric solve`, as a user runs it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

const BILINEAR: &str = "Maximize\n [ 2 x * y ] / 2\nBounds\n 1 <= x <= 2\n 3 <= y <= 5\nEnd\n";

fn solve(model: &Path, flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
    command.arg("solve").arg(model).args(flags);
    command
}

fn saved(text: &str) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.lp");
    fs::write(&path, text).unwrap();
    (folder, path)
}

fn parsed(output: Output) -> Value {
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn answer(text: &str, flags: &[&str]) -> Value {
    parsed(solve(&saved(text).1, flags).arg("--json").output().unwrap())
}

fn summary(text: &str) -> String {
    String::from_utf8(solve(&saved(text).1, &[]).output().unwrap().stdout).unwrap()
}

#[track_caller]
fn assert_refused(mut command: Command, cause: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{message}");
    assert!(message.contains(cause), "{message}");
}

fn wait_until(condition: impl Fn() -> bool) {
    assert!((0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        condition()
    }));
}

/// A dense box problem that takes far longer than any test waits.
fn hard_model() -> String {
    let pairs = (0..120_u32).flat_map(|i| (0..i).map(move |j| (i, j)));
    let term = |(i, j)| {
        let draw = (f64::from(1000 * i + j).powi(2).sin() * 1e4) as i64;
        let sign = if draw % 2 == 0 { '+' } else { '-' };
        format!("{sign} x{i} * x{j}\n")
    };
    let bounds: String = (0..120).map(|i| format!("-1 <= x{i} <= 1\n")).collect();
    format!("min\n{}bounds\n{bounds}end", pairs.map(term).collect::<String>())
}

#[test]
fn json_is_in_the_files_own_sense() {
    let answer = answer(BILINEAR, &[]);
    let keys: Vec<&String> = answer.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["status", "objective", "bound", "gap", "nodes", "seconds", "x", "evidence"]);
    assert_eq!((&answer["status"], &answer["objective"]), (&json!("optimal"), &json!(10.0)));
    assert_eq!(answer["x"], json!({ "x": 2.0, "y": 5.0 }));
    assert!((10.0..=10.001).contains(&answer["bound"].as_f64().unwrap()));
}

#[test]
fn evidence_is_given_by_name() {
    let infeasible = "min x^2\nst\n cap: x + y <= 1\nbounds\n x >= 2\nend";
    let conflict = answer(infeasible, &[]);
    assert_eq!((&conflict["status"], &conflict["x"]), (&json!("infeasible"), &Value::Null));
    assert_eq!(conflict["evidence"]["constraints"][0], json!({ "kind": "row", "name": "cap" }));
    assert!(summary(infeasible).contains("row cap\n  x >= 2\n  y >= 0"));

    let ray = answer("max x^2\nend", &[]);
    assert_eq!((&ray["status"], &ray["bound"]), (&json!("unbounded"), &Value::Null));
    assert_eq!(ray["evidence"], json!({ "kind": "ray", "direction": { "x": 1.0 } }));
    assert!(summary("min - x\nst\n x^2 - y <= 0\nend").contains("y needs an upper bound"));
}

#[test]
fn limits_return_what_is_known() {
    let model = hard_model();
    assert_eq!(answer(&model, &["--time-limit", "0.3"])["status"], "time_limit");
    let stopped = answer(&model, &["--node-limit", "0"]);
    assert_eq!((&stopped["status"], &stopped["nodes"]), (&json!("node_limit"), &json!(0)));
    assert!(stopped["bound"].as_f64().unwrap() < stopped["objective"].as_f64().unwrap());
    assert_eq!(answer(&model, &["--abs-gap", "1e6"])["status"], "optimal");
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_returns_the_result_so_far_and_saves_the_search() {
    for signal in ["INT", "TERM"] {
        let (folder, path) = saved(&hard_model());
        let checkpoint = folder.path().join("search");
        let mut command = solve(&path, &["--json", "--time-limit", "120", "--checkpoint"]);
        let child = command.arg(&checkpoint).stdout(std::process::Stdio::piped()).spawn().unwrap();
        // The handler has a thread of its own, so a second thread shows that it is in place.
        wait_until(|| fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() > 1);
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -{signal} {}", child.id()))
            .status()
            .unwrap();
        assert_eq!(parsed(child.wait_with_output().unwrap())["status"], "interrupted");
        assert!(fs::read_to_string(checkpoint).unwrap().starts_with("quadric checkpoint "));
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_reaches_the_same_optimum() {
    let mut generate = Command::new(env!("CARGO_BIN_EXE_quadric"));
    generate.args(["generate", "hqcqp", "-n", "16", "-m", "32", "-r", "13"]);
    let text = String::from_utf8(generate.output().unwrap().stdout).unwrap();
    let (folder, path) = saved(&text);
    let checkpoint = folder.path().join("search");
    let run = || {
        let mut command = solve(&path, &["--json", "--checkpoint-interval", "0", "--checkpoint"]);
        command.arg(&checkpoint).stdout(std::process::Stdio::piped()).spawn().unwrap()
    };
    for pause in 0..8 {
        let mut child = run();
        wait_until(|| checkpoint.exists());
        std::thread::sleep(Duration::from_millis(7 * pause));
        child.kill().unwrap();
        assert_ne!(child.wait().unwrap().code(), Some(2));
    }
    let (resumed, whole) = (parsed(run().wait_with_output().unwrap()), answer(&text, &[]));
    assert_eq!(resumed["status"], "optimal");
    assert!(resumed["bound"].as_f64() <= whole["objective"].as_f64());
    assert!(whole["bound"].as_f64() <= resumed["objective"].as_f64());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "a draft is left");
}

#[test]
fn the_point_is_written_to_the_output_file() {
    let (folder, path) = saved(BILINEAR);
    let target = folder.path().join("best.sol");
    assert!(solve(&path, &["--output"]).arg(&target).output().unwrap().status.success());
    let written = fs::read_to_string(target).unwrap();
    assert!(written.starts_with("# Status = optimal\n") && written.ends_with("x 2.0\ny 5.0\n"));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (folder, path) = saved(BILINEAR);
    let with_output = |target: &Path| solve(&path, &["--output", target.to_str().unwrap()]);
    assert_refused(solve(&folder.path().join("absent.lp"), &[]), "absent.lp: ");
    let (_kept, cubic) = saved("min x\nst\n x^3 <= 1\nend");
    assert_refused(solve(&cubic, &["--json"]), "model.lp:3: a term of degree 3");
    assert_refused(solve(&path, &["--gap", "-1"]), "relative gap");
    assert_refused(solve(&path, &["--threads", "0"]), "threads");
    assert_refused(solve(&path, &["--time-limit", "nan"]), "seconds");
    assert_refused(with_output(&folder.path().join("no/such.sol")), "cannot write");
    assert_refused(with_output(&path), "the model itself");
    let other = folder.path().join("other");
    let other = other.to_str().unwrap();
    assert_refused(solve(&path, &["--output", other, "--checkpoint", other]), "two outputs");
    assert_refused(solve(&path, &["--method", "ebl", "--checkpoint", other]), "the method auto");
    assert_refused(solve(&path, &["--memory-limit", "1e-7"]), "would take about");
    assert_eq!(fs::read_to_string(&path).unwrap(), BILINEAR);
}

#[test]
fn a_certificate_is_verified_or_rejected_with_its_reason() {
    let (folder, path) = saved(BILINEAR);
    let certificate = folder.path().join("proof");
    assert!(solve(&path, &["--certificate"]).arg(&certificate).output().unwrap().status.success());
    let verify = |model: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
        command.arg("verify").arg(model).arg(&certificate);
        command
    };
    let proof = parsed(verify(&path).arg("--json").output().unwrap());
    assert_eq!(proof["status"], "verified");
    assert!((10.0..=10.001).contains(&proof["bound"].as_f64().unwrap()));
    assert!(
        String::from_utf8(verify(&path).output().unwrap().stdout)
            .unwrap()
            .contains("maximum    in [9.99")
    );

    let output = verify(&saved(&BILINEAR.replace("<= 5", "<= 6")).1).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("claims the bound 10.0"));
    fs::remove_file(&certificate).unwrap();
    assert_refused(verify(&path), "cannot read");
    assert_refused(solve(&path, &["--certificate", "/no/such/proof"]), "cannot write");
}

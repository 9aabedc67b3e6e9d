//! `quadric convert` and `quadric info`, and what all commands do with files.

use std::fs;
use std::io::{Seek, Write};
use std::process::{Command, Output};

use serde_json::{Value, json};

/// The optimum is 9, at x = y = 1.
const DISC: &str = "max [ 4 x * y ] / 2 + 7\nst\n disc: [ x^2 + y^2 ] <= 2\nend\n";

/// The optimum is 46: 6 of `crew`, 4 of `lots`, 4 of `flow` without `open`, and 6 of `high`.
const CHOICES: &str = "max 2 crew + 4 lots + 3 flow + low + high - open
st
 cap: crew + flow + lots <= 14
 on: open = 0 -> flow <= 4
bounds
 crew <= 6.5
 3 <= lots <= 4.5
 2.5 <= flow <= 4.5
 low <= 5
 high <= 6
generals
 crew lots
binaries
 open
semi-continuous
 flow lots
sos
 pick: S1 :: low:1 high:2
end";

fn quadric(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_ref()).and_then(|()| stdin.rewind()).unwrap();
    Command::new(env!("CARGO_BIN_EXE_quadric")).args(arguments).stdin(stdin).output().unwrap()
}

fn report(command: &str, input: impl AsRef<[u8]>) -> Value {
    let output = quadric(&[command, "-", "--json"], input);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_model_keeps_its_optimum_down_a_pipeline_of_formats() {
    let mut model = DISC.as_bytes().to_vec();
    for (to, found) in [("mps", "MPS"), ("qplib", "QPLIB"), ("fixed-mps", "MPS"), ("lp", "LP")] {
        model = quadric(&["convert", "-", "-", "--to", to], model).stdout;
        assert_eq!(report("info", &model)["format"], found);
        assert!((report("solve", &model)["objective"].as_f64().unwrap() - 9.0).abs() < 1e-5);
    }
}

#[test]
fn a_conversion_that_fails_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.mps.gz");
    let name = path.to_str().unwrap();
    assert!(quadric(&["convert", "-", name], DISC).status.success());
    let written = fs::read(&path).unwrap();
    assert_eq!(report("info", &written)["format"], "MPS");
    let failures = [
        (["convert", "-", name], "<stdin>:3: user cuts"),
        (["convert", name, name], "the model itself"),
        (["convert", name, "-"], "--to"),
    ];
    for (arguments, cause) in failures {
        let output = quadric(&arguments, "min x\nuser cuts\n x <= 1\nend");
        assert!(output.status.code() == Some(2) && text(output.stderr).contains(cause), "{cause}");
    }
    assert_eq!(fs::read(&path).unwrap(), written);
}

#[test]
fn warnings_go_to_standard_error() {
    let output = quadric(&["solve", "-", "--json"], "min [ 3 x^2 ]\nbounds\n x >= 1\nend");
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!((answer["objective"].as_f64().unwrap() - 3.0).abs() < 1e-5);
    assert!(text(output.stderr).starts_with("warning: <stdin>:1: the objective's bracket"));
    let output =
        quadric(&["eigs", "-", "-k", "1"], "%%MatrixMarket matrix array real general\n1 1\n2");
    assert!(output.status.success() && text(output.stderr).starts_with("warning: <stdin>:3: "));
}

#[test]
fn names_stay_text() {
    let names = ["#1", "a b", "\u{1b}[2J", "\u{9b}\u{202e}", "\"q\\"];
    let cards =
        |start: &str, end: &str| names.map(|name| format!("{start}{name:10}{end}\n")).concat();
    let (columns, bounds) = (cards("    ", "gain      -1"), cards(" UP           ", "1"));
    let model = format!("ROWS\n N  gain\nCOLUMNS\n{columns}BOUNDS\n{bounds}ENDATA\n");
    assert!(report("solve", &model)["x"].as_object().unwrap().keys().eq(names));
    let printed = text(quadric(&["solve", "-", "--output", "-"], &model).stdout);
    let lines: Vec<_> = printed.lines().collect();
    for (line, name) in lines[lines.len() - names.len()..].iter().zip(names) {
        assert_eq!(serde_json::from_str::<String>(line.rsplit_once(' ').unwrap().0).unwrap(), name);
    }
    let json = text(quadric(&["solve", "-", "--json"], &model).stdout);
    let converted = quadric(&["convert", "-", "-", "--to", "lp"], &model);
    for shown in [printed, json, text(converted.stdout), text(converted.stderr)] {
        assert!(!shown.is_empty() && !shown.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{shown}");
    }
}

#[test]
fn info_tells_the_convexity_of_each_part() {
    let rows = [
        ("x^2 + y^2 <= 1", "convex", true),
        ("x^2 + y^2 >= 1", "convex", false),
        ("x^2 + y^2 = 1", "convex", false),
        ("- x^2 + 2 x*y - y^2 + z >= 0", "concave", true),
        ("x^2 + 1e-9 x*y <= 1", "indefinite", false),
        ("1e12 x^2 + 2.001 x*y + 1e-12 y^2 <= 1", "indefinite", false),
        // (x + y + z)², and then the same minors of order 2 with the determinant −4.
        ("x^2 + y^2 + z^2 + 2 x*y + 2 x*z + 2 y*z <= 1", "convex", true),
        ("x^2 + y^2 + z^2 + 2 x*y + 2 x*z - 2 y*z <= 1", "indefinite", false),
    ];
    for (row, curvature, is_convex) in rows {
        let info = report("info", format!("min x\nst\n x + y <= 2\n q: {row}\nend"));
        let row = &info["quadratic_rows"][0];
        assert_eq!((&row["name"], &row["curvature"]), (&json!("q"), &json!(curvature)));
        assert_eq!([&row["convex"], &info["convex"]], [is_convex; 2], "{row}");
    }
    let summary = text(quadric(&["info", "-"], DISC).stdout);
    for line in ["problem    nonconvex", "2: 2 one-sided", "indefinite, to maximise", "1: 1 convex"]
    {
        assert!(summary.contains(line), "{summary}");
    }
}

#[test]
fn info_keeps_a_large_model_sparse() {
    // The sum of (xᵢ + xᵢ₊₁ + xᵢ₊₂)² has no dominant diagonal, and would take 20 GB dense.
    let square = |i: usize| {
        let (j, k) = (i + 1, i + 2);
        format!("+ x{i}^2 + x{j}^2 + x{k}^2 + 2 x{i}*x{j} + 2 x{i}*x{k} + 2 x{j}*x{k}\n")
    };
    let squares: String = (0..50_000).map(square).collect();
    for (extra, curvature) in [("", "convex"), ("- 0.01 x700^2", "indefinite")] {
        let info = report("info", format!("min {squares} {extra}\nend"));
        assert_eq!(
            (&info["variables"], &info["objective"]["curvature"]),
            (&json!(50_002), &json!(curvature))
        );
    }
}

#[test]
fn the_discrete_parts_are_counted_converted_and_solved() {
    let mut model = CHOICES.as_bytes().to_vec();
    for to in ["mps", "fixed-mps", "lp"] {
        model = quadric(&["convert", "-", "-", "--to", to], model).stdout;
        let info = report("info", &model);
        let kinds = json!({"continuous": 2, "binary": 1, "integer": 1, "semicontinuous": 1, "semi_integer": 1});
        assert_eq!(info["variable_kinds"], kinds);
        assert_eq!(info["ordered_sets"], json!({"type_1": 1, "type_2": 0}));
        assert_eq!((&info["indicators"], &info["continuous"]), (&json!(1), &json!(false)));
        assert!((report("solve", &model)["objective"].as_f64().unwrap() - 46.0).abs() < 1e-2);
    }
    let summary = text(quadric(&["info", "-"], CHOICES).stdout);
    for line in ["with discrete choices", "1 binary", "sets       1: 1 type-1", "indicators 1"] {
        assert!(summary.contains(line), "{summary}");
    }
    let refusal = text(quadric(&["convert", "-", "-", "--to", "qplib"], CHOICES).stderr);
    assert!(refusal.contains("cannot hold the semi-integer variable `lots`"), "{refusal}");
}

#[test]
fn an_integer_is_printed_with_all_its_digits_and_no_point() {
    let model = "max n\nbounds\n n <= 12345678901.5\ngenerals\n n\nend";
    let arguments = ["solve", "-", "--gap", "0", "--output", "-"];
    let printed = text(quadric(&arguments, model).stdout);
    assert!(
        printed.contains("  n  12345678901\n") && printed.ends_with("\nn 12345678901\n"),
        "{printed}"
    );
}

#[test]
fn a_conflict_names_its_sets_and_indicators() {
    let model = "min x + y\nst\n on: z = 1 -> x >= 1\nbounds\n z = 1\n 1 <= y <= 2\n x <= 2\nbin\n z\n\
                 sos\n pick: S1 :: x:1 y:2\nend";
    let answer = report("solve", model);
    let conflict = answer["evidence"]["constraints"].as_array().unwrap();
    for (kind, name) in [("ordered_set", "pick"), ("indicator", "on")] {
        assert!(conflict.contains(&json!({"kind": kind, "name": name})), "{answer}");
    }
}

#[test]
fn an_edge_list_is_solved_for_its_maximum_cut() {
    let pentagon = "5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n";
    assert_eq!(report("info", pentagon)["format"], "max-cut");
    assert_eq!(report("solve", pentagon)["objective"], 4.0);
}

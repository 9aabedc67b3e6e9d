//! `quadric generate` and `quadric solve --method`, as a user runs them.

use std::process::{Command, Output};

use serde_json::Value;

fn quadric(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
    command.args(arguments.split(' '));
    command
}

fn generate(arguments: &str) -> Output {
    quadric(&format!("generate {arguments}")).output().unwrap()
}

fn solve(model: &[u8], flags: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.lp");
    std::fs::write(&path, model).unwrap();
    quadric(&format!("solve --json {flags}")).arg(path).output().unwrap()
}

fn parsed(output: Output) -> Value {
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_refused(output: Output, cause: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{message}");
    assert!(message.contains(cause), "{message}");
}

#[test]
fn ebl_encloses_the_default_engines_optimum_on_every_family() {
    for family in
        ["hager-phan -n 3", "hager-phan-definite -n 9 -m 4", "hager-phan-semidefinite -n 9"]
    {
        let model = generate(family).stdout;
        let exact = parsed(solve(&model, "--method auto --gap 1e-7"));
        let found = parsed(solve(&model, "--method ebl"));
        assert_eq!((&found["status"], &exact["status"]), (&"optimal".into(), &"optimal".into()));
        let number = |answer: &Value, key: &str| answer[key].as_f64().unwrap();
        let slack = 1e-9 * number(&exact, "objective").abs();
        assert!(number(&found, "bound") <= number(&exact, "objective") + slack, "{family}");
        assert!(number(&exact, "bound") <= number(&found, "objective") + slack, "{family}");
    }
}

#[test]
fn cppa_encloses_the_default_engines_optimum_on_every_family() {
    for family in ["bqp -n 8 -r 6", "ecqp -n 6", "hqcqp -n 6 -m 9 -r 5"] {
        let model = generate(family).stdout;
        let exact = parsed(solve(&model, "--gap 1e-7"))["objective"].as_f64().unwrap();
        let found = parsed(solve(&model, "--method cppa"));
        let [bound, value, gap] = ["bound", "objective", "gap"].map(|k| found[k].as_f64().unwrap());
        let slack = 1e-6 * exact.abs();
        assert!(bound <= exact + slack && exact <= value + slack && value < 0.0, "{family}");
        assert_eq!(found["status"], if gap <= 1e-4 { "optimal" } else { "feasible" });
    }
    assert_refused(generate("bqp -n 8 -r 8"), "the number of negative eigenvalues is 8");
}

#[test]
fn a_generated_network_is_solved_as_it_is_printed() {
    let blend = parsed(solve(&generate("pooling -n 34").stdout, "--gap 1e-2"));
    assert!(blend["status"] == "optimal" && blend["objective"].as_f64().unwrap() < -1.0);
    let dispatch = parsed(solve(&generate("grid -n 2").stdout, "--gap 1e-2"));
    assert!(dispatch["status"] == "optimal" && dispatch["x"]["pg_1"].as_f64().unwrap() > 0.1);
    assert_refused(generate("grid -n 1"), "the number of buses is 1");
}

#[test]
fn a_model_outside_a_methods_scope_is_refused() {
    let ring = b"Minimize\n x\nSubject To\n ring: [ x^2 + y^2 ] = 1\nEnd\n";
    assert_refused(solve(ring, "--method ebl"), "row ring is not convex");
    assert_refused(solve(ring, "--method cppa"), "row ring is not convex");
    for method in ["--method ebl", "--method cppa"] {
        assert_refused(solve(b"min x\nbinaries\n x\nend", method), "x is integer");
    }
    assert_refused(
        solve(ring, "--method guess"),
        "possible values: auto, lifted, spatial, ebl, cppa",
    );
}

#[test]
fn the_seed_fixes_the_model_and_sizes_are_checked() {
    let model = |seed: u64| generate(&format!("hager-phan -n 4 --seed {seed}")).stdout;
    assert!(model(1) == model(1) && model(1) != model(2));
    assert_refused(generate("hager-phan -n 0"), "the number of variables is 0");
    assert_refused(generate("hager-phan -n 5000 -m 100"), "the number of ellipsoids is 100");
}

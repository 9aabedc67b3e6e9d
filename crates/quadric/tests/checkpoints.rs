//! Searches that are stopped and taken up again, and files that must be refused.

mod common;

use std::fs;
use std::path::Path;

use common::*;
use quadric::*;

fn resume(model: &Model, path: &Path, options: &Options) -> Result<Solution, SolveError> {
    Global::new().with_checkpoint(path).solve(model, options)
}

/// The last of many short runs, and how many there were.
fn in_instalments(solver: Global, model: &Model) -> (Solution, usize) {
    let folder = tempfile::tempdir().unwrap();
    let (solver, mut bound) =
        (solver.with_checkpoint(folder.path().join("search")), f64::NEG_INFINITY);
    for run in 1..500 {
        let solution = solver.solve(model, &nodes(3)).unwrap();
        assert!(solution.bound.unwrap() >= bound - 1e-9 && solution.warnings.is_empty());
        bound = solution.bound.unwrap();
        if solution.status != Status::Stopped(Stop::StepLimit) {
            return (solution, run);
        }
    }
    panic!("the search makes no headway");
}

#[test]
fn short_runs_add_up_to_the_optimum() {
    let mut blocks = Model::builder();
    let parts = ["a", "b", "c", "d"]
        .map(|name| Corners::random(18, name.as_bytes()[0].into()).add_to(&mut blocks, name));
    blocks.minimise(parts.into_iter().fold(Quadratic::default(), |sum, part| sum + part));
    let shifted = quadric_testgen::zhao_xing::ecqp(14, 28, 12, 1).unwrap();
    // The binary method would prove the boxes at its root.
    let lifted = || Global::new().with_route(Route::BranchAndCut);
    for (solver, model) in [
        (Global::new(), branching_model()),
        (Global::new(), shifted),
        (lifted(), Corners::random(62, 1).model()),
        (lifted(), blocks.build().unwrap()),
    ] {
        let (whole, (last, runs)) =
            (solve(&model, &one_thread()).unwrap(), in_instalments(solver, &model));
        assert!(runs > 1 && last.status == Status::Optimal, "{runs} runs: {last:?}");
        assert!(last.bound <= whole.objective && whole.bound <= last.objective);
    }
}

#[test]
fn a_finished_search_is_not_repeated_unless_the_gap_is_narrower() {
    let (folder, model) = (tempfile::tempdir().unwrap(), branching_model());
    let path = folder.path().join("search");
    let loose = one_thread().with_gap(Gap::default().with_relative(0.02));
    let [first, second] = [(); 2].map(|()| resume(&model, &path, &loose).unwrap());
    assert_eq!((second.status, second.nodes, second.x), (Status::Optimal, 0, first.x));
    let tight = resume(&model, &path, &one_thread()).unwrap();
    assert!(tight.status == Status::Optimal && tight.gap().unwrap() <= 1e-4 && tight.nodes > 0);
}

#[test]
fn a_file_that_does_not_fit_is_refused_and_left_as_it_is() {
    let (folder, model) = (tempfile::tempdir().unwrap(), branching_model());
    let path = folder.path().join("search");
    resume(&model, &path, &nodes(5)).unwrap();
    let saved = fs::read_to_string(&path).unwrap();
    let refuse = |model: &Model, contents: &str, cause: &str| {
        fs::write(&path, contents).unwrap();
        let refusal = resume(model, &path, &one_thread()).unwrap_err();
        assert!(matches!(&refusal, SolveError::File(text) if text.contains(cause)), "{refusal}");
        assert_eq!(fs::read_to_string(&path).unwrap(), contents);
    };
    (0..saved.len() - 1).step_by(37).for_each(|length| refuse(&model, &saved[..length], "cut off"));
    refuse(&model, &saved.replacen("open -", "open ", 1), "checksum");
    refuse(&model, &saved.replacen("checkpoint 1", "checkpoint 99", 1), "format version 99");
    refuse(&model, "Minimize\n x\nEnd\n", "some other kind of file");
    refuse(&lp("min x; end"), &saved, "another model");

    fs::write(&path, saved.replace('\n', "\r\n")).unwrap();
    assert_eq!(resume(&model, &path, &one_thread()).unwrap().status, Status::Optimal);
    let nowhere = resume(&model, &folder.path().join("no/such"), &one_thread()).unwrap_err();
    assert!(nowhere.to_string().contains("cannot write"));
}

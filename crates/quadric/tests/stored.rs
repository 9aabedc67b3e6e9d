//! Files of format version 1, as they were first written. Every release must open them, whole.

mod common;

use std::fs;

use common::*;
use quadric::*;

const VARIED: &str = include_str!("stored/model.lp");
const BRANCHING: &str = include_str!("stored/branching.lp");

#[test]
fn certificates_prove_what_they_did() {
    let proof =
        verify(&io::parse_lp(VARIED).unwrap(), &include_bytes!("stored/model.certificate")[..])
            .unwrap();
    assert!((-34.27369..-34.27368).contains(&proof.bound.unwrap()));
    assert!((-34.27290..-34.27289).contains(&proof.objective.unwrap()));
    let certificate = include_bytes!("stored/branching.certificate");
    assert!(
        verify(&io::parse_lp(BRANCHING).unwrap(), &certificate[..]).unwrap().gap().unwrap() <= 1e-4
    );
}

#[test]
fn a_checkpoint_gives_back_its_point_its_bound_and_its_proof() {
    let (folder, model) = (tempfile::tempdir().unwrap(), io::parse_lp(BRANCHING).unwrap());
    let path = folder.path().join("search");
    fs::write(&path, include_bytes!("stored/branching.checkpoint")).unwrap();
    let solver = Global::new().with_checkpoint(&path);

    let opened = certified(solver.clone(), &model, &nodes(0));
    assert_confirmed(&model, &opened);
    assert_eq!(opened.0.warnings, [""; 0]);
    assert!(
        (opened.0.bound.unwrap() + 208.7681405818).abs() < 1e-9
            && opened.0.objective.unwrap() <= -206.424976
    );
    let finished = certified(solver, &model, &one_thread());
    assert_confirmed(&model, &finished);
    assert_eq!(finished.0.status, Status::Optimal);
}

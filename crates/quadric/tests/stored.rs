//! Files of each format version, as they were first written. Every release must open them, whole.

mod common;

use std::fs;

use common::*;
use quadric::*;

const VARIED: &str = include_str!("stored/model.lp");
const SCATTERING: &str = include_str!("stored/scattering.lp");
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

#[test]
fn a_checkpoint_of_version_2_gives_back_its_regions() {
    let (folder, model) = (tempfile::tempdir().unwrap(), io::parse_lp(SCATTERING).unwrap());
    let (path, stored) =
        (folder.path().join("search"), include_str!("stored/scattering.checkpoint"));
    fs::write(&path, stored).unwrap();
    let solver = Global::new().with_checkpoint(&path);

    let opened = solver.clone().with_route(Route::Spatial).solve(&model, &nodes(0)).unwrap();
    assert!(opened.objective.unwrap() >= 0.5 - 1e-9);
    assert!((opened.bound.unwrap() - 1.00594534).abs() < 1e-8);
    assert_eq!(fs::read_to_string(&path).unwrap(), stored);
    let finished = solver.solve(&model, &one_thread()).unwrap();
    assert!(finished.status == Status::Optimal && finished.bound.unwrap() >= 0.5);
}

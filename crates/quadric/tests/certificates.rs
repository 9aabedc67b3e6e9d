//! What the engine writes is confirmed by the checker, and no change to it proves anything false.

mod common;

use common::*;
use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[track_caller]
fn confirm(model: &Model, options: &Options) -> Solution {
    let result = certified(Global::new(), model, options);
    assert_confirmed(model, &result);
    assert_eq!(result.0.warnings, [""; 0]);
    result.0
}

fn varied_model() -> Model {
    io::parse_lp(include_str!("stored/model.lp")).unwrap()
}

#[test]
fn each_way_to_an_answer_has_its_steps() {
    let optimal = [
        "max 3 + x; bounds; x = 2; end",
        "min x^2 + x*y + y^2 - x; bounds; x free; y free; end",
        "min x*y; st; x^2 + 2 y^2 = 1; bounds; x free; y free; end",
        "min x^2 + 2 y^2 + x; st; x^2 - y^2 >= 1; bounds; x free; y free; end",
        "min - x*y; st; x + y <= 2; x - y <= 1; - x + y <= 1; - x - y <= 2; bounds; x free; y free; end",
        "min - w^2 + x; st; x^2 + x*y + y^2 <= 1; w - x + y <= 3; w + x >= -3; bounds; x free; y free; w free; end",
        "min - x^2; st; 2 x^2 - y^2 <= 1; 2 y^2 - x^2 <= 1; bounds; x free; y free; end",
        "max y*z; st; x = 3; x*y + x*z <= 6; end",
        "min x*y - z^2; st; x + y + z = 1; 2 x + 2 y + z = 1.5; end",
        "max t; st; 3 t - x*y = 1; x + y <= 2; bounds; t <= 0.6; end",
        "min - x^2 + y; st; x^2 - 2e6 x + y^2 <= -999999999999; bounds; x free; y free; end",
    ];
    for model in optimal.map(lp).into_iter().chain([varied_model()]) {
        assert_eq!(confirm(&model, &one_thread()).status, Status::Optimal);
    }
    let infeasible = [
        "min x; bounds; 2 <= x <= 1; end",
        "min x; st; x + y >= 2; x + y <= 1; bounds; x free; y free; end",
        "min x; st; x + y <= -1; end",
        "min x*y; st; x^2 - 2 x*y + y^2 - x - y <= -1; x^2 + y^2 - 3 x*y >= 2; bounds; -2 <= x <= 2; -2 <= y <= 2; end",
        "min x; st; x - y = 0.1; 2 x - 2 y >= 0.2001; bounds; x <= 1; y <= 1; end",
        "min - u^2; st; x^2 + y^2 <= 1; x + y >= 1.42; bounds; x free; y free; u <= 1; end",
        "min x; st; x^2 + x*y + y^2 <= 1; x*y >= 0.34; bounds; x free; y free; end",
    ];
    for model in infeasible.map(lp) {
        assert_eq!(confirm(&model, &one_thread()).status, Status::Infeasible);
    }
}

#[test]
fn trees_are_confirmed_on_any_threads_and_at_any_limit() {
    for model in [branching_model(), Corners::random(62, 1).model()] {
        assert!(confirm(&model, &Options::default().with_threads(3)).nodes > 3);
        for limit in 0..3 {
            assert_eq!(confirm(&model, &nodes(limit)).status, Status::Stopped(Stop::StepLimit));
        }
    }
}

#[test]
fn what_has_no_proof_is_answered_and_not_claimed() {
    let flat = lp("min x^2 - 2 x*y + y^2 + x - y; bounds; x free; y free; end");
    let (solution, certificate) = certified(Global::new(), &flat, &one_thread());
    assert_eq!(solution.status, Status::Optimal);
    assert!(solution.warnings[0].contains("proves less"));
    let proof = verify(&flat, &certificate[..]).unwrap();
    assert_eq!((proof.x, proof.bound), (solution.x, None));
}

#[test]
fn a_resumed_search_has_one_certificate() {
    for model in [branching_model(), Corners::random(62, 1).model(), varied_model()] {
        let folder = tempfile::tempdir().unwrap();
        let solver = Global::new().with_checkpoint(folder.path().join("search"));
        let is_done = |_| {
            let result = certified(solver.clone(), &model, &nodes(2));
            assert_confirmed(&model, &result);
            assert_eq!(result.0.warnings, [""; 0]);
            result.0.status == Status::Optimal
        };
        assert!((0..200).position(is_done).is_some_and(|runs| runs > 0));
        assert_confirmed(&model, &certified(solver, &model, &nodes(0)));
    }
}

#[test]
fn a_checkpoint_without_a_certificate_gives_only_its_point() {
    let (folder, model) = (tempfile::tempdir().unwrap(), branching_model());
    let path = folder.path().join("search");
    let solver = Global::new().with_checkpoint(&path);
    solver.solve(&model, &nodes(6)).unwrap();
    let result = certified(solver.clone(), &model, &one_thread());
    assert_confirmed(&model, &result);
    assert!(result.0.status == Status::Optimal && result.0.warnings[0].contains("only its point"));

    let saved = std::fs::read(&path).unwrap();
    std::fs::write(&path, &saved[..saved.len() - 100]).unwrap();
    assert!(solver.solve(&model, &one_thread()).unwrap_err().to_string().contains("cut off"));
}

/// The certificate with no point and no claim, so that only its steps hold the bound down.
fn bare(model: &Model) -> (f64, Vec<u8>) {
    let (solution, certificate) = certified(Global::new(), model, &one_thread());
    let ends = [4, 8].map(|width| certificate.len() - 11 - width * model.bounds().len());
    let end = ends.into_iter().find(|&end| certificate[end..].starts_with(b"Z\x01")).unwrap();
    (
        solution.objective.unwrap(),
        [&certificate[..end], b"Z\0", &f64::NEG_INFINITY.to_le_bytes()].concat(),
    )
}

fn tamper(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let at = rng.random_range(22..bytes.len() - 18);
    let read = |at: usize| f64::from_le_bytes(*bytes[at..].first_chunk().unwrap());
    let is_number = |&at: &usize| (1e-9..1e9).contains(&read(at).abs());
    match (rng.random_range(0..10), (at..bytes.len() - 18).find(is_number)) {
        (kind @ 0..6, Some(at)) => {
            let factor = [-1.0, 0.0, f64::NAN, 1e12, 1.001, rng.random_range(0.0..2.0)][kind];
            let changed = factor * read(at);
            bytes[at..at + 8].copy_from_slice(&changed.to_le_bytes());
        }
        // From some leaf to the end, the steps go missing.
        (6, _) => drop(bytes.drain(
            (at..bytes.len() - 10).find(|&at| bytes[at] == b'P').unwrap_or(at)..bytes.len() - 10,
        )),
        (7, _) => drop(bytes.remove(at)),
        _ => bytes[at] = bytes[at].wrapping_add(rng.random_range(1..=3)),
    }
}

#[test]
fn tampering_never_proves_a_false_bound() {
    let ellipsoids = quadric_testgen::zhao_xing::ecqp(5, 10, 4, 2).unwrap();
    let (mut accepted, mut rejected) = (0, 0);
    for model in [varied_model(), ellipsoids, Corners::random(7, 2).model()] {
        let (optimum, certificate) = bare(&model);
        for seed in 0..trials(3000) {
            let mut changed = certificate.clone();
            tamper(&mut changed, &mut ChaCha8Rng::seed_from_u64(seed));
            match verify(&model, &changed[..]) {
                Ok(proof) => {
                    assert!(
                        !proof.is_infeasible && proof.bound <= Some(optimum + 1e-8),
                        "seed {seed}"
                    );
                    accepted += 1;
                }
                Err(_) => rejected += 1,
            }
        }
        for length in (0..certificate.len()).step_by(13) {
            assert!(
                verify(&model, &certificate[..length]).unwrap_err().to_string().contains("cut off")
            );
        }
    }
    assert!(accepted > rejected / 10 && rejected > accepted / 10);
}

#[test]
fn a_certificate_proves_nothing_false_of_a_changed_model() {
    let (text, certificate) = (include_str!("stored/model.lp"), bare(&varied_model()).1);
    let words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
    let mut lowered = 0;
    for (place, word) in words
        .iter()
        .enumerate()
        .filter(|(place, _)| *place > 0 && words[place - 1] != "^ " && words[place - 1] != "/ ")
    {
        let Ok(number) = word.trim().parse::<f64>() else { continue };
        for change in [-0.02, 0.02] {
            let changed = format!(
                "{}{}{}{}",
                words[..place].concat(),
                number + change,
                &word[word.len() - 1..],
                words[place + 1..].concat()
            );
            let model = io::parse_lp(&changed).unwrap();
            let Some(value) = solve(&model, &nodes(20)).unwrap().objective else { continue };
            if let Ok(proof) = verify(&model, &certificate[..]) {
                assert!(!proof.is_infeasible && proof.bound <= Some(value + 1e-8), "{changed}");
                lowered += 1;
            }
        }
    }
    assert!(lowered > 20);
}

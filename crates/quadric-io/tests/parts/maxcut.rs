//! Edge lists, against cuts that are counted edge by edge.

use quadric_io::{Format, Source};
use quadric_model::Sense;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{MAX_CUT, assert_refused, edit, read, warned};

#[test]
fn the_objective_is_the_weight_of_the_cut() {
    let (rng, folder) = (&mut ChaCha8Rng::seed_from_u64(0), tempfile::tempdir().unwrap());
    let path = folder.path().join("graph.mc");
    for nodes in (1..7).cycle().take(40) {
        let mut edge =
            |_| (rng.random_range(0..nodes), rng.random_range(0..nodes), rng.random_range(-9..9));
        let edges: Vec<(usize, usize, i32)> = (0..2 * nodes).map(&mut edge).collect();
        let lines: String =
            edges.iter().map(|(i, j, w)| format!("{} {} {w}\n", i + 1, j + 1)).collect();
        std::fs::write(&path, format!("{nodes} {}\n{lines}", edges.len())).unwrap();
        let model = quadric_io::read(&path).unwrap();
        assert!(model.sense() == Sense::Maximise && !model.is_feasible(&vec![0.5; nodes]));
        for side in 0..1_u32 << nodes {
            let x: Vec<f64> = (0..nodes).map(|i| f64::from(side >> i & 1)).collect();
            let cut: i32 = edges.iter().filter(|(i, j, _)| x[*i] != x[*j]).map(|edge| edge.2).sum();
            assert!(model.is_feasible(&x) && model.objective().value(&x) == f64::from(cut));
        }
    }
}

#[test]
fn comments_are_skipped_and_a_repeated_edge_is_added() {
    let model = read(MAX_CUT).unwrap().0;
    assert_eq!(Source::from_bytes(MAX_CUT).unwrap().format(), Some(Format::MaxCut));
    assert_eq!(
        read(edit(MAX_CUT, "2 3 -1", "% note\n\n3\t2 -1.0 # too")),
        Ok((model.clone(), Vec::new()))
    );
    assert_eq!(warned(&edit(MAX_CUT, "4 5\n1 2 3", "4 6\n1 2 1\n2 1 2"), 4, "line 3 has"), model);
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        ("4 5", "4000000000 5", 2, "too many"),
        ("4 5", "4 99999999999", 7, "ends early"),
        ("4 5", "4 4", 7, "nothing after the 4 edges"),
        ("1 2 3", "0 2 3", 3, "node index `0`"),
        ("1 2 3", "1 5 3", 3, "from 1 to 4"),
        ("1 2 3", "1 2", 3, "3 values"),
        ("1 2 3", "1 2 3 4", 3, "3 values"),
        ("1 2 3", "2 2 3", 3, "end its name in .mc"),
        ("2.5", "2,5", 5, "comma"),
        ("2.5", "nan", 5, "not finite"),
    ];
    assert_refused(MAX_CUT, &faults);
}

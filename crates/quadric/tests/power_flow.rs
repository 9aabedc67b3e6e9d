//! A case file against the same grid as an LP file, written here by way of its admittance matrix.

use std::fmt::Write;

use num_complex::Complex64 as Complex;
use quadric::io::{Source, parse_lp};
use quadric::{Gap, Model, Options, Status};

/// It has a tap, a phase shift, a shunt and an idle branch. The first generator is the cheaper,
/// and the angle limit of the first branch holds it back.
const CASE: &str = "function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3  0  0 0  0 1 1 0 220 1 1.05 0.95
  5 2 40 10 0  0 1 1 0 220 1 1.05 0.95
  8 1 90 30 3 12 1 1 0 220 1 1.05 0.95
];
mpc.gen = [
  1 0 0 80 -80 1 100 1 200 0
  5 0 0 80 -80 1 100 1 200 0
];
mpc.branch = [
  1 8 0.04 0.30 0.06 300 0 0 0    0 1 -30  9
  1 5 0.02 0.25 0    300 0 0 0.97 0 1 -30 30
  5 8 0.03 0.20 0.02 300 0 0 1.02 4 1 -30 30
  1 8 0.01 0.05 0    300 0 0 0    0 0 -30 30
];
mpc.gencost = [
  2 0 0 3 0.02 10 0
  2 0 0 3 0.05 30 0
];";

fn admittance_matrix() -> [[Complex; 3]; 3] {
    let mut matrix = [[Complex::ZERO; 3]; 3];
    matrix[2][2] = Complex::new(0.03, 0.12);
    let branches = [
        (0, 2, [0.04, 0.30, 0.06, 1.0, 0.0]),
        (0, 1, [0.02, 0.25, 0.0, 0.97, 0.0]),
        (1, 2, [0.03, 0.20, 0.02, 1.02, 4.0]),
    ];
    for (from, to, [r, x, b, tap, shift]) in branches {
        let (series, ratio) =
            (Complex::new(r, x).inv(), Complex::from_polar(tap, f64::to_radians(shift)));
        let own = series + Complex::new(0.0, b / 2.0);
        matrix[from][from] += own / ratio.norm_sqr();
        matrix[from][to] -= series / ratio.conj();
        matrix[to][from] -= series / ratio;
        matrix[to][to] += own;
    }
    matrix
}

/// The real part of `weight` times voltage `i` times the conjugate of voltage `k`.
fn terms(weight: Complex, i: usize, k: usize) -> String {
    let (re, im) = (weight.re, weight.im);
    format!(" {re:+} e{i} * e{k} {re:+} f{i} * f{k} {:+} f{i} * e{k} {im:+} e{i} * f{k}", -im)
}

/// It has no variables for the flows, and leaves out the limits that do not bind.
fn lp_form() -> Model {
    let mut text = String::from("min 1000 p0 + 3000 p1 + [ 400 p0^2 + 1000 p1^2 ] / 2\nst\n");
    let loads = [[0.0, 0.0], [0.4, 0.1], [0.9, 0.3]];
    for (i, row) in admittance_matrix().iter().enumerate() {
        for (name, part, load) in
            [('p', Complex::ONE, loads[i][0]), ('q', -Complex::I, loads[i][1])]
        {
            let injected: String = (0..3).map(|k| terms(part * row[k].conj(), i, k)).collect();
            writeln!(text, "- {name}{i} + [{injected} ] = {:+}", -load).unwrap();
        }
        writeln!(text, "[ e{i}^2 + f{i}^2 ] >= 0.9025\n[ e{i}^2 + f{i}^2 ] <= 1.1025").unwrap();
    }
    let turned = -Complex::I * Complex::from_polar(1.0, -f64::to_radians(9.0));
    writeln!(text, "[{} ] <= 0\nbounds", terms(turned, 0, 2)).unwrap();
    text += "0.95 <= e0 <= 1.05\nf0 = 0\np0 <= 2\np1 <= 2\np2 = 0\nq2 = 0\n";
    text += "-0.8 <= q0 <= 0.8\n-0.8 <= q1 <= 0.8\n";
    for name in ["e1", "f1", "e2", "f2"] {
        writeln!(text, "-1.05 <= {name} <= 1.05").unwrap();
    }
    parse_lp(&(text + "end")).unwrap()
}

fn optimum(model: &Model) -> f64 {
    let options = Options::default().with_gap(Gap::default().with_relative(1e-5)).with_threads(1);
    let solution = quadric::solve(model, &options).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    solution.objective.unwrap()
}

#[test]
fn the_example_grid_is_feasible_and_congested() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/valley.m");
    let model = quadric::io::read(path).unwrap();
    let options = Options::default().with_gap(Gap::default().with_relative(1e-2)).with_threads(1);
    let solution = quadric::solve(&model, &options).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    // With no ratings, the dear generator would stay at its least output of 10 MW.
    let dear = model.names().iter().position(|name| name == "pg_2").unwrap();
    assert!(solution.x.unwrap()[dear] > 0.3);
}

#[test]
fn a_case_file_has_the_optimum_of_its_lp_form() {
    let of_case = |text: &str| optimum(&Source::from_bytes(text).unwrap().model().unwrap().0);
    let expected = optimum(&lp_form());
    assert!((of_case(CASE) / expected - 1.0).abs() < 3e-5);
    // The agreement means little unless each of these moves the optimum.
    for (old, new) in [("0.97", "1"), ("1.02 4", "1.02 0"), ("3 12", "0 0"), ("0 0 -30", "0 1 -30")]
    {
        assert!((of_case(&CASE.replace(old, new)) / expected - 1.0).abs() > 3e-4, "{old}");
    }
}

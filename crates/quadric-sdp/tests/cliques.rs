//! The clique relaxation against closed forms and the dense one, and its bound under any multipliers.

use std::collections::HashMap;
use std::f64::consts::PI;

use ndarray::Array2;
use quadric_core::{Budget, Limits};
use quadric_model::{DenseProgram, Interval};
use quadric_sdp::cliques::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Columns = HashMap<(usize, usize), usize>;

fn budget() -> Budget {
    Limits::default().start()
}

/// A matrix on the cliques of a graph. Its diagonal comes first.
fn lift(
    order: usize,
    edges: &[(usize, usize)],
    diagonal: Interval,
    is_complex: bool,
) -> (Program, Columns) {
    let mut program = Program { bounds: vec![diagonal; order], ..Program::default() };
    let mut columns: Columns = (0..order).map(|i| ((i, i), i)).collect();
    for clique in chordal_cliques(order, edges, order).unwrap() {
        for (&i, &j) in clique.iter().flat_map(|i| clique.iter().map(move |j| (i, j))) {
            columns.entry((i.min(j), i.max(j))).or_insert_with(|| {
                let real = program.add_column((..).into());
                program.bounds.extend(is_complex.then_some(Interval::from(..)));
                real
            });
        }
        let entry = |i: usize, j: usize| columns[&(clique[i], clique[j])];
        let parts = |i, j| (entry(i, j), is_complex.then_some(entry(i, j) + 1));
        program.blocks.push(Block::new(clique.len(), parts));
    }
    (program, columns)
}

fn minimum(program: &Program, objective: &Affine) -> f64 {
    let analysis = Analysis::new(program, usize::MAX).unwrap();
    Solver::new(program, &analysis).unwrap().minimise(objective, Goal::within(1e-8), &budget())
}

#[track_caller]
fn assert_tight(bound: f64, value: f64) {
    assert!(
        value - 1e-6 * (1.0 + value.abs()) < bound && bound <= value,
        "{bound} against {value}"
    );
}

fn ring(length: usize) -> Vec<(usize, usize)> {
    (1..length).map(|i| (i - 1, i)).chain([(0, length - 1)]).collect()
}

#[test]
fn odd_cycles_have_their_known_relaxations() {
    for length in [3, 5, 41, 301] {
        let (program, columns) = lift(length, &ring(length), 1.0.into(), false);
        let terms: Vec<_> = ring(length).iter().map(|edge| (columns[edge], 1.0)).collect();
        let size = length as f64;
        assert_tight(minimum(&program, &Affine::new(terms, 0.0)), -size * (PI / size).cos());
    }
}

#[test]
fn a_twist_spreads_evenly_round_a_complex_ring() {
    let (length, twist) = (9, 2.0_f64);
    let (program, columns) = lift(length, &ring(length), (0.5..=1.0).into(), true);
    let mut terms: Vec<_> = ring(length).iter().map(|edge| (columns[edge], -1.0)).collect();
    terms[0].1 = -twist.cos();
    terms.push((terms[0].0 + 1, -twist.sin()));
    assert_tight(minimum(&program, &Affine::new(terms, 0.0)), -9.0 * (twist / 9.0).cos());
}

/// A ring with chords, a random objective, a ball, and a random row.
fn random_pair(seed: u64) -> (Program, Affine, DenseProgram) {
    let (order, mut rng) = (12, ChaCha8Rng::seed_from_u64(seed));
    let mut edges = ring(order);
    edges.extend((0..4).map(|i| (i, rng.random_range(5..order - 1))));
    let (mut program, columns) = lift(order, &edges, (0.0..=order as f64).into(), false);
    program.bounds[0] = 1.0.into();
    let mut draw = || {
        let (mut terms, mut matrix) = (Vec::new(), Array2::zeros((order, order)));
        for &(i, j) in &edges {
            let a = rng.random_range(-1.0..1.0);
            terms.push((columns[&(i, j)], a));
            (matrix[[i, j]], matrix[[j, i]]) = (0.5 * a, 0.5 * a);
        }
        (Affine::new(terms, 0.0), matrix)
    };
    let (objective, row) = (draw(), draw());
    let mut dense = DenseProgram::new(&objective.1).unwrap();
    program.equalities.push(row.0);
    dense.add_equality(&row.1).unwrap();
    for i in 1..order - 1 {
        let mut ball = Array2::zeros((order, order));
        (ball[[0, 0]], ball[[i, i]], ball[[i + 1, i + 1]]) = (-2.0, 1.0, 1.0);
        dense.add_inequality(&ball).unwrap();
        program.rows.push(Affine::new([(i, -1.0), (i + 1, -1.0)], 2.0));
    }
    (program, objective.0, dense)
}

#[test]
fn it_agrees_with_the_dense_relaxation() {
    for seed in 0..8 {
        let (program, objective, dense) = random_pair(seed);
        let dense = quadric_sdp::Relaxation::new(&dense, 24.0);
        let dense = quadric_sdp::solve(&dense, &Default::default(), &budget()).unwrap().bound;
        let sparse = minimum(&program, &objective);
        assert!((sparse - dense).abs() < 1e-5, "seed {seed}: {sparse} against {dense}");
    }
}

/// The unit disc, with a column that equals the sum of its two.
fn disc() -> Program {
    let part = |column: usize| Affine::new([(column, 1.0)], 0.0);
    Program {
        bounds: vec![(-3.0..=3.0).into(); 3],
        equalities: vec![Affine::new([(0, 1.0), (1, 1.0), (2, -1.0)], 0.0); 2],
        cones: vec![[Affine::new([], 1.0), part(0), part(1)]],
        ..Program::default()
    }
}

#[test]
fn cones_repeated_equalities_and_probes_are_solved() {
    let (program, sum) = (disc(), Affine::new([(2, 1.0)], 0.0));
    assert_tight(minimum(&program, &sum), -2.0_f64.sqrt());
    let analysis = Analysis::new(&program, usize::MAX).unwrap();
    let mut solver = Solver::new(&program, &analysis).unwrap();
    assert!(solver.find_centre(&budget()));
    assert_tight(solver.probe(&sum, 6.0, Goal::within(1e-8), &budget()), -2.0_f64.sqrt());
}

#[test]
fn an_empty_program_has_an_infinite_bound() {
    let mut program = disc();
    program.bounds[2].lower = 1.5;
    assert_eq!(minimum(&program, &Affine::new([(0, 1.0)], 0.0)), f64::INFINITY);
    let analysis = Analysis::new(&program, usize::MAX).unwrap();
    assert!(!Solver::new(&program, &analysis).unwrap().find_centre(&budget()));
    assert!(Analysis::new(&program, 8).is_none());
}

#[test]
fn the_bound_holds_for_any_multipliers() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let (complex, columns) = lift(5, &ring(5), (0.5..=1.0).into(), true);
    let twisted: Vec<_> = ring(5).iter().map(|edge| (columns[edge] + 1, 1.0)).collect();
    let (real, objective, _) = random_pair(1);
    let sum = Affine::new([(2, 1.0)], 0.0);
    for (program, objective) in
        [(real, objective), (complex, Affine::new(twisted, 0.0)), (disc(), sum)]
    {
        let analysis = Analysis::new(&program, usize::MAX).unwrap();
        let mut solver = Solver::new(&program, &analysis).unwrap();
        let least = solver.minimise(&objective, Goal::within(1e-9), &budget());
        let (found, mut bounder) = (solver.multipliers(), Bounder::new(&program));
        for noise in [1e-9, 1e-6, 1e-3, 1.0, 1e200, f64::NAN].repeat(30) {
            let mut shake = |x: &f64| x + noise * rng.random_range(-1.0..1.0);
            let [equalities, rows, cones, blocks] =
                &[found.equalities, found.rows, found.cones, found.blocks]
                    .map(|part| part.iter().map(&mut shake).collect::<Vec<_>>());
            let bound = bounder.bound(&objective, Multipliers { equalities, rows, cones, blocks });
            assert!(bound <= least + 1e-7, "{bound} against {least}, at a noise of {noise}");
            assert!(noise > 1.0 || noise.is_nan() || bound >= least - 1e4 * noise - 1e-7);
        }
    }
}

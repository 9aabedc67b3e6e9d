//! The simplex program against duality: a primal and a dual point of equal value are both optimal.

use quadric_convex::Error;
use quadric_convex::simplex::{SimplexQp, SimplexStatus};
use quadric_linop::vector::{add_combination, dot, max_abs, norm};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Solves, checks the answer, and returns the pivots taken.
#[track_caller]
fn solve(vectors: &[f64], costs: &[f64], weight: f64, multipliers: &mut [f64]) -> usize {
    let size = vectors.len() / costs.len();
    let mut program = SimplexQp::new(size);
    let solved = program.solve(vectors, costs, weight, multipliers).unwrap();
    assert_eq!(solved.status, SimplexStatus::Optimal);
    assert!(multipliers.iter().all(|&multiplier| multiplier >= 0.0));
    assert!((multipliers.iter().sum::<f64>() - 1.0).abs() < 1e-14);
    assert!(multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count() <= size + 1);

    let (step, mut sum) = (solved.step, vec![0.0; size]);
    add_combination(&mut sum, multipliers, vectors);
    let heights = vectors.chunks(size).zip(costs).map(|(vector, cost)| dot(vector, step) - cost);
    let primal = heights.fold(f64::MIN, f64::max) + 0.5 * weight * dot(step, step);
    let dual = -0.5 * dot(&sum, &sum) / weight - dot(multipliers, costs);
    let longest = max_abs(vectors);
    let terms = longest * norm(step) + max_abs(costs) + 1e-14 * longest * longest / weight;
    assert!((primal - dual).abs() <= 1e-12 * terms, "{primal} against {dual}");
    solved.pivots as usize
}

fn draw(random: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.random_range(-1.0..1.0)).collect()
}

#[test]
fn random_programs_close_the_gap_even_when_degenerate() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..6000 {
        let (size, count) = (random.random_range(1..12), random.random_range(1..30));
        let (mut vectors, mut costs) = (draw(&mut random, size * count), draw(&mut random, count));
        match case % 5 {
            // Repeats and exact dependence.
            0 => vectors.iter_mut().chain(&mut costs).for_each(|entry| *entry = entry.round()),
            // Dependence to rounding: combinations of two vectors, or of rows of Hilbert's matrix.
            kind @ (1 | 2) => {
                let hilbert = (0..size * size).map(|k| 1.0 / (1 + k / size + k % size) as f64);
                let span = if kind == 1 { draw(&mut random, 2 * size) } else { hilbert.collect() };
                for vector in vectors.chunks_mut(size) {
                    vector.fill(0.0);
                    add_combination(vector, &draw(&mut random, size), &span);
                }
            }
            3 => vectors.chunks_mut(size).for_each(|vector| {
                let length = 10f64.powi(random.random_range(-6..6));
                vector.iter_mut().for_each(|entry| *entry *= length);
            }),
            _ => {}
        }
        if case % 3 == 0 {
            costs.fill(0.0);
        }
        let weight = 10f64.powi(random.random_range(-10..4));
        solve(&vectors, &costs, weight, &mut vec![0.0; count]);
        solve(&vectors, &costs, weight, &mut draw(&mut random, count));
    }
}

#[test]
fn a_warm_start_saves_pivots() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let (vectors, costs) = (draw(&mut random, 30 * 80), draw(&mut random, 80));
    let mut multipliers = [0.0; 80];
    let cold = solve(&vectors, &costs, 0.01, &mut multipliers);
    assert_eq!(solve(&vectors, &costs, 0.01, &mut multipliers), 0);
    assert!(4 * solve(&vectors, &costs, 0.012, &mut multipliers) < cold);
}

#[test]
fn a_tiny_weight_still_gives_the_vertex() {
    // max(d − 1, −3d − 2) is least at d = −¼, where the vectors cancel to 1 part in 10³⁰.
    let mut program = SimplexQp::new(1);
    let solved = program.solve(&[1.0, -3.0], &[1.0, 2.0], 1e-30, &mut [0.0; 2]).unwrap();
    assert_eq!(solved.step, [-0.25]);
}

#[test]
fn bad_input_is_named_and_overflow_is_no_success() {
    let mut program = SimplexQp::new(1);
    let mut status = |vectors: &[f64], costs: &[f64], weight| {
        program.solve(vectors, costs, weight, &mut vec![0.0; costs.len()]).map(|done| done.status)
    };
    assert!(matches!(status(&[], &[], 1.0), Err(Error::Length { .. })));
    assert!(matches!(status(&[1.0, 2.0], &[0.0], 1.0), Err(Error::Length { .. })));
    assert!(matches!(status(&[f64::NAN], &[0.0], 1.0), Err(Error::NotFinite(_))));
    assert!(matches!(status(&[1.0], &[0.0], 0.0), Err(Error::OutOfRange { .. })));
    assert_eq!(status(&[1e300], &[0.0], 1e-300), Ok(SimplexStatus::Stalled));
    assert_eq!(status(&[1e200, -1e200], &[0.0; 2], 1.0), Ok(SimplexStatus::Stalled));
}

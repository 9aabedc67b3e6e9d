//! Seeded convex models, with feasible points that are found without the crate under test.

use quadric_model::{Affine, Model, Quadratic, Sense};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SAMPLES: usize = 30;

pub struct Case {
    pub model: Model,
    /// Feasible points, most of them on the boundary.
    pub points: Vec<Vec<f64>>,
    pub units: Vec<f64>,
    /// The dimension of the feasible set.
    pub dimension: usize,
}

fn draw(random: &mut ChaCha8Rng, size: usize) -> Vec<f64> {
    (0..size).map(|_| random.random_range(-1.0..1.0)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Units run from 1e-3 to 1e3. A box, a rotated ellipsoid or a simplex bounds the set, and in the
/// last two the bounds are loose or missing. Equations tie the last variables to the first.
pub fn case(seed: u64) -> Case {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let (dimension, ties) = (random.random_range(1..6_usize), random.random_range(0..3_usize));
    let (size, shape) = (dimension + ties, seed % 3);
    let units: Vec<f64> = (0..size).map(|_| 10_f64.powf(random.random_range(-3.0..3.0))).collect();
    let centre: Vec<f64> = units.iter().map(|u| u * random.random_range(-20.0..20.0)).collect();
    let mut model = Model::builder();
    let mut scaled = Vec::new();
    for i in 0..size {
        let loose = [1e3, 1e7, f64::INFINITY][random.random_range(0..3)];
        let reach = units[i] * if shape == 0 && i < dimension { 1.0 } else { loose };
        let x = model.variable(format!("x{i}"), centre[i] - reach..=centre[i] + 0.5 * reach);
        scaled.push((x - centre[i]) * units[i].recip());
    }
    let sum =
        |weights: &[f64]| scaled.iter().zip(weights).map(|(u, &w)| u.clone() * w).sum::<Affine>();
    let form = |random: &mut ChaCha8Rng| sum(&draw(random, size));

    let objective = form(random) * form(random) + form(random) * form(random) + form(random);
    model.objective(if random.random() { Sense::Minimise } else { Sense::Maximise }, objective);
    if shape == 1 {
        let squares = (0..size + 2).map(|_| form(random)).map(|root| root.clone() * root);
        let squares: Quadratic = squares.sum();
        model.row("ellipsoid", squares + form(random), ..=1.0);
    } else if shape == 2 {
        let mut corner: Vec<Affine> = scaled[..dimension].to_vec();
        (1..dimension).for_each(|i| corner[i] = corner[i].clone() + scaled[0].clone() * 0.5);
        for (i, side) in corner.iter().enumerate() {
            model.row(format!("side{i}"), side.clone(), -1.0..);
        }
        model.row("lid", corner.into_iter().sum::<Affine>(), ..=1.0);
    }
    if random.random() {
        let axis = form(random);
        model.row("trough", form(random) - axis.clone() * axis, -0.5..);
    }
    let weights: Vec<Vec<f64>> = (0..ties).map(|_| draw(random, dimension)).collect();
    let tie = |k: usize| sum(&weights[k]) - scaled[dimension + k].clone();
    (0..ties).for_each(|k| _ = model.row(format!("tie{k}"), tie(k), 0.0));
    if ties > 0 {
        model.row("again", tie(0) * 3.0, 0.0);
        model.row("mixed", tie(0) * 0.3 + tie(ties - 1) * 7.0, 0.0);
    }
    let model = model.build().unwrap();

    let point = |free: &[f64], length: f64| -> Vec<f64> {
        let all = free.iter().copied().chain(weights.iter().map(|tie| dot(tie, free)));
        all.enumerate().map(|(i, u)| centre[i] + units[i] * length * u).collect()
    };
    let points = (0..SAMPLES).map(|sample| {
        let direction = draw(random, dimension);
        let (mut inside, mut outside) = (0.0, 1e4);
        for _ in 0..60 {
            let middle = 0.5 * (inside + outside);
            let holds = meets_inequalities(&model, &point(&direction, middle));
            *(if holds { &mut inside } else { &mut outside }) = middle;
        }
        point(&direction, inside * if sample % 5 == 0 { 0.5 } else { 1.0 - 1e-9 })
    });
    Case { points: points.collect(), model, units, dimension }
}

/// With no tolerance, unlike the model's own test.
fn meets_inequalities(model: &Model, x: &[f64]) -> bool {
    let rows = model.rows().iter().map(|row| (row.function().value(x), row.range()));
    let mut all = rows.chain(x.iter().copied().zip(model.bounds().iter().copied()));
    all.all(|(value, range)| {
        range.lower == range.upper || (range.lower..=range.upper).contains(&value)
    })
}

//! Models that several tests draw, with optima found by enumeration.

#![allow(dead_code, reason = "each test uses a part")]

use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn lp(text: &str) -> Model {
    io::parse_lp(&text.replace(';', "\n")).unwrap()
}

pub fn one_thread() -> Options {
    Options::default().with_threads(1)
}

pub fn nodes(limit: u64) -> Options {
    one_thread().with_limits(Limits::default().with_steps(limit))
}

/// `QUADRIC_TRIALS=100000 cargo test --release` turns the property tests into a long soak.
pub fn trials(default: u64) -> u64 {
    std::env::var("QUADRIC_TRIALS").map_or(default, |text| text.parse().unwrap())
}

/// Runs every trial, so that a soak reports all the seeds that fail.
pub fn for_seeds(default: u64, trial: impl Fn(u64) + std::panic::RefUnwindSafe) {
    let failed = |&seed: &u64| std::panic::catch_unwind(|| trial(seed)).is_err();
    assert_eq!((0..trials(default)).filter(failed).collect::<Vec<_>>(), [0_u64; 0]);
}

#[track_caller]
pub fn assert_proves(solution: &Solution, minimum: f64) {
    assert_eq!(solution.status, Status::Optimal, "{solution:?}");
    let (objective, bound) = (solution.objective.unwrap(), solution.bound.unwrap());
    let rounding = 1e-9 * (1.0 + minimum.abs());
    assert!(bound <= minimum + rounding && minimum <= objective + rounding, "{bound}, {minimum}");
    assert!(Gap::default().is_closed(objective, bound));
}

/// A quadratic with whole coefficients and no convex square, so that a corner of `[−1, 1]ⁿ` is optimal.
pub struct Corners {
    linear: Vec<f64>,
    /// The lower triangle.
    products: Vec<Vec<f64>>,
}

impl Corners {
    pub fn random(size: usize, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |low: i32, high: i32| f64::from(rng.random_range(low..=high));
        let slope = i32::from(!seed.is_multiple_of(3));
        let linear = (0..size).map(|_| draw(-slope, slope)).collect();
        let mut row =
            |i: usize| (0..=i).map(|j| if i == j { draw(-1, 0) } else { draw(-9, 9) }).collect();
        Self { linear, products: (0..size).map(&mut row).collect() }
    }

    /// Adds its variables, and returns the objective on them.
    pub fn add_to(&self, model: &mut ModelBuilder, name: &str) -> Quadratic {
        let x = model.variables(name, self.linear.len(), -1.0..=1.0);
        let mut objective = Quadratic::default();
        for (i, row) in self.products.iter().enumerate() {
            objective.add_linear(x[i].index(), self.linear[i]);
            row.iter()
                .zip(&x)
                .for_each(|(&a, other)| objective.add_product(x[i].index(), other.index(), a));
        }
        objective
    }

    pub fn model(&self) -> Model {
        let mut model = Model::builder();
        let objective = self.add_to(&mut model, "x");
        model.minimise(objective);
        model.build().unwrap()
    }

    /// The least value among the corners with at most `most` entries of 1, in Gray's order.
    pub fn least_with(&self, most: u32) -> f64 {
        let size = self.linear.len();
        let mut x = vec![-1.0; size];
        let mut value =
            self.products.iter().flatten().sum::<f64>() - self.linear.iter().sum::<f64>();
        let mut least = value;
        for step in 1..1_u32 << size {
            let i = step.trailing_zeros() as usize;
            let others =
                (0..size).filter(|&j| j != i).map(|j| self.products[i.max(j)][i.min(j)] * x[j]);
            value -= 2.0 * x[i] * (self.linear[i] + others.sum::<f64>());
            x[i] = -x[i];
            if (step ^ (step >> 1)).count_ones() <= most {
                least = least.min(value);
            }
        }
        least
    }

    pub fn least(&self) -> f64 {
        self.least_with(u32::MAX)
    }

    /// Makes it concave all over, so that a vertex of any polytope is optimal.
    pub fn make_concave(&mut self) {
        for i in 0..self.linear.len() {
            let row = (0..self.linear.len()).map(|j| self.products[i.max(j)][i.min(j)].abs());
            self.products[i][i] = -0.5 * row.sum::<f64>();
        }
    }
}

/// Many ellipsoids about the origin, which takes a tree of tens of nodes.
pub fn branching_model() -> Model {
    quadric_testgen::zhao_xing::hqcqp(12, 24, 10, 3).unwrap()
}

/// A solution, and its certificate.
pub fn certified(solver: Global, model: &Model, options: &Options) -> (Solution, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    (solver.with_certificate(&path).solve(model, options).unwrap(), std::fs::read(path).unwrap())
}

/// The checker must confirm the solution, to a twentieth of the default gap.
#[track_caller]
pub fn assert_confirmed(model: &Model, (solution, certificate): &(Solution, Vec<u8>)) {
    let text = || io::format_lp(model).unwrap();
    let proof =
        verify(model, &certificate[..]).unwrap_or_else(|error| panic!("{error} on\n{}", text()));
    assert_eq!(
        (proof.is_infeasible, &proof.x),
        (solution.status == Status::Infeasible, &solution.x),
        "{solution:?} on\n{}",
        text()
    );
    assert_eq!(proof.bound.is_some(), solution.bound.is_some(), "{solution:?} on\n{}", text());
    if let Some((proved, found)) = proof.bound.zip(solution.bound) {
        let loss = model.sense().sign() * (found - proved);
        assert!(
            loss <= 0.05 * (found - Gap::default().cutoff(found)),
            "{proved} for {found} on\n{}",
            text()
        );
    }
}

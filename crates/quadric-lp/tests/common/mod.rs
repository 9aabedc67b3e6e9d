//! A plain copy of a program, against which results are checked.
#![allow(dead_code)]

use quadric_core::Limits;
use quadric_lp::{Options, Place, Simplex, Status};
use rand::{RngExt, SeedableRng};
pub use rand_chacha::ChaCha8Rng as Random;

pub const INF: f64 = f64::INFINITY;

pub type Range = (f64, f64);
pub type Row = (Vec<(usize, f64)>, Range);

/// Runs `trial` on each seed. `QUADRIC_TRIALS` sets their number.
pub fn trials(default: u64, mut trial: impl FnMut(u64, &mut Random)) {
    let count = std::env::var("QUADRIC_TRIALS").map_or(default, |text| text.parse().unwrap());
    (0..count).for_each(|seed| trial(seed, &mut Random::seed_from_u64(seed)));
}

pub fn solve(lp: &mut Simplex) -> Status {
    lp.solve(&Options::default(), &Limits::default().start())
}

pub fn whole(random: &mut Random, size: i32) -> f64 {
    f64::from(random.random_range(-size..=size))
}

/// Bounds of any kind that hold `centre`, and often touch it.
pub fn range_around(random: &mut Random, centre: f64) -> Range {
    let mut side = || [0.0, 0.0, 1.0, 2.0, 5.0, INF, INF][random.random_range(0..7)];
    (centre - side(), centre + side())
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub costs: Vec<f64>,
    pub bounds: Vec<Range>,
    pub rows: Vec<Row>,
}

impl Model {
    /// A degenerate program of small whole numbers. Most are feasible.
    pub fn random(random: &mut Random, columns: usize, rows: usize) -> Self {
        let point: Vec<f64> = (0..columns).map(|_| whole(random, 2)).collect();
        let costs = (0..columns).map(|_| whole(random, 1) * whole(random, 4)).collect();
        let bounds = point.iter().map(|&x| range_around(random, x)).collect();
        let mut model = Self { costs, bounds, rows: Vec::new() };
        let other: Vec<f64> = point.iter().map(|x| x + whole(random, 1)).collect();
        let mixed = random.random_bool(0.3);
        for _ in 0..rows {
            let point = if mixed && random.random_bool(0.2) { &other } else { &point };
            model.rows.push(random_row(random, point));
        }
        model
    }

    pub fn build(&self) -> Simplex {
        let mut lp = Simplex::new();
        for (&cost, &(lower, upper)) in self.costs.iter().zip(&self.bounds) {
            lp.add_column(cost, lower, upper).unwrap();
        }
        for (entries, (lower, upper)) in &self.rows {
            lp.add_row(entries, *lower, *upper).unwrap();
        }
        lp
    }

    /// The weak-duality bound of `y`, with the costs times `weight`. A reduced cost that is only
    /// rounding is forgiven an infinite bound.
    pub fn dual_value(&self, y: &[f64], weight: f64) -> f64 {
        let least =
            |slope: f64, (lower, upper): Range| slope * if slope > 0.0 { lower } else { upper };
        let mut slopes: Vec<f64> = self.costs.iter().map(|cost| weight * cost).collect();
        let (mut value, mut size) = (0.0, 0.0_f64);
        for ((entries, limits), &y) in self.rows.iter().zip(y).filter(|(_, y)| **y != 0.0) {
            value += least(y, *limits);
            for &(j, a) in entries {
                slopes[j] -= y * a;
                size = size.max((y * a).abs());
            }
        }
        for (&slope, &bounds) in slopes.iter().zip(&self.bounds) {
            if least(slope, bounds).is_finite() || slope.abs() > 1e-10 * size {
                value += least(slope, bounds);
            }
        }
        value
    }

    /// The worst violation at `x`, relative to the terms. For a ray, finite bounds count as zero.
    pub fn violation(&self, x: &[f64], is_ray: bool) -> f64 {
        let moved = |bound: f64| if is_ray && bound.is_finite() { 0.0 } else { bound };
        let excess = |value: f64, size: f64, (lower, upper): Range| {
            (moved(lower) - value).max(value - moved(upper)) / size
        };
        let columns =
            x.iter().zip(&self.bounds).map(|(&x, &range)| excess(x, 1.0 + x.abs(), range));
        let rows = self.rows.iter().map(|(entries, range)| {
            let size: f64 = entries.iter().map(|&(j, a)| a.abs() * (1.0 + x[j].abs())).sum();
            excess(product(entries, x), 1.0 + size, *range)
        });
        columns.chain(rows).fold(0.0, f64::max)
    }

    /// Checks the certificate of `status`.
    pub fn certify(&self, lp: &Simplex, status: Status, seed: u64) {
        let places = lp.column_places().iter().chain(lp.row_places());
        assert_eq!(places.filter(|&&place| place == Place::Basic).count(), lp.rows());
        match status {
            Status::Optimal => {
                let violation = self.violation(lp.values(), false);
                assert!(violation < 1e-7, "seed {seed}: violation {violation}");
                assert_close(self.dual_value(lp.multipliers(), 1.0), lp.objective(), seed);
            }
            Status::Infeasible => {
                let value = self.dual_value(lp.farkas_ray().unwrap(), 0.0);
                assert!(value > 0.0, "seed {seed}: Farkas value {value}");
            }
            Status::Unbounded => {
                let ray = lp.ray().unwrap();
                let slope: f64 = ray.iter().zip(&self.costs).map(|(x, c)| x * c).sum();
                assert!(slope < 0.0 && self.violation(ray, true) < 1e-9, "seed {seed}: ray");
                assert!(self.violation(lp.values(), false) < 1e-5, "seed {seed}: start of ray");
            }
            _ => panic!("seed {seed}: {status}"),
        }
    }
}

/// A row that holds at `point`. It may be empty, and have zeros and repeated columns.
pub fn random_row(random: &mut Random, point: &[f64]) -> Row {
    let entries: Vec<_> = (0..random.random_range(0..6))
        .map(|_| (random.random_range(0..point.len()), whole(random, 3)))
        .collect();
    let range = range_around(random, product(&entries, point));
    (entries, range)
}

pub fn product(entries: &[(usize, f64)], x: &[f64]) -> f64 {
    entries.iter().map(|&(j, a)| a * x[j]).sum()
}

#[track_caller]
pub fn assert_close(a: f64, b: f64, seed: u64) {
    assert!((a - b).abs() <= 1e-6 * (1.0 + b.abs()), "seed {seed}: {a} against {b}");
}

//! Random models that are built around a point and multipliers that meet the optimality conditions.
//!
//! All numbers are small integers times powers of two, so the optimum is exact.

use quadric_core::Gap;
use quadric_direct::SparseConvex;
use quadric_lifted::Lifted;
use quadric_model::{Interval, Model, ModelBuilder, Quadratic};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::run;

/// How a model is written down.
#[derive(Clone, Copy, Debug)]
struct Style {
    size: usize,
    /// Units differ from 1 by up to two to this power.
    spread: i32,
    /// How far off a bound is that does not bind.
    slack: f64,
}

struct Plant {
    random: ChaCha8Rng,
    style: Style,
    model: ModelBuilder,
    units: Vec<f64>,
    x: Vec<f64>,
    /// The gradient at `x` that the constraints so far would balance.
    gradient: Vec<f64>,
}

impl Plant {
    fn whole(&mut self, low: i32, high: i32) -> f64 {
        self.random.random_range(low..=high).into()
    }

    fn unit(&mut self) -> f64 {
        self.whole(-self.style.spread, self.style.spread).exp2()
    }

    /// Often zero, which makes a constraint that binds degenerate.
    fn multiplier(&mut self) -> f64 {
        self.whole(-1, 3).max(0.0)
    }

    fn add_variable(&mut self, value: f64, bounds: Interval, multiplier: f64) -> usize {
        let unit = self.unit();
        self.model
            .variable(format!("x{}", self.x.len()), bounds.lower * unit..=bounds.upper * unit);
        self.units.push(unit);
        self.x.push(value * unit);
        self.gradient.push(multiplier / unit);
        self.x.len() - 1
    }

    fn terms(&mut self) -> Vec<(usize, f64)> {
        let mut term = || {
            let i = self.random.random_range(0..self.style.size);
            (i, self.whole(-3, 3) / self.units[i])
        };
        vec![term(), term(), term()]
    }

    fn linear(&mut self) -> Quadratic {
        let mut function = Quadratic::default();
        self.terms().into_iter().for_each(|(i, a)| function.add_linear(i, a));
        function
    }

    fn squares(&mut self, count: usize) -> Quadratic {
        let mut sum = Quadratic::default();
        for _ in 0..count {
            let terms = self.terms();
            for &(i, a) in &terms {
                terms.iter().for_each(|&(j, b)| sum.add_product(i, j, a * b));
            }
        }
        sum
    }

    /// `function ≤ level`, with a multiplier if it binds.
    fn add_row(&mut self, function: Quadratic, level: f64, is_equality: bool) {
        let multiplier = if function.value(&self.x) == level { self.multiplier() } else { 0.0 };
        let slopes = function.gradient(&self.x);
        self.gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum -= multiplier * slope);
        let (unit, lower) = (self.unit(), if is_equality { level } else { f64::NEG_INFINITY });
        self.model.row("", unit * function, unit * lower..=unit * level);
    }

    /// `squares ≤ u · v`, which binds with `v` a power of two.
    fn add_cone(&mut self) {
        let mut function = self.squares(2);
        let bounds = (0.0..=self.style.slack.max(1e4)).into();
        let u = self.add_variable(function.value(&self.x) / 8.0, bounds, 0.0);
        let v = self.add_variable(8.0, bounds, 0.0);
        function.add_product(u, v, -1.0 / (self.units[u] * self.units[v]));
        self.add_row(function, 0.0, false);
    }
}

/// A model and its optimum.
fn planted(style: Style, seed: u64) -> (Model, f64) {
    let (random, (model, units, x, gradient)) =
        (ChaCha8Rng::seed_from_u64(seed), Default::default());
    let mut plant = Plant { random, style, model, units, x, gradient };
    for i in 0..style.size {
        let value = plant.whole(-4, 4);
        let (below, multiplier) =
            if i % 3 == 0 { (0.0, plant.multiplier()) } else { (style.slack, 0.0) };
        plant.add_variable(value, (value - below..=value + style.slack).into(), multiplier);
    }
    for _ in 0..style.size {
        let kind = plant.random.random_range(0..6);
        let function = match kind {
            0..3 => plant.linear(),
            3 => plant.squares(2),
            4 => plant.squares(1) + plant.linear(),
            _ => {
                plant.add_cone();
                continue;
            }
        };
        // Rows that bind have no interior in common if there are too many, or if one is zero.
        let is_slack = kind != 0 && (plant.whole(0, 2) > 0.0 || function.value(&plant.x) == 0.0);
        let level = function.value(&plant.x) + if is_slack { plant.whole(1, 9) } else { 0.0 };
        plant.add_row(function, level, kind == 0);
    }
    let mut objective = plant.squares(seed as usize % 3 * style.size / 2);
    for (i, slope) in objective.gradient(&plant.x).into_iter().enumerate() {
        objective.add_linear(i, plant.gradient[i] - slope);
    }
    let objective = plant.unit() * objective;
    let least = objective.value(&plant.x);
    plant.model.minimise(objective);
    (plant.model.build().unwrap(), least)
}

fn trials() -> u64 {
    std::env::var("QUADRIC_TRIALS").ok().and_then(|count| count.parse().ok()).unwrap_or(30)
}

#[test]
fn no_bound_passes_the_optimum_and_nearly_all_reach_it() {
    for (size, spread) in [(6, 0), (6, 12), (40, 0), (40, 12)] {
        for slack in [10.0, 1e9, f64::INFINITY] {
            let style = Style { size, spread, slack };
            let is_open = |&seed: &u64| {
                let (model, least) = planted(style, seed);
                let (outcome, known) = run(&SparseConvex, &model);
                assert!(outcome.is_ok() && known.bound() <= least, "{style:?}, seed {seed}");
                !known.is_settled(Gap::default())
            };
            let open: Vec<u64> = (0..trials()).filter(is_open).collect();
            assert!(open.len() as u64 <= 1 + trials() / 10, "{style:?} leaves {open:?} open");
        }
    }
}

#[test]
fn the_dense_engine_agrees() {
    for seed in 0..10 {
        let (model, _) = planted(Style { size: 4, spread: 0, slack: 10.0 }, seed);
        let (ours, theirs) = (run(&SparseConvex, &model).1, run(&Lifted, &model).1);
        let tolerance = ours.tolerance(Gap::default()) + 1e-4;
        assert!(ours.bound() <= theirs.best_value() + tolerance, "seed {seed}");
        assert!(theirs.bound() <= ours.best_value() + tolerance, "seed {seed}");
    }
}

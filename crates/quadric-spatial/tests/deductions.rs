//! Each deduction is held against feasible points, so that a fault names the step that made it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use quadric_core::{Gap, Limits};
use quadric_method::{Block, Knowledge, Method, Outcome, Turn};
use quadric_model::{Affine, Interval, Model, ModelBuilder, Quadratic, Variable};
use quadric_presolve::Simplified;
use quadric_spatial::{Deduction, Premises, Reason, Row, Spatial, Witness};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The points have few digits and their rows hold exactly, so only the lifting is rounded.
const ROUNDING: f64 = 1e-12;

/// Feasible points with their values, and what has been held against them.
#[derive(Default)]
struct Watch {
    points: Vec<(f64, Vec<f64>)>,
    checks: Mutex<BTreeMap<String, u64>>,
    fault: Mutex<Option<String>>,
}

fn holds(row: &Row, columns: &[f64]) -> bool {
    let (violation, size) = row.violation(columns);
    violation <= ROUNDING * (1.0 + size)
}

fn lies_in(bounds: Interval, x: f64, slack: f64) -> bool {
    let slack = slack * (1.0 + x.abs());
    bounds.lower - slack <= x && x <= bounds.upper + slack
}

impl Witness for Watch {
    fn see(&self, premises: &Premises, deduction: Deduction) {
        for (value, x) in self.points.iter().filter(|point| point.0 < premises.cutoff) {
            let columns = premises.formulation.lift(x);
            let mut limits = premises.bounds.iter().zip(&columns);
            if !limits.all(|(&bounds, &x)| lies_in(bounds, x, 0.0))
                || !premises.rows().iter().all(|row| holds(row, &columns))
            {
                continue;
            }
            let (kind, is_true) = match deduction {
                Deduction::Bounds { reason: Reason::Branching, .. }
                | Deduction::Conflict(Reason::Branching) => continue,
                Deduction::Bounds { column, bounds, reason } => {
                    (format!("{reason:?}"), lies_in(bounds, columns[column], ROUNDING))
                }
                Deduction::Conflict(_) => ("Conflict".into(), false),
                Deduction::Cut(kind, row) => (format!("{kind:?}"), holds(row, &columns)),
                Deduction::Objective(bound) => ("Objective".into(), bound <= value + ROUNDING),
            };
            let kind = kind.split('(').next().unwrap().to_owned();
            *self.checks.lock().unwrap().entry(kind).or_default() += 1;
            if !is_true {
                let fault = || format!("{deduction:?} cuts off {columns:?}");
                self.fault.lock().unwrap().get_or_insert_with(fault);
            }
        }
    }
}

/// Searches for a while, with the cutoff held so far above the best that it leaves points to watch.
fn search(model: &Model, points: &[Vec<f64>], headroom: f64) -> Arc<Watch> {
    let points = points.iter().map(|x| (model.objective().value(x), x.clone())).collect();
    let watch = Arc::new(Watch { points, ..Watch::default() });
    let (method, problem) = (Spatial::with_witness(watch.clone()), Simplified::unchanged(model));
    let (mut search, limits) = (method.start(Block::new(&problem), None), Limits::default());
    let mut known = Knowledge::new(model.bounds(), false);
    let gap = Gap::default().with_relative(-1e9).with_absolute(-headroom);
    while search.account().nodes < 40 {
        let budget = limits.clone().with_steps(40).start();
        if search.advance(&Turn::new(gap, &budget), &mut known) != Ok(Outcome::Paused) {
            break;
        }
    }
    let least = watch.points.iter().map(|point| point.0).fold(f64::INFINITY, f64::min);
    let bound = known.bound().min(known.best_value());
    assert!(bound <= least + 1e-6, "{bound} is above {least}: {:?}", watch.fault);
    watch
}

/// A model as people write them, around points that are feasible by construction.
struct Planted {
    rng: ChaCha8Rng,
    model: ModelBuilder,
    x: Vec<Variable>,
    points: Vec<Vec<f64>>,
}

impl Planted {
    /// Variables are integers, with points that are whole, by `chance`.
    fn new(seed: u64, chance: f64) -> Self {
        let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::builder());
        let size = (3 + seed as usize % 4) * if chance > 0.0 { 2 } else { 1 };
        let mut widths = vec![None; size];
        for width in widths.iter_mut().filter(|_| chance > 0.0) {
            *width = rng.random_bool(chance).then(|| [1, 1, 1, 3][rng.random_range(0..4)]);
        }
        let lows: Vec<i32> = (0..size).map(|_| [0, 0, -16, 8][rng.random_range(0..4)]).collect();
        let count = if seed.is_multiple_of(3) { 1 } else { 12 };
        let mut entry = |(low, width): (&i32, &Option<i32>)| match *width {
            Some(width) => f64::from(rng.random_range(0..=width)),
            None => f64::from(low + rng.random_range(0..=24)) / 8.0,
        };
        let mut point = || lows.iter().zip(&widths).map(&mut entry).collect();
        let points = (0..count).map(|_| point()).collect();
        let x = lows.iter().enumerate().map(|(i, &low)| {
            if let Some(width) = widths[i] {
                return model.integer(format!("x{i}"), 0.0..=f64::from(width));
            }
            let room = [3.0, 3.0, 3.0, 3.0, 1e3, 1e9, f64::INFINITY][rng.random_range(0..7)];
            model.variable(format!("x{i}"), f64::from(low) / 8.0..=f64::from(low) / 8.0 + room)
        });
        let x = x.collect();
        Self { rng, model, x, points }
    }

    fn weight(&mut self) -> f64 {
        f64::from(self.rng.random_range(-12..=12)) / 4.0
    }

    fn variable(&mut self) -> Variable {
        self.x[self.rng.random_range(0..self.x.len())]
    }

    fn form(&mut self, terms: usize) -> Affine {
        (0..terms).map(|_| self.weight() * self.variable()).sum()
    }

    fn function(&mut self) -> Quadratic {
        let [a, b, c, d] = [(); 4].map(|()| self.variable());
        match self.rng.random_range(0..8) {
            0 | 1 => self.form(3).into(),
            2 => a * self.form(3) + self.form(2),
            3 => (a - b) * (a - b) + (c - d) * (c - d),
            4 => (0..3).map(|_| self.form(3)).map(|form| form.clone() * form).sum::<Quadratic>(),
            5 => (a - 1.0) * (a - 1.0) + 2.0 * (b * b) - 3.0 * (c * d),
            6 => a * b,
            _ => (0..6).map(|_| self.variable() * self.form(2)).sum(),
        }
    }

    /// Adds a flow that a new binary switches on through a big-M, and returns its cost.
    fn switched_flow(&mut self, number: usize) -> Quadratic {
        let (flow, switch) = (
            self.model.variable(format!("flow{number}"), 0.0..=3.0),
            self.model.binary(format!("on{number}")),
        );
        self.model.row("", flow - [3.0, 50.0, 1e9][number % 3] * switch, ..=0.0);
        for point in &mut self.points {
            let is_on = f64::from(self.rng.random_bool(0.6));
            point.extend([is_on * f64::from(self.rng.random_range(0..=24)) / 8.0, is_on]);
        }
        self.x.extend([flow, switch]);
        flow * flow + (self.weight() - 2.0) * flow + 2.0 * switch
    }

    /// With linear rows over many variables, such as cuts are made from.
    fn finish_mixed(mut self) -> (Model, Vec<Vec<f64>>) {
        let costs: Quadratic = (0..3).map(|number| self.switched_flow(number)).sum();
        for _ in 0..6 {
            let terms = self.rng.random_range(2..9);
            let form = Quadratic::from(self.form(terms));
            let high = self.points.iter().map(|x| form.value(x)).fold(f64::MIN, f64::max);
            self.model.row("", form, ..=high + 0.125);
        }
        let slopes = self.form(12);
        self.finish(costs + slopes)
    }

    fn finish(mut self, costs: Quadratic) -> (Model, Vec<Vec<f64>>) {
        for _ in 0..self.rng.random_range(1..6) {
            let function = self.function();
            let values = self.points.iter().map(|x| function.value(x));
            let (low, high) =
                (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
            let ranges = [(low..).into(), (..=high).into(), Interval::from(low..=high)];
            self.model.row("", function, ranges[self.rng.random_range(0..3)]);
        }
        let objective = self.function() + self.function();
        self.model.minimise(objective + costs);
        (self.model.build().unwrap(), self.points)
    }
}

/// Holds every deduction on the models that `plant` makes, and requires some of each of the `kinds`.
fn watch_all(plant: impl Fn(u64) -> (Model, Vec<Vec<f64>>), kinds: &str) {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(200, |text| text.parse().unwrap());
    let mut checks = BTreeMap::<String, u64>::new();
    for seed in 0..trials {
        let (model, points) = plant(seed);
        let watch = search(&model, &points, [1.0, 8.0, 50.0][seed as usize / 3 % 3]);
        let text = quadric_io::format_lp(&model).unwrap();
        assert_eq!(*watch.fault.lock().unwrap(), None, "seed {seed}:\n{text}");
        for (kind, count) in watch.checks.lock().unwrap().iter() {
            *checks.entry(kind.clone()).or_default() += count;
        }
    }
    for kind in kinds.split(' ') {
        assert!(checks.get(kind) >= Some(&10), "too few checks of {kind}: {checks:?}");
    }
}

#[test]
fn no_deduction_cuts_off_a_feasible_point() {
    let kinds = "Rule Term Quadratic ReducedCost Optimisation Objective \
                 Envelope Tangent Rlt Cone Cycle Minor Cutoff";
    watch_all(|seed| Planted::new(seed, 0.0).finish(Quadratic::default()), kinds);
}

#[test]
fn no_deduction_from_integers_cuts_off_a_whole_point() {
    let kinds = "Probing Tightened Perspective Chord ImpliedBound Clique Cover Rounding";
    watch_all(|seed| Planted::new(seed, 0.75).finish_mixed(), kinds);
}

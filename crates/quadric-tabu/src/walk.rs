//! A point, with what each step from it would change.

use quadric_model::Model;

use crate::landscape::{Axis, Entry, Function, Landscape};

/// A step is down or up.
pub(crate) const WAYS: [f64; 2] = [-1.0, 1.0];
/// A row holds to within this share of its coefficients, so that one in tiny units still counts.
const ROUNDING: f64 = 1e-9;
/// The operations of updating a slope, and of pricing an entry of a row.
const SLOPE_WORK: u64 = 3;
const PRICE_WORK: u64 = 8;

pub(crate) struct Walk<'a> {
    landscape: &'a Landscape,
    pub x: Vec<f64>,
    /// Of each function.
    values: Vec<f64>,
    /// Of each entry, without its square.
    slopes: Vec<f64>,
    /// The price of a unit of violation of each row.
    weights: Vec<f64>,
    /// What each step adds to the priced violation of an entry's row.
    prices: Vec<[f64; 2]>,
    /// Their sum for each variable.
    pub penalties: Vec<[f64; 2]>,
    /// What each step adds to the objective; infinite if it leaves the bounds.
    pub costs: Vec<[f64; 2]>,
    /// The rows that do not hold.
    pub broken: Vec<usize>,
    pub work: u64,
}

impl<'a> Walk<'a> {
    /// At the point of the lattice that is nearest to `start`.
    pub fn new(landscape: &'a Landscape, start: &[f64]) -> Self {
        let Landscape { axes, functions, entries, .. } = landscape;
        let x: Vec<f64> = axes.iter().zip(start).map(|(axis, &x)| axis.nearest(x)).collect();
        let mut values: Vec<f64> = functions.iter().map(|function| function.constant).collect();
        let mut work = 0;
        let slope = |entry: &Entry| {
            let partners = entry.partners.iter();
            let mixed: f64 = partners.map(|&(other, a)| a * x[entries[other].variable]).sum();
            let own = x[entry.variable];
            values[entry.function] += own * (entry.linear + entry.square * own + 0.5 * mixed);
            work += PRICE_WORK + SLOPE_WORK * entry.partners.len() as u64;
            entry.linear + mixed
        };
        let mut walk = Self {
            landscape,
            slopes: entries.iter().map(slope).collect(),
            weights: functions.iter().map(|function| function.unit.recip()).collect(),
            prices: vec![[0.0; 2]; entries.len()],
            penalties: vec![[0.0; 2]; x.len()],
            costs: vec![[0.0; 2]; x.len()],
            broken: Vec::new(),
            values,
            work,
            x,
        };
        (0..axes.len()).for_each(|variable| walk.cost(variable));
        (1..functions.len()).for_each(|row| walk.price(row, false));
        walk
    }

    pub fn objective(&self) -> f64 {
        self.values[0]
    }

    /// What a step adds to the function of an entry.
    fn change(&self, entry: usize, way: f64) -> f64 {
        let Entry { variable, square, .. } = self.landscape.entries[entry];
        let step = way * self.landscape.axes[variable].stride;
        step * (self.slopes[entry] + square * (2.0 * self.x[variable] + step))
    }

    fn cost(&mut self, variable: usize) {
        let (bounds, x) = (self.landscape.axes[variable].bounds, self.x[variable]);
        let cost =
            |way, has_room| if has_room { self.change(variable, way) } else { f64::INFINITY };
        self.costs[variable] = [cost(WAYS[0], x > bounds.lower), cost(WAYS[1], x < bounds.upper)];
    }

    fn violation(&self, row: usize, value: f64) -> f64 {
        let Function { range, unit, .. } = self.landscape.functions[row];
        let excess = (range.lower - value).max(value - range.upper);
        if excess > (ROUNDING * unit).min(0.5 * Model::TOLERANCE) { excess } else { 0.0 }
    }

    fn price(&mut self, row: usize, was_broken: bool) {
        let (value, entries) = (self.values[row], self.landscape.functions[row].entries.clone());
        let now = self.violation(row, value);
        if now > 0.0 && !was_broken {
            self.broken.push(row);
        } else if now == 0.0 && was_broken {
            self.broken.retain(|&other| other != row);
        }
        self.work += PRICE_WORK * (1 + entries.len() as u64);
        for entry in entries {
            let variable = self.landscape.entries[entry].variable;
            for (side, way) in WAYS.into_iter().enumerate() {
                let price = self.weights[row]
                    * (self.violation(row, value + self.change(entry, way)) - now);
                self.penalties[variable][side] += price - self.prices[entry][side];
                self.prices[entry][side] = price;
            }
        }
    }

    pub fn step(&mut self, variable: usize, way: f64) {
        let landscape = self.landscape;
        let (axis, before) = (landscape.axes[variable], self.x[variable]);
        let (step, after) = (way * axis.stride, axis.nearest(before + way * axis.stride));
        self.x[variable] = after;
        for &number in std::iter::once(&variable).chain(&landscape.in_rows[variable]) {
            let Entry { function, square, ref partners, .. } = landscape.entries[number];
            let was_broken = self.violation(function, self.values[function]) > 0.0;
            self.values[function] += step * (self.slopes[number] + square * (before + after));
            partners.iter().for_each(|&(other, weight)| self.slopes[other] += weight * step);
            self.work += SLOPE_WORK * partners.len() as u64;
            if function > 0 {
                self.price(function, was_broken);
            }
        }
        for &(other, weight) in &landscape.entries[variable].partners {
            let change = weight * step * landscape.axes[other].stride;
            self.costs[other] = [self.costs[other][0] - change, self.costs[other][1] + change];
        }
        self.cost(variable);
    }

    /// Adds `share` of its first weight to each broken row.
    pub fn press(&mut self, share: f64) {
        for place in 0..self.broken.len() {
            let row = self.broken[place];
            self.weights[row] += share / self.landscape.functions[row].unit;
            self.price(row, true);
        }
    }
}

impl Axis {
    fn nearest(self, x: f64) -> f64 {
        let Self { bounds, stride } = self;
        if bounds.upper - bounds.lower > stride {
            x.round().max(bounds.lower).min(bounds.upper) + 0.0
        } else if x - bounds.lower < bounds.upper - x {
            bounds.lower
        } else {
            bounds.upper
        }
    }
}

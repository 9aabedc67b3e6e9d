//! The dual simplex method (Lemke 1954) for `min cost'z` with `lowⱼ ≤ axisⱼ'z ≤ highⱼ`.
//!
//! Every axis has two finite limits, so any basis is dual feasible, whatever the cost and the
//! limits. One basis therefore serves a whole tree.

use quadric_linop::vector::{add_combination, add_scaled, dots, scale};

/// With axes of length 1, a smaller violation or pivot is rounding.
const MIN_VIOLATION: f64 = 1e-10;
const MIN_PIVOT: f64 = 1e-8;
/// Pivots allowed for each variable. Only cycling takes more.
const MAX_PIVOTS: usize = 10;

pub(super) struct Simplex {
    size: usize,
    /// One after another. The first `size` are the unit vectors.
    pub axes: Vec<f64>,
    /// The axes that are at a limit, and for each the step in `z` that moves it alone by 1.
    basis: Vec<usize>,
    steps: Vec<f64>,
    /// For each basic axis: whether it is at its upper limit, and its rate in a sum of axes.
    is_high: Vec<bool>,
    rates: Vec<f64>,
    entering: Vec<f64>,
    /// For each axis: positive at its lower limit, negative at its upper.
    pub multipliers: Vec<f64>,
    pub z: Vec<f64>,
    pub values: Vec<f64>,
}

impl Simplex {
    pub fn new(size: usize, others: impl Iterator<Item = f64>) -> Self {
        let identity = (0..size * size).map(|place| f64::from(place % (size + 1) == 0));
        let axes: Vec<f64> = identity.chain(others).collect();
        let (by_axis, by_variable) = (vec![0.0; axes.len() / size], vec![0.0; size]);
        Self {
            size,
            basis: (0..size).collect(),
            steps: axes[..size * size].to_vec(),
            axes,
            is_high: vec![false; size],
            rates: by_variable.clone(),
            entering: by_variable.clone(),
            multipliers: by_axis.clone(),
            z: by_variable,
            values: by_axis,
        }
    }

    /// Drops the rounding that pivots have gathered.
    pub fn reset(&mut self) {
        self.basis.iter_mut().zip(0..).for_each(|(axis, place)| *axis = place);
        self.steps.copy_from_slice(&self.axes[..self.size * self.size]);
    }

    pub fn axis(&self, index: usize) -> &[f64] {
        &self.axes[index * self.size..][..self.size]
    }

    /// Raises the dual value to the optimum, or just past `enough`. True if `z` is then feasible.
    pub fn solve(&mut self, cost: &[f64], limits: &[[f64; 2]], enough: f64) -> bool {
        dots(&mut self.rates, &self.steps, cost);
        self.multipliers.fill(0.0);
        let mut value = 0.0;
        for ((&axis, rate), is_high) in
            self.basis.iter().zip(&mut self.rates).zip(&mut self.is_high)
        {
            (self.multipliers[axis], *is_high) = (*rate, *rate < 0.0);
            *rate = limits[axis][usize::from(*is_high)];
            value += self.multipliers[axis] * *rate;
        }
        self.z.fill(0.0);
        add_combination(&mut self.z, &self.rates, &self.steps);

        for _ in 0..MAX_PIVOTS * self.size {
            if value >= enough {
                break;
            }
            let Some((axis, shortfall)) = self.most_violated(limits) else { return true };
            dots(&mut self.rates, &self.steps, &self.axes[axis * self.size..][..self.size]);
            let needed = 2.0 * (enough - value) / shortfall.abs();
            let leaving = self.first_to_vanish(shortfall.signum()).filter(|pair| pair.0 < needed);
            let change = leaving.map_or(needed, |pair| pair.0) * shortfall.signum();
            self.basis
                .iter()
                .zip(&self.rates)
                .for_each(|(&other, rate)| self.multipliers[other] -= change * rate);
            (self.multipliers[axis], value) =
                (self.multipliers[axis] + change, value + change * shortfall);
            let Some((_, place)) = leaving else { break };
            self.pivot(place, axis, shortfall);
        }
        false
    }

    /// An axis, and how far it must rise to meet its limits.
    fn most_violated(&mut self, limits: &[[f64; 2]]) -> Option<(usize, f64)> {
        self.values[..self.size].copy_from_slice(&self.z);
        dots(&mut self.values[self.size..], &self.axes[self.size * self.size..], &self.z);
        let shortfalls = self
            .values
            .iter()
            .zip(limits)
            .map(|(value, &[low, high])| value.max(low).min(high) - value);
        let worst = shortfalls.enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        worst.filter(|(_, shortfall)| shortfall.abs() > MIN_VIOLATION)
    }

    /// How far the entering multiplier can go with this `sign`, and the place of the one that then ends.
    fn first_to_vanish(&self, sign: f64) -> Option<(f64, usize)> {
        let ratio = |place: usize| {
            let side = if self.is_high[place] { -1.0 } else { 1.0 };
            let fall = side * sign * self.rates[place];
            (fall > MIN_PIVOT)
                .then(|| ((side * self.multipliers[self.basis[place]]).max(0.0) / fall, place))
        };
        (0..self.size).filter_map(ratio).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn pivot(&mut self, place: usize, axis: usize, shortfall: f64) {
        self.entering.copy_from_slice(&self.steps[place * self.size..][..self.size]);
        scale(&mut self.entering, self.rates[place].recip());
        for (step, &rate) in self.steps.chunks_exact_mut(self.size).zip(&self.rates) {
            add_scaled(step, -rate, &self.entering);
        }
        self.steps[place * self.size..][..self.size].copy_from_slice(&self.entering);
        add_scaled(&mut self.z, shortfall, &self.entering);
        self.multipliers[self.basis[place]] = 0.0;
        (self.basis[place], self.is_high[place]) = (axis, shortfall < 0.0);
    }
}

//! Mixed-integer rounding of a combination of rows (Marchand and Wolsey 2001).
//!
//! Each column and each row's slack is written as its distance from a bound, which gives
//! `Σ aᵢ tᵢ ≤ b` with every `tᵢ ≥ 0`. With `f` for the fraction of `b`, a whole `tᵢ` then gets
//! `⌊aᵢ⌋ + (frac aᵢ − f)⁺ / (1 − f)`, any other gets `min(aᵢ, 0) / (1 − f)`, and the limit is `⌊b⌋`.
//! On a row of the tableau this is Gomory's cut.

use quadric_method::Work;

use super::target::Target;
use crate::interval::{Span, WHOLE_TOLERANCE};
use crate::reduce::{Logic, VariableBound};
use crate::row::Row;

/// A fraction nearer than this to a whole number would give a weak cut with huge coefficients.
const MIN_FRACTION: f64 = 0.02;
/// So many of the coefficients are tried as the divisor, and then parts of the best.
const MAX_DIVISORS: usize = 6;
const PARTS: [f64; 3] = [0.5, 0.25, 0.125];
/// A sum is trusted to this share of its terms, which is far above its rounding.
const ERROR: f64 = 1e-13;
/// The error in a coefficient is charged over the column's range, up to this many times its value.
const REACH: f64 = 1e3;
const WORK_PER_ENTRY: Work = 12;

/// Where a distance is measured from.
#[derive(Clone, Copy)]
enum Origin {
    Bound(usize, f64),
    VariableBound(usize, VariableBound),
    Limit(usize, f64),
}

#[derive(Clone, Copy)]
struct Distance {
    origin: Origin,
    /// 1 from a lower bound, and −1 from an upper one.
    way: f64,
    weight: f64,
    value: f64,
    /// The length in which it is compared with others, or zero if it is whole.
    unit: f64,
}

/// A sparse sum of rows, with the size of the terms of each entry.
pub(crate) struct Sum {
    pub weights: Vec<f64>,
    sizes: Vec<f64>,
    pub columns: Vec<usize>,
}

impl Sum {
    fn add(&mut self, column: usize, weight: f64) {
        if self.sizes[column] == 0.0 && weight != 0.0 {
            self.columns.push(column);
        }
        self.weights[column] += weight;
        self.sizes[column] += weight.abs();
    }

    fn clear(&mut self) {
        self.columns
            .drain(..)
            .for_each(|column| (self.weights[column], self.sizes[column]) = (0.0, 0.0));
    }

    /// Whether the entry is more than what rounding leaves of a zero.
    pub fn has(&self, column: usize) -> bool {
        self.weights[column].abs() > 100.0 * ERROR * self.sizes[column]
    }
}

pub(crate) struct Rounder<'a> {
    pub target: Target<'a>,
    logic: &'a Logic,
    pub rows: Vec<&'a Row>,
    pub activities: Vec<f64>,
    pub sum: Sum,
    distances: Vec<Distance>,
    /// The limit `b`, and the size of its terms.
    limit: f64,
    size: f64,
    pub work: Work,
}

impl<'a> Rounder<'a> {
    pub fn new(target: Target<'a>, logic: &'a Logic, rows: Vec<&'a Row>) -> Self {
        let (zeros, activities) =
            (vec![0.0; target.x.len()], rows.iter().map(|row| row.activity(target.x)).collect());
        let sum = Sum { weights: zeros.clone(), sizes: zeros, columns: Vec::new() };
        Self {
            target,
            logic,
            rows,
            activities,
            sum,
            distances: Vec::new(),
            limit: 0.0,
            size: 0.0,
            work: 0,
        }
    }

    /// Makes the sum that of these multiples of rows.
    pub fn combine(&mut self, multiples: &[(usize, f64)]) {
        self.sum.clear();
        for &(row, multiple) in multiples {
            self.rows[row]
                .entries
                .iter()
                .for_each(|&(column, weight)| self.sum.add(column, multiple * weight));
            self.work += WORK_PER_ENTRY * self.rows[row].entries.len() as Work / 4;
        }
    }

    /// The best cut from these multiples of rows, if one is violated.
    pub fn cut(&mut self, multiples: &[(usize, f64)]) -> Option<Row> {
        self.combine(multiples);
        (self.limit, self.size) = (0.0, 0.0);
        self.distances.clear();
        multiples.iter().try_for_each(|&(row, multiple)| self.measure_slack(row, multiple))?;
        // A variable bound adds to the coefficient of an integer, so those come last.
        for is_whole in [false, true] {
            for place in 0..self.sum.columns.len() {
                let column = self.sum.columns[place];
                if self.target.domain.formulation.is_whole[column] == is_whole {
                    self.measure_column(column)?;
                }
            }
        }
        self.limit += ERROR * self.size;
        self.work += 4 * WORK_PER_ENTRY * self.distances.len() as Work;
        let divisor = self.best_divisor()?;
        Some(self.rounded(divisor))
    }

    fn shift(&mut self, change: f64) {
        (self.limit, self.size) = (self.limit + change, self.size + change.abs());
    }

    fn measure_slack(&mut self, number: usize, multiple: f64) -> Option<()> {
        let (Row { entries, range }, activity) = (self.rows[number], self.activities[number]);
        let is_upper = range.upper - activity < activity - range.lower;
        let (end, way) = (range.end(is_upper), if is_upper { -1.0 } else { 1.0 });
        self.shift(multiple * end);
        if range.width() > 0.0 {
            let Target { domain, scales, .. } = self.target;
            let is_whole = end.fract() == 0.0
                && entries.iter().all(|&(j, a)| domain.formulation.is_whole[j] && a.fract() == 0.0);
            let unit = if is_whole {
                0.0
            } else {
                entries
                    .iter()
                    .map(|&(j, a)| a.abs() * scales.unit(j))
                    .fold(f64::MIN_POSITIVE, f64::max)
            };
            let (origin, value) = (Origin::Limit(number, end), way * (activity - end));
            self.distances.push(Distance { origin, way, weight: -way * multiple, value, unit });
        }
        end.is_finite().then_some(())
    }

    /// The bound of a column that is nearest to the point: the distance, the way and the origin.
    fn nearest_bound(&self, column: usize) -> (f64, f64, Origin) {
        let (Target { x, domain, .. }, mut nearest) =
            (self.target, (f64::INFINITY, 1.0, Origin::Bound(column, 0.0)));
        let variable_bounds =
            self.logic.variable_bounds.get(column).filter(|_| !domain.formulation.is_whole[column]);
        for (side, way) in [1.0, -1.0].into_iter().enumerate() {
            let end = domain.bounds()[column].end(side == 1);
            if way * (x[column] - end) < nearest.0 {
                nearest = (way * (x[column] - end), way, Origin::Bound(column, end));
            }
        }
        for (side, way) in [1.0, -1.0].into_iter().enumerate() {
            for &bound in variable_bounds.iter().flat_map(|sides| &sides[side]) {
                let distance = way * (x[column] - bound.at(x));
                // At a tie, the bound that lets the cut drop this distance is the better.
                let is_dropped = way * self.sum.weights[column] > 0.0;
                let tie = WHOLE_TOLERANCE * bound.slope.abs() * if is_dropped { 1.0 } else { -1.0 };
                if distance < nearest.0 + tie {
                    nearest = (distance, way, Origin::VariableBound(column, bound));
                }
            }
        }
        nearest
    }

    /// How far a column is from its nearest bound, in its unit.
    pub fn freedom(&self, column: usize) -> f64 {
        self.nearest_bound(column).0 / self.target.scales.unit(column)
    }

    /// The size of a column that the error in its coefficient is charged over.
    fn reach(&self, column: usize) -> f64 {
        let Target { x, domain, .. } = self.target;
        domain.bounds()[column].magnitude().min(REACH * (1.0 + x[column].abs()))
    }

    fn measure_column(&mut self, column: usize) -> Option<()> {
        let (Target { domain, scales, .. }, weight) = (self.target, self.sum.weights[column]);
        let reach = self.reach(column);
        self.size += self.sum.sizes[column] * reach;
        if !self.sum.has(column) {
            self.limit += weight.abs() * reach;
            return Some(());
        }
        let (value, way, origin) = self.nearest_bound(column);
        match origin {
            Origin::VariableBound(_, bound) => {
                self.shift(-weight * bound.level);
                self.sum.add(bound.switch, weight * bound.slope);
            }
            Origin::Bound(_, end) | Origin::Limit(_, end) => self.shift(-weight * end),
        }
        let unit = if domain.formulation.is_whole[column] { 0.0 } else { scales.unit(column) };
        if domain.bounds()[column].width() > 0.0 || matches!(origin, Origin::VariableBound(..)) {
            self.distances.push(Distance { origin, way, weight: way * weight, value, unit });
        }
        value.is_finite().then_some(())
    }

    fn best_divisor(&mut self) -> Option<f64> {
        let is_inside =
            |distance: &&Distance| distance.unit == 0.0 && distance.value > WHOLE_TOLERANCE;
        let mut divisors: Vec<f64> = Vec::new();
        for divisor in self.distances.iter().filter(is_inside).map(|distance| distance.weight.abs())
        {
            if divisors.len() < MAX_DIVISORS
                && divisors.iter().all(|other| (other - divisor).abs() > 1e-9 * divisor)
            {
                divisors.push(divisor);
            }
        }
        self.work +=
            WORK_PER_ENTRY * ((divisors.len() + PARTS.len()) * self.distances.len()) as Work / 3;
        let deepest = |divisors: &[f64]| {
            let rated =
                divisors.iter().filter_map(|&divisor| Some((self.depth(divisor)?, divisor)));
            rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
        };
        let best = deepest(&divisors)?;
        deepest(&[PARTS[0] * best, PARTS[1] * best, PARTS[2] * best, best])
    }

    /// The coefficient of each distance, and the limit.
    fn round(&self, divisor: f64) -> (impl Iterator<Item = (&Distance, f64)>, f64) {
        let limit = self.limit / divisor;
        let fraction = limit - limit.floor();
        let weights = self.distances.iter().map(move |distance| {
            let weight = distance.weight / divisor;
            let (whole, rest) = match distance.unit {
                0.0 => (weight.floor(), (weight - weight.floor() - fraction).max(0.0)),
                _ => (0.0, weight.min(0.0)),
            };
            (distance, whole + rest / (1.0 - fraction))
        });
        (weights, limit.floor())
    }

    fn depth(&self, divisor: f64) -> Option<f64> {
        let (weights, limit) = self.round(divisor);
        if !(MIN_FRACTION..1.0 - MIN_FRACTION).contains(&(self.limit / divisor - limit)) {
            return None;
        }
        let (activity, square) =
            weights.fold((0.0, 0.0), |(activity, square), (distance, weight)| {
                let unit = if distance.unit == 0.0 { 1.0 } else { distance.unit };
                (activity + weight * distance.value, square + (weight * unit).powi(2))
            });
        (activity > limit + WHOLE_TOLERANCE).then(|| (activity - limit) / square.sqrt())
    }

    /// The cut, back in the columns.
    fn rounded(&mut self, divisor: f64) -> Row {
        let (weights, limit) = self.round(divisor);
        let weights: Vec<_> =
            weights.map(|(distance, weight)| (distance.origin, -weight * distance.way)).collect();
        self.sum.clear();
        (self.limit, self.size) = (-limit, limit.abs());
        for (origin, weight) in weights.into_iter().filter(|pair| pair.1 != 0.0) {
            match origin {
                Origin::Bound(column, end) => {
                    self.sum.add(column, weight);
                    self.shift(weight * end);
                }
                Origin::VariableBound(column, bound) => {
                    self.sum.add(column, weight);
                    self.sum.add(bound.switch, -weight * bound.slope);
                    self.shift(weight * bound.level);
                }
                Origin::Limit(row, end) => {
                    self.rows[row]
                        .entries
                        .iter()
                        .for_each(|&(column, a)| self.sum.add(column, weight * a));
                    self.shift(weight * end);
                }
            }
        }
        let sum = &self.sum;
        let error = |&column: &usize| {
            let noise = if sum.has(column) { 0.0 } else { sum.weights[column].abs() };
            (noise + ERROR * sum.sizes[column]) * self.reach(column)
        };
        let level = self.limit - ERROR * self.size - sum.columns.iter().map(error).sum::<f64>();
        let entries = sum
            .columns
            .iter()
            .filter(|&&column| sum.has(column))
            .map(|&column| (column, sum.weights[column]));
        Row::at_least(entries.collect(), level)
    }
}

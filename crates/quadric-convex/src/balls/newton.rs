//! The Newton direction of the dual, by an active-set method (Lawson and Hanson 1974).
//!
//! ```text
//! maximise e'Δ − ½Δ'SΔ   subject to   λ + Δ ≥ 0
//! ```
//!
//! Here `e` holds the excesses, and `Sᵢⱼ` is the rate at which excess `i` falls with multiplier
//! `j`. Only the entries between balls with positive multipliers are ever formed.

use quadric_linop::vector::{add_scaled, dot, norm};

use super::{Balls, Point, Response};
use crate::Error;

/// Exchanges allowed for each ball. More would be a cycle caused by rounding.
const EXCHANGES_PER_BALL: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Newton {
    /// `Δ`.
    pub direction: Vec<f64>,
    /// The balls whose multipliers are free to move, in the order of the factor.
    free: Vec<usize>,
    is_free: Vec<bool>,
    factor: Factor,
    /// For each free ball, one after another, the fall of the step per unit of its multiplier.
    rates: Vec<f64>,
    damping: Vec<f64>,
    /// The fall of the step under `Δ`.
    fall: Vec<f64>,
    normal: Vec<f64>,
    column: Vec<f64>,
}

impl Newton {
    pub fn new(count: usize, size: usize) -> Self {
        Self {
            direction: vec![0.0; count],
            free: Vec::new(),
            is_free: vec![false; count],
            factor: Factor::default(),
            rates: Vec::new(),
            damping: vec![0.0; count],
            fall: vec![0.0; size],
            normal: vec![0.0; size],
            column: Vec::new(),
        }
    }

    pub fn solve(
        &mut self,
        balls: &Balls,
        point: &Point,
        tolerances: &[f64],
        response: &mut impl Response,
    ) -> Result<(), Error> {
        self.clear();
        let count = self.direction.len();
        for ball in (0..count).filter(|&ball| point.multipliers[ball] > 0.0) {
            self.release(ball, balls, point, response)?;
        }
        for _ in 0..EXCHANGES_PER_BALL * count + 1 {
            if let Some(position) = self.advance(balls, point) {
                self.hold(position);
            } else if let Some(ball) = self.most_broken(balls, point, tolerances) {
                self.release(ball, balls, point, response)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.direction.fill(0.0);
        self.free.clear();
        self.is_free.fill(false);
        self.factor.entries.clear();
        self.rates.clear();
        self.damping.fill(0.0);
        self.fall.fill(0.0);
    }

    /// The excess of `ball` that the model predicts; `along` is the step times its fall.
    fn predicted(&self, ball: usize, along: f64, balls: &Balls, point: &Point) -> f64 {
        point.excesses[ball]
            - dot(balls.normal(ball), &self.fall)
            - balls.curvatures[ball] * along
            - self.damping[ball] * self.direction[ball]
    }

    /// Moves the free multipliers towards their optimum, and names the first to reach zero.
    fn advance(&mut self, balls: &Balls, point: &Point) -> Option<usize> {
        let along = dot(&point.step, &self.fall);
        let mut change = std::mem::take(&mut self.column);
        change.clear();
        change.extend(self.free.iter().map(|&ball| self.predicted(ball, along, balls, point)));
        self.factor.forward(&mut change);
        self.factor.backward(&mut change);
        let (mut length, mut blocking) = (1.0, None);
        for (position, (&ball, &change)) in self.free.iter().zip(&change).enumerate() {
            let room = (point.multipliers[ball] + self.direction[ball]).max(0.0);
            if room + length * change < 0.0 {
                (length, blocking) = (-room / change, Some(position));
            }
        }
        let rates = self.rates.chunks_exact(self.fall.len().max(1));
        for ((&ball, &change), rate) in self.free.iter().zip(&change).zip(rates) {
            self.direction[ball] += length * change;
            add_scaled(&mut self.fall, length * change, rate);
        }
        self.column = change;
        let ball = self.free[blocking?];
        self.direction[ball] = -point.multipliers[ball];
        blocking
    }

    /// The held ball that the predicted step lies farthest outside.
    fn most_broken(&self, balls: &Balls, point: &Point, tolerances: &[f64]) -> Option<usize> {
        let (along, length) = (dot(&point.step, &self.fall), norm(&point.step));
        let held = (0..self.is_free.len()).filter(|&ball| !self.is_free[ball]);
        held.map(|ball| (ball, self.predicted(ball, along, balls, point)))
            .filter(|&(ball, excess)| excess > tolerances[ball])
            .map(|(ball, excess)| {
                (ball, excess / (norm(balls.normal(ball)) + balls.curvatures[ball] * length))
            })
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(ball, _)| ball)
    }

    fn release(
        &mut self,
        ball: usize,
        balls: &Balls,
        point: &Point,
        response: &mut impl Response,
    ) -> Result<(), Error> {
        self.normal.copy_from_slice(balls.normal(ball));
        add_scaled(&mut self.normal, balls.curvatures[ball], &point.step);
        let (size, start) = (self.normal.len(), self.rates.len());
        self.rates.resize(start + size, 0.0);
        let damping =
            response.differentiate(point.shift, &self.normal, &mut self.rates[start..])?;
        self.damping[ball] = damping.max(f64::MIN_POSITIVE.sqrt());
        self.column.clear();
        self.column.extend(self.rates.chunks_exact(size.max(1)).map(|r| dot(r, &self.normal)));
        self.factor.push(&mut self.column, self.damping[ball]);
        self.free.push(ball);
        self.is_free[ball] = true;
        Ok(())
    }

    fn hold(&mut self, position: usize) {
        self.factor.remove(position, self.free.len());
        let size = self.normal.len();
        self.rates.drain(position * size..(position + 1) * size);
        self.is_free[self.free.remove(position)] = false;
    }
}

/// A Cholesky factor that gains and loses rows, packed row after row.
#[derive(Clone, Debug, Default)]
struct Factor {
    entries: Vec<f64>,
}

fn start_of(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Factor {
    fn forward(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            let row = &self.entries[start_of(i)..][..=i];
            x[i] = (x[i] - dot(&row[..i], x)) / row[i];
        }
    }

    fn backward(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = &self.entries[start_of(i)..][..=i];
            x[i] /= row[i];
            let solved = x[i];
            add_scaled(&mut x[..i], -solved, row);
        }
    }

    /// Borders the matrix with `column`, whose last entry is on the diagonal and gains `damping`.
    fn push(&mut self, column: &mut [f64], damping: f64) {
        let Some((diagonal, border)) = column.split_last_mut() else { return };
        self.forward(border);
        *diagonal = ((*diagonal - dot(border, border)).max(0.0) + damping).sqrt();
        self.entries.extend_from_slice(column);
    }

    /// Deletes row and column `gone` of a matrix of `order` rows, by Givens rotations.
    fn remove(&mut self, gone: usize, order: usize) {
        for pivot in gone + 1..order {
            let at = |row: usize| start_of(row) + pivot - 1;
            let (left, right) = (self.entries[at(pivot)], self.entries[at(pivot) + 1]);
            let radius = left.hypot(right);
            let (cosine, sine) = (left / radius, right / radius);
            for at in (pivot..order).map(at) {
                let (left, right) = (self.entries[at], self.entries[at + 1]);
                self.entries[at] = cosine * left + sine * right;
                self.entries[at + 1] = cosine * right - sine * left;
            }
        }
        for row in gone + 1..order {
            self.entries.copy_within(start_of(row)..start_of(row) + row, start_of(row - 1));
        }
        self.entries.truncate(start_of(order - 1));
    }
}

//! A lower bound from any multipliers (Neumaier and Shcherbina 2004).

use quadric_model::Interval;

use crate::interval::{ROUNDING, Span};
use crate::row::Row;

/// A reduced cost this small beside its terms would be zero for coefficients within rounding of
/// those given. Charged in full, it would spoil the bound wherever a column has no limit.
const NOISE: f64 = 1e-13;
/// Such a cost is charged over this many times the size of the column's value.
const NOISE_REACH: f64 = 1e3;

/// `cost'x ≥ level + reduced'x` wherever the rows hold.
#[derive(Default)]
pub(crate) struct Dual {
    pub level: f64,
    pub reduced: Vec<f64>,
    /// The size of the terms of each reduced cost.
    sizes: Vec<f64>,
    /// The size of the terms of the bound.
    pub size: f64,
    /// Multipliers of this size or less were left out.
    pub ignored: f64,
}

impl Dual {
    /// The least of `cost'x` over the rows and the bounds, from below. `x` is about optimal.
    pub fn bound<'a>(
        &mut self,
        cost: &[(usize, f64)],
        multiples: impl Iterator<Item = (&'a Row, f64)>,
        bounds: &[Interval],
        x: &[f64],
    ) -> f64 {
        let rows = self.combine(cost, multiples, bounds.len());
        let (mut bound, mut error) = (0.0, 0.0);
        for (((reduced, &size), &range), &x) in
            self.reduced.iter_mut().zip(&self.sizes).zip(bounds).zip(x)
        {
            if size == 0.0 {
                continue;
            }
            if reduced.abs() <= NOISE * size {
                let (x, cost) = (range.nearest(x), std::mem::take(reduced));
                let reach = (x - range.end(cost < 0.0)).abs().min(NOISE_REACH * (1.0 + x.abs()));
                self.level += cost * x - cost.abs() * reach - ROUNDING * size * x.abs();
            } else {
                let end = range.end(*reduced < 0.0);
                bound += *reduced * end;
                self.size += (*reduced * end).abs();
                error += ROUNDING * size * end.abs();
            }
        }
        let terms = (rows + bounds.len()) as f64;
        self.level -= error + f64::EPSILON * (2.0 + terms.sqrt()) * self.size;
        (self.level + bound).max(f64::NEG_INFINITY)
    }

    /// How far the rounding of the reduced costs can move `reduced'x` anywhere in the box. The level
    /// allows for it only at the corner that gives the bound.
    pub fn drift(&self, bounds: &[Interval]) -> f64 {
        let columns =
            self.reduced.iter().zip(&self.sizes).zip(bounds).filter(|column| *column.0.0 != 0.0);
        ROUNDING * columns.map(|((_, size), range)| size * range.magnitude()).sum::<f64>()
    }

    /// Returns the number of rows that took part.
    fn combine<'a>(
        &mut self,
        cost: &[(usize, f64)],
        multiples: impl Iterator<Item = (&'a Row, f64)>,
        columns: usize,
    ) -> usize {
        for buffer in [&mut self.reduced, &mut self.sizes] {
            buffer.clear();
            buffer.resize(columns, 0.0);
        }
        (self.level, self.size) = (0.0, 0.0);
        self.add(1.0, cost);
        let (mut rows, ignored) = (0, self.ignored);
        for (row, multiplier) in multiples.filter(|pair| pair.1.abs() > ignored) {
            let term = multiplier * row.range.end(multiplier < 0.0);
            if term.is_finite() {
                (self.level, self.size, rows) =
                    (self.level + term, self.size + term.abs(), rows + 1);
                self.add(-multiplier, &row.entries);
            }
        }
        rows
    }

    fn add(&mut self, factor: f64, entries: &[(usize, f64)]) {
        for &(column, weight) in entries {
            self.reduced[column] += factor * weight;
            self.sizes[column] += (factor * weight).abs();
        }
    }
}

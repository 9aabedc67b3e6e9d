//! The bounds and the linear rows.

use std::ops::Range;

use super::analysis::Analysis;
use super::cone::{Cones, Pair};
use super::program::Program;

#[derive(Clone, Default)]
pub(super) struct Orthant {
    /// The terms and the constant of each. The bounds come first.
    rows: Vec<(Range<usize>, f64)>,
    terms: Vec<(usize, f64)>,
    slots: Vec<u32>,
    residuals: Vec<f64>,
    scalings: Vec<f64>,
}

impl Orthant {
    pub fn new(program: &Program, analysis: &Analysis) -> Option<Self> {
        let (mut orthant, mut columns) = (Self::default(), Vec::new());
        let mut add = |terms: &[(usize, f64)], constant: f64| {
            let start = orthant.terms.len();
            orthant.terms.extend_from_slice(terms);
            orthant.rows.push((start..orthant.terms.len(), constant));
            columns.clear();
            columns.extend(terms.iter().map(|term| term.0));
            analysis.place_triangle(&columns, &mut orthant.slots)
        };
        for (column, bounds) in program.bounds.iter().enumerate() {
            for (sign, end) in [(1.0, bounds.lower), (-1.0, bounds.upper)] {
                if end.is_finite() && !analysis.is_fixed[column] {
                    add(&[(column, sign)], -sign * end)?;
                }
            }
        }
        program.rows.iter().try_for_each(|row| add(&row.terms, row.constant))?;
        let zeros = vec![0.0; orthant.rows.len()];
        Some(Self { residuals: zeros.clone(), scalings: zeros, ..orthant })
    }

    fn terms(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.rows.iter().map(|row| &self.terms[row.0.clone()])
    }
}

fn slope(terms: &[(usize, f64)], y: &[f64]) -> f64 {
    terms.iter().map(|&(column, a)| a * y[column]).sum()
}

impl Cones for Orthant {
    fn degree(&self) -> usize {
        self.rows.len()
    }

    fn start(&self, y: &[f64], reach: &[f64], barrier: f64) -> Pair {
        let slack = |(terms, row): (&[(usize, f64)], &(_, f64))| {
            let swing: f64 = terms.iter().map(|&(column, a)| a.abs() * reach[column]).sum();
            Some((slope(terms, y) + row.1).abs().max(swing)).filter(|&s| s > 0.0).unwrap_or(1.0)
        };
        let slack: Vec<f64> = self.terms().zip(&self.rows).map(slack).collect();
        Pair { dual: slack.iter().map(|slack| barrier / slack).collect(), slack }
    }

    fn linearise(&mut self, y: &[f64], at: &Pair) -> Option<f64> {
        let mut worth = 0.0;
        for (k, (terms, constant)) in self.rows.iter().enumerate() {
            self.residuals[k] = slope(&self.terms[terms.clone()], y) + constant - at.slack[k];
            self.scalings[k] = at.dual[k] / at.slack[k];
            worth += self.residuals[k].abs() * at.dual[k];
        }
        Some(worth)
    }

    fn assemble(&self, _: &Pair, matrix: &mut [f64]) {
        let mut slots = self.slots.iter();
        for (terms, scaling) in self.terms().zip(&self.scalings) {
            for (k, (_, a)) in terms.iter().enumerate() {
                for ((_, b), &slot) in terms[..=k].iter().zip(&mut slots) {
                    matrix[slot as usize] += scaling * a * b;
                }
            }
        }
    }

    fn add_adjoint(&self, dual: &[f64], sum: &mut [f64]) {
        for (terms, dual) in self.terms().zip(dual) {
            terms.iter().for_each(|&(column, a)| sum[column] += a * dual);
        }
    }

    fn aim(&mut self, at: &Pair, barrier: f64, step: &mut Pair) {
        let (points, steps) =
            (at.slack.iter().zip(&at.dual), step.slack.iter_mut().zip(&mut step.dual));
        for (((s, z), (ds, dz)), residual) in points.zip(steps).zip(&self.residuals) {
            *dz = (barrier - *ds * *dz - z * residual) / s - z;
            *ds = *residual;
        }
    }

    fn follow(&mut self, _: &Pair, change: &[f64], step: &mut Pair) {
        let steps = step.slack.iter_mut().zip(&mut step.dual);
        for ((terms, scaling), (ds, dz)) in self.terms().zip(&self.scalings).zip(steps) {
            let change = slope(terms, change);
            (*ds, *dz) = (*ds + change, *dz - scaling * change);
        }
    }

    fn room(&mut self, from: &[f64], direction: &[f64], limit: f64) -> f64 {
        let shorten =
            |room: f64, (x, dx): (&f64, &f64)| if x + room * dx < 0.0 { -x / dx } else { room };
        from.iter().zip(direction).fold(limit, shorten)
    }
}

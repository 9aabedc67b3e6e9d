//! The geometry of a real lifting: the quantities are the lifted variables, and the cuts are
//! products of their bounds with each other and with linear rows (Sherali and Adams 1999).

use std::collections::HashMap;

use quadric_core::Budget;
use quadric_method::Halt;
use quadric_model::{Interval, Model};
use quadric_presolve::propagate::tighten;
use quadric_sdp::cliques::{Affine, Program};

use super::geometry::{Geometry, NARROWEST, Side, narrow, padded, solved};
use super::lifting::{Lifting, collected, rounded};
use crate::interval::{Span, square};

/// A longer row seldom lies within a clique, and its products are weak.
const MAX_ROW_TERMS: usize = 8;

pub(super) struct Cartesian<'a> {
    model: &'a Model,
    lifting: &'a Lifting,
    bounds: Vec<Interval>,
    /// For each quantity, its variable and its column.
    variables: Vec<(usize, usize)>,
    /// The way back from those columns.
    quantity_of: HashMap<usize, usize>,
}

impl<'a> Cartesian<'a> {
    pub fn new(model: &'a Model, lifting: &'a Lifting, bounds: &[Interval]) -> Option<Self> {
        let constant = lifting.constant()?;
        let place = |k: usize| lifting.phasors[k].real.zip(lifting.entry(k, constant));
        let variables = (0..constant).map(place).collect::<Option<Vec<_>>>()?;
        let quantity_of = variables.iter().map(|place| place.1).zip(0..).collect();
        Some(Self { model, lifting, bounds: bounds.to_vec(), variables, quantity_of })
    }

    fn scale(&self, quantity: usize) -> f64 {
        self.bounds[self.variables[quantity].0].magnitude().max(f64::MIN_POSITIVE.sqrt().sqrt())
    }

    /// A row in the quantities, times the distance of a quantity from one of its ends.
    fn product(&self, row: &Affine, side: Side, end: f64, sizes: &[f64]) -> Option<Affine> {
        let (sign, k) = (side.inwards(), side.quantity);
        let mut terms = vec![(self.variables[k].1, sign * row.constant)];
        for &(i, a) in &row.terms {
            terms.push((self.lifting.entry(i, k)?, sign * a));
            terms.push((self.variables[i].1, -sign * end * a));
        }
        let error = row.error * (sizes[self.variables[k].1] + end.abs());
        let product = Affine { terms, constant: -sign * end * row.constant, error };
        Some(collected(rounded(product, sizes), sizes))
    }

    /// The short linear rows of the program, in the quantities, each with a clique that holds it.
    fn rows_in_cliques(&self, program: &Program) -> Vec<(Affine, &[usize])> {
        let mut cliques_of = vec![Vec::new(); self.lifting.phasors.len()];
        for clique in &self.lifting.cliques {
            clique.iter().for_each(|&k| cliques_of[k].push(&clique[..]));
        }
        let restate = |row: &Affine| {
            let terms =
                row.terms.iter().map(|&(column, a)| Some((*self.quantity_of.get(&column)?, a)));
            let terms = terms.collect::<Option<Vec<_>>>()?;
            let holds = |clique: &&&[usize]| terms.iter().all(|term| clique.contains(&term.0));
            let clique = *cliques_of[terms.first()?.0].iter().find(holds)?;
            Some((Affine { terms, ..*row }, &clique[..clique.len() - 1]))
        };
        let short = |row: &&Affine| row.terms.len() <= MAX_ROW_TERMS;
        program.rows.iter().filter(short).filter_map(restate).collect()
    }
}

impl Geometry for Cartesian<'_> {
    fn whole(&self) -> Vec<Interval> {
        self.variables.iter().map(|&(i, _)| self.bounds[i]).collect()
    }

    fn read(&self, row: &Affine, region: &mut [Interval]) -> Option<bool> {
        let [(column, a)] = row.terms[..] else { return None };
        let quantity = *self.quantity_of.get(&column)?;
        Some(narrow(&mut region[quantity], Some(solved(a, row.constant, row.error))))
    }

    fn wall(&self, side: Side, at: f64) -> Affine {
        Affine::new([(self.variables[side.quantity].1, side.inwards())], -side.inwards() * at)
    }

    fn implied(&self, side: Side, at: f64, least: f64, region: &[Interval]) -> Option<Interval> {
        region[side.quantity].meet(solved(side.inwards(), -side.inwards() * at, -least))
    }

    fn propagate(&self, region: &mut [Interval], budget: &Budget) -> bool {
        let mut bounds = self.bounds.clone();
        self.variables.iter().zip(&*region).for_each(|(place, &limits)| bounds[place.0] = limits);
        let outcome = tighten(self.model, &mut bounds, budget, Default::default());
        let mut places = self.variables.iter().zip(region);
        outcome != Err(Halt::Empty)
            && places.all(|(place, limits)| narrow(limits, Some(bounds[place.0])))
    }

    fn restrict(&self, region: &[Interval], program: &mut Program) {
        let limits = |k: usize| padded(region[k], self.scale(k));
        for (k, &(_, column)) in self.variables.iter().enumerate() {
            (program.bounds[column], program.bounds[k]) = (limits(k), square(limits(k)));
        }
        program.bounds[self.variables.len()] = 1.0.into();
        let (sizes, rows) = (program.sizes(), self.rows_in_cliques(program));
        let mut multiply = |row: &Affine, side: Side| {
            let end = limits(side.quantity).end(side.is_upper);
            program.rows.extend(self.product(row, side, end, &sizes));
        };
        let distance = |side: Side| {
            let (sign, end) = (side.inwards(), limits(side.quantity).end(side.is_upper));
            Affine::new([(side.quantity, sign)], -sign * end)
        };
        for [lower, upper] in (0..region.len()).map(Side::both) {
            multiply(&distance(lower), upper);
        }
        for [first, second] in self.lifting.edges.iter().map(|edge| edge.ends.map(Side::both)) {
            for row in first.map(distance) {
                second.into_iter().for_each(|side| multiply(&row, side));
            }
        }
        for (row, clique) in rows {
            clique.iter().flat_map(|&k| Side::both(k)).for_each(|side| multiply(&row, side));
        }
    }

    fn value(&self, quantity: usize, y: &[f64], region: &[Interval]) -> f64 {
        region[quantity].nearest(y[self.variables[quantity].1])
    }

    fn blame(&self, y: &[f64], region: &[Interval]) -> Vec<f64> {
        let mean = |k: usize| y[self.variables[k].1];
        let variance = |k: usize| (y[k] - mean(k) * mean(k)).max(0.0);
        let mut blame: Vec<f64> = (0..region.len()).map(variance).collect();
        for edge in &self.lifting.edges {
            let error = (y[edge.column] - mean(edge.ends[0]) * mean(edge.ends[1])).abs();
            for k in edge.ends {
                blame[k] += edge.weight * error * region[k].width() / self.scale(k);
            }
        }
        let is_spent = |&k: &usize| region[k].width() <= NARROWEST * self.scale(k);
        (0..region.len()).filter(is_spent).for_each(|k| blame[k] = 0.0);
        blame
    }

    fn round(&self, y: &[f64], x: &mut [f64]) {
        self.variables.iter().for_each(|&(i, column)| x[i] = y[column]);
    }
}

//! Odd-cycle inequalities, with triangles among them (Barahona and Mahjoub 1986, Padberg 1989).
//!
//! Let each factor run from −1 to 1 across its bounds, and let `y` be the product of two. Around a
//! cycle of terms, `Σ (1 ± y) / 2 ≥ 1` if an odd number of the signs are plus. The least such sum
//! is a shortest path in a graph that has each factor twice.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use quadric_method::Work;
use quadric_model::Interval;

use super::target::Target;
use crate::deduction::CutKind;
use crate::formulation::Term;
use crate::interval::{ROUNDING, Span, up};
use crate::relax::Cut;
use crate::row::Row;

/// A cycle whose sum is above this is violated too little to be of use.
const MAX_LENGTH: f64 = 0.99;
/// Added to each edge, so that of two equal cycles the shorter is found.
const EDGE_PENALTY: f64 = 1e-5;
/// Across narrower bounds than this, for their size, the rounding would be magnified too much.
const MIN_WIDTH: f64 = 1e-4;
/// The search ends after this many visits to each term, in the mean.
const MAX_VISITS: usize = 200;
const WORK_PER_VISIT: Work = 10;

/// A term, and whether its sign is plus.
type Edge = (usize, bool);

/// Returns its work.
pub(crate) fn separate(target: Target, cuts: &mut Vec<Cut>) -> Work {
    let formulation = target.domain.formulation;
    let values = formulation.terms.iter().map(|term| {
        let (entries, constant, _) = centred(term, target)?;
        Some(
            constant
                + entries.iter().map(|&(column, weight)| weight * target.x[column]).sum::<f64>(),
        )
    });
    let vertices = 2 * formulation.factors();
    let mut paths = Paths {
        target,
        values: values.collect(),
        labels: vec![(f64::INFINITY, (0, false)); vertices],
        reached: Vec::new(),
        visits: 0,
    };
    let mut known = HashSet::new();
    for source in
        (0..formulation.factors()).filter(|&factor| formulation.terms_of[factor].len() > 1)
    {
        if paths.visits > MAX_VISITS * formulation.terms.len() {
            break;
        }
        if let Some(cycle) = paths.odd_cycle(source).filter(|cycle| known.insert(cycle.clone())) {
            cuts.extend(inequality(&cycle, target).map(|row| Cut::plane(CutKind::Cycle, row)));
        }
    }
    WORK_PER_VISIT * paths.visits as Work
}

/// `y` as entries and a constant, and the size of its terms.
type Centred = ([(usize, f64); 3], f64, f64);

fn centred(term: &Term, Target { domain, scales, .. }: Target) -> Option<Centred> {
    let frame = |factor: usize| {
        let bounds @ Interval { lower, upper } = domain.bounds()[factor];
        let middle = 0.5 * (lower + upper);
        let is_usable =
            bounds.width() > MIN_WIDTH * bounds.magnitude() && !scales.is_wide(factor, bounds);
        is_usable.then(|| (middle, up((upper - middle).max(middle - lower)), bounds.magnitude()))
    };
    let ((a, left_radius, left_size), (b, right_radius, right_size)) =
        (frame(term.left)?, frame(term.right)?);
    let unit = (left_radius * right_radius).recip();
    let entries = [(term.column, unit), (term.left, -b * unit), (term.right, -a * unit)];
    (!term.is_square()).then_some((entries, a * b * unit, 4.0 * left_size * right_size * unit))
}

fn inequality(cycle: &[Edge], target: Target) -> Option<Row> {
    let (mut all, mut level) = (Vec::new(), 2.0 - cycle.len() as f64);
    for &(term, is_plus) in cycle {
        let (entries, constant, size) = centred(&target.domain.formulation.terms[term], target)?;
        let sign = if is_plus { 1.0 } else { -1.0 };
        all.extend(entries.map(|(column, weight)| (column, sign * weight)));
        level -= sign * constant + ROUNDING * cycle.len() as f64 * size;
    }
    Some(Row::at_least(all, level))
}

/// Dijkstra's method. Vertex `2k + 1` is factor `k` after an odd number of plus signs.
struct Paths<'a> {
    target: Target<'a>,
    values: Vec<Option<f64>>,
    /// The distance of each vertex, and the edge that leads to it.
    labels: Vec<(f64, Edge)>,
    reached: Vec<usize>,
    visits: usize,
}

impl Paths<'_> {
    /// The edges, in order of their numbers.
    fn odd_cycle(&mut self, source: usize) -> Option<Vec<Edge>> {
        self.reached.drain(..).for_each(|vertex| self.labels[vertex].0 = f64::INFINITY);
        // The bits of a double that is not negative are in its order.
        let mut queue = BinaryHeap::from([Reverse((0, 2 * source))]);
        self.labels[2 * source].0 = 0.0;
        self.reached.push(2 * source);
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if vertex == 2 * source + 1 {
                return Some(self.way_back(vertex));
            }
            let terms = &self.target.domain.formulation.terms_of[vertex / 2];
            for &term in terms {
                let Some(y) = self.values[term].filter(|_| distance <= self.labels[vertex].0)
                else {
                    continue;
                };
                self.visits += 1;
                for (is_plus, length) in [(false, 0.5 * (1.0 - y)), (true, 0.5 * (1.0 + y))] {
                    let (next, length) = (
                        self.across(vertex, (term, is_plus)),
                        distance + length.max(0.0) + EDGE_PENALTY,
                    );
                    if length < self.labels[next].0.min(MAX_LENGTH) {
                        self.labels[next] = (length, (term, is_plus));
                        self.reached.push(next);
                        queue.push(Reverse((length.to_bits(), next)));
                    }
                }
            }
        }
        None
    }

    fn across(&self, vertex: usize, (term, is_plus): Edge) -> usize {
        let Term { left, right, .. } = self.target.domain.formulation.terms[term];
        2 * (left + right - vertex / 2) + ((vertex % 2) ^ usize::from(is_plus))
    }

    fn way_back(&self, end: usize) -> Vec<Edge> {
        let earlier = |&vertex: &usize| {
            Some(self.across(vertex, self.labels[vertex].1)).filter(|&next| next != end - 1)
        };
        let mut cycle: Vec<Edge> =
            std::iter::successors(Some(end), earlier).map(|vertex| self.labels[vertex].1).collect();
        cycle.sort_unstable();
        cycle
    }
}

//! The geometry of a complex lifting.
//!
//! The quantities do not change under a common rotation. Each phasor has its square `|Vᵢ|²`. Each
//! edge has the angle of `Vᵢ V̄ⱼ`, and the share `|Vⱼ|² / (|Vᵢ|² + |Vⱼ|²)`, which stands for the
//! ratio of the magnitudes. An edge has rank one once those two are fixed, and every clique has
//! once all edges have.

use std::collections::{HashMap, VecDeque};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use quadric_core::Budget;
use quadric_model::Interval;
use quadric_sdp::cliques::{Affine, Program};

use super::geometry::{Geometry, NARROWEST, Side, narrow, padded, solved};
use super::lifting::{Edge, Lifting, rounded};
use super::polar_cuts::{current_cut, sector_cuts};
use crate::interval::{Span, between, down, square, up};

/// Covers the rounding of an angle or a share.
const FUZZ: f64 = 1e-13;
/// An arc that is this little over a half turn still has walls, which may then be off by as much.
const OVER_HALF: f64 = 1e-11;
/// An arc is a whole turn if it is this wide.
const WHOLE_TURN: f64 = TAU - 1e-9;
/// A square does not limit the rank by itself, but it sharpens the cuts and the other probes.
const SQUARE_BLAME: f64 = 0.05;

#[derive(Clone, Copy)]
enum Quantity<'a> {
    Square(usize),
    Angle(&'a Edge),
    Share(&'a Edge),
}

pub(super) struct Polar<'a> {
    lifting: &'a Lifting,
    squares: Vec<Interval>,
    /// The real phasor if there is one, with its angle.
    anchor: (usize, f64),
    /// The edge that a column off the diagonal belongs to.
    edge_of: HashMap<usize, usize>,
}

impl<'a> Polar<'a> {
    pub fn new(lifting: &'a Lifting, bounds: &[Interval]) -> Self {
        let phasors = &lifting.phasors;
        let squares = phasors.iter().map(|phasor| {
            let Some(real) = phasor.real.map(|i| square(bounds[i])) else { return 1.0.into() };
            let imaginary = phasor.imaginary.map_or(0.0.into(), |i| square(bounds[i]));
            between(down(real.lower + imaginary.lower), up(real.upper + imaginary.upper))
        });
        let anchor = phasors.iter().position(|phasor| phasor.imaginary.is_none()).unwrap_or(0);
        let is_negative = phasors[anchor].real.is_some_and(|i| bounds[i].upper <= 0.0);
        let edges = lifting.edges.iter().zip(0..);
        Self {
            lifting,
            squares: squares.collect(),
            anchor: (anchor, if is_negative { PI } else { 0.0 }),
            edge_of: edges.flat_map(|(edge, k)| [(edge.column, k), (edge.column + 1, k)]).collect(),
        }
    }

    fn quantity(&self, number: usize) -> Quantity<'a> {
        match number.checked_sub(self.squares.len()) {
            None => Quantity::Square(number),
            Some(k) if k % 2 == 0 => Quantity::Angle(&self.lifting.edges[k / 2]),
            Some(k) => Quantity::Share(&self.lifting.edges[k / 2]),
        }
    }

    /// The number of the angle of an edge. Its share is the next.
    fn angle_of(&self, edge: usize) -> usize {
        self.squares.len() + 2 * edge
    }

    fn edges(&self) -> impl Iterator<Item = (&'a Edge, usize)> + use<'a> {
        self.lifting.edges.iter().zip((self.squares.len()..).step_by(2))
    }
}

/// The hull of the angles of `arc` that are within `reach` of `centre`, give or take whole turns.
fn arc_within(arc: Interval, centre: f64, reach: f64) -> Option<Interval> {
    let middle = 0.5 * (arc.lower + arc.upper);
    let nearest = centre + TAU * ((middle - centre) / TAU).round();
    let copy = |centre: f64| between(centre - reach - FUZZ, centre + reach + FUZZ);
    if arc.width() >= WHOLE_TURN {
        return Some(if reach < PI { copy(nearest) } else { arc });
    }
    let parts = [-TAU, 0.0, TAU].into_iter().filter_map(|turn| arc.meet(copy(nearest + turn)));
    parts.reduce(|first, last| between(first.lower, last.upper))
}

/// The shares that two squares allow.
fn shares([first, second]: [Interval; 2]) -> Interval {
    let share = |first: f64, second: f64| second / (first + second);
    let (lower, upper) = (share(first.upper, second.lower), share(first.lower, second.upper));
    between((lower - FUZZ).max(0.0), (upper + FUZZ).min(1.0))
}

/// The values of a square, given the other and its own share.
fn partner(other: Interval, share: Interval) -> Interval {
    let odds = |share: f64| share / (1.0 - share);
    let (lower, upper) = ((share.lower - FUZZ).max(0.0), (share.upper + FUZZ).min(1.0));
    between(down(other.lower * odds(lower)), up(other.upper * odds(upper)).min(f64::INFINITY))
}

impl Geometry for Polar<'_> {
    fn whole(&self) -> Vec<Interval> {
        let edges = self.edges().flat_map(|_| [between(-PI - FUZZ, PI + FUZZ), between(0.0, 1.0)]);
        self.squares.iter().copied().chain(edges).collect()
    }

    /// Shares or angles that conflict only say that something vanishes, so such a row is no wall.
    fn read(&self, row: &Affine, region: &mut [Interval]) -> Option<bool> {
        let is_square = |column: usize| column < self.squares.len();
        let is_homogeneous = row.constant == 0.0 && row.error == 0.0;
        match row.terms[..] {
            [(i, a)] if is_square(i) => {
                Some(narrow(&mut region[i], Some(solved(a, row.constant, row.error))))
            }
            [(i, a), (j, b)] if is_square(j) && is_homogeneous && a * b < 0.0 => {
                let edge = *self.edge_of.get(&self.lifting.entry(i, j)?)?;
                let side = Side { quantity: self.angle_of(edge) + 1, is_upper: b < 0.0 };
                let end = a / (a - b) - side.inwards() * FUZZ;
                narrow(&mut region[side.quantity], Some(side.half_line(end))).then_some(true)
            }
            [(first, _), ..] if is_homogeneous => {
                let edge = *self.edge_of.get(&first)?;
                let mut normal = [0.0; 2];
                for &(column, a) in &row.terms {
                    *normal.get_mut(column.checked_sub(self.lifting.edges[edge].column)?)? = a;
                }
                let arc = &mut region[self.angle_of(edge)];
                *arc = arc_within(*arc, normal[1].atan2(normal[0]), FRAC_PI_2)?;
                Some(true)
            }
            _ => None,
        }
    }

    fn wall(&self, side: Side, at: f64) -> Affine {
        let sign = side.inwards();
        match self.quantity(side.quantity) {
            Quantity::Square(i) => Affine::new([(i, sign)], -sign * at),
            Quantity::Angle(&Edge { column, .. }) => {
                Affine::new([(column, -sign * at.sin()), (column + 1, sign * at.cos())], 0.0)
            }
            Quantity::Share(&Edge { ends: [i, j], .. }) => {
                Affine::new([(i, -0.5 * sign * at), (j, 0.5 * sign * (1.0 - at))], 0.0)
            }
        }
    }

    fn is_walled(&self, quantity: usize, limits: Interval) -> bool {
        let is_angle = matches!(self.quantity(quantity), Quantity::Angle(_));
        !is_angle || limits.width() < PI - FUZZ
    }

    /// The sine does not tell an angle from its opposite, so a wide arc needs the cosine first.
    fn probe_at(&self, side: Side, value: f64, limits: Interval) -> f64 {
        let is_plain = side.is_upper || self.is_walled(side.quantity, limits);
        if is_plain { value } else { value - FRAC_PI_2 }
    }

    fn implied(&self, side: Side, at: f64, least: f64, region: &[Interval]) -> Option<Interval> {
        let (limits, sign) = (region[side.quantity], side.inwards());
        // The wall is a size times a distance. This is the size that leaves the distance least.
        let ends = |edge: &Edge| edge.ends.map(|i| region[i].end(least > 0.0));
        match self.quantity(side.quantity) {
            Quantity::Square(_) => limits.meet(solved(sign, -sign * at, -least)),
            Quantity::Angle(edge) => {
                let [first, second] = ends(edge);
                let sine = (least / (first * second).sqrt() - FUZZ).max(-1.0);
                (sine <= 1.0).then(|| arc_within(limits, at + sign * FRAC_PI_2, sine.acos()))?
            }
            Quantity::Share(edge) => {
                let [first, second] = ends(edge);
                let distance = (2.0 * least / (first + second) - FUZZ).max(-1.0);
                limits.meet(side.half_line(at + sign * distance))
            }
        }
    }

    fn propagate(&self, region: &mut [Interval], _: &Budget) -> bool {
        self.edges().all(|(edge, angle)| {
            let ([i, j], squares) = (edge.ends, edge.ends.map(|i| region[i]));
            if squares[0].lower + squares[1].lower <= 0.0 {
                return true;
            }
            let is_left = narrow(&mut region[angle + 1], Some(shares(squares)));
            let share = region[angle + 1];
            let rest = between(1.0 - share.upper, 1.0 - share.lower);
            is_left
                && narrow(&mut region[j], Some(partner(squares[0], share)))
                && narrow(&mut region[i], Some(partner(squares[1], rest)))
        })
    }

    fn restrict(&self, region: &[Interval], program: &mut Program) {
        for (i, &limits) in region[..self.squares.len()].iter().enumerate() {
            let Interval { lower, upper } = padded(limits, self.squares[i].upper);
            program.bounds[i] = between(lower.max(0.0), upper);
        }
        self.lifting.constant().inspect(|&i| program.bounds[i] = 1.0.into());
        let sizes = program.sizes();
        let Program { bounds, rows, cones, .. } = program;
        let mut add = |cut: Affine| rows.push(rounded(cut, &sizes));
        for (edge, quantity) in self.edges() {
            let squares = edge.ends.map(|i| bounds[i]);
            let [angle, share] = [quantity, quantity + 1].map(|k| padded(region[k], 1.0));
            let share = between(share.lower.max(0.0), share.upper.min(1.0));
            if angle.width() <= PI + OVER_HALF {
                let error = (angle.width() - PI + FUZZ).max(0.0) * sizes[edge.column];
                let wall =
                    |side: Side| Affine { error, ..self.wall(side, angle.end(side.is_upper)) };
                Side::both(quantity).map(wall).into_iter().for_each(&mut add);
            }
            for side in Side::both(quantity + 1) {
                let [end, implied] =
                    [share, shares(squares)].map(|limits| limits.end(side.is_upper));
                if side.inwards() * (end - implied) > NARROWEST {
                    add(self.wall(side, end));
                }
            }
            sector_cuts(edge, squares, angle, share).for_each(&mut add);
        }
        for cone in cones.iter() {
            let edge = cone[1].terms.last().and_then(|term| self.edge_of.get(&term.0));
            let cut = edge.and_then(|&edge| current_cut(cone, &self.lifting.edges[edge], bounds));
            cut.into_iter().for_each(&mut add);
        }
    }

    fn value(&self, quantity: usize, y: &[f64], region: &[Interval]) -> f64 {
        let limits = region[quantity];
        limits.nearest(match self.quantity(quantity) {
            Quantity::Square(i) => y[i],
            Quantity::Angle(edge) => {
                let angle = y[edge.column + 1].atan2(y[edge.column]);
                angle + TAU * ((0.5 * (limits.lower + limits.upper) - angle) / TAU).round()
            }
            Quantity::Share(&Edge { ends: [i, j], .. }) => y[j] / (y[i] + y[j]),
        })
    }

    fn blame(&self, y: &[f64], region: &[Interval]) -> Vec<f64> {
        let mut blame = vec![0.0; region.len()];
        for (edge, angle) in self.edges() {
            let ([i, j], size) = (edge.ends, y[edge.column].hypot(y[edge.column + 1]));
            // The price of a product grows more slowly than its coefficients do.
            let defect = edge.weight.sqrt() * ((y[i] * y[j]).sqrt() - size).max(0.0);
            // Each lets the product fall short by about half the square of this.
            let spread =
                |k: usize, scale: f64| Some(scale * region[k].width()).filter(|&w| w > NARROWEST);
            let of_square = |k: usize| (k, spread(k, SQUARE_BLAME / region[k].upper));
            let spreads = [
                (angle, spread(angle, 0.5)),
                (angle + 1, spread(angle + 1, 1.0)),
                of_square(i),
                of_square(j),
            ];
            let spreads = spreads.map(|(k, spread)| (k, spread.unwrap_or(0.0)));
            let total: f64 = spreads.iter().map(|spread| spread.1).sum();
            spreads.iter().for_each(|&(k, spread)| blame[k] += (defect * spread / total).max(0.0));
        }
        blame
    }

    /// The angles are summed along a spanning tree.
    fn round(&self, y: &[f64], x: &mut [f64]) {
        let mut neighbours = vec![Vec::new(); self.squares.len()];
        for &Edge { ends: [i, j], column, .. } in &self.lifting.edges {
            let angle = y[column + 1].atan2(y[column]);
            neighbours[i].push((j, -angle));
            neighbours[j].push((i, angle));
        }
        let (mut is_set, mut queue) = (vec![false; neighbours.len()], VecDeque::new());
        for first in [self.anchor].into_iter().chain((0..neighbours.len()).map(|i| (i, 0.0))) {
            queue.push_back(first);
            while let Some((i, angle)) = queue.pop_front() {
                if !std::mem::replace(&mut is_set[i], true) {
                    let (phasor, magnitude) = (self.lifting.phasors[i], y[i].max(0.0).sqrt());
                    phasor.real.inspect(|&k| x[k] = magnitude * angle.cos());
                    phasor.imaginary.inspect(|&k| x[k] = magnitude * angle.sin());
                    queue.extend(neighbours[i].iter().map(|&(j, turn)| (j, angle + turn)));
                }
            }
        }
    }
}

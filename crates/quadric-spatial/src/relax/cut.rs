//! The rows that come and go. Most are named and not stored, and so follow the node's bounds.

use std::sync::Arc;

use quadric_model::Interval;

use crate::deduction::CutKind;
use crate::domain::Domain;
use crate::formulation::{Formulation, RowProduct, Term};
use crate::interval::{ROUNDING, Span, between, up};
use crate::propagate::Rule;
use crate::row::Row;

/// A bound further out than this many times the distance of its interval from zero, or from 1,
/// would make a row that no simplex method can resolve.
const MAX_SPREAD: f64 = 1e9;

/// For each of two factors, whether its upper limit is meant.
pub(crate) type Corner = [bool; 2];

#[derive(Clone, Debug)]
pub(crate) enum Cut {
    /// The product of a bound of each factor of a term (McCormick 1976). For a square that is the
    /// secant, or the tangent at an end.
    Envelope { term: usize, corner: Corner },
    /// A side of a linear row, times a bound of a factor.
    Rlt { product: usize, corner: Corner },
    /// Of a square, at a point.
    Tangent { term: usize, at: f64 },
    /// Of a square, through two whole numbers: this one and the next.
    Chord { term: usize, from: f64 },
    /// A tangent of a square, with its constant scaled by the switch of the factor (Frangioni and
    /// Gentile 2006).
    Perspective { term: usize, at: f64 },
    /// A term with a fixed factor is linear.
    Fixed { term: usize },
    /// The objective is at most the cutoff.
    Cutoff,
    /// A row that holds on the node where it was made.
    Plane(CutKind, Arc<Row>),
}

/// The end of `bounds`, if it is fit to be a coefficient.
pub(crate) fn usable_end(bounds: Interval, is_upper: bool) -> Option<f64> {
    let end = bounds.end(is_upper);
    (end.abs() <= MAX_SPREAD * bounds.nearest(0.0).abs().max(1.0)).then_some(end)
}

impl Cut {
    pub fn plane(kind: CutKind, row: Row) -> Self {
        Self::Plane(kind, Arc::new(row))
    }

    pub fn kind(&self) -> CutKind {
        match *self {
            Self::Envelope { .. } | Self::Fixed { .. } => CutKind::Envelope,
            Self::Rlt { .. } => CutKind::Rlt,
            Self::Tangent { .. } => CutKind::Tangent,
            Self::Chord { .. } => CutKind::Chord,
            Self::Perspective { .. } => CutKind::Perspective,
            Self::Cutoff => CutKind::Cutoff,
            Self::Plane(kind, _) => kind,
        }
    }

    pub fn rests_on_integers(&self) -> bool {
        matches!(
            self.kind(),
            CutKind::ImpliedBound | CutKind::Clique | CutKind::Cover | CutKind::Rounding
        )
    }

    pub fn is_same_plane(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Plane(_, own), Self::Plane(_, other)) if Arc::ptr_eq(own, other))
    }

    /// A number of its own, for a cut that it is no use to have twice.
    pub(super) fn slot(&self, formulation: &Formulation) -> Option<usize> {
        let (number, [first, second]) = match *self {
            Self::Envelope { term, corner } => (term, corner),
            Self::Rlt { product, corner } => (formulation.terms.len() + product, corner),
            _ => return None,
        };
        Some(4 * number + 2 * usize::from(first) + usize::from(second))
    }

    /// Whether its row rests on a column for which `has_changed` holds.
    pub(super) fn is_stale(&self, formulation: &Formulation, has_changed: &[bool]) -> bool {
        match *self {
            Self::Envelope { term, .. } | Self::Fixed { term } => {
                let Term { left, right, .. } = formulation.terms[term];
                has_changed[left] || has_changed[right]
            }
            Self::Rlt { product, .. } => has_changed[formulation.row_products[product].factor],
            _ => false,
        }
    }

    /// Its row on `domain`, which is empty if a bound that it needs is missing.
    pub fn write(&self, domain: &Domain, row: &mut Row) {
        let (formulation, bounds) = (domain.formulation, domain.bounds());
        row.clear();
        match *self {
            Self::Envelope { term, corner } => {
                let term = formulation.terms[term];
                let ends = usable_end(bounds[term.left], corner[0])
                    .zip(usable_end(bounds[term.right], corner[1]));
                ends.inspect(|&(a, b)| envelope(term, [a, b], corner, bounds, row));
            }
            Self::Rlt { product, corner } => {
                row_product(&formulation.row_products[product], corner, bounds, row);
            }
            Self::Tangent { term, at } => {
                envelope(formulation.terms[term], [at; 2], [false; 2], bounds, row)
            }
            Self::Chord { term, from } => {
                let Term { column, left, .. } = formulation.terms[term];
                row.entries.extend([(column, 1.0), (left, -2.0 * from - 1.0)]);
                row.range = between(-from * (from + 1.0), f64::INFINITY);
            }
            Self::Perspective { term, at } => {
                let Term { column, left, .. } = formulation.terms[term];
                row.entries.extend([(column, 1.0), (left, -2.0 * at)]);
                row.range = between(0.0, f64::INFINITY);
                match formulation.switches[left] {
                    Some(switch) => switch.add_to(row, up(at * at)),
                    None => row.clear(),
                }
            }
            Self::Fixed { term } => {
                let Term { column, left, right, .. } = formulation.terms[term];
                let (fixed, other) =
                    if bounds[left].width() == 0.0 { (left, right) } else { (right, left) };
                if bounds[fixed].width() == 0.0 {
                    row.entries.extend([(column, 1.0), (other, -bounds[fixed].lower)]);
                    row.range = 0.0.into();
                }
            }
            Self::Cutoff => {
                let rule = Rule::cutoff(formulation);
                *row = Row { range: rule.range(domain.cutoff), ..rule.row };
            }
            Self::Plane(_, ref plane) => row.clone_from(plane),
        }
    }
}

/// `1` where both limits are upper or both lower.
fn sign([first, second]: Corner) -> f64 {
    if first == second { 1.0 } else { -1.0 }
}

/// `±(left − a)(right − b) ≥ 0`.
fn envelope(term: Term, [a, b]: [f64; 2], corner: Corner, bounds: &[Interval], row: &mut Row) {
    let (sign, mut error) = (sign(corner), ROUNDING * (a * b).abs());
    row.entries.push((term.column, sign));
    if term.is_square() {
        row.entries.push((term.left, -sign * (a + b)));
        error +=
            if a == b { 0.0 } else { ROUNDING * (a + b).abs() * bounds[term.left].magnitude() };
    } else {
        row.entries.extend([(term.left, -sign * b), (term.right, -sign * a)]);
    }
    row.range = between(-sign * a * b - error, f64::INFINITY);
}

/// `±(row − level)(factor − end) ≥ 0`.
fn row_product(product: &RowProduct, corner: Corner, bounds: &[Interval], row: &mut Row) {
    let level = product.range.end(corner[0]);
    let Some(end) = usable_end(bounds[product.factor], corner[1]).filter(|_| level.is_finite())
    else {
        return;
    };
    let (sign, mut size) = (sign(corner), (level * end).abs());
    row.entries.push((product.factor, -sign * level));
    for &(column, term_column, coefficient) in &product.entries {
        let multiple = coefficient * end;
        row.entries.extend([(term_column, sign * coefficient), (column, -sign * multiple)]);
        if coefficient.mul_add(end, -multiple) != 0.0 {
            size += multiple.abs() * bounds[column].magnitude();
        }
    }
    row.range = between(-sign * level * end - ROUNDING * size, f64::INFINITY);
}

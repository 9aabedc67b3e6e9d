//! McCormick's planes for products; secants and tangents for squares.

use super::target::{MIN_VIOLATION, Target};
use crate::formulation::Term;
use crate::interval::Span;
use crate::relax::{Corner, Cut, usable_end};

/// The corners whose planes keep a column from being too low, and too high.
const CORNERS: [[Corner; 2]; 2] = [[[false, false], [true, true]], [[false, true], [true, false]]];

/// Up to here, the product of two neighbouring whole numbers is exact.
const MAX_CHORD: f64 = 1e7;
/// A switch that is nearer to off would put the tangent too far out.
const MIN_TRUTH: f64 = 1e-3;

/// Every plane of a term that some row has a use for.
pub(crate) fn all(number: usize, term: &Term) -> impl Iterator<Item = Cut> {
    let corners = (0..2).filter(|&side| term.is_held[side]).flat_map(|side| CORNERS[side]);
    let distinct = corners.filter(|&corner| !term.is_square() || corner != [true, false]);
    distinct.map(move |corner| Cut::Envelope { term: number, corner })
}

/// For each term, the plane or the tangent that is violated most.
pub(crate) fn separate(target @ Target { x, domain, scales }: Target, cuts: &mut Vec<Cut>) {
    let bounds = domain.bounds();
    for (number, term) in domain.formulation.terms.iter().enumerate() {
        let (excess, least) = (term.excess(x), MIN_VIOLATION * scales.of_term(term, x));
        if term.is_square() && term.is_held[0] {
            let sharper =
                sharper_tangent(number, target).filter(|(level, _)| level - x[term.column] > least);
            if let Some((_, cut)) = sharper {
                cuts.push(cut);
                continue;
            }
        }
        let side = usize::from(excess > 0.0);
        if excess.abs() <= least || !term.is_held[side] {
            continue;
        }
        if term.is_square() && excess < 0.0 {
            cuts.push(Cut::Tangent { term: number, at: x[term.left] });
            continue;
        }
        // A plane misses the product by the product of the distances to its corner.
        let violation = |corner: Corner| {
            let a = usable_end(bounds[term.left], corner[0])?;
            let b = usable_end(bounds[term.right], corner[1])?;
            let miss = (x[term.left] - a) * (x[term.right] - b);
            Some((excess.abs() + excess.signum() * miss, corner))
        };
        let worst =
            CORNERS[side].into_iter().filter_map(violation).max_by(|a, b| a.0.total_cmp(&b.0));
        let worst = worst.filter(|pair| pair.0 > least);
        let is_linear = [term.left, term.right].iter().any(|&j| bounds[j].width() == 0.0);
        match worst {
            Some((_, corner)) => cuts.push(Cut::Envelope { term: number, corner }),
            // The other factor has no bounds to make a plane of.
            None if is_linear => cuts.push(Cut::Fixed { term: number }),
            None => {}
        }
    }
}

/// For the square of an integer or of a switched factor: a line above the tangent, and its height.
fn sharper_tangent(number: usize, Target { x, domain, .. }: Target) -> Option<(f64, Cut)> {
    let (formulation, factor) = (domain.formulation, domain.formulation.terms[number].left);
    let (value, bounds) = (x[factor], domain.bounds()[factor]);
    if formulation.is_whole[factor] && value.abs() < MAX_CHORD {
        let from = value.floor();
        return Some((
            value * (2.0 * from + 1.0) - from * (from + 1.0),
            Cut::Chord { term: number, from },
        ));
    }
    let truth = formulation.switches[factor]?.at(x);
    let at = bounds.nearest(value / truth.max(MIN_TRUTH));
    Some((at * (2.0 * value - at * truth), Cut::Perspective { term: number, at }))
}

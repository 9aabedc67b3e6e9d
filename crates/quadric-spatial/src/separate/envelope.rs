//! McCormick's planes for products; secants and tangents for squares.

use super::target::{MIN_VIOLATION, Target};
use crate::formulation::Term;
use crate::relax::{Corner, Cut, usable_end};

/// The corners whose planes keep a column from being too low, and too high.
const CORNERS: [[Corner; 2]; 2] = [[[false, false], [true, true]], [[false, true], [true, false]]];

/// Every plane of a term that some row has a use for.
pub(crate) fn all(number: usize, term: &Term) -> impl Iterator<Item = Cut> {
    let corners = (0..2).filter(|&side| term.is_held[side]).flat_map(|side| CORNERS[side]);
    let distinct = corners.filter(|&corner| !term.is_square() || corner != [true, false]);
    distinct.map(move |corner| Cut::Envelope { term: number, corner })
}

/// For each term, the plane or the tangent that is violated most.
pub(crate) fn separate(Target { x, domain, scales }: Target, cuts: &mut Vec<Cut>) {
    let bounds = domain.bounds();
    for (number, term) in domain.formulation.terms.iter().enumerate() {
        let (excess, least) = (term.excess(x), MIN_VIOLATION * scales.of_term(term, x));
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
        cuts.extend(worst.map(|(_, corner)| Cut::Envelope { term: number, corner }));
    }
}

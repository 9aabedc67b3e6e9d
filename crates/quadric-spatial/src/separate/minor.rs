//! Eigenvector cuts on small dense minors (Sherali and Fraticelli 2002).
//!
//! Where some factors have all their squares and products as terms, the square of any affine
//! function of them is linear in the columns, and is not negative.

use std::collections::BTreeSet;

use ndarray::Array2;
use quadric_factor::SymmetricEigen;
use quadric_method::Work;

use super::target::Target;
use crate::deduction::CutKind;
use crate::formulation::Formulation;
use crate::interval::{ROUNDING, Span};
use crate::relax::Cut;
use crate::row::Row;

/// A larger minor gives a denser cut than a linear program is quick with.
const MAX_FACTORS: usize = 5;
/// On factors scaled to a width of 1, a cut with a smaller violation gains little.
const MIN_VIOLATION: f64 = 1e-3;
const WORK_PER_MINOR: Work = 4000;

/// Cliques that cover the products whose factors both have squares.
pub(crate) fn cliques(formulation: &Formulation) -> Vec<Vec<usize>> {
    let has = |a: usize, b: usize| formulation.term(a, b).is_some();
    let (mut covered, mut cliques) = (BTreeSet::new(), Vec::new());
    for term in formulation.terms.iter().filter(|term| !term.is_square()) {
        let mut clique = vec![term.left, term.right];
        if clique.iter().any(|&a| !has(a, a)) || covered.contains(&(term.left, term.right)) {
            continue;
        }
        for other in formulation.partners(term.left).filter(|&other| other > term.right) {
            if clique.len() < MAX_FACTORS && clique.iter().chain([&other]).all(|&a| has(a, other)) {
                clique.push(other);
            }
        }
        covered.extend(clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b))));
        cliques.push(clique);
    }
    cliques
}

/// Returns its work.
pub(crate) fn separate(target: Target, cliques: &[Vec<usize>], cuts: &mut Vec<Cut>) -> Work {
    let planes = cliques.iter().filter_map(|clique| eigenvector_cut(clique, target));
    cuts.extend(planes.map(|row| Cut::plane(CutKind::Minor, row)));
    WORK_PER_MINOR * cliques.len() as Work
}

fn eigenvector_cut(clique: &[usize], Target { x, domain, scales }: Target) -> Option<Row> {
    let (formulation, bounds, size) = (domain.formulation, domain.bounds(), clique.len());
    let term =
        |a: usize, b: usize| Some(formulation.terms[formulation.term(clique[a], clique[b])?]);
    let unit = |a: usize| bounds[clique[a]].width().min(scales.span(clique[a]));
    let covariance = Array2::from_shape_fn((size, size), |(a, b)| {
        let scaled = term(a, b).map_or(0.0, |term| term.excess(x)) / (unit(a) * unit(b));
        if scaled.is_finite() { scaled } else { 0.0 }
    });
    let mut eigen = SymmetricEigen::new(size);
    let (values, vectors) = eigen.pairs(&covariance).ok()?;
    if values[0] > -MIN_VIOLATION {
        return None;
    }
    // The function is zero at the point.
    let slopes: Vec<f64> =
        (0..size).map(|a| if unit(a) > 0.0 { vectors[[a, 0]] / unit(a) } else { 0.0 }).collect();
    let level: f64 = slopes.iter().zip(clique).map(|(slope, &factor)| slope * x[factor]).sum();
    let (mut entries, mut reach) = (Vec::new(), level.abs());
    for (a, &slope) in slopes.iter().enumerate() {
        entries.push((clique[a], -2.0 * level * slope));
        for (b, &other) in slopes.iter().enumerate().skip(a) {
            entries.push((term(a, b)?.column, slope * other * if a == b { 1.0 } else { 2.0 }));
        }
        reach += slope.abs() * bounds[clique[a]].magnitude();
    }
    let level = -level * level - ROUNDING * reach * reach;
    level.is_finite().then(|| Row::at_least(entries, level))
}

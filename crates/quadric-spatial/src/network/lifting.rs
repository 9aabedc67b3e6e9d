//! The columns of the relaxation, and a function of the variables as an affine one of those.
//!
//! The matrix is `W = VV*`, for a vector `V` of phasors. Its diagonal comes first, so the column of
//! `|Vᵢ|²` is `i`. Then come its other entries within the cliques, and the variables not lifted.

use std::collections::BTreeMap;

use quadric_model::{Interval, Model, Quadratic};
use quadric_sdp::cliques::{Affine, Block, chordal_cliques};

use super::phasors::{Phasor, phasors, places};
use super::survey::{functions, lifted_variables, monomials, products};

/// Covers the roundings of a coefficient that comes of a short formula, with sines and roots.
pub(super) const DATA_ROUNDING: f64 = 32.0 * f64::EPSILON;
/// A clique of these orders has 1,600 columns, and takes about a second for each iteration.
const MAX_COMPLEX_ORDER: usize = 40;
const MAX_REAL_ORDER: usize = 56;

/// Two phasors whose product is in the model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    /// The real part of `Vᵢ V̄ⱼ`. Any imaginary part is next to it.
    pub column: usize,
    /// The largest of its coefficients.
    pub weight: f64,
}

pub(super) struct Lifting {
    /// If the lifting is real, each is one variable, and the last is the constant.
    pub phasors: Vec<Phasor>,
    pub is_complex: bool,
    pub cliques: Vec<Vec<usize>>,
    pub edges: Vec<Edge>,
    /// The column of each variable that is neither lifted nor fixed.
    pub plain: Vec<Option<usize>>,
    pub columns: usize,
    places: Vec<Option<(usize, usize)>>,
    entries: BTreeMap<[usize; 2], usize>,
}

impl Lifting {
    /// `None` if a clique is too large.
    pub fn new(model: &Model) -> Option<Self> {
        let (bounds, is_lifted) = (model.bounds(), lifted_variables(model));
        let complex = phasors(model, &is_lifted);
        let is_complex = complex.is_some();
        let phasors = complex.unwrap_or_else(|| {
            let variables = (0..bounds.len()).filter(|&i| is_lifted[i]).map(Some).chain([None]);
            variables.map(|real| Phasor { real, imaginary: None }).collect()
        });
        let places = places(bounds.len(), &phasors);
        let weights = weights(model, &places, is_complex.then_some(phasors.len() - 1));
        let graph: Vec<_> = weights.keys().map(|&[i, j]| (i, j)).collect();
        let cliques = if is_complex {
            chordal_cliques(phasors.len(), &graph, MAX_COMPLEX_ORDER)?
        } else {
            let mut cliques = chordal_cliques(phasors.len() - 1, &graph, MAX_REAL_ORDER)?;
            cliques.iter_mut().for_each(|clique| clique.push(phasors.len() - 1));
            cliques
        };

        let (mut entries, mut columns) = (BTreeMap::new(), phasors.len());
        let mut take = |count: usize| {
            columns += count;
            columns - count
        };
        for ends in cliques.iter().flat_map(|clique| pairs(clique)) {
            entries.entry(ends).or_insert_with(|| take(1 + usize::from(is_complex)));
        }
        let is_plain = |i: usize| !is_lifted[i] && bounds[i].lower != bounds[i].upper;
        let plain = (0..bounds.len()).map(|i| is_plain(i).then(|| take(1))).collect();
        let edge = |(ends, weight)| Some(Edge { ends, column: *entries.get(&ends)?, weight });
        let edges = weights.into_iter().map(edge).collect::<Option<_>>()?;
        Some(Self { phasors, is_complex, cliques, edges, plain, columns, places, entries })
    }

    /// The column of the real part of an entry, if a clique has it.
    pub fn entry(&self, i: usize, j: usize) -> Option<usize> {
        if i == j { Some(i) } else { self.entries.get(&[i.min(j), i.max(j)]).copied() }
    }

    pub fn block(&self, clique: &[usize]) -> Block {
        Block::new(clique.len(), |i, j| {
            let real = self.entry(clique[i], clique[j]).unwrap_or_default();
            (real, self.is_complex.then_some(real + 1))
        })
    }

    /// The phasor that is the constant 1, if there is one.
    pub fn constant(&self) -> Option<usize> {
        self.phasors.last().filter(|last| last.real.is_none()).map(|_| self.phasors.len() - 1)
    }

    /// The part of a Hermitian `function` that the columns hold. That leaves out the squares of
    /// variables that are not lifted. `None` if a product is in no clique.
    pub fn lift(&self, function: &Quadratic, bounds: &[Interval], sizes: &[f64]) -> Option<Affine> {
        let mut sum = Affine::new([], function.constant());
        for term in monomials(function, bounds) {
            let (column, sign) = match term.factors {
                [None, _] => {
                    sum.constant += term.coefficient;
                    sum.error += DATA_ROUNDING * (term.coefficient.abs() + sum.constant.abs());
                    continue;
                }
                [Some(i), other] => match (self.places[i], other) {
                    (None, None) => (self.plain[i]?, 1.0),
                    (None, Some(j)) if i == j => continue,
                    (place, None) => self.product(place?, (self.constant()?, 0))?,
                    (place, Some(j)) => self.product(place?, self.places[j]?)?,
                },
            };
            if sign != 0.0 {
                sum.terms.push((column, sign * term.coefficient));
            }
            if !term.is_exact {
                sum.error += DATA_ROUNDING * term.coefficient.abs() * sizes[column];
            }
        }
        Some(collected(sum, sizes))
    }

    /// The column that a product of two parts stands for, with a sign that is zero if another
    /// product speaks for it: `Vᵢ V̄ⱼ = (eᵢeⱼ + fᵢfⱼ) + i(fᵢeⱼ − eᵢfⱼ)`.
    fn product(&self, a: (usize, usize), b: (usize, usize)) -> Option<(usize, f64)> {
        let ((i, first), (j, second)) = (a.min(b), a.max(b));
        let real = self.entry(i, j)?;
        Some(match (first, second) {
            (0, 0) => (real, 1.0),
            (1, 0) => (real + 1, 1.0),
            (0, _) if self.phasors[i].imaginary.is_none() => (real + 1, -1.0),
            _ => (real, 0.0),
        })
    }

    /// Each column of the matrix as a function of the variables.
    pub fn meanings(&self) -> Vec<Quadratic> {
        let mut meanings = vec![Quadratic::default(); self.columns];
        let diagonal = (0..self.phasors.len()).map(|i| ([i, i], i));
        for ([i, j], column) in diagonal.chain(self.entries.iter().map(|(&ends, &c)| (ends, c))) {
            let parts =
                |k: usize| [Some(self.phasors[k].real), self.phasors[k].imaginary.map(Some)];
            for (p, q, offset, sign) in
                [(0, 0, 0, 1.0), (1, 1, 0, 1.0), (1, 0, 1, 1.0), (0, 1, 1, -1.0)]
            {
                let (Some(a), Some(b)) = (parts(i)[p], parts(j)[q]) else { continue };
                match (a, b) {
                    _ if i == j && offset == 1 => {}
                    (Some(a), Some(b)) => meanings[column + offset].add_product(a, b, sign),
                    (Some(a), _) | (_, Some(a)) => meanings[column + offset].add_linear(a, sign),
                    _ => meanings[column].add_constant(sign),
                }
            }
        }
        meanings
    }
}

/// The largest coefficient between each two phasors. Linear terms count as products with `last`.
fn weights(
    model: &Model,
    places: &[Option<(usize, usize)>],
    last: Option<usize>,
) -> BTreeMap<[usize; 2], f64> {
    let mut weights = BTreeMap::new();
    let phasor = |i: usize| places[i].map(|place| place.0);
    for (function, _) in functions(model) {
        let mixed = products(function, model.bounds()).map(|(i, j, a)| (phasor(i), phasor(j), a));
        let linear = monomials(function, model.bounds()).filter(|term| term.factors[1].is_none());
        let linear = linear.map(|term| (term.factors[0].and_then(phasor), last, term.coefficient));
        for (i, j, a) in mixed.chain(linear) {
            if let Some((i, j)) = i.zip(j).filter(|(i, j)| i != j) {
                let weight: &mut f64 = weights.entry([i.min(j), i.max(j)]).or_default();
                *weight = weight.max(a.abs());
            }
        }
    }
    weights
}

fn pairs(clique: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    clique.iter().enumerate().flat_map(|(k, &j)| clique[..k].iter().map(move |&i| [i, j]))
}

/// With one term to a column, in order.
pub(super) fn collected(mut sum: Affine, sizes: &[f64]) -> Affine {
    sum.terms.sort_by_key(|term| term.0);
    sum.terms.dedup_by(|term, kept| {
        if term.0 == kept.0 {
            kept.1 += term.1;
            sum.error += f64::EPSILON * kept.1.abs() * sizes[kept.0];
        }
        term.0 == kept.0
    });
    sum.terms.retain(|term| term.1 != 0.0);
    sum
}

/// A function whose coefficients have been computed, with the error that this may have made.
pub(super) fn rounded(mut function: Affine, sizes: &[f64]) -> Affine {
    function.error += DATA_ROUNDING * function.size(sizes);
    function
}

pub(super) fn scaled(function: &Affine, factor: f64) -> Affine {
    let terms = function.terms.iter().map(|&(column, a)| (column, factor * a)).collect();
    Affine { terms, constant: factor * function.constant, error: factor.abs() * function.error }
}

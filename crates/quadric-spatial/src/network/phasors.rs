//! Finds the complex numbers in a real model.
//!
//! If the lifted variables pair up as `V = e + if` so that every function is a Hermitian form in
//! `V`, then a common rotation changes nothing, and `VV*` is all that needs lifting. One number
//! may be real, since models fix the rotation that way.

use std::hash::{DefaultHasher, Hash, Hasher};

use quadric_model::Model;

use super::survey::{functions, monomials, products};

/// The variables that are the parts of a complex number. With none, it is the constant 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Phasor {
    pub real: Option<usize>,
    pub imaginary: Option<usize>,
}

/// The coefficients of one function between the parts of two phasors.
type Coupling = ((usize, usize), [[f64; 2]; 2]);

/// `None` unless the model is Hermitian, with some imaginary coefficient.
pub(super) fn phasors(model: &Model, is_lifted: &[bool]) -> Option<Vec<Phasor>> {
    let mut phasors = pair_by_squares(model, is_lifted)?;
    let couplings = couplings(model, &phasors)?;
    let is_swapped = orient(phasors.len(), &couplings)?;
    let is_imaginary = |&((i, j), m): &Coupling| m[0][usize::from(is_swapped[i] == is_swapped[j])];
    couplings.iter().find(|coupling| is_imaginary(coupling) != 0.0)?;
    for (phasor, _) in phasors.iter_mut().zip(is_swapped).filter(|pair| pair.1) {
        std::mem::swap(&mut phasor.real, &mut phasor.imaginary);
    }
    let mut terms = functions(model).flat_map(|(function, _)| monomials(function, model.bounds()));
    if terms.any(|term| matches!(term.factors, [Some(i), None] if is_lifted[i])) {
        phasors.push(Phasor::default());
    }
    (phasors.iter().filter(|phasor| phasor.imaginary.is_none()).count() <= 1).then_some(phasors)
}

/// The parts of one number have equal squares in every function.
fn pair_by_squares(model: &Model, is_lifted: &[bool]) -> Option<Vec<Phasor>> {
    let mut signatures = vec![0_u64; is_lifted.len()];
    for (number, (function, _)) in functions(model).enumerate() {
        let terms = products(function, model.bounds());
        for (i, _, a) in terms.filter(|&(i, j, _)| i == j && is_lifted[i]) {
            let mut hasher = DefaultHasher::new();
            (signatures[i], number, a.to_bits()).hash(&mut hasher);
            signatures[i] = hasher.finish();
        }
    }
    let mut lifted: Vec<usize> = (0..is_lifted.len()).filter(|&i| is_lifted[i]).collect();
    lifted.sort_by_key(|&i| signatures[i]);
    let phasor = |parts: &[usize]| {
        let (real, imaginary) = (parts.first().copied(), parts.get(1).copied());
        (parts.len() <= 2).then_some(Phasor { real, imaginary })
    };
    let groups = lifted.chunk_by(|&i, &j| signatures[i] == signatures[j]);
    let mut phasors = groups.map(phasor).collect::<Option<Vec<_>>>()?;
    phasors.sort_by_key(|phasor| phasor.real);
    Some(phasors)
}

/// For each variable, its phasor, and 1 if it is the imaginary part.
pub(super) fn places(variables: usize, phasors: &[Phasor]) -> Vec<Option<(usize, usize)>> {
    let mut places = vec![None; variables];
    for (number, phasor) in phasors.iter().enumerate() {
        phasor.real.inspect(|&i| places[i] = Some((number, 0)));
        phasor.imaginary.inspect(|&i| places[i] = Some((number, 1)));
    }
    places
}

/// Those between two pairs. `None` if a function is not round in some pair.
fn couplings(model: &Model, phasors: &[Phasor]) -> Option<Vec<Coupling>> {
    let places = places(model.bounds().len(), phasors);
    let place = |i: usize| places[i].filter(|place| phasors[place.0].imaginary.is_some());
    let (mut couplings, mut terms) = (Vec::new(), Vec::new());
    for (function, _) in functions(model) {
        let placed = products(function, model.bounds()).filter_map(|(i, j, a)| {
            let (p, q) = (place(i)?, place(j)?);
            Some((p.min(q), p.max(q), a))
        });
        terms.clear();
        terms.extend(placed.map(|(p, q, a)| ((p.0, q.0), (p.1, q.1), a)));
        terms.sort_unstable_by_key(|term| term.0);
        for run in terms.chunk_by(|a, b| a.0 == b.0) {
            let (ends, mut m) = (run[0].0, [[0.0; 2]; 2]);
            run.iter().for_each(|&(_, (p, q), a)| m[p][q] = a);
            if ends.0 != ends.1 {
                couplings.push((ends, m));
            } else if m[0][0] != m[1][1] || m[0][1] != 0.0 {
                return None;
            }
        }
    }
    Some(couplings)
}

/// The pairs whose parts must change places to make each coupling a rotation, not a reflection.
fn orient(count: usize, couplings: &[Coupling]) -> Option<Vec<bool>> {
    let mut neighbours = vec![Vec::new(); count];
    for &((i, j), [[a, b], [c, d]]) in couplings {
        let is_reflection = a == -d && b == c;
        if !(is_reflection || (a == d && b == -c)) {
            return None;
        }
        neighbours[i].push((j, is_reflection));
        neighbours[j].push((i, is_reflection));
    }
    let (mut swaps, mut stack) = (vec![None; count], Vec::new());
    for first in 0..count {
        stack.extend(swaps[first].is_none().then_some((first, false)));
        while let Some((i, is_swapped)) = stack.pop() {
            match swaps[i].replace(is_swapped) {
                None => {
                    stack.extend(neighbours[i].iter().map(|&(j, flip)| (j, is_swapped != flip)))
                }
                Some(earlier) if earlier != is_swapped => return None,
                Some(_) => {}
            }
        }
    }
    swaps.into_iter().collect()
}

//! A natural unit for each variable that has no width to measure it by.
//!
//! The units bring the terms of each function as near to one size as they can, in the least-squares
//! sense on a logarithmic scale (Curtis and Reid 1972).

use quadric_model::{Model, Quadratic};

/// Units matter only to within a factor of ten or so.
const SWEEPS: usize = 30;

/// A monomial of a function expanded about the origin.
struct Term {
    log_size: f64,
    variables: [Option<usize>; 2],
    weight: f64,
}

/// `known` where it is finite; elsewhere a power of two.
pub fn units(model: &Model, origin: &[f64], known: &[f64]) -> Vec<f64> {
    if known.iter().all(|unit| unit.is_finite()) {
        return known.to_vec();
    }
    let rows = model.rows().iter().map(|row| {
        let limit =
            if row.range().upper.is_finite() { row.range().upper } else { row.range().lower };
        terms(row.function(), origin, known, row.function().value_above(origin, limit))
    });
    let functions: Vec<Vec<Term>> =
        rows.chain([terms(model.objective(), origin, known, 0.0)]).collect();
    let mut logs: Vec<f64> =
        known.iter().map(|unit| if unit.is_finite() { unit.log2() } else { 0.0 }).collect();
    for _ in 0..SWEEPS {
        let mut pulls = vec![(0.0, 0.0); logs.len()];
        for function in &functions {
            let size = |term: &Term| {
                term.log_size + term.variables.iter().flatten().map(|&i| logs[i]).sum::<f64>()
            };
            let total: f64 = function.iter().map(|term| term.weight).sum();
            let mean = function.iter().map(|term| term.weight * size(term)).sum::<f64>() / total;
            for term in function {
                // Sharing the error between a term's variables keeps the sweep from overshooting.
                let degree = term.variables.iter().flatten().count() as f64;
                for &i in term.variables.iter().flatten() {
                    pulls[i] = (pulls[i].0 + mean - size(term), pulls[i].1 + degree);
                }
            }
        }
        for (i, (pull, count)) in
            pulls.into_iter().enumerate().filter(|(i, _)| known[*i].is_infinite())
        {
            logs[i] += pull / count.max(1.0);
        }
    }
    known
        .iter()
        .zip(logs)
        .map(|(&unit, log)| if unit.is_finite() { unit } else { log.round().exp2() })
        .collect()
}

fn terms(function: &Quadratic, origin: &[f64], known: &[f64], constant: f64) -> Vec<Term> {
    let linear = function
        .gradient(origin)
        .into_iter()
        .enumerate()
        .map(|(i, slope)| (slope, [Some(i), None]));
    let products = function.products().map(|(i, j, coefficient)| (coefficient, [Some(i), Some(j)]));
    let mut terms: Vec<Term> = linear
        .chain(products)
        .filter(|(size, variables)| {
            size.is_normal() && variables.iter().flatten().all(|&i| known[i] > 0.0)
        })
        .map(|(size, variables)| Term { log_size: size.abs().log2(), variables, weight: 1.0 })
        .collect();
    // The constant alone sets the overall size, so it counts as much as all the rest.
    if constant.is_normal() && !terms.is_empty() {
        terms.push(Term {
            log_size: constant.abs().log2(),
            variables: [None; 2],
            weight: terms.len() as f64,
        });
    }
    terms
}

//! The rows, in the forms that the relaxation takes.

use quadric_model::Interval;
use quadric_presolve::Lattice;

use crate::spin::{Polynomial, Spin};

/// What a linear row says of its form `f`, at any point that meets it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// `f = 0`.
    Zero,
    /// `f = ±1`, since the row has room for only two values.
    Spin,
    /// `−1 ≤ f ≤ 1`.
    Within,
}

/// A linear row, centred on its range. Its constant is the coefficient of spin 0.
pub(crate) struct Form {
    pub entries: Vec<(usize, f64)>,
    pub demand: Demand,
    /// The sum of the squares of the coefficients, but for that of spin 0.
    pub square_norm: f32,
}

/// What is left of a row, once some spins are tied.
pub(crate) enum Left<T> {
    Broken,
    /// It holds whatever the spins are.
    Nothing,
    /// It holds only if this spin is 1.
    Forced(Spin),
    Row(T),
}

/// The values in `range` that the function can take, less its constant, and the step between two.
fn attainable(function: &Polynomial, range: Interval) -> (Interval, Option<f64>) {
    let reach = function.reach();
    let lattice = Lattice::of(-reach, function.terms.iter().map(|term| 2.0 * term.2));
    let lower = (range.lower - function.constant).max(-reach);
    let upper = (range.upper - function.constant).min(reach);
    (lattice.within(Interval { lower, upper }, 0.0), lattice.step())
}

/// `range` has room for the rounding of `function`.
pub(crate) fn linear(function: &Polynomial, range: Interval) -> Left<Form> {
    let (constant, reach) = (function.constant, function.reach());
    if constant + reach < range.lower || constant - reach > range.upper {
        return Left::Broken;
    }
    if constant - reach >= range.lower && constant + reach <= range.upper {
        return Left::Nothing;
    }
    for &(_, spin, weight) in &function.terms {
        let others = reach - 2.0 * weight.abs();
        if constant - others > range.upper {
            return Left::Forced(Spin::new(spin, weight > 0.0));
        } else if constant + others < range.lower {
            return Left::Forced(Spin::new(spin, weight < 0.0));
        }
    }
    let (Interval { lower, upper }, step) = attainable(function, range);
    let length = function.terms.iter().map(|term| term.2 * term.2).sum::<f64>().sqrt();
    let (demand, unit) = match step.map(|step| ((upper - lower) / step).round()) {
        Some(..0.0) => return Left::Broken,
        Some(0.0) => (Demand::Zero, length),
        Some(1.0) => (Demand::Spin, 0.5 * (upper - lower)),
        // Single precision resolves no narrower range.
        _ => (Demand::Within, (0.5 * (upper - lower)).max(1e-3 * length)),
    };
    let entries = function.terms.iter().map(|&(_, spin, weight)| (spin, weight));
    let entries = entries.chain([(0, -0.5 * (lower + upper))]).filter(|entry| entry.1 != 0.0);
    let entries = entries.map(|(spin, weight)| (spin, weight / unit)).collect();
    Left::Row(Form { entries, demand, square_norm: (length / unit).powi(2) as f32 })
}

/// A side of a quadratic row, as a polynomial of unit length that may not be negative.
pub(crate) fn quadratic(
    function: &Polynomial,
    range: Interval,
    is_upper: bool,
) -> Left<Polynomial> {
    let (sign, limit) = if is_upper { (-1.0, range.upper) } else { (1.0, range.lower) };
    let (surplus, reach) = (sign * (function.constant - limit), function.reach());
    if surplus + reach < 0.0 {
        return Left::Broken;
    } else if surplus - reach >= 0.0 {
        return Left::Nothing;
    }
    let (values, _) = attainable(function, range);
    let factor = sign / function.terms.iter().map(|term| term.2 * term.2).sum::<f64>().sqrt();
    Left::Row(Polynomial {
        constant: -factor * if is_upper { values.upper } else { values.lower },
        terms: function.terms.iter().map(|&(i, j, weight)| (i, j, factor * weight)).collect(),
    })
}

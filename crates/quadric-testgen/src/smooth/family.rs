//! The names of the functions.

use std::fmt;

/// A function of any number of variables. Indices run from 1 to `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Broyden's banded equations in least squares: problem 31 of Moré, Garbow and Hillstrom
    /// (1981), with their formula and start, from which CUTE's differ.
    Brybnd,
    /// Wood's function, chained. An odd `n` leaves the last variable out.
    Chainwoo,
    /// `Σ cos(xᵢ² − ½xᵢ₊₁)`.
    Cosine,
    /// The function of Cragg and Levy, chained. An odd `n` leaves the last variable out.
    Cragglvy,
    /// Version A of the function of Dixon and Maany, which couples thirds of the variables.
    Dixmaana,
    /// `Σ (xᵢ − i)⁴`, whose Hessian vanishes at the minimiser.
    Dqrtic,
    /// The equations of Freudenstein and Roth in least squares, chained.
    Freuroth,
    /// Rosenbrock's valley, chained.
    Genrose,
    /// Mancino's dense equations in least squares (Spedicato 1975).
    Mancino,
    /// `Σ uᵢ² + 4 cos uᵢ`, with `uᵢ` a sum of three scattered variables.
    Noncvxu2,
    /// The same with other triples, and a singular Hessian.
    Noncvxun,
    /// `−Σᵢⱼ (sin xᵢ sin xⱼ sin(xᵢ − xⱼ))²`: the placing of sensors (Zhang and Wang 1993).
    Sensors,
    /// Gould's `(x₁ − 1)⁴ + Σ (sin(xᵢ − xₙ) − x₁² + xᵢ²) + (xₙ² − x₁²)²`. As in CUTE, the middle
    /// terms are not squared.
    Sinquad,
    /// `½ Σ i uᵢ²`, with `uᵢ` a sum of the sines of six scattered variables.
    Sparsine,
}

impl fmt::Display for Family {
    /// The name in CUTE.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_uppercase())
    }
}

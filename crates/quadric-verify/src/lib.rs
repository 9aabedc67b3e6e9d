#![doc = include_str!("../README.md")]

#[cfg(test)]
mod accounting;
mod definite;
mod error;
mod facts;
mod frame;
mod input;
mod lagrangian;
mod memory;
mod point;
mod polynomial;
mod problem;
mod rounding;
mod steps;
mod tree;

use std::io::{BufReader, Read};

use quadric_model::Model;

pub use error::Error;
use input::Input;
use memory::Memory;
use rounding::Interval;

/// What a certificate proves, in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Proof {
    /// A point that is feasible to within the tolerance that [`Model::is_feasible`] describes.
    pub x: Option<Vec<f64>>,
    /// The objective at [`x`](Self::x) is at least this good.
    pub objective: Option<f64>,
    /// [`x`](Self::x) misses no constraint by more than this.
    pub violation: Option<f64>,
    /// No point that meets the constraints exactly has a better objective.
    pub bound: Option<f64>,
    /// No point meets the constraints exactly, and none is offered.
    pub is_infeasible: bool,
    /// The multiplier combinations that were checked.
    pub leaves: u64,
}

impl Proof {
    /// The distance from objective to bound, relative to the objective or to 1 if that is larger.
    pub fn gap(&self) -> Option<f64> {
        Some((self.objective? - self.bound?).abs() / self.objective?.abs().max(1.0))
    }
}

/// Checks `certificate` against `model`, reading it once from start to end.
///
/// No certificate is accepted for a model that is not continuous.
pub fn verify(model: &Model, certificate: impl Read) -> Result<Proof, Error> {
    verify_within(model, &mut BufReader::new(certificate), memory::LIMIT)
}

fn verify_within(model: &Model, reader: &mut dyn Read, memory_limit: u64) -> Result<Proof, Error> {
    let mut input = Input::new(reader, Memory::new(memory_limit));
    input.require(
        model.is_continuous(),
        "the model has integers or other discrete parts, and a certificate of version 1 speaks only \
         of its continuous relaxation",
    )?;
    input.header(model.bounds().len(), model.rows().len())?;
    let (bound, leaves) = steps::follow(model, &mut input)?;

    let x = input.option(|input| input.vector(model.bounds().len()..=model.bounds().len()))?;
    let checked = x.as_ref().map(|x| point::check(model, x)).transpose();
    let (value, violation) = checked.map_err(|reason| input.reject(reason))?.unzip();
    let claim = input.limit()?;
    input.end()?;

    let in_sense = |value: f64| model.sense().sign() * value + 0.0;
    if bound < claim {
        let (claim, bound) = (in_sense(claim), in_sense(bound));
        return Err(input.reject(format!("it claims the bound {claim}, and proves {bound}")));
    }
    let bound = value.map_or(bound, |value: Interval| bound.min(value.lower));
    Ok(Proof {
        x,
        objective: value.map(|value| in_sense(value.upper)),
        violation,
        bound: bound.is_finite().then(|| in_sense(bound)),
        is_infeasible: bound == f64::INFINITY,
        leaves,
    })
}

//! Checks a certificate of global optimality without trusting the solver that wrote it.
//!
//! A certificate is a list of steps. Each is redone here with every rounding error bounded, so what
//! [`verify`] returns holds in exact arithmetic, whatever bytes it was given. Of the model it reads
//! only the numbers.
//!
//! ```
//! use quadric_model::Model;
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", -1.0..=2.0);
//! model.minimise(-1.0 * x * x);
//! let certificate = [
//!     &b"quadric certificate 1\n"[..],
//!     &[1, 0],                  // For one variable and no row:
//!     b"B\x01\x01\x00\x00",     // take the variable as the one block,
//!     b"O\x00\x00I",            // and bound its objective by interval arithmetic.
//!     b"Z\x01\x02",             // The point is
//!     &2_f64.to_le_bytes(),     // x = 2,
//!     &(-4.1_f64).to_le_bytes(), // and nothing is below -4.1.
//! ];
//! let proof = quadric_verify::verify(&model.build()?, &certificate.concat()[..])?;
//! assert!(proof.bound.unwrap() <= -4.0 && proof.gap().unwrap() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To audit it, read `rounding`, `definite`, `polynomial`, `problem`, `point`, `frame`, `facts`,
//! `lagrangian`, `tree` and `steps`, in that order.

mod definite;
mod facts;
mod frame;
mod input;
mod lagrangian;
mod point;
mod polynomial;
mod problem;
mod rounding;
mod steps;
mod tree;

use std::io::{self, BufReader, Read};

use quadric_model::Model;

use input::Input;
use rounding::Interval;

/// What a certificate proves, in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proof {
    /// A point that is feasible to within [`Model::TOLERANCE`].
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

/// Why nothing is proved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The certificate is malformed, has a false step, or falls short of its own claim.
    #[error("the certificate is rejected at byte {position}: {reason}")]
    Rejected {
        /// Where the step at fault begins.
        position: u64,
        /// What is wrong with it.
        reason: String,
    },
    /// The reader failed.
    #[error("the certificate cannot be read: {0}")]
    Unreadable(#[source] io::Error),
}

/// Checks `certificate` against `model`, reading it once from start to end.
pub fn verify(model: &Model, certificate: impl Read) -> Result<Proof, Error> {
    let mut reader = BufReader::new(certificate);
    let mut input = Input::new(&mut reader);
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

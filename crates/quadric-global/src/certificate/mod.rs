//! Writes down each step of a proof as it is made, for a checker to redo.

mod log;
mod step;

use std::path::Path;

use quadric_core::Gap;
use quadric_io::Destination;
use quadric_model::{Model, Solution, SolveError};

pub(crate) use log::Log;
pub(crate) use step::{Factor, Multiples, Step};

const SIGNATURE: &[u8] = b"quadric certificate 1\n";
/// The checker bounds its rounding and the solver estimates it, so the claim is lower than the
/// solver's bound: by this share of the gap, and by at least this share of the bound.
const GAP_SHARE: f64 = 0.09;
const LEAST_SHARE: f64 = 1e-8;

pub(crate) struct Certificate {
    destination: Destination,
    log: Log,
}

impl Certificate {
    pub fn begin(path: &Path, model: &Model) -> Result<Self, SolveError> {
        let destination =
            Destination::prepare(path).map_err(|error| SolveError::File(error.to_string()))?;
        let folder =
            std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
        let log = Log::new(folder.unwrap_or_default());
        log.append(&Step(SIGNATURE.into()).index(model.bounds().len()).index(model.rows().len()).0);
        // Most solves take less time than a flush, and a certificate that is cut short is rejected.
        Ok(Self { destination: destination.with_flush(false), log })
    }

    pub fn notary(&self) -> Notary<'_> {
        Notary(Some(&self.log))
    }

    /// Adds the point and the claim, for steps that prove the lower bound `proven`. An `Err` is a warning.
    pub fn finish(
        self,
        model: &Model,
        solution: &Solution,
        proven: f64,
        gap: Gap,
    ) -> Result<(), String> {
        let value = solution.objective.map_or(proven, |objective| model.sense().sign() * objective);
        let width = (value - gap.cutoff(value)).max(value - proven);
        let allowance = (GAP_SHARE * width).max(LEAST_SHARE * proven.abs().max(1.0));
        let mut last = Step::new(b'Z');
        last.list(&solution.x, |step, x| step.vector(x));
        self.log
            .append(&last.number(if proven.is_finite() { proven - allowance } else { proven }).0);
        let written = self.destination.write(|writer| self.log.copy(self.log.length(), writer));
        written.map_err(|error| format!("there is no certificate of this run: {error}"))
    }
}

/// Takes down steps if a certificate is wanted, and otherwise costs nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notary<'a>(pub Option<&'a Log>);

impl Notary<'_> {
    pub fn is_present(self) -> bool {
        self.0.is_some()
    }

    /// Returns the step's position, which names any node that it makes.
    pub fn note(self, letter: u8, write: impl FnOnce(&mut Step) -> &mut Step) -> u64 {
        self.0.map_or(0, |log| log.append(&write(&mut Step::new(letter)).0))
    }

    pub fn append(self, steps: &Step) -> u64 {
        self.0.map_or(0, |log| log.append(&steps.0))
    }
}

//! The file of a certificate, and the claim that ends it.

use std::path::Path;

use quadric_core::Gap;
use quadric_io::Destination;
use quadric_model::{Model, Solution, SolveError};

use quadric_proof::{Log, Recorder, Step};

/// The checker bounds its rounding and the solver estimates it, so the claim is lower than the
/// solver's bound: by this share of the gap, and by at least this share of the bound.
const GAP_SHARE: f64 = 0.09;
const LEAST_SHARE: f64 = 1e-8;

pub(crate) const DISCRETE: &str =
    "there is no certificate of this run: the format has steps only for continuous models";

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
        let log = Log::new(folder.unwrap_or_default(), model.bounds().len(), model.rows().len());
        // Most solves take less time than a flush, and a certificate that is cut short is rejected.
        Ok(Self { destination: destination.with_flush(false), log })
    }

    pub fn recorder(&self) -> Recorder<'_> {
        Recorder::new(&self.log)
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
        let claim = if proven.is_finite() { proven - allowance } else { proven };
        self.recorder().step(|| Step::End { point: solution.x.as_deref(), claim });
        let written = self.destination.write(|writer| self.log.copy(self.log.length(), writer));
        written.map_err(|error| format!("there is no certificate of this run: {error}"))
    }
}

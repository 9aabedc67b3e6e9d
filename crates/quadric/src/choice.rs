//! The solvers by name, for the command and the Python package. It is outside the kept interface.

use std::path::PathBuf;
use std::time::Duration;

use quadric_cppa::Cppa;
use quadric_ebl::Ebl;
use quadric_global::{Global, Route};
use quadric_model::{SolveError, Solver};

/// Each name, and what it is for.
pub const METHODS: [(&str, &str); 5] = [
    ("auto", "The default engine, which chooses for any model"),
    ("lifted", "Its dense semidefinite branch and cut alone"),
    ("spatial", "Its sparse branch and cut on linear relaxations alone"),
    ("ebl", "Ellipsoidal branch and bound, for convex constraints that bound every variable"),
    (
        "cppa",
        "Proximal descent from the Lagrangian dual, for the same models: quick, and often no proof",
    ),
];

/// The files that a run is to write.
pub struct Files {
    /// The proof.
    pub certificate: Option<PathBuf>,
    /// The state of the search.
    pub checkpoint: Option<PathBuf>,
    /// The time between its saves.
    pub checkpoint_interval: Option<Duration>,
}

/// The solver for one of the [`METHODS`].
pub fn solver(method: &str, files: Files) -> Result<Box<dyn Solver + Send>, SolveError> {
    let global = files.certificate.iter().fold(Global::new(), Global::with_certificate);
    let global = files.checkpoint.iter().fold(global, Global::with_checkpoint);
    let global =
        files.checkpoint_interval.into_iter().fold(global, Global::with_checkpoint_interval);
    let fault = match method {
        "auto" => return Ok(Box::new(global)),
        "lifted" => return Ok(Box::new(global.with_route(Route::BranchAndCut))),
        "spatial" => return Ok(Box::new(global.with_route(Route::Spatial))),
        "ebl" | "cppa" if files.certificate.is_some() || files.checkpoint.is_some() => {
            format!("{method} writes no certificate and no checkpoint; use the method auto")
        }
        "ebl" => return Ok(Box::new(Ebl::new())),
        "cppa" => return Ok(Box::new(Cppa::new())),
        _ => {
            let names = METHODS.map(|method| method.0).join(", ");
            format!("there is no method '{method}'; use one of {names}")
        }
    };
    Err(SolveError::BadOption(fault))
}

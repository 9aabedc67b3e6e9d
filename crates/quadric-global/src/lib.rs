#![doc = include_str!("../README.md")]

mod certificate;
mod checkpoint;
mod conclusion;
mod conflict;
mod contest;
mod engine;
mod entrant;
mod plan;
mod route;
mod schedule;
mod tally;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use quadric_model::{Evidence, Model, Options, Scope, Solution, SolveError, Solver, Status};

use certificate::Certificate;
use checkpoint::Journal;
use engine::{Files, Solved};
pub use plan::Plan;
use route::Methods;
pub use route::Route;

/// The default engine.
#[derive(Clone, Debug)]
pub struct Global {
    methods: Methods,
    certificate: Option<PathBuf>,
    checkpoint: Option<PathBuf>,
    checkpoint_interval: Duration,
}

impl Default for Global {
    /// No certificate and no checkpoint, and an interval of 30 s should one be asked for.
    fn default() -> Self {
        Self {
            methods: Methods::default(),
            certificate: None,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(30),
        }
    }
}

impl Global {
    /// The engine with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes a proof of the point and the bound to `path`, for `quadric-verify` to check. If it
    /// proves less than the solution says, or cannot be written, [`Solution::warnings`] tells.
    #[must_use]
    pub fn with_certificate(self, path: impl Into<PathBuf>) -> Self {
        Self { certificate: Some(path.into()), ..self }
    }

    /// Saves the search to `path` now and then and when it ends, and resumes from that file if it
    /// exists. A file that is damaged, or belongs to another model, is an `Err` and is left as it is.
    #[must_use]
    pub fn with_checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Sets the time between saves. It is stretched if saving would take over 5% of the run.
    #[must_use]
    pub fn with_checkpoint_interval(self, checkpoint_interval: Duration) -> Self {
        Self { checkpoint_interval, ..self }
    }

    /// Uses this method alone. A model outside its scope is refused. [`Route::BranchAndCut`] takes
    /// blocks of declared binaries too, by [`Route::Binary`].
    #[must_use]
    pub fn with_route(self, route: Route) -> Self {
        Self { methods: Methods::only(route), ..self }
    }

    /// Puts `method` in the place of `route`. The seam is outside the interface that is kept.
    #[doc(hidden)]
    #[must_use]
    pub fn with_method(
        mut self,
        route: Route,
        method: impl quadric_method::Method + 'static,
    ) -> Self {
        self.methods.0.retain(|method| method.0 != route);
        self.methods.0.push((route, Arc::new(method)));
        self
    }

    /// How [`solve`](Solver::solve) would set about `model`. It makes no dense matrix.
    pub fn plan(&self, model: &Model, options: &Options) -> Plan {
        engine::plan(&self.methods, model, options)
    }
}

impl Solver for Global {
    fn scope(&self) -> Scope {
        Scope::default().with_integers().with_semicontinuous().with_ordered_sets().with_indicators()
    }

    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError> {
        options.check()?;
        let budget = options.limits().start();
        let open = |path: &PathBuf| Journal::open(path, self.checkpoint_interval, model);
        let (journal, earlier) = self.checkpoint.as_ref().map(open).transpose()?.unzip();
        let certified = self.certificate.as_ref().filter(|_| model.is_continuous());
        let certificate = certified.map(|path| Certificate::begin(path, model)).transpose()?;
        let files = Files {
            journal: journal.as_ref(),
            earlier: earlier.unwrap_or_default(),
            proof: certificate.as_ref().map(Certificate::recorder).unwrap_or_default(),
        };
        let Solved { mut solution, proven, work } =
            engine::solve(&self.methods, model, options, &budget, u64::MAX, files)?;
        if let Some(certificate) = certificate {
            let written = certificate.finish(model, &solution, proven, options.gap());
            solution.warnings.extend(written.err());
        } else if self.certificate.is_some() {
            solution.warnings.push(certificate::DISCRETE.into());
        }
        if solution.status == Status::Infeasible {
            let conflict =
                conflict::isolate(&self.methods, model, (solution.nodes, work), options, &budget);
            solution.evidence = Some(Evidence::Conflict(conflict));
        }
        solution.warnings.extend(journal.and_then(Journal::into_failure));
        solution.elapsed = budget.elapsed();
        Ok(solution)
    }
}

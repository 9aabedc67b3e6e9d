use std::time::Duration;

/// The state of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Nodes or iterations done.
    pub steps: u64,
    /// Nodes that wait, in a tree search.
    pub open: u64,
    /// The objective at the best point so far.
    pub objective: Option<f64>,
    /// The best bound on the optimum so far.
    pub bound: Option<f64>,
    /// Time since the run began.
    pub elapsed: Duration,
}

impl Progress {
    /// The distance from objective to bound, relative to the objective or to 1 if that is larger.
    pub fn gap(&self) -> Option<f64> {
        let objective = self.objective?;
        Some((objective - self.bound?).abs() / objective.abs().max(1.0))
    }
}

/// Receives [`Progress`], often and from any thread, so it should return quickly.
///
/// Closures are observers.
pub trait Observer: Send + Sync {
    /// Takes note of the current state.
    fn observe(&self, progress: &Progress);
}

impl<F: Fn(&Progress) + Send + Sync> Observer for F {
    fn observe(&self, progress: &Progress) {
        self(progress);
    }
}

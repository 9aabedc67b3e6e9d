//! Runs a solver with the interpreter free, and stops it on Ctrl-C or on an exception.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use quadric::{Cancel, Limits};

use crate::reply::bad_input;

/// Ctrl-C is noticed this soon.
const PATIENCE: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Run {
    cancel: Cancel,
    /// The first exception, to be raised once the solver has returned.
    failure: Arc<OnceLock<PyErr>>,
}

impl Run {
    pub fn limits(&self, seconds: Option<f64>, steps: Option<u64>) -> PyResult<Limits> {
        let time = match seconds.unwrap_or(f64::INFINITY) {
            seconds @ 0.0.. => Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
            seconds => {
                return Err(bad_input(format!(
                    "the time limit is {seconds}, and must be 0 or more"
                )));
            }
        };
        let limits = Limits::default().with_time(time).with_cancel(self.cancel.clone());
        Ok(steps.into_iter().fold(limits, Limits::with_steps))
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// Goes back into Python. After an exception the run is cancelled, and no more calls are made.
    pub fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        if self.has_failed() {
            return None;
        }
        let outcome = Python::attach(|py| py.check_signals().and_then(|()| call(py)));
        outcome
            .inspect_err(|_| self.cancel.cancel())
            .map_err(|failure| self.failure.set(failure))
            .ok()
    }

    /// Work that `calls_back` stays on this thread, where Python delivers signals and keeps its
    /// thread-local state. Other work moves to a second one, and this one watches for signals.
    pub fn finish<T: Send, E: ToString + Send>(
        &self,
        py: Python,
        calls_back: bool,
        work: impl FnOnce() -> Result<T, E> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(|| if calls_back { work() } else { self.watch(work) });
        match self.failure.get() {
            Some(failure) => Err(failure.clone_ref(py)),
            None => outcome.map_err(bad_input),
        }
    }

    fn watch<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (alive, end) = channel::<()>();
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || {
                let _alive = alive;
                work()
            });
            while end.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                self.call(|_| Ok(()));
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

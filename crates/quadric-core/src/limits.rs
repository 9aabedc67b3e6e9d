use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a run ended before its work was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Stop {
    /// The time allowed has passed.
    TimeLimit,
    /// The steps allowed have been taken.
    StepLimit,
    /// The memory allowed is in use.
    MemoryLimit,
    /// [`Cancel::cancel`] was called.
    Interrupted,
}

impl fmt::Display for Stop {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::TimeLimit => "time_limit",
            Self::StepLimit => "step_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
        })
    }
}

/// A switch that stops a run from another thread or a signal handler. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that holds this switch to return what it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the switch has been thrown.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Within the means of most computers, and far more than most runs need.
const DEFAULT_MEMORY: u64 = 8_000_000_000;

/// How much a run may spend. The default limits only the memory, to 8 GB.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    time: Option<Duration>,
    steps: Option<u64>,
    memory: Option<usize>,
    cancel: Option<Cancel>,
}

impl Limits {
    /// Limits the wall-clock time.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Limits the method's main steps: the nodes of a tree, or the iterations of a loop.
    #[must_use]
    pub fn with_steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Limits the bytes that a global solver takes for its dense matrices and its tree, as it
    /// estimates them. Methods whose memory does not grow as they run ignore it.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Lets `cancel` stop the run.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// The steps allowed, if they are limited.
    pub fn steps(&self) -> Option<u64> {
        self.steps
    }

    /// The bytes allowed.
    pub fn memory(&self) -> usize {
        self.memory.unwrap_or(usize::try_from(DEFAULT_MEMORY).unwrap_or(usize::MAX))
    }

    /// Starts the clock.
    pub fn start(&self) -> Budget {
        Budget { limits: self.clone(), started: Instant::now() }
    }
}

/// [`Limits`] with the clock running.
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    started: Instant,
}

impl Budget {
    /// Time since [`Limits::start`].
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Checks the clock and the cancel switch. Cheap enough for inner loops.
    pub fn check(&self) -> Result<(), Stop> {
        if self.limits.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Err(Stop::Interrupted)
        } else if self.limits.time.is_some_and(|time| self.elapsed() >= time) {
            Err(Stop::TimeLimit)
        } else {
            Ok(())
        }
    }

    /// Checks every limit, for a method that has taken `steps` steps and wants another.
    pub fn check_steps(&self, steps: u64) -> Result<(), Stop> {
        self.check()?;
        match self.limits.steps {
            Some(limit) if steps >= limit => Err(Stop::StepLimit),
            _ => Ok(()),
        }
    }

    /// Checks the memory limit, for a method that holds `bytes` and wants more.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes < self.limits.memory() { Ok(()) } else { Err(Stop::MemoryLimit) }
    }

    /// What is left after `steps` steps, for a solver that starts a clock of its own.
    pub fn remaining(&self, steps: u64) -> Limits {
        Limits {
            time: self.limits.time.map(|time| time.saturating_sub(self.elapsed())),
            steps: self.limits.steps.map(|limit| limit.saturating_sub(steps)),
            ..self.limits.clone()
        }
    }

    /// The same clock and cancel switch with another step limit, for a side computation.
    #[must_use]
    pub fn with_steps(&self, steps: u64) -> Self {
        Self { limits: self.limits.clone().with_steps(steps), started: self.started }
    }

    /// The same clock and cancel switch with another memory limit.
    #[must_use]
    pub fn with_memory(&self, bytes: usize) -> Self {
        Self { limits: self.limits.clone().with_memory(bytes), started: self.started }
    }
}

//! What every Quadric solver shares: limits on a run, cancellation, the optimality gap,
//! progress reports, and the interface of a user's function.
//!
//! ```
//! use quadric_core::{Cancel, Limits, Stop};
//!
//! let cancel = Cancel::new();
//! let budget = Limits::default().with_steps(100).with_cancel(cancel.clone()).start();
//! assert_eq!(budget.check_steps(99), Ok(()));
//! assert_eq!(budget.check_steps(100), Err(Stop::StepLimit));
//! cancel.cancel();
//! assert_eq!(budget.check(), Err(Stop::Interrupted));
//! ```

mod gap;
mod limits;
mod oracle;
mod progress;

pub use gap::Gap;
pub use limits::{Budget, Cancel, Limits, Stop};
pub use oracle::{Fallible, Fault, Oracle};
pub use progress::{Observer, Progress};

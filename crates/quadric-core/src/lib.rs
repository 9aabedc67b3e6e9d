#![doc = include_str!("../README.md")]

mod gap;
#[doc(hidden)]
pub mod halt;
mod limits;
mod oracle;
mod progress;
mod sum;

pub use gap::Gap;
pub use limits::{Budget, Cancel, Limits, Stop};
pub use oracle::{Fallible, Fault, Oracle};
pub use progress::{Observer, Progress};
#[doc(hidden)]
pub use sum::CompensatedSum;

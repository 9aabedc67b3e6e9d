//! What the methods for smooth functions share: the function, the options and the ways to end.

mod curvature;
mod function;
mod options;
mod outcome;
pub(crate) mod region;
pub(crate) mod step;

pub use function::{Hessian, Smooth, with_hessian, with_products};
pub use options::Options;
pub(crate) use outcome::check_start;
pub use outcome::{Error, Status};
pub use quadric_core::{Cancel, Fallible, Fault, Limits, Observer, Oracle, Progress, Stop};
pub use quadric_trs::Method;

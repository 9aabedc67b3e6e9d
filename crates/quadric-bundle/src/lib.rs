//! Minimises a convex function that need not be smooth, from values and subgradients, in few
//! calls: the ellipsoid trust-region bundle method of Kiwiel (1986).
//!
//! It suits functions of up to some tens of variables that are costly to evaluate. The caller
//! gives an ellipsoid thought to hold a minimiser, and gets a point and a lower bound.
//!
//! ```
//! use quadric_bundle::{Ellipsoid, Options, Status, minimise};
//!
//! let function = |x: &[f64], slope: &mut [f64]| {
//!     slope.copy_from_slice(&[(x[0] - 1.0).signum(), 2.0 * x[1] + 2.0]);
//!     (x[0] - 1.0).abs() + x[1] * x[1] + 2.0 * x[1]
//! };
//! let solution = minimise(&function, &Ellipsoid::ball(&[0.0, 0.0], 10.0)?, &Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!(solution.bound.unwrap() <= -1.0 && solution.objective < -1.0 + 2e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bundle;
mod calls;
mod cutter;
mod direction;
mod method;
mod options;
mod plane;
mod search;
mod solution;
mod view;

pub use method::minimise;
pub use options::{Cuts, Options, Weight};
pub use quadric_core::{Cancel, Fallible, Fault, Limits, Observer, Oracle, Progress, Stop};
pub use quadric_ellipsoid::Ellipsoid;
pub use solution::{Error, Solution, Status};

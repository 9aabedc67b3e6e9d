//! Read and write quadratic programs in the LP format, plain or gzipped.
//!
//! ```
//! let model = quadric_io::parse_lp(
//!     "Maximize
//!        area: [ 2 x * y ] / 2
//!      Subject To
//!        disc: [ x^2 + y^2 ] <= 2
//!      End",
//! )?;
//! assert_eq!(model.objective().value(&[1.0, 1.0]), 1.0);
//! assert_eq!(quadric_io::parse_lp(&quadric_io::format_lp(&model)?)?, model);
//! # Ok::<(), quadric_io::Error>(())
//! ```

mod destination;
mod error;
mod file;
mod lp;
mod market;

pub use destination::Destination;
pub use error::Error;
pub use file::{read, write};
pub use lp::{format_lp, parse_lp};
pub use market::{format_matrix, format_vector, parse_matrix, parse_vector};
pub use market::{read_matrix, read_vector, write_matrix, write_vector};

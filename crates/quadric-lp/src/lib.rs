#![doc = include_str!("../README.md")]

mod basis;
mod driver;
mod dual;
mod error;
mod factor;
mod iterate;
mod method;
mod options;
mod primal;
mod program;
mod ratio;
mod reuse;
mod scaling;
mod simplex;
mod solution;
mod sparse;
mod status;

pub use error::Error;
pub use options::Options;
pub use simplex::Simplex;
pub use status::{Place, Status};

#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod bytes;
mod encode;
mod lagrangian;
mod log;
mod name;
mod recorder;
mod step;
mod tape;

pub use lagrangian::{Factor, Lagrangian, Multiples};
pub use log::Log;
pub use name::Name;
pub use recorder::Recorder;
pub use step::{Branching, Frame, Members, NodeBound, Source, Step};

#![doc = include_str!("../README.md")]

mod assembly;
mod destination;
mod error;
mod file;
mod format;
mod index;
mod line;
mod lp;
mod market;
mod matpower;
mod maxcut;
mod mps;
mod number;
mod outline;
mod qplib;
mod records;
mod rename;
mod size;
mod source;
mod text;
mod warning;

pub use destination::Destination;
pub use error::Error;
pub use file::{format_model, read, write, write_as};
pub use format::Format;
pub use lp::{format_lp, parse_lp};
pub use market::{format_matrix, format_vector, parse_matrix, parse_vector};
pub use market::{read_matrix, read_vector, write_matrix, write_vector};
pub use source::Source;
pub use text::printable;
pub use warning::Warning;

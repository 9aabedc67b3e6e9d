//! The LP format.

mod cursor;
mod parse;
mod token;
mod write;

pub use parse::parse_lp;
pub use write::format_lp;

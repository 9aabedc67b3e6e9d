//! The LP format.

mod constant;
mod cursor;
mod discrete;
mod function;
mod parse;
mod token;
mod variable;
mod write;

use quadric_model::Model;

pub(crate) use cursor::opens;
pub(crate) use parse::parse;
pub(crate) use write::write;

use crate::Error;

/// Parses LP text, and drops the warnings that [`Source::model`](crate::Source::model) gives.
pub fn parse_lp(text: &str) -> Result<Model, Error> {
    Ok(parse(text)?.0)
}

/// The model as LP text, without the warnings that [`format_model`](crate::format_model) gives.
pub fn format_lp(model: &Model) -> Result<String, Error> {
    Ok(write(model)?.0)
}

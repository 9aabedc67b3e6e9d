//! The MPS format, free and fixed, with the quadratic sections of CPLEX, Gurobi and MOSEK.

mod bounds;
mod draft;
mod fields;
mod parse;
mod products;
mod rows;
mod section;
mod sets;
mod write;

use quadric_model::Model;

pub use fields::Layout;
pub use write::write;

use crate::line::Line;
use crate::{Error, Warning};
use section::Section;

/// Nothing in a file says which form it has. Most fixed files read the same as free ones, and those
/// with blank fields or spaces in their names fail as such, so the columns are the second attempt.
pub fn parse(text: &str) -> Result<(Model, Vec<Warning>), Error> {
    let draft = parse::parse(text, Layout::Free).or_else(|free| {
        // The attempt that came further has understood the file.
        parse::parse(text, Layout::Fixed)
            .map_err(|fixed| if fixed.0 > free.0 { fixed.1 } else { free.1 })
    });
    draft?.finish()
}

pub fn opens(first: Line) -> bool {
    section::heading(first, Section::Preamble).is_some()
}

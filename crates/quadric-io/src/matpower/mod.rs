//! MATPOWER case files of version 2, read as the AC optimal power flow of their grid.
//!
//! Text becomes tokens, tokens the tables of a case, tables a network, and that a model.

mod case;
mod cost;
mod flow;
mod network;
mod table;
mod token;

use quadric_model::Model;

use crate::warning::Warnings;
use crate::{Error, Warning};
use token::{Token, Tokens};

pub fn parse(text: &str) -> Result<(Model, Vec<Warning>), Error> {
    let mut warnings = Warnings::default();
    let network = network::Network::new(&case::parse(text, &mut warnings)?, &mut warnings)?;
    Ok((flow::model(&network).map_err(Error::new)?, warnings.finish()))
}

/// Whether the first statement declares a function, or sets a field of `mpc`.
pub fn opens(text: &str) -> bool {
    let first = Tokens::new(text).opening();
    matches!(first, Ok(Token::Word(word)) if word == "function" || word.starts_with("mpc."))
}

//! The attempts of all solvers on one model.

use quadric::Model;

use super::attempt::Attempt;
use crate::bench::optima::Known;

/// One model, with our attempt first.
pub struct Heat<'a> {
    pub suite: &'a str,
    pub name: &'a str,
    pub model: &'a Model,
    pub known: Option<&'a Known>,
    pub has_peers: bool,
    pub attempts: Vec<Attempt>,
}

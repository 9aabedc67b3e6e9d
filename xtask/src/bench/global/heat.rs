//! The attempts of all solvers on one model.

use quadric::Model;

use super::attempt::Attempt;

/// One model, with our attempt first.
pub struct Heat<'a> {
    pub suite: &'a str,
    pub name: &'a str,
    pub model: &'a Model,
    pub has_peers: bool,
    pub attempts: Vec<Attempt>,
}

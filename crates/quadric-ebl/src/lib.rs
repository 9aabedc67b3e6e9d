#![doc = include_str!("../README.md")]

mod bound;
mod error;
mod leaf;
mod model;
mod node;
mod problem;
mod search;

use quadric_model::{Options, Solution};

pub use bound::{Bound, Cell, DualBound, Estimate, LinearBound};
pub use error::Error;
pub use problem::Problem;

/// Ellipsoidal branch and bound, with the bound `B`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ebl<B = LinearBound> {
    bound: B,
}

impl Ebl {
    /// The method with the linear underestimate.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<B: Bound> Ebl<B> {
    /// The method with another bound. With [`DualBound`] it is the EBD of An (2000).
    pub fn with_bound<C: Bound>(self, bound: C) -> Ebl<C> {
        Ebl { bound }
    }

    /// Finds the global minimum of `problem`.
    ///
    /// A function that fails ends the run with an `Err`, since nothing is known of where it failed.
    pub fn minimise(&self, problem: &Problem, options: &Options) -> Result<Solution, Error> {
        options.check()?;
        let judge = |x: &[f64], value| Some((value, x.to_vec()));
        let client = search::Client { judge: &judge, sign: 1.0, known: None };
        search::run(problem, &self.bound, client, options, &options.limits().start())
    }
}

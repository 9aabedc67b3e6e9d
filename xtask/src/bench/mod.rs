//! `cargo xtask bench`. Every comparison is made within one run, on one machine.

mod eigen;
mod kiwiel;
mod peer;
mod table;
mod threads;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Bench {
    /// Find the six smallest eigenvalues of a Laplacian, beside ARPACK
    Eigen(eigen::Arguments),
    /// Kiwiel's tables for the bundle method, and a comparison with two other methods
    Kiwiel,
    /// Solve models on one thread and on several, and compare
    Threads(threads::Arguments),
}

impl Bench {
    pub fn run(&self) -> Outcome {
        match self {
            Self::Eigen(arguments) => eigen::run(arguments),
            Self::Kiwiel => kiwiel::run(),
            Self::Threads(arguments) => threads::run(arguments),
        }
    }
}

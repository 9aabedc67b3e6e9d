//! `cargo xtask bench`. Every comparison is made within one run, on one machine.

mod table;
mod threads;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Bench {
    /// Solve models on one thread and on several, and compare
    Threads(threads::Arguments),
}

impl Bench {
    pub fn run(&self) -> Outcome {
        match self {
            Self::Threads(arguments) => threads::run(arguments),
        }
    }
}

//! `cargo xtask bench`. Every comparison is made within one run, on one machine.

mod barrier;
mod eigen;
mod formats;
mod fortin;
mod hager_phan;
mod kiwiel;
mod memory;
mod newton;
mod peer;
mod table;
mod threads;
mod trs;
mod zhao_xing;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub enum Bench {
    /// Run the barrier method on models, and check the optimality conditions
    Barrier(barrier::Arguments),
    /// Find the six smallest eigenvalues of a Laplacian, beside ARPACK
    Eigen(eigen::Arguments),
    /// Have SCIP and Gurobi solve the files that we write, and race SCIP at reading
    Formats(formats::Arguments),
    /// Fortin's tables for the trust-region subproblem
    Fortin(fortin::Arguments),
    /// Kiwiel's tables for the bundle method, and a comparison with two other methods
    Kiwiel,
    /// Ball approximation and EBL on the random families of Hager and Phan
    HagerPhan(hager_phan::Arguments),
    /// Fortin's smooth functions with each subproblem method, and a race with argmin
    Newton(newton::Arguments),
    /// Solve models on one thread and on several, and compare
    Threads(threads::Arguments),
    /// Solve trust-region subproblems of a Laplacian, beside GALAHAD's GLTR
    Trs(trs::Arguments),
    /// CPPA from dual and random starts, beside the default engine, on Zhao and Xing's families
    ZhaoXing(zhao_xing::Arguments),
}

impl Bench {
    pub fn run(&self) -> Outcome {
        match self {
            Self::Barrier(arguments) => barrier::run(arguments),
            Self::Eigen(arguments) => eigen::run(arguments),
            Self::Formats(arguments) => formats::run(arguments),
            Self::Fortin(arguments) => fortin::run(arguments),
            Self::Kiwiel => kiwiel::run(),
            Self::HagerPhan(arguments) => hager_phan::run(arguments),
            Self::Newton(arguments) => newton::run(arguments),
            Self::Threads(arguments) => threads::run(arguments),
            Self::Trs(arguments) => trs::run(arguments),
            Self::ZhaoXing(arguments) => zhao_xing::run(arguments),
        }
    }
}

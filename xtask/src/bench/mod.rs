//! `cargo xtask bench`. Every comparison is made within one run, on one machine.

mod barrier;
mod certificates;
mod convex;
mod eigen;
mod formats;
mod fortin;
mod global;
mod hager_phan;
mod kiwiel;
mod lp;
mod memory;
mod networks;
mod newton;
mod optima;
mod peer;
mod scaling;
mod suite;
mod table;
mod threads;
mod trs;
mod zhao_xing;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub enum Bench {
    /// Run the barrier method on models, and check the optimality conditions
    Barrier(barrier::Arguments),
    /// Write and check a certificate for each model, and compare the times with a plain solve
    Certificates(certificates::Arguments),
    /// Prove convex models, beside Clarabel called directly
    Convex(convex::Arguments),
    /// Find the six smallest eigenvalues of a Laplacian, beside ARPACK
    Eigen(eigen::Arguments),
    /// Have SCIP and Gurobi solve the files that we write, and race SCIP at reading
    Formats(formats::Arguments),
    /// Fortin's tables for the trust-region subproblem
    Fortin(fortin::Arguments),
    /// The default engine on folders of models, beside SCIP and Gurobi
    Global(global::Arguments),
    /// Kiwiel's tables for the bundle method, and a comparison with two other methods
    Kiwiel,
    /// Ball approximation and EBL on the random families of Hager and Phan
    HagerPhan(hager_phan::Arguments),
    /// Race the simplex method against HiGHS, on programs recorded from spatial trees
    Lp(lp::Arguments),
    /// The engine's time and memory on generated pooling networks and power grids
    Networks(networks::Arguments),
    /// Fortin's smooth functions with each subproblem method, and a race with argmin
    Newton(newton::Arguments),
    /// How the engine's time and memory grow with the variables, and with independent blocks
    Scaling(scaling::Arguments),
    /// Solve models on one thread and on several, and compare
    Threads(threads::Arguments),
    /// Solve trust-region subproblems of a Laplacian, beside GALAHAD's GLTR
    Trs(trs::Arguments),
    /// CPPA from dual and random starts, beside the default engine, on Zhao and Xing's families
    ZhaoXing(zhao_xing::Arguments),
}

pub fn run_short() -> Outcome {
    global::run(&clap::Parser::try_parse_from([""])?)
}

impl Bench {
    pub fn run(&self) -> Outcome {
        match self {
            Self::Barrier(arguments) => barrier::run(arguments),
            Self::Certificates(arguments) => certificates::run(arguments),
            Self::Convex(arguments) => convex::run(arguments),
            Self::Global(arguments) => global::run(arguments),
            Self::Scaling(arguments) => scaling::run(arguments),
            Self::Eigen(arguments) => eigen::run(arguments),
            Self::Formats(arguments) => formats::run(arguments),
            Self::Fortin(arguments) => fortin::run(arguments),
            Self::Kiwiel => kiwiel::run(),
            Self::HagerPhan(arguments) => hager_phan::run(arguments),
            Self::Lp(arguments) => lp::run(arguments),
            Self::Networks(arguments) => networks::run(arguments),
            Self::Newton(arguments) => newton::run(arguments),
            Self::Threads(arguments) => threads::run(arguments),
            Self::Trs(arguments) => trs::run(arguments),
            Self::ZhaoXing(arguments) => zhao_xing::run(arguments),
        }
    }
}

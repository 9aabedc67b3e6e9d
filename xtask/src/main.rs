//! Workspace chores, run as `cargo xtask`.

mod api;
mod bench;
mod dist;
mod imports;
mod layers;
mod outcome;
mod shell;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check that every crate depends only on lower layers, and that no files import in a cycle
    Layers,
    /// Fail if the public interface breaks that of a commit
    Api {
        /// The commit, branch or tag to compare with
        commit: String,
    },
    /// Build the packages, and try each way of installing them outside the checkout
    Dist,
    /// Run a benchmark and print its table; by default, the engine on a few generated models
    Bench {
        #[command(subcommand)]
        which: Option<bench::Bench>,
    },
}

fn main() -> ExitCode {
    let outcome = api::rustdoc::stand_in().unwrap_or_else(|| match Task::parse() {
        Task::Layers => layers::run(),
        Task::Api { commit } => api::run(&commit),
        Task::Dist => dist::run(),
        Task::Bench { which } => which.map_or_else(bench::run_short, |bench| bench.run()),
    });
    if let Err(failure) = &outcome {
        eprintln!("error: {failure}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}

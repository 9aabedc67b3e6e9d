//! Workspace chores, run as `cargo xtask`.

mod bench;
mod layers;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check that every crate depends only on lower layers
    Layers,
    /// Run a benchmark and print its table; by default, the engine on a few generated models
    Bench {
        #[command(subcommand)]
        which: Option<bench::Bench>,
    },
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Layers => layers::run(),
        Task::Bench { which } => which.map_or_else(bench::run_short, |bench| bench.run()),
    };
    if let Err(failure) = &outcome {
        eprintln!("error: {failure}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}

fn workspace_root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

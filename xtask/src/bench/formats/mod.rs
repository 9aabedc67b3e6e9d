//! The file formats beside SCIP and Gurobi: do they read what we write, and who reads faster?

mod agreement;
mod speed;

use std::fs;
use std::path::PathBuf;

use super::peer::Peer;
use crate::outcome::Outcome;
use crate::shell::workspace_root;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    part: Part,
}

#[derive(clap::Subcommand)]
enum Part {
    /// Write small models in every format, and compare the optima that SCIP and Gurobi find
    Agreement {
        /// Models to write, beside the generated ones
        files: Vec<PathBuf>,
    },
    /// Read large files of two sizes, beside SCIP
    Speed {
        /// The terms of the smaller models; the larger have ten times as many
        #[arg(long, default_value_t = 200_000)]
        terms: usize,
    },
    /// Read one file in a process of its own, and print the seconds and the memory
    #[command(hide = true)]
    Measure { file: PathBuf },
}

pub fn run(arguments: &Arguments) -> Outcome {
    let folder = workspace_root().join("target/formats");
    fs::create_dir_all(&folder)?;
    let peer = || Peer::find("formats.py", &["pyscipopt", "gurobipy"]);
    match &arguments.part {
        Part::Agreement { files } => {
            agreement::run(files, &folder, &peer().ok_or("no peers to ask")?)
        }
        Part::Speed { terms } => speed::run(*terms, &folder, peer().as_ref()),
        Part::Measure { file } => speed::measure(file),
    }
}

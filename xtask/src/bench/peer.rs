//! Other people's solvers, run by the Python scripts in `benches/peers`.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::{Outcome, workspace_root};

const SINGLE_THREADED: [(&str, &str); 2] =
    [("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")];

/// A script that prints one JSON value, with its packages in a virtual environment under `target`.
pub struct Peer {
    python: PathBuf,
    script: PathBuf,
}

impl Peer {
    /// Installs `packages` if need be. A peer that cannot be had is skipped, with a word.
    pub fn find(script: &str, packages: &[&str]) -> Option<Self> {
        let home = workspace_root().join("target/peers");
        let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        let install = || {
            if !python.exists() {
                output(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
            }
            output(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(packages))
        };
        install()
            .inspect_err(|cause| eprintln!("skipping {}: {cause}", packages.join(", ")))
            .ok()?;
        Some(Self { python, script: workspace_root().join("benches/peers").join(script) })
    }

    /// Runs the script on one thread.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl ToString>) -> Outcome<Value> {
        let mut command = Command::new(&self.python);
        command.arg(&self.script).args(arguments.into_iter().map(|argument| argument.to_string()));
        Ok(serde_json::from_slice(&output(command.envs(SINGLE_THREADED))?)?)
    }
}

fn output(command: &mut Command) -> Outcome<Vec<u8>> {
    let output = command
        .output()
        .map_err(|cause| format!("{}: {cause}", command.get_program().display()))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let errors = String::from_utf8_lossy(&output.stderr);
    Err(errors.trim().lines().last().map_or(output.status.to_string(), String::from).into())
}

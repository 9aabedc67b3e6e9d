//! Other people's solvers, run by the Python scripts in `benches/peers`.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::outcome::Outcome;
use crate::shell::{output, python, workspace_root};

/// Names an interpreter that has the packages already. Nothing is installed into it.
const OWN_PYTHON: &str = "QUADRIC_PYTHON";
const SINGLE_THREADED: [(&str, &str); 2] =
    [("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")];

/// A script that prints one JSON value, with its packages in a virtual environment under `target`
/// unless `QUADRIC_PYTHON` is set.
pub struct Peer {
    python: PathBuf,
    script: PathBuf,
}

impl Peer {
    /// Installs `packages` if need be. A peer that cannot be had is skipped, with a word.
    pub fn find(script: &str, packages: &[&str]) -> Option<Self> {
        let install = || -> Outcome<PathBuf> {
            if let Some(python) = std::env::var_os(OWN_PYTHON) {
                for package in packages {
                    output(Command::new(&python).args(["-m", "pip", "show", package]))?;
                }
                return Ok(python.into());
            }
            let python = python(&workspace_root().join("target/peers"))?;
            output(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(packages))?;
            Ok(python)
        };
        let python = install()
            .inspect_err(|cause| eprintln!("skipping {}: {cause}", packages.join(", ")))
            .ok()?;
        Some(Self { python, script: workspace_root().join("benches/peers").join(script) })
    }

    /// Runs the script on one thread.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl ToString>) -> Outcome<Value> {
        let mut command = Command::new(&self.python);
        command.arg(&self.script).args(arguments.into_iter().map(|argument| argument.to_string()));
        Ok(serde_json::from_str(&output(command.envs(SINGLE_THREADED))?)?)
    }
}

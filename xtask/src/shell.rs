//! Other programs, whose failure is an error that says what they said.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::outcome::Outcome;

/// The lines of a failed program's errors that are passed on.
const LAST_LINES: usize = 12;

/// What `command` prints.
pub fn output(command: &mut Command) -> Outcome<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|cause| format!("{program}: {cause}"))?;
    if output.status.success() {
        return Ok(String::from_utf8(output.stdout)?);
    }
    let errors = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<&str> = errors.trim().lines().collect();
    let last = lines[lines.len().saturating_sub(LAST_LINES)..].join("\n");
    Err(if last.is_empty() { format!("{program}: {}", output.status) } else { last }.into())
}

/// `words` are split at spaces.
pub fn command(folder: &Path, words: &str) -> Command {
    let mut words = words.split(' ');
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).current_dir(folder);
    command
}

/// Cargo's description of each member of a workspace.
pub fn packages(workspace: &Path) -> Outcome<Vec<Value>> {
    let metadata = output(&mut command(workspace, "cargo metadata --no-deps --format-version 1"))?;
    Ok(serde_json::from_value(serde_json::from_str::<Value>(&metadata)?["packages"].take())?)
}

/// The interpreter of the virtual environment at `home`, which is made if need be.
pub fn python(home: &Path) -> Outcome<std::path::PathBuf> {
    let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(home))?;
    }
    Ok(python)
}

pub fn workspace_root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

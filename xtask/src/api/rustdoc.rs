//! Has rustdoc describe libraries as JSON, without checking their dependencies a second time.
//!
//! The JSON is not stable yet, so it takes `RUSTC_BOOTSTRAP`. Build scripts watch that variable, and
//! cargo would rebuild all that rests on them. So cargo runs this program in the place of rustdoc,
//! and only rustdoc gets the variable.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::outcome::Outcome;
use crate::shell::{command, output, workspace_root};

/// The libraries to describe, between commas. It is set only where this program stands in.
const LIBRARIES: &str = "XTASK_RUSTDOC_LIBRARIES";

/// A `cargo doc` that shares the dependencies of a plain one on the whole workspace. Naming
/// packages would change the features of those.
pub fn cargo_doc(workspace: &Path) -> Command {
    let target = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
    let mut cargo = command(workspace, "cargo doc --locked --workspace --no-deps --lib");
    cargo.env("CARGO_TARGET_DIR", workspace_root().join(target));
    cargo
}

/// Runs `cargo` so that it writes `LIBRARY.json` into `folder` for each of `libraries`.
///
/// The folder must be new: its name is among the flags, so cargo never takes the work for done.
pub fn describe(cargo: &mut Command, libraries: &[String], folder: &Path) -> Outcome {
    let flags = ["-Zunstable-options", "--output-format=json", "--out-dir"].join("\x1f");
    cargo.env("CARGO_ENCODED_RUSTDOCFLAGS", format!("{flags}\x1f{}", folder.display()));
    output(cargo.env("RUSTDOC", env::current_exe()?).env(LIBRARIES, libraries.join(","))).map(drop)
}

/// Does rustdoc's part, if cargo has run this program in its place.
pub fn stand_in() -> Option<Outcome> {
    let libraries = env::var(LIBRARIES).ok()?;
    let mut words: Vec<OsString> = env::args_os().skip(1).collect();
    let name = words.windows(2).find(|pair| pair[0] == "--crate-name").map(|pair| &pair[1]);
    if name.is_some_and(|name| !libraries.split(',').any(|library| name == library)) {
        return Some(Ok(()));
    }
    // Cargo names a folder of its own, and rustdoc refuses two.
    if let Some(place) = words.windows(2).position(|pair| pair[0] == "-o") {
        words.drain(place..place + 2);
    }
    let printed = output(Command::new("rustdoc").args(words).env("RUSTC_BOOTSTRAP", "1"));
    Some(printed.map(|text| print!("{text}")))
}

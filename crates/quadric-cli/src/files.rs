//! Files in and out, with their warnings on standard error.

use std::fs;
use std::path::Path;

use quadric::io::{Error, Source, Warning};

use crate::Failure;
use crate::console::tell;

/// What `parse`, such as [`Source::model`], finds in a file.
pub fn read<T>(
    path: &Path,
    parse: impl FnOnce(&Source) -> Result<(T, Vec<Warning>), Error>,
) -> Result<T, Failure> {
    let (value, warnings) = parse(&Source::open(path)?)?;
    warn(&warnings);
    Ok(value)
}

pub fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Refuses an `output` that would replace the `model`.
pub fn check_distinct(output: &Path, model: &Path) -> Result<(), Failure> {
    let file = |path| fs::canonicalize(path).ok().filter(|path| path.is_file());
    match file(output).is_some_and(|output| Some(output) == file(model)) {
        true => Err(format!("{}: cannot write: it is the model itself", output.display()).into()),
        false => Ok(()),
    }
}

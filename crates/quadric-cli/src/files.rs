//! Files in and out, with their warnings on standard error.

use std::fs;
use std::path::{Path, PathBuf};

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

/// Refuses outputs that would replace the `model`, or each other.
pub fn check_distinct<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    model: &Path,
) -> Result<(), Failure> {
    let mut taken = vec![(identity(model), "it is the model itself")];
    for output in outputs {
        let file = identity(output);
        if let Some((_, cause)) = taken.iter().find(|other| file.is_some() && other.0 == file) {
            return Err(format!("{}: cannot write: {cause}", output.display()).into());
        }
        taken.push((file, "it is named for two outputs"));
    }
    Ok(())
}

/// The one path of a file that exists or could be made; `None` for a stream.
fn identity(path: &Path) -> Option<PathBuf> {
    match fs::canonicalize(path) {
        _ if path == Path::new("-") => None,
        Ok(path) => path.is_file().then_some(path),
        Err(_) => {
            let path = std::path::absolute(path).ok()?;
            Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
        }
    }
}

//! The solution file.

use std::fs::{self, OpenOptions};
use std::path::Path;

use quadric::{Model, Solution};

use crate::Failure;

/// A path that could be written when the solve began.
pub struct Output<'a>(&'a Path);

impl<'a> Output<'a> {
    /// Tries the path before any time is spent, and leaves it as it was.
    pub fn prepare(path: &'a Path, model_path: &Path) -> Result<Self, Failure> {
        let output = Self(path);
        if fs::canonicalize(path)
            .is_ok_and(|path| fs::canonicalize(model_path).is_ok_and(|model| model == path))
        {
            return Err(output.failure("it is the model itself"));
        }
        let existed = fs::symlink_metadata(path).is_ok();
        OpenOptions::new()
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| output.failure(error))?;
        if !existed {
            fs::remove_file(path).map_err(|error| output.failure(error))?;
        }
        Ok(output)
    }

    /// With no point the file holds only comments, so an older point cannot pass for this run's.
    pub fn write(&self, model: &Model, solution: &Solution) -> Result<(), Failure> {
        let mut lines = vec![format!("# Status = {}\n", solution.status)];
        lines.extend(
            solution.objective.map(|objective| format!("# Objective value = {objective:?}\n")),
        );
        lines.extend(solution.bound.map(|bound| format!("# Bound = {bound:?}\n")));
        let values = model.names().iter().zip(solution.x.iter().flatten());
        lines.extend(values.map(|(name, value)| format!("{name} {value:?}\n")));
        fs::write(self.0, lines.concat()).map_err(|error| self.failure(error))
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        format!("cannot write {}: {cause}", self.0.display()).into()
    }
}

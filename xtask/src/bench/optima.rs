//! The known answers of a suite, from the `optima.csv` in its folder.

use std::collections::HashMap;
use std::path::Path;

use crate::outcome::Outcome;

pub struct Known {
    pub status: String,
    /// That of a feasible point, or a little worse.
    pub objective: Option<f64>,
    /// If not, a better point may exist.
    pub is_proved: bool,
}

/// The answers by the names of their files. A folder need not have any.
pub fn read(folder: &Path) -> Outcome<HashMap<String, Known>> {
    let path = folder.join("optima.csv");
    if !path.exists() {
        return Ok(HashMap::new());
    }
    let parsed = std::fs::read(&path).map_err(Into::into).and_then(|bytes| parse(&bytes));
    parsed.map_err(|cause| format!("{}: {cause}", path.display()).into())
}

fn parse(bytes: &[u8]) -> Outcome<HashMap<String, Known>> {
    let mut optima = HashMap::new();
    for row in csv::Reader::from_reader(bytes).deserialize() {
        let row: HashMap<String, String> = row?;
        let cell = |column: &str| row.get(column).filter(|cell| !cell.is_empty());
        let required = |column| cell(column).cloned().ok_or(format!("a row has no `{column}`"));
        let is_best_known = cell("source").is_some_and(|source| source.contains("best known"));
        let known = Known {
            status: required("status")?,
            objective: cell("objective").map(|value| value.parse()).transpose()?,
            is_proved: cell("proved").map_or(!is_best_known, |proved| proved == "1"),
        };
        optima.insert(required("file")?, known);
    }
    Ok(optima)
}

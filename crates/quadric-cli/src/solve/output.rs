//! The solution file.

use std::io::{self, Write};

use quadric::io::printable;
use quadric::{Model, Solution};
use serde_json::Value;

use crate::console::whole;

/// With no point the file holds only comments, so an older point cannot pass for this run's.
pub fn render(writer: &mut dyn Write, model: &Model, solution: &Solution) -> io::Result<()> {
    writeln!(writer, "# Status = {}", solution.status)?;
    for (label, value) in [("Objective value", solution.objective), ("Bound", solution.bound)] {
        value.map_or(Ok(()), |value| writeln!(writer, "# {label} = {value:?}"))?;
    }
    let mut values = model.names().iter().zip(model.kinds()).zip(solution.x.iter().flatten());
    values.try_for_each(|((name, &kind), &value)| {
        let value = whole(kind, value).unwrap_or_else(|| format!("{value:?}"));
        writeln!(writer, "{} {value}", word(name))
    })
}

/// The name itself, or a JSON string if it would read as a comment or as more than one word.
fn word(name: &str) -> String {
    let is_plain = !name.starts_with(['#', '"']) && !name.contains(char::is_whitespace);
    match is_plain && printable(name) == name {
        true => name.to_owned(),
        false => printable(&Value::from(name).to_string()).into_owned(),
    }
}

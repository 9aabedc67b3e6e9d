//! The result for a person to read.

use quadric::{Constraint, Evidence, Model, Solution, Status};

use crate::console::{number, whole};

/// Longer lists belong in `--json` or `--output`.
const MAX_LINES: usize = 30;

pub fn render(model: &Model, solution: &Solution) -> String {
    let mut lines = vec![format!("status     {}", solution.status)];
    lines.extend(solution.objective.map(|objective| format!("objective  {}", number(objective))));
    lines.extend(solution.bound.map(|bound| format!("bound      {}", number(bound))));
    lines.extend(solution.gap().map(|gap| format!("gap        {gap:.1e}")));
    lines.push(format!("nodes      {}", solution.nodes));
    lines.push(format!("time       {:.3} s", solution.elapsed.as_secs_f64()));
    if let Some(x) = &solution.x {
        let heading =
            if solution.status == Status::Unbounded { "A feasible point:" } else { "Best point:" };
        section(&mut lines, heading, values(model, x));
    }
    match &solution.evidence {
        Some(Evidence::Conflict(constraints)) => {
            let items = constraints.iter().filter_map(|&constraint| model.describe(constraint));
            section(&mut lines, "These constraints cannot hold together:", items.collect());
        }
        Some(Evidence::Ray(direction)) => {
            section(
                &mut lines,
                "From there the objective improves without limit along:",
                values(model, direction),
            );
        }
        Some(Evidence::MissingBounds(bounds)) => {
            let items = bounds.iter().filter_map(|&bound| match bound {
                Constraint::Lower(i) => Some(format!("{} needs a lower bound", model.names()[i])),
                Constraint::Upper(i) => Some(format!("{} needs an upper bound", model.names()[i])),
                _ => None,
            });
            section(
                &mut lines,
                "No proof is possible, since no region encloses the model:",
                items.collect(),
            );
        }
        Some(evidence) => {
            advice(evidence).into_iter().for_each(|text| section(&mut lines, text, Vec::new()))
        }
        None => {}
    }
    lines.join("\n")
}

fn advice(evidence: &Evidence) -> Option<&'static str> {
    Some(match evidence {
        Evidence::PrecisionLimit => {
            "Rounding error prevents a proof. Widen --gap or --abs-gap, or tighten the model's bounds."
        }
        Evidence::Stalled => "Branching no longer raises the bound. Tighten the model's bounds.",
        Evidence::Breakdown => {
            "A computation broke down on the model's numbers. Rescale the model."
        }
        Evidence::TooLarge => "The model is too large for the method that could go on to a proof.",
        _ => return None,
    })
}

fn section(lines: &mut Vec<String>, heading: &str, items: Vec<String>) {
    lines.push(format!("\n{heading}"));
    lines.extend(items.iter().take(MAX_LINES).map(|item| format!("  {item}")));
    if items.len() > MAX_LINES {
        lines.push(format!("  and {} more; --json lists them all", items.len() - MAX_LINES));
    }
}

fn values(model: &Model, values: &[f64]) -> Vec<String> {
    let width = model
        .names()
        .iter()
        .take(MAX_LINES)
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(0)
        .min(40);
    model
        .names()
        .iter()
        .zip(model.kinds())
        .zip(values)
        .map(|((name, &kind), &value)| {
            format!("{name:width$}  {}", whole(kind, value).unwrap_or_else(|| number(value)))
        })
        .collect()
}

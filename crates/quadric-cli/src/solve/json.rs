//! The result as one JSON object.

use quadric::{Constraint, Evidence, Model, Solution};
use serde_json::{Value, json};

pub fn render(model: &Model, solution: &Solution) -> String {
    let by_name =
        |values: &Vec<f64>| -> Value { model.names().iter().zip(values.iter().copied()).collect() };
    let list = |constraints: &[Constraint]| -> Value {
        constraints.iter().map(|&c| constraint(model, c)).collect()
    };
    let evidence = match &solution.evidence {
        Some(Evidence::Conflict(constraints)) => {
            json!({ "kind": "conflict", "constraints": list(constraints) })
        }
        Some(Evidence::MissingBounds(bounds)) => {
            json!({ "kind": "missing_bounds", "constraints": list(bounds) })
        }
        Some(Evidence::Ray(direction)) => json!({ "kind": "ray", "direction": by_name(direction) }),
        Some(Evidence::PrecisionLimit) => json!({ "kind": "precision_limit" }),
        Some(Evidence::Stalled) => json!({ "kind": "stalled" }),
        Some(Evidence::Breakdown) => json!({ "kind": "breakdown" }),
        Some(Evidence::TooLarge) => json!({ "kind": "too_large" }),
        _ => Value::Null,
    };
    let report = json!({
        "status": solution.status.to_string(),
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": solution.gap(),
        "nodes": solution.nodes,
        "seconds": solution.elapsed.as_secs_f64(),
        "x": solution.x.as_ref().map(by_name),
        "evidence": evidence,
    });
    report.to_string()
}

fn constraint(model: &Model, constraint: Constraint) -> Value {
    match constraint {
        Constraint::Row(k) => json!({ "kind": "row", "name": model.rows()[k].name() }),
        Constraint::Lower(i) => json!({ "kind": "lower", "name": model.names()[i] }),
        Constraint::Upper(i) => json!({ "kind": "upper", "name": model.names()[i] }),
        Constraint::OrderedSet(k) => {
            json!({ "kind": "ordered_set", "name": model.ordered_sets()[k].name() })
        }
        Constraint::Indicator(k) => {
            json!({ "kind": "indicator", "name": model.indicators()[k].row().name() })
        }
        _ => Value::Null,
    }
}

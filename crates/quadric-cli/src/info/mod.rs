//! `quadric info`.

mod curvature;
mod survey;

use std::path::PathBuf;

use quadric::io::Format;
use quadric::{Global, Options, Plan, Sense};
use serde_json::{Value, json};

use crate::Failure;
use crate::console::print;
use crate::files::read;
use survey::{Part, Survey};

/// Longer lists belong in `--json`.
const MAX_ROWS: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, as LP, MPS, QPLIB, MATPOWER or max-cut, plain or gzipped; - for standard input
    file: PathBuf,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (model, format) = read(&arguments.file, |source| {
        source.model().map(|(model, warnings)| ((model, source.format()), warnings))
    })?;
    let format = format.as_ref().map(Format::to_string).unwrap_or_default();
    let render = if arguments.json { as_json } else { summary };
    let plan = Global::new().plan(&model, &Options::default());
    print(&render(&Survey::new(&model), &format, plan))
}

fn sense(survey: &Survey) -> &'static str {
    if survey.sense == Sense::Maximise { "maximise" } else { "minimise" }
}

fn as_json(survey: &Survey, format: &str, plan: Plan) -> String {
    let part = |part: &Part| {
        json!({
            "curvature": part.curvature.name(),
            "convex": part.is_convex(),
            "linear_terms": part.linear_terms,
            "quadratic_terms": part.quadratic_terms,
        })
    };
    let row = |(name, row): &(&str, Part)| {
        let mut object = part(row);
        object["name"] = json!(name);
        object
    };
    let report = json!({
        "format": format,
        "sense": sense(survey),
        "convex": survey.is_convex(),
        "variables": survey.variables,
        "bounds": Value::from_iter(survey.bounds),
        "variable_kinds": Value::from_iter(survey.variable_kinds),
        "ordered_sets": Value::from_iter(survey.ordered_sets),
        "indicators": survey.indicators.len(),
        "continuous": survey.is_continuous,
        "rows": survey.rows.len(),
        "row_kinds": Value::from_iter(survey.row_kinds()),
        "linear_terms": survey.parts().map(|part| part.linear_terms).sum::<usize>(),
        "quadratic_terms": survey.parts().map(|part| part.quadratic_terms).sum::<usize>(),
        "objective": part(&survey.objective),
        "quadratic_rows": survey.quadratic_rows().map(row).collect::<Value>(),
        "plan": {
            "route": plan.route.to_string(),
            "next": plan.next.map(|route| route.to_string()),
            "blocks": plan.blocks,
            "variables": plan.variables,
            "memory": plan.memory,
        },
    });
    report.to_string()
}

fn summary(survey: &Survey, format: &str, plan: Plan) -> String {
    let terms = |linear, quadratic| format!("{linear} linear, {quadratic} quadratic");
    let (objective, rows) = (&survey.objective, || survey.rows.iter().map(|row| &row.1));
    let discrete = if survey.is_continuous { "" } else { " functions, with discrete choices" };
    let mut lines = vec![
        format!("format     {format}"),
        format!("problem    {}{discrete}", survey::verdict(survey.is_convex())),
        format!("variables  {}", counts(&survey.bounds)),
    ];
    lines.extend(
        (!survey.is_continuous).then(|| format!("  kinds    {}", counts(&survey.variable_kinds))),
    );
    lines.extend([
        format!("objective  {}, to {}", objective.curvature.name(), sense(survey)),
        format!("  terms    {}", terms(objective.linear_terms, objective.quadratic_terms)),
        format!("rows       {}", counts(&survey.row_kinds())),
        format!(
            "  terms    {}",
            terms(
                rows().map(|row| row.linear_terms).sum(),
                rows().map(|row| row.quadratic_terms).sum()
            )
        ),
    ]);
    let has_sets = survey.ordered_sets.iter().any(|&(_, count)| count > 0);
    lines.extend(has_sets.then(|| format!("sets       {}", counts(&survey.ordered_sets))));
    let indicators = survey.indicators.len();
    lines.extend((indicators > 0).then(|| format!("indicators {indicators}")));
    lines.push(format!("method     {}", method(plan)));
    let count = survey.quadratic_rows().count();
    lines.extend((count > 0).then(|| "\nQuadratic rows:\n  set        function    name".into()));
    lines.extend(survey.quadratic_rows().take(MAX_ROWS).map(|(name, row)| {
        format!("  {:11}{:12}{name}", survey::verdict(row.is_convex()), row.curvature.name())
    }));
    if count > MAX_ROWS {
        lines.push(format!("  and {} more; --json lists them all", count - MAX_ROWS));
    }
    lines.join("\n")
}

fn method(plan: Plan) -> String {
    let Plan { blocks, variables, .. } = plan;
    let scope = match blocks {
        0 => return "none: the limits of a variable or a row cross".into(),
        1 => format!("{variables} variables"),
        _ => format!("{blocks} blocks of up to {variables} variables"),
    };
    let routes = [plan.route].into_iter().chain(plan.next);
    let route = routes.map(|route| route.to_string().replace('_', " ")).collect::<Vec<_>>();
    let route = route.join(", then ");
    match plan.memory {
        0 => format!("{route}, on {scope}"),
        bytes => format!("{route}, on {scope}, in about {} MB", bytes.div_ceil(1_000_000)),
    }
}

/// Such as `3: 2 free, 1 boxed`.
fn counts(kinds: &[(&str, usize)]) -> String {
    let total: usize = kinds.iter().map(|kind| kind.1).sum();
    let present = kinds.iter().filter(|kind| kind.1 > 0);
    let kinds: Vec<_> =
        present.map(|(kind, count)| format!("{count} {}", kind.replace('_', "-"))).collect();
    if kinds.is_empty() { total.to_string() } else { format!("{total}: {}", kinds.join(", ")) }
}

//! `quadric trs`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use quadric::io::Source;
use quadric::trs::{Method, Options, Region, Subproblem, Work};
use serde_json::{Map, Value, json};

use crate::Failure;
use crate::console::{limits, number, print, seconds};
use crate::files::read;

/// Longer points belong in `--json`.
const MAX_ENTRIES: usize = 10;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The symmetric matrix H of x'Hx/2 + g'x, in the Matrix Market format, plain or gzipped
    #[arg(value_name = "H.mtx")]
    hessian: PathBuf,
    /// The vector g, likewise
    #[arg(value_name = "G.mtx")]
    gradient: PathBuf,
    /// The greatest length of x
    #[arg(long, value_name = "R")]
    radius: f64,
    /// The method
    #[arg(long, value_name = "M", default_value = "auto", value_parser = method())]
    method: Method,
    /// Find the local minimiser that is not global, or show that there is none
    #[arg(long)]
    local_nonglobal: bool,
    /// Require the length of x to equal the radius
    #[arg(long)]
    sphere: bool,
    /// Measure length as the root of x'Mx, for this positive definite matrix
    #[arg(long, value_name = "M.mtx")]
    norm: Option<PathBuf>,
    /// Stop when the bound is within this share of the objective [default: 1e-10]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<f64>,
    /// Stop after this long, with the best point and bound so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Seed of the random start vectors
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

fn method() -> impl TypedValueParser<Value = Method> {
    let named =
        |name: String| Method::ALL.iter().copied().find(|method| method.to_string() == name);
    PossibleValuesParser::new(Method::ALL.iter().map(Method::to_string))
        .map(move |name| named(name).unwrap_or_default())
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let hessian = read(&arguments.hessian, Source::matrix)?;
    let gradient = read(&arguments.gradient, Source::vector)?;
    let metric = arguments.norm.as_ref().map(|path| read(path, Source::matrix)).transpose()?;
    let mut subproblem = match metric {
        Some(metric) => Subproblem::with_norm(&hessian, &gradient, &metric),
        None => Subproblem::new(&hessian, &gradient),
    }?;
    let options = arguments.options()?;
    let report = match arguments.local_nonglobal {
        true => nonglobal(subproblem.solve_nonglobal(arguments.radius, &options)?),
        false => global(subproblem.solve(arguments.radius, &options)?),
    };
    print(&if arguments.json { Value::Object(report).to_string() } else { summary(&report) })
}

impl Arguments {
    fn options(&self) -> Result<Options, Failure> {
        let options = Options::default()
            .with_method(self.method)
            .with_region(if self.sphere { Region::Sphere } else { Region::Ball })
            .with_seed(self.seed)
            .with_limits(limits(self.time_limit)?);
        Ok(self.tolerance.into_iter().fold(options, Options::with_tolerance))
    }
}

fn global(solution: quadric::trs::Solution) -> Map<String, Value> {
    let findings = json!({
        "status": solution.status.to_string(),
        "objective": solution.objective,
        "bound": solution.bound,
        "duality_gap": solution.duality_gap(),
        "multiplier": solution.multiplier,
        "residual": solution.residual,
        "case": solution.case.to_string(),
        "evidence": solution.evidence.map(|evidence| evidence.to_string()),
    });
    report(findings, solution.method, solution.work, Some(solution.x))
}

fn nonglobal(solution: quadric::trs::nonglobal::Solution) -> Map<String, Value> {
    let minimiser = solution.minimiser.as_ref();
    let findings = json!({
        "status": solution.status.to_string(),
        "objective": minimiser.map(|minimiser| minimiser.objective),
        "multiplier": minimiser.map(|minimiser| minimiser.multiplier),
        "residual": minimiser.map(|minimiser| minimiser.residual),
    });
    report(
        findings,
        solution.method,
        solution.work,
        solution.minimiser.map(|minimiser| minimiser.x),
    )
}

fn report(findings: Value, method: Method, work: Work, x: Option<Vec<f64>>) -> Map<String, Value> {
    let rest = json!({
        "method": method.to_string(),
        "products": work.products,
        "factorisations": work.factorisations,
        "x": x,
    });
    let entries =
        |part: Value| if let Value::Object(entries) = part { entries } else { Map::new() };
    entries(findings).into_iter().chain(entries(rest)).collect()
}

fn summary(report: &Map<String, Value>) -> String {
    let known = report.iter().filter(|(_, value)| !value.is_null());
    known.map(|(key, value)| format!("{key:16}{}", text(key, value))).collect::<Vec<_>>().join("\n")
}

fn text(key: &str, value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::Array(entries), _) => {
            let mut lines: Vec<String> =
                entries.iter().take(MAX_ENTRIES).map(|entry| text(key, entry)).collect();
            if entries.len() > MAX_ENTRIES {
                lines.push(format!(
                    "and {} more; --json lists them all",
                    entries.len() - MAX_ENTRIES
                ));
            }
            lines.join(&format!("\n{:16}", ""))
        }
        (_, Some(error)) if matches!(key, "duality_gap" | "residual") => format!("{error:.1e}"),
        (_, Some(figure)) => number(figure),
        _ => value.as_str().unwrap_or_default().to_owned(),
    }
}

//! Tables 8.1 and 8.2 of Kiwiel (1986) beside ours, and the calls that other methods need.

mod baselines;
mod paper;

use std::cell::Cell;

use quadric_bundle::{Cuts, Limits, Options, Solution, Status, Weight, minimise};

use super::table::Table;
use crate::outcome::Outcome;
use paper::Case;

/// The most iterations that we accept, as a multiple of the paper's.
const ALLOWANCE: f64 = 1.25;
/// The value that Shell Dual must get below, and the calls that the paper allows it.
const SHELL_TARGET: f64 = 32.36;
const SHELL_CALLS: u64 = 600;
/// Where a method in the comparison is given up.
const MOST_CALLS: u64 = 20_000;

pub fn run() -> Outcome {
    let cases = paper::cases()?;
    let mut misses = table_8_1(&cases)?;
    misses.extend(table_8_2()?);
    comparison(&cases)?;
    if misses.is_empty() { Ok(()) } else { Err(format!("missed: {}", misses.join(", ")).into()) }
}

fn solve(case: &Case, options: &Options) -> Outcome<Solution> {
    let function = |x: &[f64], slope: &mut [f64]| case.problem.evaluate(x, slope);
    Ok(minimise(&function, &case.region, options)?)
}

fn volume(solution: &Solution) -> String {
    format!("{:.0e}", solution.region.log_volume().exp())
}

fn table_8_1(cases: &[Case]) -> Outcome<Vec<String>> {
    let headings = "problem,n,δ,ε,k,paper,ratio,f − f*,f − bound,volume,cuts,paper,status";
    let (mut table, mut misses) = (Table::new(headings.split(',')), Vec::new());
    for case in cases {
        let options = case.options().with_weight(Weight::Fixed).with_bundle_size(case.memory);
        let solution = solve(case, &options)?;
        let ratio = solution.calls as f64 / case.iterations as f64;
        let has_stopped =
            matches!(solution.status, Status::Optimal | Status::MayLieOutside | Status::Unproved);
        if !(has_stopped && case.is_reached(solution.objective) && ratio <= ALLOWANCE) {
            misses.push(case.label().join(" "));
        }
        table.row(case.label().into_iter().chain([
            format!("{:e}", case.tolerance),
            solution.calls.to_string(),
            case.iterations.to_string(),
            format!("{ratio:.2}"),
            format!("{:.1e}", solution.objective - case.problem.minimum),
            solution.bound.map_or("none".into(), |at| format!("{:.1e}", solution.objective - at)),
            volume(&solution),
            solution.cuts.to_string(),
            case.cuts.to_string(),
            format!("{:?}", solution.status),
        ]));
    }
    println!("Table 8.1, with the paper's settings. An iteration k is one call.\n\n{table}");
    Ok(misses)
}

fn table_8_2() -> Outcome<Option<String>> {
    let case = paper::shell_dual()?;
    let options = case.options().with_nonconvex(paper::LOCALITY);
    let within = |calls| options.clone().with_limits(Limits::default().with_steps(calls));
    let mut table = Table::new("calls allowed,made,f,paper,k,paper,cuts,paper".split(','));
    for (calls, objective, iterations, cuts) in paper::SHELL_PROGRESS {
        let solution = solve(&case, &within(calls))?;
        table.row([
            calls.to_string(),
            solution.calls.to_string(),
            format!("{:.4}", solution.objective),
            format!("{objective:.4}"),
            solution.iterations.to_string(),
            iterations.to_string(),
            solution.cuts.to_string(),
            cuts.to_string(),
        ]);
    }
    println!("Table 8.2: Shell Dual, whose minimum is {:.4}.\n\n{table}", case.problem.minimum);
    let objective = solve(&case, &within(SHELL_CALLS))?.objective;
    Ok((objective >= SHELL_TARGET).then(|| case.problem.name.into()))
}

/// The calls before `method` first meets a value within the case's accuracy of the minimum.
fn calls_to_reach(
    case: &Case,
    method: impl FnOnce(baselines::Function, &dyn Fn() -> bool) -> Outcome,
) -> Outcome<String> {
    let (calls, reached) = (Cell::new(0), Cell::new(None));
    let counted = |x: &[f64], slope: &mut [f64]| {
        let value = case.problem.evaluate(x, slope);
        calls.set(calls.get() + 1);
        reached.set(reached.get().or(case.is_reached(value).then_some(calls.get())));
        value
    };
    method(&counted, &|| reached.get().is_none() && calls.get() < MOST_CALLS)?;
    Ok(reached.get().map_or("never".into(), |calls| calls.to_string()))
}

fn comparison(cases: &[Case]) -> Outcome {
    let headings = "problem,n,δ,default,deepest,aggregate,memory 2,proximal,ellipsoid";
    let mut table = Table::new(headings.split(','));
    for case in cases {
        let plain = || case.options().with_limits(Limits::default().with_steps(MOST_CALLS));
        let mut row = case.label().to_vec();
        for options in [
            plain(),
            plain().with_cuts(Cuts::Deepest),
            plain().with_cuts(Cuts::Aggregate),
            plain().with_bundle_size(2),
        ] {
            row.push(calls_to_reach(case, |function, _| {
                Ok(minimise(&function, &case.region, &options).map(drop)?)
            })?);
        }
        for baseline in [baselines::proximal_bundle, baselines::ellipsoid] {
            row.push(calls_to_reach(case, |function, go_on| {
                baseline(function, &case.region, go_on)
            })?);
        }
        table.row(row);
    }
    print!("Calls until a value is first within ε(1 + |f*|) of the minimum.\n\n{table}");
    Ok(())
}

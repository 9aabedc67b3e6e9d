//! Table 2.9 of Fortin (2004) with each subproblem method, and a race with `argmin`.

mod peer;
mod run;

use std::time::{Duration, Instant};

use quadric_local::newton::minimise;
use quadric_local::smooth::{Limits, Method, Options, Status, with_hessian};
use quadric_testgen::smooth::{Family, Problem};

use super::table::Table;
use crate::outcome::Outcome;
use run::{Run, TOLERANCE, is_stationary};

/// How many times faster than `argmin` the default must be, in geometric mean.
const GOAL: f64 = 3.0;
/// A quick run is repeated for this long, and its best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub struct Arguments {
    /// A tenth of the sizes and of the time limit, and no goal for speed
    #[arg(long)]
    quick: bool,
    /// Only the race between the default and argmin
    #[arg(long)]
    race: bool,
    /// Seconds allowed for each run; those of the race get five times as many
    #[arg(long, default_value_t = 3)]
    time_limit: u32,
    /// Only the functions whose names hold this
    #[arg(long, default_value = "")]
    only: String,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let shrink = if arguments.quick { 10 } else { 1 };
    let limit = Duration::from_secs(arguments.time_limit.into()) / shrink;
    let mut problems = Vec::new();
    for &(family, size) in Family::TABLE {
        if family.to_string().contains(&arguments.only.to_uppercase()) {
            problems.push((family, family.problem(size / shrink as usize)?));
        }
    }
    if problems.is_empty() {
        return Err(format!("no function's name holds {}", arguments.only).into());
    }
    let (unsolved, speed_up) = race(&problems, 5 * limit)?;
    if !arguments.race {
        methods(&problems, limit)?;
    }
    let is_whole = !arguments.quick && problems.len() == Family::TABLE.len();
    if !unsolved.is_empty() {
        Err(format!("the default failed on {}", unsolved.join(", ")).into())
    } else if is_whole && speed_up < GOAL {
        Err(format!("the default is not {GOAL} times faster than argmin").into())
    } else {
        Ok(())
    }
}

fn ours(problem: &Problem, method: Method, limit: Duration) -> Outcome<Run> {
    let function = with_hessian(
        |x: &[f64], gradient: &mut [f64]| problem.evaluate(x, gradient),
        |x| problem.hessian(x),
    );
    let options = Options::default()
        .with_absolute_tolerance(TOLERANCE)
        .with_relative_tolerance(TOLERANCE)
        .with_method(method)
        .with_limits(Limits::default().with_time(limit));
    let began = Instant::now();
    let solution = minimise(&function, &problem.start, &options)?;
    let failure = match solution.status {
        Status::Converged => None,
        Status::Stopped(stop) => Some(format!("{stop:?}")),
        status => Some(format!("{status:?}")),
    };
    let seconds = began.elapsed().as_secs_f64();
    Ok(Run { x: solution.x, iterations: solution.iterations, seconds, failure })
}

impl Run {
    /// The best of some runs, with its value. Its claim of success is checked afresh.
    fn measure(problem: &Problem, solve: impl Fn() -> Outcome<Self>) -> Outcome<(Self, f64)> {
        let (began, mut run) = (Instant::now(), solve()?);
        while began.elapsed() < REPEAT_FOR {
            run.seconds = run.seconds.min(solve()?.seconds);
        }
        let mut gradient = run.x.clone();
        let value = problem.evaluate(&run.x, &mut gradient);
        if !is_stationary(value, &gradient) {
            run.failure.get_or_insert_with(|| "NotStationary".into());
        }
        Ok((run, value))
    }

    fn cell(&self) -> String {
        match &self.failure {
            Some(cause) => format!("failed: {cause}"),
            None => format!("{} in {:.1}", self.iterations, 1e3 * self.seconds),
        }
    }
}

/// The functions that the default did not solve, and its speed-up on those that both did.
fn race(problems: &[(Family, Problem)], limit: Duration) -> Outcome<(Vec<String>, f64)> {
    let headings = "function,n,default,f,argmin,f,argmin tuned,speed-up,over the better";
    let mut table = Table::new(headings.split(','));
    let (mut unsolved, mut logarithms) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (family, problem) in problems {
        let (run, value) = Run::measure(problem, || ours(problem, Method::Auto, limit))?;
        let (plain, plain_value) = Run::measure(problem, || peer::solve(problem, false, limit))?;
        let (tuned, _) = Run::measure(problem, || peer::solve(problem, true, limit))?;
        let mut row = vec![family.to_string(), problem.start.len().to_string(), run.cell()];
        row.extend([
            format!("{value:.4e}"),
            plain.cell(),
            format!("{plain_value:.4e}"),
            tuned.cell(),
        ]);
        for (rivals, logarithms) in [&[&plain][..], &[&plain, &tuned]].iter().zip(&mut logarithms) {
            let finished =
                rivals.iter().filter(|rival| rival.failure.is_none() && run.failure.is_none());
            let ratio = finished.map(|rival| rival.seconds / run.seconds).reduce(f64::min);
            logarithms.extend(ratio.map(f64::ln));
            row.push(ratio.map_or("none".into(), |ratio| format!("{ratio:.2}")));
        }
        unsolved.extend(run.failure.map(|_| family.to_string()));
        table.row(row);
    }
    let counts = logarithms.each_ref().map(Vec::len);
    let means = logarithms.map(|all| (all.iter().sum::<f64>() / all.len() as f64).exp());
    println!("Iterations and milliseconds to ‖∇f‖ ≤ {TOLERANCE:e} (1 + |f|).\n\n{table}");
    println!("Speed-up in geometric mean, over the functions that both solve:");
    println!("{:.2} over argmin ({} functions),", means[0], counts[0]);
    println!("{:.2} over the better of its two settings ({}).", means[1], counts[1]);
    Ok((unsolved, means[0]))
}

fn methods(problems: &[(Family, Problem)], limit: Duration) -> Outcome {
    let methods =
        Method::ALL.iter().filter(|method| !matches!(method, Method::Auto | Method::Martinez));
    let mut table =
        Table::new(["function".into()].into_iter().chain(methods.clone().map(Method::to_string)));
    for (family, problem) in problems {
        let mut row = vec![family.to_string()];
        for &method in methods.clone() {
            row.push(Run::measure(problem, || ours(problem, method, limit))?.0.cell());
        }
        table.row(row);
    }
    print!("\nThe same with each method for the subproblems, and {limit:?} for a run.\n\n{table}");
    Ok(())
}

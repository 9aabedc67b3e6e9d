//! Tables 7.3 and 7.4: the ellipsoidal branch and bound, checked by the default engine.

use std::time::Duration;

use quadric::{Gap, Limits, Options, Solution, Solver, Status};
use quadric_ebl::{DualBound, Ebl, Problem};
use quadric_ellipsoid::Ellipsoid;
use quadric_testgen::hager_phan::{self, Program};

use super::convert::intersection;
use crate::bench::table::Table;
use crate::outcome::Outcome;

pub const LEGEND: &str = "\
lb¹ and ub¹ are EBL's bounds at the root, and plain lb¹ is the same in the paper's coordinates, on the \
first ellipsoid.\nlb and val are its last bounds, and the gap is relative to lb. Times are in s. The \
optimum is the default engine's, to 1e-6.";

/// The paper's test is `val − lb ≤ max(1e-5, 0.01 |lb|)`.
const RELATIVE: f64 = 0.01;
const ABSOLUTE: f64 = 1e-5;
/// The default engine's gap.
const EXACT: f64 = 1e-6;
/// Its points may break a row by 1e-6, and so lie this share below the true optimum.
const SLACK: f64 = 1e-8;
const PATIENCE: Duration = Duration::from_secs(15);

pub fn table(sizes: &[usize], count: usize, programs: u64) -> Outcome<Table> {
    let headings =
        "n,neigs,plain lb¹,lb¹,ub¹,lb,val,gap,nodes,time,EBD nodes,EBD time,optimum,enclosed";
    let mut table = Table::new(headings.split(','));
    for &size in sizes {
        for seed in 0..programs {
            table.row(row(&hager_phan::nonconvex(size, count, seed)?)?);
        }
    }
    Ok(table)
}

fn row(program: &Program) -> Outcome<[String; 14]> {
    let model = program.model()?;
    // `Gap` is relative to the value, which may be larger than the bound by the gap itself.
    let gap = Gap::default().with_relative(RELATIVE / (1.0 + RELATIVE)).with_absolute(ABSOLUTE);
    let limits = Limits::default().with_time(PATIENCE);
    let options = Options::default().with_threads(1).with_gap(gap).with_limits(limits);
    let at_root = options.clone().with_limits(Limits::default().with_steps(1));
    let linear = Ebl::new().solve(&model, &options)?;
    let root =
        if linear.nodes == 1 { linear.clone() } else { Ebl::new().solve(&model, &at_root)? };
    let plain = Ebl::new().minimise(&plain(program)?, &at_root)?;
    let dual = Ebl::new().with_bound(DualBound::new()).solve(&model, &options)?;
    let exact = quadric::solve(&model, &options.with_gap(Gap::default().with_relative(EXACT)))?;

    let ((lower, upper), (least, optimum)) = (bounds(&linear)?, bounds(&exact)?);
    let slack = SLACK * optimum.abs();
    for (lower, upper) in [(lower, upper), bounds(&dual)?, bounds(&plain)?] {
        if lower > optimum + slack || upper < least - slack {
            return Err(format!("[{lower}, {upper}] misses the optimum {optimum}").into());
        }
    }
    let value = |value: f64| format!("{value:.1}");
    let seconds = |run: &Solution| format!("{:.3}", run.elapsed.as_secs_f64());
    let nodes = |run: &Solution| match run.status {
        Status::Optimal => run.nodes.to_string(),
        status => format!("{} ({status})", run.nodes),
    };
    Ok([
        program.inside.len().to_string(),
        program.negative_eigenvalues.to_string(),
        value(bounds(&plain)?.0),
        value(bounds(&root)?.0),
        value(bounds(&root)?.1),
        value(lower),
        value(upper),
        format!("{:.3}%", 100.0 * (upper - lower) / lower.abs()),
        nodes(&linear),
        seconds(&linear),
        nodes(&dual),
        seconds(&dual),
        value(optimum),
        if exact.status == Status::Optimal { "yes".into() } else { format!("({})", exact.status) },
    ])
}

fn bounds(run: &Solution) -> Outcome<(f64, f64)> {
    Ok(run.bound.zip(run.objective).ok_or(format!("a run ended {} with no bounds", run.status))?)
}

/// The program as the paper poses it: in its own variables, with the first ellipsoid as the root.
fn plain(program: &Program) -> Outcome<Problem<'static>> {
    let (first, others) = program.constraints.split_first().ok_or("there is no ellipsoid")?;
    let root = Ellipsoid::from_quadratic(&first.hessian, &first.gradient, first.constant)?;
    let problem =
        Problem::quadratic(&program.objective.hessian, &program.objective.gradient, root)?;
    Ok(problem.with_region(intersection(program.inside.len(), others)?)?)
}

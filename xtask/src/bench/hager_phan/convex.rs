//! Tables 7.1 and 7.2: ball approximation against Clarabel and the gradient projection methods.

use std::time::{Duration, Instant};

use quadric::Limits;
use quadric_convex::{
    ConvexSet, GradientMethod, Options, Projection, QuadraticSolver, projected_gradient,
};
use quadric_core::Oracle;
use quadric_linop::vector::{add_scaled, norm};
use quadric_testgen::hager_phan::Program;

use super::conic;
use super::convert::{intersection, quadratic};
use super::run::Run;
use crate::bench::table::Table;
use crate::outcome::Outcome;

pub const LEGEND: &str = "\
Times are means in ms. A success has ‖P(x − ∇f) − x‖ ≤ 1e-4. Active counts the programs with a \
positive multiplier.\nBAA solves 30 programs a row, from the origin; each other method solves \
them in turn until it has used its time.\nAgree counts the programs on which Clarabel's objective is BAA's to 1e-6, and the speed-up is over those it ran.";

const PROGRAMS: u64 = 30;
/// The paper's test (7.5).
const SUCCESS: f64 = 1e-4;
/// `‖x‖` is about 1000, so that test needs a relative residual well below 1e-7.
const TOLERANCE: f64 = 1e-9;
/// Seconds after which Clarabel, NGPA and SPG begin no more programs of a row.
const ALLOWANCES: [f64; 3] = [1.0, 0.3, 0.3];
/// A run of gradient projection that takes this long has failed.
const PATIENCE: Duration = Duration::from_secs(5);
/// Clarabel stops at a relative gap of 1e-8, so its objective should be at least this close.
const AGREEMENT: f64 = 1e-6;

type Family = fn(usize, usize, u64) -> Result<Program, quadric_testgen::Error>;

#[derive(Default)]
struct Tally {
    runs: u64,
    successes: u64,
    iterations: u64,
    seconds: f64,
}

impl Tally {
    fn add(&mut self, run: &Run, judge: &mut Judge) -> Outcome {
        self.runs += 1;
        self.successes += u64::from(judge.residual(&run.x)? <= SUCCESS);
        self.iterations += run.iterations;
        self.seconds += run.seconds;
        Ok(())
    }

    fn cells(&self) -> [String; 3] {
        let runs = self.runs as f64;
        [
            format!("{:.1}", 1e3 * self.seconds / runs),
            format!("{:.0}", self.iterations as f64 / runs),
            format!("{}/{}", self.successes, self.runs),
        ]
    }
}

struct Judge {
    objective: quadric_convex::Quadratic,
    projection: Projection,
}

impl Judge {
    fn new(program: &Program) -> Outcome<Self> {
        let region = intersection(program.inside.len(), &program.constraints)?;
        Ok(Self { objective: quadratic(&program.objective)?, projection: Projection::new(region)? })
    }

    fn residual(&mut self, x: &[f64]) -> Outcome<f64> {
        let (mut slope, mut moved) = (vec![0.0; x.len()], x.to_vec());
        self.objective.evaluate_finite(x, &mut slope)?;
        add_scaled(&mut moved, -1.0, &slope);
        self.projection.project(&mut moved)?;
        add_scaled(&mut moved, -1.0, x);
        Ok(norm(&moved))
    }
}

pub fn table(family: Family, rows: &[(usize, usize)]) -> Outcome<Table> {
    let methods = ["BAA", "Clarabel", "NGPA", "SPG"].map(|name| [name, "it", "success"]);
    let mut table =
        Table::new([&["n", "m", "active", "agree", "speed-up"], methods.as_flattened()].concat());
    for &(size, count) in rows {
        table.row(row(family, size, count)?);
    }
    Ok(table)
}

fn row(family: Family, size: usize, count: usize) -> Outcome<Vec<String>> {
    let (mut ours, mut peers) = (Tally::default(), <[Tally; 3]>::default());
    let (mut active, mut agreed, mut shared_seconds) = (0, 0, 0.0);
    for seed in 0..PROGRAMS {
        let program = family(size, count, seed)?;
        let mut judge = Judge::new(&program)?;
        let (run, is_active) = balls(&program)?;
        ours.add(&run, &mut judge)?;
        active += u64::from(is_active);
        let [clarabel, others @ ..] = &mut peers;
        if clarabel.seconds < ALLOWANCES[0] {
            let peer = conic::solve(&program)?;
            let objectives = run.objective.zip(peer.objective);
            agreed +=
                u64::from(objectives.is_some_and(|(a, b)| (a - b).abs() <= AGREEMENT * b.abs()));
            clarabel.add(&peer, &mut judge)?;
            shared_seconds += run.seconds;
        }
        let methods = [GradientMethod::Ngpa, GradientMethod::Spg];
        for ((tally, method), allowance) in others.iter_mut().zip(methods).zip(&ALLOWANCES[1..]) {
            if tally.seconds < *allowance {
                tally.add(&gradients(&program, method)?, &mut judge)?;
            }
        }
    }
    let speed_up = format!("{:.0}", peers[0].seconds / shared_seconds);
    let heading = [
        size.to_string(),
        count.to_string(),
        format!("{active}/{PROGRAMS}"),
        format!("{agreed}/{}", peers[0].runs),
        speed_up,
    ];
    Ok(heading.into_iter().chain(ours.cells()).chain(peers.iter().flat_map(Tally::cells)).collect())
}

/// The run, and whether a constraint is active. Checking the input and diagonalising are timed.
fn balls(program: &Program) -> Outcome<(Run, bool)> {
    let (started, size) = (Instant::now(), program.inside.len());
    let region = intersection(size, &program.constraints)?;
    let mut solver = QuadraticSolver::new(quadratic(&program.objective)?, region)?;
    let options = Options::default().with_tolerance(TOLERANCE);
    let solution = solver.minimise(&vec![0.0; size], &options, &Limits::default().start())?;
    let is_active = solution.multipliers.iter().any(|&multiplier| multiplier > 0.0);
    Ok((Run::new(solution, started), is_active))
}

fn gradients(program: &Program, method: GradientMethod) -> Outcome<Run> {
    let (started, origin) = (Instant::now(), vec![0.0; program.inside.len()]);
    let budget = Limits::default().with_time(PATIENCE).start();
    let Judge { objective, mut projection } = Judge::new(program)?;
    let options = Options::default().with_tolerance(SUCCESS);
    let solution =
        projected_gradient(method, &objective, &mut projection, &origin, &options, &budget)?;
    Ok(Run::new(solution, started))
}

//! Convex models: the default engine, which proves its bound, beside Clarabel called directly.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use quadric::{Interval, Model, Quadratic, Row, Status};

use super::suite::{Settings, figure, geometric_mean};
use super::table::Table;
use crate::outcome::Outcome;

#[derive(clap::Args)]
#[command(mut_arg("folders", |suite| {
    suite.required(true).help("A folder of convex models; give it once for each")
}))]
pub struct Arguments {
    #[command(flatten)]
    settings: Settings,
}

pub fn run(Arguments { settings }: &Arguments) -> Outcome {
    let options = settings.options()?;
    let headings = ["Model", "Variables", "Status", "Gap", "Seconds", "Clarabel", "Seconds"];
    let mut table = Table::new(headings.into_iter().chain(["Ratio"]));
    let models: Vec<_> = settings.suites()?.into_iter().flat_map(|suite| suite.models).collect();
    let (mut proved, mut refused, mut ratios) = (0, 0, Vec::new());
    for (name, model) in &models {
        let started = Instant::now();
        let solution =
            quadric::solve(model, &options).inspect_err(|why| eprintln!("{name}: {why}"));
        let (solution, seconds) = (solution.ok(), started.elapsed().as_secs_f64());
        let status = solution.as_ref().map(|solution| solution.status);
        let is_proved =
            matches!(status, Some(Status::Optimal | Status::Infeasible | Status::Unbounded));
        (proved, refused) =
            (proved + usize::from(is_proved), refused + usize::from(status.is_none()));
        let gap = solution.and_then(|found| Some((found.bound? / found.objective? - 1.0).abs()));

        let peer = Conic::new(model).map(|conic| conic.solve(settings.time_limit)).transpose()?;
        let ratio = peer.map(|(_, theirs)| seconds / theirs);
        ratios.extend(ratio);
        table.row([
            name.clone(),
            model.bounds().len().to_string(),
            status.map_or("refused".into(), |status| status.to_string()),
            gap.map(|gap| format!("{gap:.0e}")).unwrap_or_default(),
            figure(seconds),
            peer.map_or("no natural form".into(), |(status, _)| status.to_string()),
            peer.map(|(_, theirs)| figure(theirs)).unwrap_or_default(),
            ratio.map(figure).unwrap_or_default(),
        ]);
    }
    println!("{table}\n{proved} of {} proved, and {refused} refused.", models.len());
    if !ratios.is_empty() {
        let (count, mean) = (ratios.len(), figure(geometric_mean(ratios)));
        println!("Over {count} models, proved or not, the geometric mean of the ratios is {mean}.");
    }
    Ok(())
}

/// Terms and a constant.
type Affine = (Vec<(usize, f64)>, f64);

/// A model as a user would write it for Clarabel: affine functions that lie in cones.
struct Conic {
    size: usize,
    objective: Quadratic,
    functions: Vec<Affine>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Conic {
    /// `None` if the model is not continuous, or if some quadratic row is not a sum of squares of
    /// variables, less at most one more.
    fn new(model: &Model) -> Option<Self> {
        if !model.is_continuous() {
            return None;
        }
        let objective = model.sense().sign() * model.objective().clone();
        let (size, functions, cones) = (model.bounds().len(), Vec::new(), Vec::new());
        let mut conic = Self { size, objective, functions, cones };
        let (linear, quadratic): (Vec<&Row>, Vec<&Row>) =
            model.rows().iter().partition(|row| row.function().is_affine());
        let rows = linear.iter().map(|row| (affine(row.function()), row.range()));
        let bounds =
            model.bounds().iter().enumerate().map(|(i, &range)| ((vec![(i, 1.0)], 0.0), range));
        let (mut equalities, mut inequalities) = (Vec::new(), Vec::new());
        for (function, Interval { lower, upper }) in rows.chain(bounds) {
            let side =
                |sign: f64, limit: f64| limit.is_finite().then(|| above(&function, limit, sign));
            match lower == upper {
                true => equalities.extend(side(1.0, lower)),
                false => inequalities.extend(side(1.0, lower).into_iter().chain(side(-1.0, upper))),
            }
        }
        conic.add(SupportedConeT::ZeroConeT, equalities);
        conic.add(SupportedConeT::NonnegativeConeT, inequalities);
        for row in quadratic {
            conic.add(SupportedConeT::SecondOrderConeT, second_order(row, model.bounds())?);
        }
        Some(conic)
    }

    fn add(&mut self, cone: fn(usize) -> SupportedConeT<f64>, functions: Vec<Affine>) {
        self.cones.push(cone(functions.len()));
        self.functions.extend(functions);
    }

    /// The status and the seconds, with Clarabel's defaults. Writing its matrices is not timed.
    fn solve(&self, time_limit: f64) -> Outcome<(SolverStatus, f64)> {
        let doubled = |(i, j, a): (usize, usize, f64)| (i, j, if i == j { 2.0 * a } else { a });
        let (i, j, values) = self.objective.products().map(doubled).collect();
        let hessian = CscMatrix::new_from_triplets(self.size, self.size, i, j, values);
        let rows = self.functions.iter().enumerate();
        let (i, j, values) =
            rows.flat_map(|(k, row)| row.0.iter().map(move |&(i, a)| (k, i, -a))).collect();
        let matrix = CscMatrix::new_from_triplets(self.functions.len(), self.size, i, j, values);
        let levels: Vec<f64> = self.functions.iter().map(|function| function.1).collect();
        let gradient = self.objective.gradient(&vec![0.0; self.size]);
        let settings = DefaultSettings { verbose: false, time_limit, ..DefaultSettings::default() };

        let started = Instant::now();
        let mut solver =
            DefaultSolver::new(&hessian, &gradient, &matrix, &levels, &self.cones, settings)?;
        solver.solve();
        Ok((solver.solution.status, started.elapsed().as_secs_f64()))
    }
}

fn affine(function: &Quadratic) -> Affine {
    (function.linear().collect(), function.constant())
}

/// `factor · (function − level)`.
fn above((terms, constant): &Affine, level: f64, factor: f64) -> Affine {
    (terms.iter().map(|&(i, a)| (i, factor * a)).collect(), factor * (constant - level))
}

/// The head and the tails of a ball, a paraboloid or a cone.
fn second_order(row: &Row, bounds: &[Interval]) -> Option<Vec<Affine>> {
    let (sign, limit) = match row.range() {
        Interval { lower: f64::NEG_INFINITY, upper } => (1.0, upper),
        Interval { lower, upper: f64::INFINITY } => (-1.0, lower),
        _ => return None,
    };
    let (mut heads, mut tails) = (Vec::new(), Vec::new());
    for (i, j, a) in row.function().products() {
        if i != j || (sign * a < 0.0 && bounds[i].lower < 0.0) {
            return None;
        }
        let side = if sign * a < 0.0 { &mut heads } else { &mut tails };
        side.push((vec![(i, a.abs().sqrt())], 0.0));
    }
    let room = above(&affine(row.function()), limit, -sign);
    match (heads.len(), room.0.is_empty()) {
        (1, true) if room.1 == 0.0 => {}
        (0, true) if room.1 >= 0.0 => heads.push((Vec::new(), room.1.sqrt())),
        (0, _) => heads.extend([above(&room, -1.0, 0.5), above(&room, 1.0, 0.5)]),
        _ => return None,
    }
    Some([heads, tails].concat())
}

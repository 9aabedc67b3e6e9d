//! The default engine: proved global optima of nonconvex quadratic programs.
//!
//! It encloses the feasible set in an ellipsoid, bounds the objective by a semidefinite
//! relaxation, tightens that with products of linear forms, and branches on the direction in which
//! the relaxation is most wrong. Local descent supplies the points.
//!
//! ```
//! use quadric_global::Global;
//! use quadric_model::{Model, Options, Solver, Status};
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", -1.0..=1.0);
//! let y = model.variable("y", -1.0..=1.0);
//! model.minimise(x * x + y * y - 6.0 * x * y);
//! let solution = Global::default().solve(&model.build()?, &Options::default())?;
//! assert_eq!((solution.status, solution.objective), (Status::Optimal, Some(-4.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conflict;
mod dense;
mod engine;
mod halt;
mod one_row;
mod open;
mod points;
mod presolve;
mod search;

use quadric_model::{Evidence, Model, Options, Solution, SolveError, Solver, Status};

/// The most memory that the dense form of a model may take.
const MAX_DENSE_BYTES: f64 = 16e9;

/// Semidefinite branch and cut.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Global;

impl Solver for Global {
    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError> {
        options.check()?;
        check_size(model)?;
        let budget = options.limits().start();
        let mut solution = engine::solve(model, options, &budget)?;
        if solution.status == Status::Infeasible {
            let conflict = conflict::isolate(model, solution.nodes, options, &budget);
            solution.evidence = Some(Evidence::Conflict(conflict));
        }
        solution.elapsed = budget.elapsed();
        Ok(solution)
    }
}

fn check_size(model: &Model) -> Result<(), SolveError> {
    let (variables, rows) = (model.bounds().len() as f64, model.rows().len() as f64);
    let quadratic = model.rows().iter().filter(|row| !row.function().is_affine()).count() as f64;
    // The working matrices of one thread, and a few copies of every row.
    let entries = (60.0 + 6.0 * quadratic) * variables * variables + 8.0 * rows * variables;
    let bytes = 8.0 * (entries + 2.0 * quadratic * quadratic);
    if bytes <= MAX_DENSE_BYTES {
        return Ok(());
    }
    Err(SolveError::Unsupported(format!(
        "the engine is dense: {variables} variables and {rows} rows would take about {:.0} GB, \
         and the limit is {:.0} GB",
        bytes / 1e9,
        MAX_DENSE_BYTES / 1e9
    )))
}

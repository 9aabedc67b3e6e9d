//! A convex program of the paper as a second-order cone program, for Clarabel.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use quadric_ellipsoid::Ellipsoid;
use quadric_factor::Cholesky;
use quadric_linop::Operator;
use quadric_testgen::hager_phan::Program;

use super::run::Run;
use crate::outcome::Outcome;

/// Solves `program` with Clarabel's defaults. The conversion is not timed.
pub fn solve(program: &Program) -> Outcome<Run> {
    let size = program.inside.len();
    let (mut rows, mut columns, mut entries, mut levels) = (vec![], vec![], vec![], vec![]);
    for constraint in &program.constraints {
        // The ellipsoid is ‖W(x − c)‖ ≤ 1 for a lower triangular W.
        let ellipsoid = Ellipsoid::from_quadratic(
            &constraint.hessian,
            &constraint.gradient,
            constraint.constant,
        )?;
        let (mut cholesky, mut whitening) = (Cholesky::new(size), ellipsoid.shape());
        cholesky.factor(&whitening)?;
        cholesky.invert_factor(&mut whitening)?;
        levels.push(1.0);
        let first = levels.len();
        levels.resize(first + size, 0.0);
        whitening.apply(ellipsoid.centre(), &mut levels[first..]);
        for ((i, j), &entry) in whitening.indexed_iter().filter(|((i, j), _)| j <= i) {
            rows.push(first + i);
            columns.push(j);
            entries.push(entry);
        }
    }
    let matrix = CscMatrix::new_from_triplets(levels.len(), size, rows, columns, entries);
    let hessian = CscMatrix::from(program.objective.hessian.rows()).to_triu();
    let cones = vec![SupportedConeT::SecondOrderConeT(size + 1); program.constraints.len()];
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };

    let started = Instant::now();
    let gradient = &program.objective.gradient;
    let mut solver = DefaultSolver::new(&hessian, gradient, &matrix, &levels, &cones, settings)?;
    solver.solve();
    let (seconds, solution) = (started.elapsed().as_secs_f64(), solver.solution);
    let objective = Some(solution.obj_val);
    Ok(Run { x: solution.x, objective, iterations: solution.iterations.into(), seconds })
}

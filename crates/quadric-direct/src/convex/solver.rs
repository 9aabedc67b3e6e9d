//! One run of Clarabel (Goulart and Chen 2024). Nothing that it returns is trusted.

use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use quadric_core::{Budget, Gap};
use quadric_linop::vector::norm;
use quadric_method::{Halt, Work};

use super::form::Form;
use super::matrix::{Entry, by_columns};
use super::program::{Cone, Program};

/// Clarabel's own test of convergence is set this fine, so that ours comes first.
const FINEST: f64 = 1e-13;
/// Newton's equations are solved to this share of the residual that is wanted in the end.
const STEP_SHARE: f64 = 1e-2;
/// A few more iterations for the model's absolute tolerance cost less than polishing the point.
const EXTRA_ITERATIONS: u32 = 2;
/// An iteration, for each entry of a typical factor.
const WORK_PER_ENTRY: Work = 100;

/// When to stop.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub gap: Gap,
    /// The relative residuals of the primal and the dual rows.
    pub residual: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Claim {
    /// The point and the multipliers are as near to optimal as the solver came.
    Optimum,
    /// The multipliers show that there is no point.
    Infeasible,
    /// The point is the direction of a ray.
    Unbounded,
}

pub(super) struct Answer {
    pub claim: Claim,
    pub x: Vec<f64>,
    /// One for each form.
    pub multipliers: Vec<f64>,
    pub work: Work,
}

/// Solves the program without its far limits.
pub(super) fn solve(
    program: &Program,
    accuracy: Accuracy,
    budget: &Budget,
) -> Result<Answer, Halt> {
    let (size, layout) = (program.size(), Layout::new(program));
    let (mut entries, mut levels) = (Vec::new(), vec![0.0; layout.rows]);
    for &(row, place, share) in &layout.shares {
        let form = &program.forms[place];
        entries.extend(form.terms.iter().map(|&(i, a)| (row, i, -share * a)));
        levels[row] += share * form.constant;
    }
    let doubled = |(i, j, a): Entry| (i, j, if i == j { 2.0 * a } else { a });
    let hessian: Vec<Entry> = program.objective.products().map(doubled).collect();
    let gradient = program.objective.gradient(&vec![0.0; size]);
    let settings = DefaultSettings {
        verbose: false,
        tol_feas: accuracy.residual,
        tol_gap_abs: FINEST,
        tol_gap_rel: FINEST,
        presolve_enable: false,
        iterative_refinement_reltol: STEP_SHARE * accuracy.residual,
        iterative_refinement_abstol: STEP_SHARE * accuracy.residual,
        ..DefaultSettings::default()
    };
    let (hessian, rows) =
        (by_columns(size, size, &hessian), by_columns(layout.rows, size, &entries));
    let mut solver =
        DefaultSolver::new(&hessian, &gradient, &rows, &levels, &layout.cones, settings)?;
    let (clock, constant) = (budget.clone(), program.objective.constant());
    let tolerances = program.forms.iter().map(|form| form.tolerance).filter(|&limit| limit > 0.0);
    let feasible = tolerances.fold(f64::INFINITY, f64::min) / norm(&levels).max(1.0);
    let mut extra = 0;
    solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
        let value = info.cost_primal + constant;
        let is_accurate = info.res_primal.max(info.res_dual) <= accuracy.residual
            && accuracy.gap.is_closed(value, value - info.gap_abs)
            && info.ktratio <= 1.0;
        extra += u32::from(is_accurate);
        (is_accurate && (info.res_primal <= feasible || extra > EXTRA_ITERATIONS))
            || clock.check().is_err()
    });
    solver.solve();

    let solution = solver.solution;
    let mut multipliers = vec![0.0; program.forms.len()];
    layout
        .shares
        .iter()
        .for_each(|&(row, place, share)| multipliers[place] += share * solution.z[row]);
    let claim = match solution.status {
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Claim::Infeasible,
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Claim::Unbounded,
        _ => Claim::Optimum,
    };
    let entries = solver.info.linsolver.nnzL as Work;
    let work = WORK_PER_ENTRY * entries * Work::from(solution.iterations);
    Ok(Answer { claim, x: solution.x, multipliers, work })
}

/// Clarabel's rows as combinations of the forms.
#[derive(Default)]
struct Layout {
    /// `(row, place, share)`: the row has this multiple of the form at that place.
    shares: Vec<Entry>,
    rows: usize,
    cones: Vec<SupportedConeT<f64>>,
}

impl Layout {
    fn new(program: &Program) -> Self {
        let mut layout = Self::default();
        let limits = || program.limits.iter().enumerate().filter(|pair| !pair.1.is_far);
        limits().filter(|pair| pair.1.is_equality).for_each(|(k, _)| layout.add(&[(k, 1.0)]));
        let equalities = layout.rows;
        limits().filter(|pair| !pair.1.is_equality).for_each(|(k, _)| layout.add(&[(k, 1.0)]));
        layout.cones.push(SupportedConeT::ZeroConeT(equalities));
        layout.cones.push(SupportedConeT::NonnegativeConeT(layout.rows - equalities));
        program.cones.iter().for_each(|cone| layout.add_cone(cone, &program.forms));
        layout
    }

    fn add(&mut self, shares: &[(usize, f64)]) {
        self.shares.extend(shares.iter().map(|&(place, share)| (self.rows, place, share)));
        self.rows += 1;
    }

    /// `uv` is the square of the heads' mean, less that of half their difference.
    fn add_cone(&mut self, cone: &Cone, forms: &[Form]) {
        let (first, [u, v]) = (self.rows, cone.heads());
        if let Some(root) = ratio(&forms[u], &forms[v]).map(f64::sqrt) {
            self.add(&[(u, 0.5 / root), (v, 0.5 * root)]);
        } else {
            self.add(&[(u, 0.5), (v, 0.5)]);
            self.add(&[(u, 0.5), (v, -0.5)]);
        }
        cone.tails().zip(&cone.weights).for_each(|(k, weight)| self.add(&[(k, weight.sqrt())]));
        self.cones.push(SupportedConeT::SecondOrderConeT(self.rows - first));
    }
}

/// `u / v`, if the heads are those of a ball or of a cone that is not rotated.
fn ratio(u: &Form, v: &Form) -> Option<f64> {
    let ratio = match (&u.terms[..], &v.terms[..]) {
        ([], []) => u.constant / v.constant,
        ([(i, a)], [(j, b)]) if i == j => a / b,
        _ => return None,
    };
    (ratio > 0.0).then_some(ratio)
}

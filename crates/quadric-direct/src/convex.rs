//! A sparse convex objective under linear rows, by Clarabel (Goulart and Chen 2024).
//!
//! Its status is not trusted. With any multipliers, the Lagrangian lies above its tangent at any
//! point plus `½σ‖step‖²`, and that is separable, so its least value over the bounds is a proof.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use quadric_core::Budget;
use quadric_factor::SparseCholesky;
use quadric_linop::vector::max_abs;
use quadric_model::{Interval, Model, Quadratic};
use sprs::TriMat;

use quadric_method::{Block, Frontier, Halt, Method, Prospect, Search};
use quadric_presolve::propagate::implied_bounds;
use quadric_presolve::{Point, Simplified};

use crate::attempt::{Attempt, Findings};
use crate::sparse::{factor_fits, hessian, prospect, row_norm};

/// The values of `σ` to try, as shares of the Hessian's norm.
const CURVATURES: [f64; 2] = [1e-7, 1e-12];
/// The error of a factorisation, as a share of the matrix's norm.
const FACTOR_ROUNDING: f64 = 1e-13;
/// The error of a sum in twice the working precision, as a share of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Clarabel's tolerances are relative, and the model's is absolute.
const TOLERANCE: f64 = 1e-10;
/// A second solve tilts the objective by this share towards missing bounds, which leaves the
/// reduced costs safely of the right sign.
const TILT: f64 = 1e-8;

/// An interior-point solve, and a bound from its multipliers.
pub struct SparseConvex;

impl Method for SparseConvex {
    fn assess(&self, block: &Block, memory: usize) -> Option<Prospect> {
        prospect(block.model()).filter(|_| applies(block.model(), memory))
    }

    fn start<'a>(&self, block: Block<'a>, _: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(Attempt { block, solve })
    }
}

fn applies(model: &Model, memory: usize) -> bool {
    let (size, rows) = (model.bounds().len(), model.rows());
    if rows.iter().any(|row| !row.function().is_affine()) {
        return false;
    }
    let mut pattern = TriMat::new((size + rows.len(), size + rows.len()));
    model.objective().products().for_each(|(i, j, _)| pattern.add_triplet(i, j, 1.0));
    for (k, row) in rows.iter().enumerate() {
        row.function().linear().for_each(|(i, _)| pattern.add_triplet(i, size + k, 1.0));
    }
    factor_fits(&pattern.to_csr(), memory) && curvatures(model).is_some()
}

fn solve(problem: &Simplified, budget: &Budget) -> Result<Findings, Halt> {
    let model = &*problem.model;
    let prover = Prover {
        model,
        bounds: implied_bounds(model, budget)?,
        curvatures: curvatures(model).ok_or(Halt::Breakdown)?,
    };
    let mut findings = (None, f64::NEG_INFINITY);
    for tilt in [0.0, TILT] {
        let (x, multipliers) = run_clarabel(model, &prover.bounds, tilt, budget)?;
        if prover.bound(&Quadratic::default(), &vec![0.0; x.len()], &multipliers)
            > Model::TOLERANCE * multipliers.iter().map(|m| m.abs()).sum::<f64>()
        {
            return Err(Halt::Empty);
        }
        // Where no row binds, the solver's tiny multipliers would only spoil the bound.
        let bound = |multipliers| prover.bound(model.objective(), &x, multipliers);
        findings.1 = bound(&multipliers).max(bound(&[])).max(findings.1);
        findings.0 = findings.0.or_else(|| Point::checked(problem, x));
        if findings.1.is_finite() || budget.check().is_err() {
            break;
        }
    }
    Ok(findings)
}

/// `σ` for each variable; `None` if the objective is not convex to within rounding.
fn curvatures(model: &Model) -> Option<Vec<f64>> {
    let size = model.bounds().len();
    let matrix = hessian(model.objective(), size);
    let scale = row_norm(&matrix);
    let is_curved: Vec<bool> = matrix.outer_iterator().map(|row| row.nnz() > 0).collect();
    let mut padding = TriMat::new((size, size));
    (0..size).filter(|&i| !is_curved[i]).for_each(|i| padding.add_triplet(i, i, 1.0 + scale));
    let mut factor = SparseCholesky::new((&matrix + &padding.to_csr()).view()).ok()?;
    let shares = CURVATURES.into_iter().chain([-FACTOR_ROUNDING]);
    let share = shares.into_iter().find(|share| factor.factor_shifted(-share * scale).is_ok())?;
    let curvature = (share - FACTOR_ROUNDING) * scale;
    Some(is_curved.iter().map(|&is_curved| if is_curved { curvature } else { 0.0 }).collect())
}

/// A point within the bounds, and a multiplier for each row: positive at its upper limit.
fn run_clarabel(
    model: &Model,
    implied: &[Interval],
    tilt: f64,
    budget: &Budget,
) -> Result<(Vec<f64>, Vec<f64>), Halt> {
    let (size, rows) = (model.bounds().len(), model.rows());
    // Each side is the place of a row or, after those, of a variable; its sign; and its level.
    let (mut equalities, mut inequalities) = (Vec::new(), Vec::new());
    let ranges = rows.iter().map(|row| (row.range(), row.function().constant()));
    for (place, (range, constant)) in
        ranges.chain(model.bounds().iter().map(|&b| (b, 0.0))).enumerate()
    {
        let sides = [(1.0, range.upper), (-1.0, range.lower)]
            .map(|(sign, limit)| (place, sign, sign * (limit - constant)));
        match range.lower == range.upper {
            true => equalities.push(sides[0]),
            false => inequalities.extend(sides.into_iter().filter(|side| side.2.is_finite())),
        }
    }
    let cones = [
        SupportedConeT::ZeroConeT(equalities.len()),
        SupportedConeT::NonnegativeConeT(inequalities.len()),
    ];
    let sides = [equalities, inequalities].concat();
    let mut entries = Vec::new();
    for (k, &(place, sign, _)) in sides.iter().enumerate() {
        match rows.get(place) {
            Some(row) => entries.extend(row.function().linear().map(|(i, a)| (k, i, sign * a))),
            None => entries.push((k, place - rows.len(), sign)),
        }
    }
    let levels: Vec<f64> = sides.iter().map(|side| side.2).collect();
    let doubled =
        model.objective().products().map(|(i, j, a)| (i, j, if i == j { 2.0 * a } else { a }));
    let mut gradient = model.objective().gradient(&vec![0.0; size]);
    let tilt = tilt * max_abs(&gradient);
    for (slope, bounds) in gradient.iter_mut().zip(implied) {
        *slope +=
            tilt * (f64::from(bounds.lower.is_infinite()) - f64::from(bounds.upper.is_infinite()));
    }

    let settings = DefaultSettings {
        verbose: false,
        tol_feas: TOLERANCE,
        tol_gap_abs: TOLERANCE,
        tol_gap_rel: TOLERANCE,
        ..DefaultSettings::default()
    };
    let (objective, constraints) =
        (columns(size, size, doubled), columns(sides.len(), size, entries));
    let mut solver =
        DefaultSolver::new(&objective, &gradient, &constraints, &levels, &cones, settings)
            .map_err(|_| Halt::Breakdown)?;
    let clock = budget.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| clock.check().is_err());
    solver.solve();

    let mut multipliers = vec![0.0; rows.len()];
    for (&(place, sign, _), dual) in
        sides.iter().zip(&solver.solution.z).filter(|pair| pair.0.0 < rows.len())
    {
        multipliers[place] += sign * dual;
    }
    let x = solver.solution.x.iter().zip(model.bounds());
    Ok((x.map(|(x, bounds)| x.max(bounds.lower).min(bounds.upper)).collect(), multipliers))
}

fn columns(
    rows: usize,
    columns: usize,
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
) -> CscMatrix<f64> {
    let (i, j, values) = entries.into_iter().collect::<(Vec<_>, Vec<_>, Vec<_>)>();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}

struct Prover<'a> {
    model: &'a Model,
    bounds: Vec<Interval>,
    curvatures: Vec<f64>,
}

impl Prover<'_> {
    /// A lower bound on `objective`, which is the model's or zero, from the tangent at `x`.
    fn bound(&self, objective: &Quadratic, x: &[f64], multipliers: &[f64]) -> f64 {
        // Held as unmerged terms, so that each slope is summed in twice the working precision.
        let mut slopes = objective.clone();
        let mut sizes = vec![0.0; x.len()];
        let mut terms = vec![objective.value(x)];
        for (row, &multiplier) in self.model.rows().iter().zip(multipliers) {
            let limit = if multiplier > 0.0 { row.range().upper } else { row.range().lower };
            if limit.is_finite() {
                terms.push(multiplier * row.function().value_above(x, limit));
                for (i, coefficient) in row.function().linear() {
                    slopes.add_linear(i, multiplier * coefficient);
                    sizes[i] += (multiplier * coefficient).abs();
                }
            }
        }
        for (i, slope) in slopes.gradient(x).into_iter().enumerate() {
            let curvature = if objective.is_affine() { 0.0 } else { self.curvatures[i] };
            let error = ROUNDING * (sizes[i] + slope.abs());
            let (down, up) = (x[i] - self.bounds[i].lower, self.bounds[i].upper - x[i]);
            let least = |slope: f64| least_change(slope, curvature, -down, up);
            terms.push(least(slope - error).min(least(slope + error)));
        }
        let size: f64 = terms.iter().map(|term| term.abs()).sum();
        let bound =
            terms.iter().sum::<f64>() - (ROUNDING + terms.len() as f64 * f64::EPSILON) * size;
        bound.max(f64::NEG_INFINITY)
    }
}

/// The least of `slope · d + ½ curvature · d²` for `d` from `low` to `high`.
fn least_change(slope: f64, curvature: f64, low: f64, high: f64) -> f64 {
    let change = |d: f64| match (slope, curvature) {
        (0.0, 0.0) => 0.0,
        (_, 0.0) => slope * d,
        _ => d * (slope + 0.5 * curvature * d),
    };
    match curvature > 0.0 {
        _ if slope.is_nan() || low.is_nan() => f64::NEG_INFINITY,
        true => change((-slope / curvature).max(low).min(high)),
        false => change(low).min(change(high)),
    }
}

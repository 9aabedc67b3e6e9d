//! The linear system of a step, with its regularisation and its inertia correction.
//!
//! ```text
//! [ H + Σ + δ   J' ] [ Δx ]
//! [ J          −D  ] [ Δy ]  =  right-hand side
//! ```
//!
//! Small terms on both diagonals make the matrix safe to factor in any order (Vanderbei 1995), and
//! iterative refinement takes out the lower one again.

use std::mem::swap;

use super::ldl::{Analysis, Ldl};
use super::program::{Program, zero};
use super::scale::Scale;

/// The terms added to the two diagonals, relative to the scale. Each is below the default tolerance,
/// so that it slows only steps that no longer matter, and far enough above rounding to sign a pivot.
const PRIMAL_REGULARISATION: f64 = 1e-9;
const DUAL_REGULARISATION: f64 = 1e-10;
/// A step with this relative residual is as good as an exact one.
const ACCURACY: f64 = 1e-5;
const MAX_REFINEMENTS: usize = 4;
/// The first shift `δ` to try when there is none to go by, and the factors by which it is changed.
/// These are the choices of Wächter and Biegler (2006).
const FIRST_SHIFT: f64 = 1e-4;
const FIRST_GROWTH: f64 = 100.0;
const GROWTH: f64 = 8.0;
const DECAY: f64 = 1.0 / 3.0;
/// Enough to raise the shift beyond any curvature that is not an overflow.
const MAX_SHIFTS: usize = 40;

/// A program, and the analysis of its matrix. Every run on one model shares this.
#[derive(Debug)]
pub(super) struct Structure {
    pub program: Program,
    pub analysis: Analysis,
    /// The entries above the diagonal: those of the Hessian, then those of the rows.
    pairs: Vec<(usize, usize)>,
}

impl Structure {
    pub fn new(program: Program) -> Option<Self> {
        let variables = program.variables();
        let mut pairs = program.pairs.clone();
        for (row, function) in program.functions[..program.rows()].iter().enumerate() {
            let columns = &program.columns[function.slopes.clone()];
            pairs.extend(columns.iter().map(|&column| (column, variables + row)));
        }
        let analysis = Analysis::new(variables + program.rows(), &pairs)?;
        Some(Self { program, analysis, pairs })
    }

    /// The work of one factorisation.
    pub fn factor_work(&self) -> u64 {
        (self.analysis.multiplications / 2).saturating_add(self.solve_work())
    }

    /// The work of one solve, with its residual.
    pub fn solve_work(&self) -> u64 {
        let size = self.program.variables() + self.program.rows();
        self.analysis
            .entries
            .saturating_mul(2)
            .saturating_add((2 * self.pairs.len() + 16 * size) as u64)
    }
}

#[derive(Debug, Default)]
pub(super) struct Kkt {
    /// `H + Σ` for the variables, then `−D` for the rows. The caller adds `Σ` and `−D`.
    pub diagonal: Vec<f64>,
    /// The right-hand side, which the caller fills.
    pub target: Vec<f64>,
    pub solution: Vec<f64>,
    /// The diagonal of `J (H + Σ)⁻¹ J'`, roughly: how readily each row gives way to its multiplier.
    pub compliance: Vec<f64>,
    /// The shift `δ` of the latest factorisation, relative to the scale.
    pub shift: f64,
    /// The work of the factorisations and solves so far.
    pub work: u64,
    /// The latest shift that was not zero.
    last_shift: f64,
    entries: Vec<f64>,
    /// The diagonal as it was factored.
    regularised: Vec<f64>,
    /// The weights of the squares in the norm of a residual; zero for a fixed variable.
    weights: Vec<f64>,
    residual: Vec<f64>,
    candidate: Vec<f64>,
    ldl: Ldl,
}

impl Kkt {
    /// Prepares for a run; `None` if the factor does not fit in memory.
    pub fn reset(&mut self, structure: &Structure) -> Option<()> {
        (self.shift, self.last_shift, self.work) = (0.0, 0.0, 0);
        self.ldl.reserve(&structure.analysis)
    }

    /// Starts a matrix that holds only the Jacobian.
    pub fn load_jacobian(&mut self, structure: &Structure, jacobian: &[f64]) {
        let program = &structure.program;
        zero(&mut self.diagonal, program.variables() + program.rows());
        zero(&mut self.entries, program.pairs.len());
        self.entries.extend(&jacobian[..structure.pairs.len() - program.pairs.len()]);
    }

    /// Adds the Hessian of the Lagrangian.
    pub fn add_hessian(&mut self, program: &Program, multipliers: &[f64]) {
        for (function, &weight) in multipliers.iter().chain(&[1.0]).enumerate() {
            for product in program.products_of(function) {
                let curvature = weight * product.coefficient;
                match product.curvature {
                    Some(entry) => self.entries[entry] += curvature,
                    None => self.diagonal[product.variables[0]] += 2.0 * curvature,
                }
            }
        }
    }

    /// Factors the matrix with a shift just large enough that its step is one of descent: it must
    /// have one negative eigenvalue for each row. Variables whose unit is zero are held still.
    pub fn factor(&mut self, structure: &Structure, scale: &Scale, least_shift: f64) -> Option<()> {
        self.detach_fixed(structure, &scale.units);
        self.shift = least_shift;
        for _ in 0..MAX_SHIFTS {
            self.regularise(structure, scale);
            self.work += structure.factor_work();
            let rows = structure.program.rows();
            if self.ldl.factor(&structure.analysis, &self.regularised, &self.entries, rows) {
                if self.shift > 0.0 {
                    self.last_shift = self.shift;
                }
                return Some(());
            }
            self.shift = match (self.shift > 0.0, self.last_shift > 0.0) {
                (false, false) => FIRST_SHIFT,
                (false, true) => (DECAY * self.last_shift).max(PRIMAL_REGULARISATION),
                (true, false) => FIRST_GROWTH * self.shift,
                (true, true) => GROWTH * self.shift,
            };
        }
        None
    }

    /// A shift that would make the next step much shorter than the last.
    pub fn cautious_shift(&self) -> f64 {
        (FIRST_GROWTH * self.shift).max(FIRST_SHIFT)
    }

    fn detach_fixed(&mut self, structure: &Structure, units: &[f64]) {
        if units.contains(&0.0) {
            for (entry, &(i, j)) in self.entries.iter_mut().zip(&structure.pairs) {
                if units[i] == 0.0 || units.get(j) == Some(&0.0) {
                    *entry = 0.0;
                }
            }
        }
    }

    fn regularise(&mut self, structure: &Structure, scale: &Scale) {
        let program = &structure.program;
        self.regularised.clear();
        self.weights.clear();
        for (&entry, &unit) in self.diagonal.iter().zip(&scale.units) {
            let (entry, weight) = if unit == 0.0 {
                (1.0, 0.0)
            } else {
                let typical = scale.objective / (unit * unit);
                let shifted = entry + (self.shift + PRIMAL_REGULARISATION) * typical;
                (shifted, shifted.abs().max(typical).recip())
            };
            self.regularised.push(entry);
            self.weights.push(weight);
        }
        self.compliance.clear();
        let jacobian = &self.entries[program.pairs.len()..];
        for (row, &entry) in self.diagonal[program.variables()..].iter().enumerate() {
            let slopes = program.gradient(row, jacobian);
            let compliance: f64 = slopes.map(|(i, slope)| slope * slope * self.weights[i]).sum();
            self.compliance.push(compliance);
            self.regularised.push(entry - DUAL_REGULARISATION * compliance);
            self.weights.push((compliance - entry).recip());
        }
    }

    /// Finds `solution` from `target`, refining it while that pays.
    pub fn solve(&mut self, structure: &Structure) {
        for (entry, _) in self.target.iter_mut().zip(&self.weights).filter(|(_, w)| **w == 0.0) {
            *entry = 0.0;
        }
        zero(&mut self.solution, self.target.len());
        self.residual.clone_from(&self.target);
        let goal = ACCURACY * self.residual_norm();
        let mut error = f64::INFINITY;
        for round in 0..=MAX_REFINEMENTS {
            self.work += structure.solve_work();
            self.ldl.solve(&structure.analysis, &mut self.residual);
            self.candidate.clear();
            self.candidate.extend(self.solution.iter().zip(&self.residual).map(|(a, b)| a + b));
            self.find_residual(structure);
            let previous = std::mem::replace(&mut error, self.residual_norm());
            if round == 0 || error < previous {
                swap(&mut self.solution, &mut self.candidate);
            }
            if error <= goal || error > 0.5 * previous {
                break;
            }
        }
    }

    /// The residual of `candidate`, in the system whose rows are not regularised.
    fn find_residual(&mut self, structure: &Structure) {
        let (variables, x) = (structure.program.variables(), &self.candidate);
        let diagonal = self.regularised[..variables].iter().chain(&self.diagonal[variables..]);
        self.residual.clear();
        self.residual.extend(diagonal.zip(x).zip(&self.target).map(|((d, x), b)| b - d * x));
        for (&(i, j), entry) in structure.pairs.iter().zip(&self.entries) {
            self.residual[i] -= entry * x[j];
            self.residual[j] -= entry * x[i];
        }
    }

    fn residual_norm(&self) -> f64 {
        self.residual
            .iter()
            .zip(&self.weights)
            .map(|(r, weight)| r * r * weight)
            .sum::<f64>()
            .sqrt()
    }
}

//! What the method concludes, as typed steps.

use std::panic::RefUnwindSafe;

use quadric_lp::Simplex;
use quadric_model::Interval;

use crate::formulation::Formulation;
use crate::row::Row;

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is a choice, and no deduction.
    Branching,
    /// By interval arithmetic, through this linear rule.
    Rule(usize),
    /// Likewise through this term, or through this quadratic row with its terms grouped.
    Term(usize),
    Quadratic(usize),
    /// The multipliers of the relaxation, with the objective or with the column as the goal.
    ReducedCost,
    Optimisation,
    /// It holds, or its opposite fails, for both values of a binary variable.
    Probing,
}

/// Why a cut holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutKind {
    Envelope,
    Tangent,
    Rlt,
    Cone,
    Cycle,
    Minor,
    Cutoff,
    /// A tangent of a square that is zero while a binary variable is.
    Perspective,
    /// The line through a square at two neighbouring whole numbers.
    Chord,
    ImpliedBound,
    Clique,
    Cover,
    /// Mixed-integer rounding, of a row of the tableau or of a few rows of the program.
    Rounding,
    /// A row of the formulation, with smaller coefficients or narrower limits.
    Tightened,
}

/// Each holds for the points of the node that are below the cutoff.
#[derive(Clone, Copy, Debug)]
pub enum Deduction<'a> {
    Bounds {
        column: usize,
        bounds: Interval,
        reason: Reason,
    },
    /// There are no such points.
    Conflict(Reason),
    Cut(CutKind, &'a Row),
    /// The objective is no lower.
    Objective(f64),
}

/// Where a deduction is made.
pub struct Premises<'a> {
    pub formulation: &'a Formulation,
    /// Of every column.
    pub bounds: &'a [Interval],
    pub cutoff: f64,
}

impl Premises<'_> {
    /// The rows that the method starts from, with those that break symmetry.
    pub fn rows(&self) -> &[Row] {
        &self.formulation.rows
    }
}

/// Sees each deduction as it is made. A test that holds them against a known point learns which
/// was the first to cut it off.
pub trait Witness: Send + Sync + RefUnwindSafe {
    fn see(&self, premises: &Premises, deduction: Deduction);

    /// Sees each linear program just before it is solved.
    fn see_program(&self, _program: &Program) {}
}

/// A linear program, and the simplex method that holds it with the basis that it will start from.
pub struct Program<'a> {
    pub simplex: &'a Simplex,
    pub goal: &'a [(usize, f64)],
    pub bounds: &'a [Interval],
    /// Those of the formulation, and then the cuts.
    pub rows: [&'a [Row]; 2],
}

//! What the interior method asks of a family of cones.
//!
//! The slack is `s = Ay + b`, and its multiplier is `z`. The Newton equation of their product is
//! `Δz = t − DΔs`, where the scaling `D` takes `s` to `z`.

/// Slacks and their multipliers, or a change of both.
#[derive(Clone, Default)]
pub(super) struct Pair {
    pub slack: Vec<f64>,
    pub dual: Vec<f64>,
}

impl Pair {
    pub fn zeros(len: usize) -> Self {
        Self { slack: vec![0.0; len], dual: vec![0.0; len] }
    }
}

pub(super) trait Cones {
    /// The number of products that make up the gap.
    fn degree(&self) -> usize;

    /// Slacks well inside, for columns that may move by `reach`, whose products are `barrier`.
    fn start(&self, y: &[f64], reach: &[f64], barrier: f64) -> Pair;

    /// Finds the scaling and the residual `Ay + b − s`. Returns what the residual is worth at the
    /// multipliers, or `None` if the pair is not inside.
    fn linearise(&mut self, y: &[f64], at: &Pair) -> Option<f64>;

    /// Adds `A'DA`.
    fn assemble(&self, at: &Pair, matrix: &mut [f64]);

    /// Adds `A'z`.
    fn add_adjoint(&self, dual: &[f64], sum: &mut [f64]);

    /// Sets the step for `Δy = 0` that aims at products of `barrier`. The product of the step that
    /// it replaces is allowed for (Mehrotra 1992).
    fn aim(&mut self, at: &Pair, barrier: f64, step: &mut Pair);

    /// Adds the effect of a change of the columns to the step.
    fn follow(&mut self, at: &Pair, change: &[f64], step: &mut Pair);

    /// How far, up to `limit`, a slack or a multiplier can go and stay inside.
    fn room(&mut self, from: &[f64], direction: &[f64], limit: f64) -> f64;
}

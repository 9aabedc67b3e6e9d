//! The augmented Lagrangian along a line, where every function is a parabola in the step length.

/// The first bracket is the Newton step; each widening multiplies it by this.
const WIDENING: f64 = 4.0;
/// Enough to cross the range of lengths that doubles can resolve.
const MAX_TRIALS: usize = 60;
/// The search ends when the slope has fallen to this share of its first value.
const FLATNESS: f64 = 1e-6;

/// `value + slope · t + bend · t²`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Parabola {
    pub value: f64,
    pub slope: f64,
    pub bend: f64,
}

impl Parabola {
    fn at(self, t: f64) -> f64 {
        self.value + t * (self.slope + t * self.bend)
    }

    fn slope_at(self, t: f64) -> f64 {
        self.slope + 2.0 * t * self.bend
    }
}

/// `objective(t) + ½ penalty · Σ cᵢ(t)²`, where an inequality counts only while `cᵢ > 0`.
pub(crate) struct Line<'a> {
    pub objective: Parabola,
    pub penalty: f64,
    pub constraints: &'a [Parabola],
    pub equalities: &'a [bool],
}

impl Line<'_> {
    /// A local minimiser in `(0, limit]`, by Newton steps on the slope within a bracket.
    pub fn minimise(&self, limit: f64) -> f64 {
        let [start_value, start_slope, _] = self.derivatives(0.0);
        let (mut low, mut high, mut t) = (0.0, f64::INFINITY, limit.min(1.0));
        for _ in 0..MAX_TRIALS {
            let [value, slope, curvature] = self.derivatives(t);
            // A value above the start means that a hill was jumped.
            let lower = value <= start_value + f64::EPSILON * 8.0 * start_value.abs();
            if lower && (slope.abs() <= FLATNESS * start_slope.abs() || (t == limit && slope < 0.0))
            {
                return t;
            }
            *if lower && slope < 0.0 { &mut low } else { &mut high } = t;
            let newton = t - slope / curvature;
            t = if curvature > 0.0 && low < newton && newton < high.min(limit) {
                newton
            } else if high.is_finite() {
                0.5 * (low + high)
            } else {
                limit.min(WIDENING * t)
            };
        }
        low
    }

    /// The value, less the objective's at the start, and the first two derivatives.
    fn derivatives(&self, t: f64) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for (index, parabola) in self.constraints.iter().enumerate() {
            let (value, slope) = (parabola.at(t), parabola.slope_at(t));
            if value > 0.0 || self.equalities.get(index) == Some(&true) {
                sums[0] += 0.5 * value * value;
                sums[1] += value * slope;
                sums[2] += slope * slope + 2.0 * value * parabola.bend;
            }
        }
        let objective =
            [self.objective.at(t), self.objective.slope_at(t), 2.0 * self.objective.bend];
        [0, 1, 2].map(|order| objective[order] + self.penalty * sums[order])
    }
}

//! Where to sample next, in the search for the maximum of a concave function of one parameter.
//!
//! The hard side is the left, where `‖x‖ < 1` and the function rises; the easy side is the right.

use super::family::Sample;

/// Algorithm 2.6.2 keeps its samples this share of the bracket away from the ends.
const MARGIN: f64 = 1e-5;
/// After this many easy samples in a row, it tries the hard end itself.
const EASY_STREAK: usize = 4;
/// With `‖x‖` beyond this on the easy side, the maximum is all but a kink.
const KINK: f64 = 1e2;
/// On a kink the eigenvalue is double and the sample is useless, so aim this share to its hard side.
const SHORT_OF_APEX: f64 = 1e-4;

pub(super) struct Bracket {
    lower: f64,
    upper: f64,
    pub hard: Option<Sample>,
    pub easy: Option<Sample>,
    /// The last three `(ψ, parameter)`.
    history: Vec<(f64, f64)>,
    easy_streak: usize,
    /// The widths before the last two samples.
    widths: [f64; 2],
    is_safeguarded: bool,
}

impl Bracket {
    pub fn new((lower, upper): (f64, f64), is_safeguarded: bool) -> Self {
        let widths = [f64::INFINITY; 2];
        Self {
            lower,
            upper,
            hard: None,
            easy: None,
            history: Vec::new(),
            easy_streak: 0,
            widths,
            is_safeguarded,
        }
    }

    pub fn record(&mut self, sample: Sample) {
        self.history
            .extend(sample.balance.is_finite().then_some((sample.balance, sample.parameter)));
        self.history.drain(..self.history.len().saturating_sub(3));
        if sample.slope > 0.0 {
            (self.lower, self.easy_streak, self.hard) = (sample.parameter, 0, Some(sample));
        } else {
            (self.upper, self.easy_streak, self.easy) =
                (sample.parameter, self.easy_streak + 1, Some(sample));
        }
    }

    /// A shift changes the function on the easy side, but the maximiser stays left of `parameter`.
    pub fn forget_easy_side(&mut self, parameter: f64) {
        (self.upper, self.easy) = (parameter, None);
        self.history.clear();
    }

    /// `None` when the bracket is down to rounding.
    pub fn next(&mut self) -> Option<f64> {
        let apex = self.triangle();
        self.cut_vertically();
        let width = self.upper - self.lower;
        // Interpolation that has not halved the bracket in two steps is being misled by a kink.
        let is_slow = width > 0.5 * self.widths[0];
        self.widths = [self.widths[1], width];
        let is_kinked =
            self.easy.as_ref().is_some_and(|easy| !quadric_linop::vector::norm(&easy.x).lt(&KINK));
        let root = self.interpolate_inversely();
        let proposals = if is_kinked || is_slow { [apex, root] } else { [root, apex] };

        let is_hard_end_new = self.hard.as_ref().is_none_or(|hard| hard.parameter < self.lower);
        if self.is_safeguarded && self.easy_streak == EASY_STREAK && is_hard_end_new {
            return Some(self.lower);
        }
        let margin = if self.is_safeguarded { MARGIN * width } else { 0.0 };
        let is_inside = |trial: &f64| self.lower + margin < *trial && *trial < self.upper - margin;
        proposals.into_iter().flatten().chain([self.lower + 0.5 * width]).find(is_inside)
    }

    /// Just short of where the tangents from the two sides meet.
    fn triangle(&self) -> Option<f64> {
        let (hard, easy) = self.hard.as_ref().zip(self.easy.as_ref())?;
        let rise = easy.value - hard.value - easy.slope * (easy.parameter - hard.parameter);
        Some(hard.parameter + (1.0 - SHORT_OF_APEX) * rise / (hard.slope - easy.slope))
    }

    /// The maximum is no lower than the higher sample, so not where the other's tangent is.
    fn cut_vertically(&mut self) {
        let Some((hard, easy)) = self.hard.as_ref().zip(self.easy.as_ref()) else { return };
        let noise = 1e3 * f64::EPSILON * (1.0 + hard.value.abs());
        let (left, right) = (easy.value - hard.value - noise, hard.value - easy.value - noise);
        let lower = self.lower.max(hard.parameter + left / hard.slope);
        let upper = self.upper.min(easy.parameter + right / easy.slope.min(-f64::MIN_POSITIVE));
        if lower < upper {
            (self.lower, self.upper) = (lower, upper);
        }
    }

    /// The parameter as a polynomial in `ψ` through the last samples, at `ψ = 0`.
    fn interpolate_inversely(&self) -> Option<f64> {
        let &(_, origin) = self.history.last().filter(|_| self.history.len() > 1)?;
        let term = |(i, &(balance, parameter)): (usize, &(f64, f64))| {
            let others = self.history.iter().enumerate().filter(|other| other.0 != i);
            others
                .fold(parameter - origin, |term, (_, &(other, _))| term * other / (other - balance))
        };
        Some(origin + self.history.iter().enumerate().map(term).sum::<f64>())
    }
}

//! Algorithms 3.2.1 and 3.2.2 of Fortin (2004): the secant method on `‖x‖² − 1`, as a function of
//! the parameter of an eigenvalue problem.
//!
//! The function is convex, so from the left the secants never pass its lesser root.

use quadric_linop::vector::dot;

use super::window::Window;
use crate::Method;
use crate::ledger::Point;
use crate::parametric::family::Family;
use crate::scaled::Halt;

/// Far from the root each secant halves `‖x‖²` or so, and that may start at 1e26.
const MAX_SAMPLES: usize = 150;
/// The first secant reaches this share of `‖g‖` beyond the range, in the bordered matrix's units.
const FIRST_STRIDE: f64 = 0.1;

pub(super) fn solve(window: &Window, method: Method) -> Result<Option<Point>, Halt> {
    let problem = window.problem;
    let accuracy = 1e-3 * problem.goal.tolerance * problem.goal.slope;
    let mut family = match method {
        Method::Fortin => Family::ellipsoidal(problem, window.first, accuracy)?,
        _ => Family::bordered(problem, accuracy),
    };
    let (lower, upper) = family.local_range(window.first, window.second);
    let stride = FIRST_STRIDE * if method == Method::Fortin { upper } else { problem.goal.slope };
    let (mut parameter, mut previous) = (lower - stride, None);
    for _ in 0..MAX_SAMPLES {
        let rank = family.local_rank(parameter);
        let Some(sample) = family.sample(problem, parameter, rank, &window.vectors)? else { break };
        let excess = dot(&sample.x, &sample.x) - 1.0;
        if !(window.first..window.end()).contains(&-sample.multiplier) {
            break;
        }
        let next = match previous {
            None => lower,
            Some((before, earlier)) => {
                let slope: f64 = (excess - earlier) / (parameter - before);
                if !slope.lt(&0.0) {
                    break;
                }
                if let Some(point) = window.accept(&sample.x, sample.multiplier)? {
                    return Ok(Some(point));
                }
                parameter - excess / slope
            }
        };
        // Fortin's matrix has no member at the parameter 0.
        if !(lower - stride..=upper).contains(&next) || (next == 0.0 && method == Method::Fortin) {
            break;
        }
        (previous, parameter) = (Some((parameter, excess)), next);
    }
    Ok(None)
}

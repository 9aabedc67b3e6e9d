//! Nonmonotone gradient projection: minimise a smooth function, convex or not, over a convex set.

mod rule;
mod walk;

use quadric_core::{Budget, Oracle};
use quadric_linop::vector::norm;

use crate::error::check_vector;
use crate::run::Watch;
use crate::{ConvexSet, Error, Options, Solution, Status};
pub use rule::GradientMethod;
pub(crate) use walk::Walk;

/// Finds a stationary point of `objective` over `set`, which is a minimum if it is convex.
///
/// [`Solution::residual`] is `‖P(x − ∇f(x)) − x‖` for the projection `P`, and there are no
/// multipliers. A run that does not converge returns the lowest point it met. The objective is
/// evaluated only in the set; a NaN or an infinity there shortens the step.
///
/// ```
/// use quadric_convex::{Bounds, GradientMethod, Options, projected_gradient};
/// use quadric_core::Limits;
///
/// let cosine = |x: &[f64], slope: &mut [f64]| {
///     slope[0] = -x[0].sin();
///     x[0].cos()
/// };
/// let (mut interval, budget) = (Bounds::new(&[0.0], &[3.0])?, Limits::default().start());
/// let (method, options) = (GradientMethod::Ngpa, Options::default());
/// let found = projected_gradient(method, &cosine, &mut interval, &[1.0], &options, &budget)?;
/// assert_eq!(found.x, [3.0]);
/// # Ok::<(), quadric_convex::Error>(())
/// ```
pub fn projected_gradient(
    method: GradientMethod,
    objective: &dyn Oracle,
    set: &mut dyn ConvexSet,
    start: &[f64],
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    options.check()?;
    check_vector("the start", start, start.len())?;
    let mut x = start.to_vec();
    set.project(&mut x)?;
    let mut walk = Walk::new(method, objective, &x)?;
    let mut watch = Watch::new(budget);
    let (mut value, mut residual) = (walk.value, f64::INFINITY);
    let mut iterate = || loop {
        // The step that is needed anyway bounds the residual from below, and saves a projection.
        let at_least = walk.aim(set)? / walk.length.max(1.0);
        if at_least <= options.tolerance {
            residual = walk.residual(set)?;
            if residual <= options.tolerance {
                return Ok(());
            }
        }
        watch.allow(walk.value, at_least, norm(&walk.x))?;
        walk.advance()?;
        if walk.value < value {
            value = walk.value;
            x.copy_from_slice(&walk.x);
        }
    };
    let status = iterate().err().unwrap_or(Status::Converged);
    if status == Status::Converged {
        (x, value) = (walk.x, walk.value);
    } else {
        residual = walk.restart(&x).and_then(|()| walk.residual(set)).unwrap_or(f64::INFINITY);
    }
    let (objective, iterations) = (Some(value), watch.iterations);
    Ok(Solution { status, x, objective, multipliers: Vec::new(), residual, iterations })
}

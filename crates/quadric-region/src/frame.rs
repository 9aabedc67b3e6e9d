//! The enclosure's frame, scaled so that its ball is the unit ball.

use ndarray::ArrayView2;
use quadric_core::Budget;
use quadric_core::halt::Halt as Cause;
use quadric_model::{Constraint, Model};
use quadric_proof::Recorder;

use crate::Halt;
use crate::enclosure::matrix::size;
use crate::enclosure::{self, Effort, Enclosed, Enclosure};

/// Makes up for the digits of a small radius that are lost in `1 + radius²`.
const TRACE_ROUNDING: f64 = 2.0 * f64::EPSILON;

/// Coordinates `z`, with `x = origin + basis · z`, in which the linear equations hold by themselves
/// and every feasible point has `‖z‖ ≤ 1`.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) inner: enclosure::Frame,
    reach: Vec<f64>,
}

impl Frame {
    /// Encloses the feasible set of `model`, or says why that cannot be done.
    pub(crate) fn enclosing(model: &Model, budget: &Budget) -> Result<Self, Halt> {
        let found = enclosure::enclose(model, Effort::LeastVolume, budget, Recorder::default());
        match found.map_err(|cause| halt(model, cause))?.0 {
            Enclosure::Enclosed(enclosed) => Ok(Self::new(enclosed)),
            Enclosure::Open(_, missing) => Err(unbounded(model, &missing)),
        }
    }

    fn new(Enclosed { reduced, trace_bound, .. }: Enclosed) -> Self {
        let radius = (trace_bound * (1.0 + TRACE_ROUNDING) - 1.0).sqrt();
        let inner = reduced.frame.with_unit_radius(radius);
        let basis = inner.basis();
        let reach = (0..basis.nrows()).map(|i| size(basis.row(i)) + inner.rounding_error(i));
        Self { reach: reach.collect(), inner }
    }

    /// A row for each variable, and a column for each coordinate.
    ///
    /// There is always a column. It is zero if the constraints fix every variable.
    pub fn basis(&self) -> ArrayView2<'_, f64> {
        self.inner.basis()
    }

    /// How far each variable moves from the centre on the enclosure.
    pub fn reach(&self) -> &[f64] {
        &self.reach
    }

    /// The point with coordinates `share · z`. There must be one for each column of the basis.
    pub fn point(&self, z: &[f64], share: f64) -> Vec<f64> {
        self.inner.point(&z.iter().map(|z| share * z).collect::<Vec<_>>())
    }
}

/// The enclosure's reason to stop, as a method reports it.
pub(crate) fn halt(model: &Model, cause: Cause) -> Halt {
    match cause {
        Cause::Empty => Halt::infeasible(model),
        Cause::Stopped(stop) => Halt::Stopped(stop),
        Cause::Breakdown => Halt::failed("the feasible set could not be enclosed"),
    }
}

fn unbounded(model: &Model, missing: &[Constraint]) -> Halt {
    let limit = match missing.first() {
        Some(&Constraint::Lower(i)) => format!("lower limit on {}", model.names()[i]),
        Some(&Constraint::Upper(i)) => format!("upper limit on {}", model.names()[i]),
        _ => "ellipsoid around it".into(),
    };
    Halt::refusal(format_args!("the feasible set must be bounded, and no {limit} was found"))
}

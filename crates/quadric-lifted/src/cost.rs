//! The work of dense steps, as fitted to their times.

use quadric_method::Work;
use quadric_model::Model;
use quadric_region::enclosure::free_variables;
use quadric_sdp::Method;

/// What any iteration costs, however small its matrices.
const OVERHEAD: f64 = 3000.0;
/// A root takes about so many interior-point iterations, with so many cuts for each variable.
const ROOT_ITERATIONS: f64 = 100.0;
const ROOT_CUTS: f64 = 3.0;
/// The steps of descent that the two bounds of a variable take.
const SUPPORT_ITERATIONS: u64 = 40;
const DESCENT_ITERATIONS: u64 = 60;

/// The size of a dense program.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    order: f64,
    quadratic_rows: f64,
}

impl Size {
    pub fn new(order: usize, quadratic_rows: usize) -> Self {
        Self { order: order as f64, quadratic_rows: quadratic_rows as f64 }
    }

    /// Before the equalities are eliminated, and so from above.
    pub fn of(model: &Model) -> Self {
        let rows = model.rows().iter().filter(|row| !row.function().is_affine());
        Self::new(1 + free_variables(model), rows.count())
    }

    pub fn root(self) -> Work {
        (ROOT_ITERATIONS * self.interior_iteration(ROOT_CUTS * self.order)) as Work
    }

    /// Under linear rows, one descent settles any objective that is convex on them. Under other rows,
    /// the enclosure alone may take as long as a root.
    pub fn first_descent(self) -> Option<Work> {
        (self.quadratic_rows == 0.0)
            .then(|| self.enclosure(false) + self.descent(DESCENT_ITERATIONS))
    }

    /// A few changes of coordinates and, if it `is_thorough`, a convex program for each bound.
    pub fn enclosure(self, is_thorough: bool) -> Work {
        let supports = if is_thorough { self.order as u64 * SUPPORT_ITERATIONS } else { 0 };
        self.interior_iteration(0.0) as Work + self.descent(supports)
    }

    pub fn relaxation(self, method: Method, cuts: usize, iterations: u64) -> Work {
        let Self { order, quadratic_rows } = self;
        let each = match method {
            Method::Splitting => order * order * (100.0 + quadratic_rows) + 50.0 * cuts as f64,
            _ => self.interior_iteration(cuts as f64),
        };
        ((1.0 + iterations as f64) * (OVERHEAD + each)) as Work
    }

    pub fn descent(self, iterations: u64) -> Work {
        let Self { order, quadratic_rows } = self;
        let each = order * order * (5.0 + 2.0 * quadratic_rows + order / 50.0);
        ((1.0 + iterations as f64) * (OVERHEAD + each)) as Work
    }

    /// Products with each row, the Schur complement, and its factor.
    fn interior_iteration(self, cuts: f64) -> f64 {
        let Self { order, quadratic_rows: rows } = self;
        let constraints = cuts + rows;
        order * order * (100.0 + order * (0.5 + 0.15 * rows) + 0.1 * rows * constraints)
            + constraints * constraints * (10.0 + constraints / 80.0)
    }
}

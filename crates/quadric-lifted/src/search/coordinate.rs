//! Descent on a box, one coordinate at a time. A start costs about one product with the Hessian,
//! and each coordinate goes to its global minimiser, which hops over many local ones.

use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot};
use quadric_model::DenseProgram;

use super::forms::Forms;
use super::layout::Layout;
use quadric_region::enclosure::Enclosed;

/// Coordinates that end inside their bounds converge linearly.
const MAX_SWEEPS: usize = 100;
/// A sweep that gains less, on an objective of norm 1, is the last.
const MIN_GAIN: f64 = 1e-13;

pub(super) struct BoxDescent<'a> {
    program: &'a DenseProgram,
    /// The rows of the objective.
    rows: Forms,
    /// The limits of each coordinate of a lifted point.
    limits: Vec<(f64, f64)>,
}

impl<'a> BoxDescent<'a> {
    /// `None` unless the program is a box.
    pub fn new(enclosed: &'a Enclosed, layout: &Layout) -> Option<Self> {
        let program = &enclosed.reduced.program;
        let (forms, mut limits) = (program.forms(), vec![(1.0, 1.0); program.order()]);
        for loose in &layout.loose {
            let [a, b] =
                loose.sides.map(|side| -forms[[side - 1, 0]] / forms[[side - 1, loose.coordinate]]);
            limits[loose.coordinate] = (a.min(b), a.max(b));
        }
        layout.is_box.then(|| Self {
            program,
            rows: Forms::new(program.objective().to_owned()),
            limits,
        })
    }

    /// Moves the lifted `point` into the box and downhill, and returns its value.
    pub fn minimise(&self, point: &mut [f64], image: &mut [f64]) -> f64 {
        point.iter_mut().zip(&self.limits).for_each(|(z, &(low, high))| *z = z.max(low).min(high));
        let objective = self.program.objective();
        objective.apply(point, image);
        for _ in 0..MAX_SWEEPS {
            let mut gain = 0.0;
            for (i, &(low, high)) in self.limits.iter().enumerate().skip(1) {
                let (slope, bend) = (2.0 * image[i], objective[[i, i]]);
                let change = |to: f64| (to - point[i]) * (slope + bend * (to - point[i]));
                let target = match bend > 0.0 {
                    true => (point[i] - 0.5 * slope / bend).max(low).min(high),
                    false if change(low) <= change(high) => low,
                    false => high,
                };
                if change(target) < 0.0 {
                    gain -= change(target);
                    add_scaled(image, target - point[i], self.rows.get(i));
                    point[i] = target;
                }
            }
            if gain < MIN_GAIN {
                break;
            }
        }
        dot(point, image)
    }
}

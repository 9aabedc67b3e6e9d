//! Problems of Hock and Schittkowski (1981) with nonlinear inequalities, from their own starts.

use ndarray::{Array1, Array2};
use quadric_local::barrier::{Problem, Solution, minimise};
use quadric_local::smooth::{Method, Options, Status};

use crate::lowest_eigenvalue;
use crate::polynomial::{Polynomial, polynomial};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

pub struct Case {
    pub number: u32,
    pub objective: &'static str,
    /// Each is at least zero.
    pub rows: &'static [&'static str],
    /// The last pair holds for the remaining variables.
    pub bounds: &'static [(f64, f64)],
    /// What the variables must add up to.
    pub total: Option<f64>,
    pub start: &'static [f64],
    /// The published minimum, and any other local one.
    pub minima: &'static [f64],
}

const PLAIN: Case = Case {
    number: 0,
    objective: "",
    rows: &[],
    bounds: &[FREE],
    total: None,
    start: &[],
    minima: &[],
};

#[rustfmt::skip]
const CASES: &[Case] = &[
    Case { number: 10, objective: "a - b", rows: &["1 - 3 a^2 + 2 a b - b^2"],
        start: &[-10.0, 10.0], minima: &[-1.0], ..PLAIN },
    Case { number: 11, objective: "a^2 - 10 a + b^2", rows: &["b - a^2"],
        start: &[4.9, 0.1], minima: &[-8.498464223], ..PLAIN },
    Case { number: 12, objective: "0.5 a^2 + b^2 - a b - 7 a - 7 b", rows: &["25 - 4 a^2 - b^2"],
        start: &[0.0, 0.0], minima: &[-30.0], ..PLAIN },
    Case { number: 15, objective: "100 b^2 - 200 a^2 b + 100 a^4 + a^2 - 2 a + 1",
        rows: &["a b - 1", "a + b^2"], bounds: &[(f64::NEG_INFINITY, 0.5), FREE],
        start: &[-2.0, 1.0], minima: &[306.5, 360.3797672], ..PLAIN },
    Case { number: 18, objective: "0.01 a^2 + b^2", rows: &["a b - 25", "a^2 + b^2 - 25"],
        bounds: &[(2.0, 50.0), (0.0, 50.0)], start: &[2.0, 2.0], minima: &[5.0], ..PLAIN },
    Case { number: 19, objective: "a^3 - 30 a^2 + 300 a + b^3 - 60 b^2 + 1200 b - 9000",
        rows: &["a^2 - 10 a + b^2 - 10 b - 50", "21.81 - a^2 + 12 a - b^2 + 10 b"],
        bounds: &[(13.0, 100.0), (0.0, 100.0)], start: &[20.1, 5.84], minima: &[-6961.81388], ..PLAIN },
    Case { number: 29, objective: "-1 a b c", rows: &["48 - a^2 - 2 b^2 - 4 c^2"],
        start: &[1.0; 3], minima: &[-22.627417], ..PLAIN },
    Case { number: 32, objective: "5 a^2 + 13 b^2 + c^2 - 2 a b + 2 a c + 6 b c",
        rows: &["6 b + 4 c - a^3 - 3"], bounds: &[POSITIVE], total: Some(1.0),
        start: &[0.1, 0.7, 0.2], minima: &[1.0] },
    Case { number: 43, objective: "a^2 + b^2 + 2 c^2 + d^2 - 5 a - 5 b - 21 c + 7 d",
        rows: &["8 - a^2 - b^2 - c^2 - d^2 - a + b - c + d", "10 - a^2 - 2 b^2 - c^2 - 2 d^2 + a + d",
            "5 - 2 a^2 - b^2 - c^2 - 2 a + b + d"],
        start: &[0.0; 4], minima: &[-44.0], ..PLAIN },
    Case { number: 64, objective: "5 a + 50000 a^-1 + 20 b + 72000 b^-1 + 10 c + 144000 c^-1",
        rows: &["1 - 4 a^-1 - 32 b^-1 - 120 c^-1"], bounds: &[(1e-5, f64::INFINITY)],
        start: &[1.0; 3], minima: &[6299.842428], ..PLAIN },
    Case { number: 72, objective: "1 + a + b + c + d",
        rows: &["0.0401 - 4 a^-1 - 2.25 b^-1 - c^-1 - 0.25 d^-1",
            "0.010085 - 0.16 a^-1 - 0.36 b^-1 - 0.64 c^-1 - 0.64 d^-1"],
        bounds: &[(1e-3, 4e5), (1e-3, 3e5), (1e-3, 2e5), (1e-3, 1e5)],
        start: &[1.0; 4], minima: &[727.67937], ..PLAIN },
    Case { number: 100,
        objective: "1183 + a^2 - 20 a + 5 b^2 - 120 b + c^4 + 3 d^2 - 66 d + 10 e^6 + 7 f^2 + g^4 \
            - 4 f g - 10 f - 8 g",
        rows: &["127 - 2 a^2 - 3 b^4 - c - 4 d^2 - 5 e", "282 - 7 a - 3 b - 10 c^2 - d + e",
            "196 - 23 a - b^2 - 6 f^2 + 8 g", "3 a b - 4 a^2 - b^2 - 2 c^2 - 5 f + 11 g"],
        start: &[1.0, 2.0, 0.0, 4.0, 0.0, 1.0, 1.0], minima: &[680.6300573], ..PLAIN },
    Case { number: 106, objective: "a + b + c",
        rows: &["1 - 0.0025 d - 0.0025 f", "1 - 0.0025 e - 0.0025 g + 0.0025 d", "1 - 0.01 h + 0.01 e",
            "a f - 833.33252 d - 100 a + 83333.333", "b g - 1250 e - b d + 1250 d",
            "c h - 1250000 - c e + 2500 e"],
        bounds: &[(100.0, 1e4), (1e3, 1e4), (1e3, 1e4), (10.0, 1e3)],
        start: &[5e3, 5e3, 5e3, 200.0, 350.0, 150.0, 225.0, 425.0], minima: &[7049.24802], ..PLAIN },
];

impl Case {
    fn bounds(&self, variable: usize) -> (f64, f64) {
        self.bounds[variable.min(self.bounds.len() - 1)]
    }

    fn problem(&self) -> Problem<'static> {
        let size = self.start.len();
        let mut problem = Problem::new(size, polynomial(self.objective));
        for variable in 0..size {
            problem =
                problem.with_bounds(variable, self.bounds(variable).0..=self.bounds(variable).1);
        }
        for row in self.rows {
            problem = problem.with_nonlinear(polynomial(row), 0.0..);
        }
        self.total
            .into_iter()
            .fold(problem, |problem, total| problem.with_linear(&vec![1.0; size], total))
    }

    /// Every constraint with its limits, in the order of the multipliers.
    fn constraints(&self) -> Vec<(Polynomial, (f64, f64))> {
        let names = &["a", "b", "c", "d", "e", "f", "g", "h"][..self.start.len()];
        let bounds = names.iter().enumerate().map(|(at, name)| (polynomial(name), self.bounds(at)));
        let total = self.total.map(|total| (polynomial(&names.join(" + ")), (total, total)));
        bounds.chain(self.rows.iter().map(|row| (polynomial(row), POSITIVE))).chain(total).collect()
    }
}

/// Checks the conditions of first and second order, from the formulas alone.
pub fn assert_conditions(
    objective: &Polynomial,
    constraints: &[(Polynomial, (f64, f64))],
    found: &Solution,
    label: &str,
) {
    assert_eq!(found.status, Status::Converged, "{label}");
    let x = &found.x;
    let slopes = |f: &Polynomial| Array1::from_shape_fn(x.len(), |i| f.partial(x, &[i]));
    let (mut gradient, mut hessian) = (slopes(objective), objective.bends(x));
    let multipliers = found.bound_multipliers.iter().chain(&found.row_multipliers);
    for ((function, (lower, upper)), &multiplier) in constraints.iter().zip(multipliers) {
        let (value, normal) = (function.partial(x, &[]), slopes(function));
        let length = normal.dot(&normal).sqrt();
        let clearance = (value - lower).min(upper - value);
        assert!(clearance > if lower == upper { -1e-12 } else { 0.0 }, "{label}");
        let slack = if multiplier > 0.0 { upper - value } else { value - lower };
        let share = multiplier.abs().min(length.recip());
        assert!(multiplier == 0.0 || slack * share <= 1e-6, "{label}: {slack} {multiplier}");
        gradient.scaled_add(multiplier, &normal);
        hessian.scaled_add(multiplier, &function.bends(x));
        // A stiff penalty leaves only the directions along the active constraints to be tested.
        if clearance <= 1e-3 * length {
            let outer = Array2::from_shape_fn(hessian.dim(), |(i, j)| normal[i] * normal[j]);
            hessian.scaled_add(1e8 / (length * length), &outer);
        }
    }
    assert!(gradient.dot(&gradient).sqrt() <= 1e-6, "{label}: {gradient}");
    assert!(lowest_eigenvalue(&hessian) >= -1e-6, "{label}");
}

#[test]
fn the_conditions_hold_at_the_published_minima() {
    for method in [Method::Auto, Method::Lanczos, Method::Gltr] {
        for case in CASES {
            let options = Options::default().with_method(method);
            let found = minimise(&case.problem(), case.start, &options).unwrap();
            let label = format!("{} by {method}: {found:?}", case.number);
            assert_conditions(&polynomial(case.objective), &case.constraints(), &found, &label);
            let is_near = |at: &f64| (found.objective.unwrap() / at - 1.0).abs() < 2e-6;
            assert!(case.minima.iter().any(is_near), "{label}");
            assert!(found.iterations < 200, "{label}");
        }
    }
}

//! Problems built around their answer, in coordinates that make both Hessians diagonal, and then
//! disguised by a change of variables and of units.

use ndarray::{Array1, Array2, Axis};
use quadric_trs::generalised::{Quadratic, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Interior,
    Easy,
    HardLower,
    HardUpper,
    NearlyHard,
    Singular,
    SinglePoint,
    Defective,
    Unattained,
    IdleVariable,
    Epigraph,
    Linear,
    NoInterior,
    Infeasible,
    Unbounded,
}

pub struct Planted {
    pub objective: Quadratic,
    pub constraint: Quadratic,
    pub range: [f64; 2],
    pub status: Status,
    pub minimum: f64,
    /// What 1 has become in the objective and in the constraint.
    pub units: [f64; 2],
    /// How far the answer is from the origin, in lengths of the problem.
    pub shift: f64,
    /// Whether the data are free of rounding, being made of short binary fractions.
    pub exact: bool,
}

struct Draw {
    rng: ChaCha8Rng,
    exact: bool,
}

impl Draw {
    fn number(&mut self, low: f64, high: f64) -> f64 {
        let number = self.rng.random_range(low..=high);
        if self.exact { (4.0 * number).round() / 4.0 } else { number }
    }

    fn numbers(&mut self, size: usize, low: f64, high: f64) -> Array1<f64> {
        (0..size).map(|_| self.number(low, high)).collect()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.random_range(0..choices.len())]
    }

    /// From 1e-18 to 1e18 for a `spread` of 60.
    fn unit(&mut self, spread: f64) -> f64 {
        let exponent = spread * self.rng.random_range(-1.5..=1.5_f64).clamp(-1.0, 1.0);
        if self.exact { exponent.round().exp2() } else { exponent.exp2() }
    }

    /// A well-conditioned matrix: a product of integer shears, or of rotations and stretches.
    fn mixing(&mut self, size: usize) -> Array2<f64> {
        let mut matrix = Array2::eye(size);
        for _ in 0..self.pick(&[0, 1, 1, 1]) * if self.exact { size } else { 4 * size } {
            let [first, second] = [(); 2].map(|()| self.rng.random_range(0..size));
            let (upper, lower) = (matrix.row(first).to_owned(), matrix.row(second).to_owned());
            if first != second && self.exact {
                matrix.row_mut(first).scaled_add(self.pick(&[-1.0, 1.0]), &lower);
            } else if first != second {
                let (sin, cos) = self.number(0.0, 6.3).sin_cos();
                matrix
                    .row_mut(first)
                    .assign(&(self.number(0.8, 1.25) * (cos * &upper + sin * &lower)));
                matrix.row_mut(second).assign(&(cos * &lower - sin * &upper));
            }
        }
        matrix
    }
}

/// The Lagrangian is `½ Σ curvatures[i] (y[i] − point[i])²` and a constant. The constraint is
/// `½ s'Cs + normal's` for `s = y − point`.
struct Plan {
    curvatures: Array1<f64>,
    bends: Array2<f64>,
    normal: Array1<f64>,
    /// A slope of the Lagrangian, where the answer is not to be stationary.
    tilt: Array1<f64>,
    multiplier: f64,
    range: [f64; 2],
    status: Status,
}

impl Plan {
    fn regular(size: usize, multiplier: f64, draw: &mut Draw) -> Self {
        let signs = [&[1.0][..], &[-1.0], &[1.0, 0.0], &[1.0, -1.0], &[1.0, 0.0, -1.0]];
        let signs = draw.pick(&signs);
        let bends = draw.numbers(size, 0.5, 3.0).mapv(|bend| bend * draw.pick(signs));
        let near = if multiplier == 0.0 { draw.pick(&[0.0, 1.0]) } else { 0.0 };
        let far = draw.pick(&[near, 0.5 + near, f64::INFINITY]);
        let mut normal = draw.numbers(size, -3.0, 3.0);
        normal[size - 1] = draw.number(1.0, 3.0);
        Self {
            curvatures: draw.numbers(size, 0.25, 4.0),
            bends: Array2::from_diag(&bends),
            normal,
            tilt: Array1::zeros(size),
            multiplier,
            range: if multiplier < 0.0 { [-near, far] } else { [-far, near] },
            status: Status::Optimal,
        }
    }

    fn set(&mut self, index: usize, curvature: f64, bend: f64) {
        (self.curvatures[index], self.bends[[index, index]]) = (curvature, bend);
    }

    fn new(kind: Kind, size: usize, draw: &mut Draw) -> Self {
        let sign = draw.pick(&[-1.0, 1.0]);
        let free = matches!(kind, Kind::Interior | Kind::Singular)
            || (matches!(kind, Kind::SinglePoint | Kind::IdleVariable)
                && draw.rng.random_bool(0.2));
        let multiplier = if free { 0.0 } else { sign * draw.number(0.25, 3.0) };
        let mut plan = Self::regular(size, multiplier, draw);
        let (bend, several) = (draw.number(0.5, 3.0), 0..draw.pick(&[1, 1, size / 2]));
        match kind {
            Kind::Interior | Kind::Easy => {}
            Kind::HardLower => several.for_each(|index| plan.set(index, 0.0, bend)),
            Kind::HardUpper => several.for_each(|index| plan.set(index, 0.0, -bend)),
            Kind::Singular => several.for_each(|index| plan.set(index, 0.0, sign * bend)),
            Kind::NearlyHard => {
                let curvature = (-draw.number(4.0, 36.0).round()).exp2();
                plan.set(0, curvature, draw.pick(&[-bend, bend]));
            }
            Kind::SinglePoint => plan.pinch(0.0, bend),
            Kind::Defective | Kind::Unattained => {
                plan.set(0, 0.0, 0.0);
                (plan.bends[[0, 1]], plan.bends[[1, 0]]) = (bend, bend);
                plan.normal[0] = draw.pick(&[0.0, 1.0]);
                if kind == Kind::Unattained {
                    (plan.normal[0], plan.status) = (0.0, Status::Unattained);
                    plan.range = plan.range.map(|limit| limit - sign);
                }
            }
            Kind::IdleVariable | Kind::Epigraph => {
                several.clone().for_each(|index| plan.set(index, 0.0, 0.0));
                several.for_each(|index| plan.normal[index] = f64::from(kind == Kind::Epigraph));
            }
            Kind::Linear => {
                plan.bends.fill(0.0);
                plan.normal.fill(0.0);
                (plan.normal[0], plan.curvatures[0]) = (2.0, draw.number(-3.0, 1.0));
                plan.range = plan.range.map(|limit| limit.clamp(-0.5, 0.5));
            }
            Kind::NoInterior | Kind::Infeasible => {
                plan.set(0, -1.0, bend);
                plan.bends.mapv_inplace(|bend| sign * bend.abs());
                plan.normal.fill(0.0);
                plan.tilt[0] = 1.0;
                if kind == Kind::Infeasible {
                    plan.range = plan.range.map(|limit| limit - 16.0 * sign);
                    plan.status = Status::Infeasible;
                }
            }
            Kind::Unbounded => plan.unbound(bend, draw),
        }
        plan
    }

    /// Leaves no other multiplier a better chance of being semidefinite.
    fn pinch(&mut self, curvature: f64, bend: f64) {
        self.set(0, curvature, bend);
        self.set(1, curvature, -1.0);
    }

    fn unbound(&mut self, bend: f64, draw: &mut Draw) {
        self.status = Status::Unbounded;
        (self.normal[0], self.tilt[0]) = (0.0, 1.0);
        match draw.pick(&[0, 1, 2, 3, 4]) {
            0 => self.set(0, -1.0, 0.0),
            1 => self.set(0, 0.0, 0.0),
            2 => self.pinch(-0.25, bend),
            3 => self.pinch(0.0, bend),
            _ => {
                // Outside a convex set, where the objective curves down.
                self.bends.mapv_inplace(f64::abs);
                self.set(0, self.multiplier * bend - 1.0, bend);
                self.range = [0.0, f64::INFINITY];
            }
        }
    }
}

pub fn plant(kind: Kind, seed: u64) -> Planted {
    let exact = seed.is_multiple_of(2);
    let mut draw = Draw { rng: ChaCha8Rng::seed_from_u64(seed), exact };
    let size = draw.pick(&[2, 2, 3, 3, 4, 5, 7, 10, 16, 30]);
    let plan = Plan::new(kind, size, &mut draw);

    // Rounded data far from the origin would no longer have this answer.
    let far = if exact && kind != Kind::NearlyHard { 262_144.0 } else { 8.0 };
    let shift = draw.pick(&[2.0, 2.0, 8.0, far]);
    let offset = draw.numbers(size, -shift, shift).mapv(|at| if exact { at.round() } else { at });
    let spread = draw.pick(&[0.0, 60.0]);
    let (units, length) = ([(); 2].map(|()| draw.unit(spread)), draw.unit(spread));
    let lengths: Array1<f64> = (0..size).map(|_| length * draw.unit(0.5 * spread)).collect();
    let mixing = draw.mixing(size) * lengths.insert_axis(Axis(0));

    // With s = mixing · x + offset.
    let disguise = |hessian: &Array2<f64>, slope: &Array1<f64>, value: f64, unit: f64| {
        let pulled = hessian.dot(&offset);
        let gradient = unit * mixing.t().dot(&(&pulled + slope));
        let constant = unit * (value + offset.dot(&(0.5 * pulled + slope)));
        let hessian = unit * mixing.t().dot(&hessian.dot(&mixing));
        Quadratic::new(&hessian, &gradient.to_vec(), constant).unwrap()
    };
    let value = draw.pick(&[0.0, 1.0, -1.0, 1.0, -1.0]) * draw.number(1.0, 8.0);
    let hessian = Array2::from_diag(&plan.curvatures) - plan.multiplier * &plan.bends;
    let slope = &plan.tilt - plan.multiplier * &plan.normal;
    let minimum = match plan.status {
        Status::Unattained => value + plan.multiplier.abs(),
        Status::Infeasible => f64::INFINITY,
        Status::Unbounded => f64::NEG_INFINITY,
        _ => value,
    };
    Planted {
        objective: disguise(&hessian, &slope, value, units[0]),
        constraint: disguise(&plan.bends, &plan.normal, 0.0, units[1]),
        range: plan.range.map(|limit| limit * units[1]),
        status: plan.status,
        minimum: minimum * units[0],
        units,
        shift,
        exact,
    }
}

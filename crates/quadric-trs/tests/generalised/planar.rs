//! Brute force in the plane. Small integer coefficients hit every degenerate case unprompted.

use ndarray::array;
use quadric_trs::generalised::{Case, Options, Quadratic, Status, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The coefficients of `x²`, `xy`, `y²`, `x`, `y` and 1.
#[derive(Clone, Copy, Debug)]
struct Conic([f64; 6]);

impl Conic {
    fn quadratic(self) -> Quadratic {
        let [xx, xy, yy, x, y, one] = self.0;
        Quadratic::new(&array![[2.0 * xx, xy], [xy, 2.0 * yy]], &[x, y], one).unwrap()
    }

    fn swapped(self) -> Self {
        let [xx, xy, yy, x, y, one] = self.0;
        Self([yy, xy, xx, y, x, one])
    }

    /// The coefficients of `y²`, `y` and 1 on the line with this `x`, less `level`.
    fn section(self, at: f64, level: f64) -> [f64; 3] {
        let [xx, xy, yy, x, y, one] = self.0;
        [yy, xy * at + y, (xx * at + x) * at + (one - level)]
    }
}

/// The least objective among the feasible points of a vertical line, rounded up.
fn least_on_line(objective: Conic, constraint: Conic, range: [f64; 2], x: f64, far: f64) -> f64 {
    let [a, b, c] = objective.section(x, 0.0);
    let crossings = range.into_iter().filter(|limit| limit.is_finite()).flat_map(|limit| {
        let [p, q, r] = constraint.section(x, limit);
        let half = -0.5 * (q + (q * q - 4.0 * p * r).sqrt().copysign(q));
        [half / p, r / half]
    });
    let inside = |&y: &f64| {
        let [above, below] =
            range.map(|limit| constraint.section(x, limit)).map(|[p, q, r]| (p * y + q) * y + r);
        above >= 0.0 && below <= 0.0
    };
    let points = crossings.chain([-0.5 * b / a, 0.0, -far, far].into_iter().filter(inside));
    let value = |y: f64| (a * y + b) * y + c + 1e-14 * (x * x + y * y);
    points.filter(|y| y.abs() <= far).map(value).fold(f64::INFINITY, f64::min)
}

/// Sweeps the square of half-side `far` with lines each way, and closes in on every dip.
fn brute_force(objective: Conic, constraint: Conic, range: [f64; 2], far: f64) -> f64 {
    let sweep = |objective, constraint| {
        let line = |at: f64| least_on_line(objective, constraint, range, at.sinh(), far);
        let spacing = far.asinh() / 400.0;
        let coarse: Vec<f64> = (-400..=400).map(|index| line(f64::from(index) * spacing)).collect();
        let dips =
            (1..800).filter(|&at| coarse[at] < coarse[at - 1] && coarse[at] <= coarse[at + 1]);
        let refine = |index: usize| {
            let halve = |centre: f64, level| {
                let step = spacing * 0.5_f64.powi(level);
                let around = [centre, centre - step, centre + step];
                around.into_iter().min_by(|&a, &b| line(a).total_cmp(&line(b))).unwrap()
            };
            line((1..45).fold((index as f64 - 400.0) * spacing, halve))
        };
        dips.map(refine).fold(coarse[0].min(coarse[800]), f64::min)
    };
    sweep(objective, constraint).min(sweep(objective.swapped(), constraint.swapped()))
}

#[test]
fn every_verdict_agrees_with_brute_force() {
    let (mut rng, mut seen, mut faults) = (ChaCha8Rng::seed_from_u64(1), Vec::new(), Vec::new());
    for trial in 0..10 * crate::trials() {
        let most = [1, 2, 5][trial as usize % 3];
        let mut integer = || f64::from(rng.random_range(-most..=most));
        let [objective, constraint] = [(); 2].map(|()| Conic([(); 6].map(|()| integer())));
        let ranges = [[0.0, 0.0], [f64::NEG_INFINITY, 0.0], [0.0, f64::INFINITY], [-1.0, 1.0]];
        let range = ranges[trial as usize % 4];
        let (q, c) = (objective.quadratic(), constraint.quadratic());
        let solution = solve(&q, &c, range[0]..=range[1], &Options::default()).unwrap();

        let least = brute_force(objective, constraint, range, 1e6);
        let error = 1e-9 * solution.bound.abs().max(1.0);
        let agrees = match solution.status {
            Status::Infeasible => least == f64::INFINITY,
            // The sweep misses a lone point, and sees a lone line only where rounding allows.
            _ if solution.case == Some(Case::NoInterior) => least >= solution.bound - 1e-6,
            Status::Unbounded => least < brute_force(objective, constraint, range, 1e4) - 1.0,
            Status::Optimal => {
                (least - solution.bound).abs() <= error && solution.duality_gap() <= error
            }
            Status::Unattained => (error..1e-3).contains(&(least - solution.bound)),
            _ => false,
        };
        let values = solution.x.iter().map(|x| c.value(x).unwrap());
        if !agrees
            || !values.into_iter().all(|value| range[0] - 1e-9 <= value && value <= range[1] + 1e-9)
        {
            faults.push(format!("{objective:?} {constraint:?} {range:?}: {least}, {solution:?}"));
        }
        seen.push(solution.status);
    }
    assert!(faults.is_empty(), "{} faults\n{}", faults.len(), faults.join("\n"));
    let statuses = [Status::Optimal, Status::Infeasible, Status::Unbounded, Status::Unattained];
    assert!(statuses.iter().all(|status| seen.contains(status)));
}

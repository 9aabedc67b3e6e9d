//! Seeded random models, held against brute force and against changes of coordinates.

mod common;

use common::*;
use ndarray::{Array1, Array2};
use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// `½x'Hx + g'x + c`, evaluated without the library.
#[derive(Clone, Debug)]
struct Function(Array2<f64>, Array1<f64>, f64);

impl Function {
    fn at(&self, x: &Array1<f64>) -> f64 {
        0.5 * x.dot(&self.0.dot(x)) + self.1.dot(x) + self.2
    }

    /// `factor` times the function of `u`, where `x = map · (u − shift)`.
    fn substitute(&self, map: &Array2<f64>, shift: &Array1<f64>, factor: f64) -> Self {
        let (hessian, gradient) =
            (map.t().dot(&self.0).dot(map) * factor, map.t().dot(&self.1) * factor);
        let centred = Self(hessian, gradient, self.2 * factor);
        Self(centred.0.clone(), &centred.1 - &centred.0.dot(shift), centred.at(&-shift))
    }

    fn quadratic(&self) -> Quadratic {
        Quadratic::from_dense(&self.0, &self.1).unwrap() + self.2
    }
}

/// Minimise `objective` where every row is in its range. Feasible points lie in `[−2, 2]ⁿ`.
#[derive(Clone, Debug)]
struct Instance {
    objective: Function,
    rows: Vec<(Function, Interval)>,
    boxed: bool,
}

impl Instance {
    /// Coefficients are multiples of 1/8, which makes ties and degenerate corners common.
    fn random(rng: &mut ChaCha8Rng, size: usize, boxed: bool) -> Self {
        let even = rng.random_range(0..5) == 0;
        let function = |rng: &mut ChaCha8Rng, kind: u8| {
            let mut draw = || f64::from(rng.random_range(-8..=8)) / 8.0;
            let root = Array2::from_shape_fn((size, size), |_| draw());
            let hessian = match kind {
                0 => root * 0.0,
                1 => root.t().dot(&root),
                _ => &root + &root.t(),
            };
            let slope = if even && kind > 0 { 0.0 } else { 1.0 };
            Function(hessian, Array1::from_shape_fn(size, |_| slope * draw()), draw() - 0.5)
        };
        let mut rows = Vec::new();
        for _ in 0..rng.random_range(0..5) {
            let range = match rng.random_range(0..10) {
                0 => Interval::from(0.0),
                1 | 2 => (-1.0..=0.0).into(),
                _ => (..=0.0).into(),
            };
            let kind = rng.random_range(0..3);
            rows.push((function(rng, kind), range));
        }
        if !boxed {
            rows.push((
                Function(Array2::eye(size) * 2.0, Array1::zeros(size), -4.0),
                (..=0.0).into(),
            ));
        }
        Self { objective: function(rng, 2), rows, boxed }
    }

    fn size(&self) -> usize {
        self.objective.1.len()
    }

    fn model(&self) -> Model {
        let mut model = Model::builder();
        model.variables(
            "x",
            self.size(),
            if self.boxed { Interval::from(-2.0..=2.0) } else { (..).into() },
        );
        model.minimise(self.objective.quadratic());
        for (function, range) in &self.rows {
            model.row("r", function.quadratic(), *range);
        }
        model.build().unwrap()
    }

    fn solve(&self, options: Options) -> Solution {
        let model = self.model();
        let solved = solve(&model, &options.with_limits(Limits::default().with_steps(600)));
        match solved {
            Ok(solution) if matches!(solution.status, Status::Optimal | Status::Infeasible) => {
                solution
            }
            other => panic!("{other:?} on\n{}", io::format_lp(&model).unwrap()),
        }
    }

    fn violation(&self, x: &Array1<f64>) -> f64 {
        let outside = x.iter().map(|x| x.abs() - 2.0);
        let rows =
            self.rows.iter().map(|(f, range)| (f.at(x) - range.upper).max(range.lower - f.at(x)));
        rows.chain(outside).fold(0.0, f64::max)
    }

    /// The least objective over a grid, and over the points where grid lines cross a row's boundary.
    fn brute_force(&self) -> Option<f64> {
        let steps: usize = [0, 400, 60, 14][self.size()];
        let mut least: Option<f64> = None;
        let mut offer = |x: &Array1<f64>| {
            if self.violation(x) <= 1e-14 {
                least = Some(self.objective.at(x).min(least.unwrap_or(f64::INFINITY)));
            }
        };
        for code in 0..(steps + 1).pow(self.size() as u32) {
            let digit = |i: usize| code / (steps + 1).pow(i as u32) % (steps + 1);
            let mut x =
                Array1::from_shape_fn(self.size(), |i| 4.0 * digit(i) as f64 / steps as f64 - 2.0);
            offer(&x);
            for (row, _) in self.rows.iter().filter(|_| digit(0) == 0) {
                x[0] = 0.0;
                let (a, b, c) = (0.5 * row.0[[0, 0]], row.0.row(0).dot(&x) + row.1[0], row.at(&x));
                let root = (b * b - 4.0 * a * c).sqrt();
                for crossing in [(root - b) / (2.0 * a), (-root - b) / (2.0 * a), -c / b] {
                    x[0] = crossing;
                    crossing.is_finite().then(|| offer(&x));
                }
            }
        }
        least
    }
}

#[test]
fn bounds_hold_against_brute_force() {
    for_seeds(400, |seed| {
        let instance = Instance::random(
            &mut ChaCha8Rng::seed_from_u64(seed),
            1 + seed as usize % 3,
            seed % 2 == 0,
        );
        let (solution, least) = (instance.solve(one_thread()), instance.brute_force());
        if solution.status == Status::Infeasible {
            assert_eq!(least, None, "seed {seed}");
            return;
        }
        assert_eq!(solution.status, Status::Optimal, "seed {seed}: {solution:?}");
        let (x, bound) = (Array1::from(solution.x.unwrap()), solution.bound.unwrap());
        assert!(instance.violation(&x) <= 1e-6, "seed {seed}");
        assert!(Gap::default().is_closed(instance.objective.at(&x) - 1e-12, bound), "seed {seed}");
        assert!(
            least.is_none_or(|least| bound <= least + 1e-9),
            "seed {seed}: {bound} above {least:?}"
        );
    });
}

#[test]
fn certificates_confirm_what_is_found() {
    for_seeds(400, |seed| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let model = Instance::random(rng, 1 + seed as usize % 7, seed % 2 == 0).model();
        assert_confirmed(&model, &certified(Global::new(), &model, &nodes(600)));
    });
}

#[test]
fn one_quadratic_row_needs_no_tree() {
    for_seeds(40, |seed| {
        let mut instance = Instance::random(&mut ChaCha8Rng::seed_from_u64(seed), 12, false);
        instance.rows.drain(..instance.rows.len() - 1);
        instance.rows[0].1.lower = [f64::NEG_INFINITY, -1.0, 0.0][seed as usize % 3];
        let direct = instance.solve(one_thread());
        assert!(direct.nodes == 0 && direct.gap().unwrap() < 1e-9, "seed {seed}: {direct:?}");
        // Idle bounds send the same problem through the general engine.
        let general = Instance { boxed: true, ..instance }.solve(one_thread());
        assert!(
            (general.bound.unwrap()..=general.objective.unwrap() + 1e-8)
                .contains(&direct.objective.unwrap())
        );
    });
}

/// A product of reflections.
fn rotation(rng: &mut ChaCha8Rng, size: usize) -> Array2<f64> {
    (0..2).fold(Array2::eye(size), |product, _| {
        let normal = Array2::from_shape_fn((size, 1), |_| rng.random_range(-1.0..1.0));
        let mirror =
            Array2::eye(size) - normal.dot(&normal.t()) * (2.0 / normal.t().dot(&normal)[[0, 0]]);
        product.dot(&mirror)
    })
}

#[test]
fn the_optimum_survives_shifts_rotations_and_scalings() {
    for_seeds(130, |seed| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let size = 2 + seed as usize % 4;
        let instance = Instance::random(rng, size, false);
        let reference = instance.solve(one_thread());
        let (identity, still) = (Array2::eye(size), Array1::zeros(size));
        let far = Array1::from_shape_fn(size, |i| if i % 2 == 0 { 1e6 } else { -1e6 });
        let uneven = Array2::from_diag(&Array1::from_shape_fn(size, |i| [1e6, 1e-6, 1.0][i % 3]));
        // The map, the shift, and the factors on the objective and on the rows.
        let changes = [
            (identity.clone(), &far, 1.0, 1.0),
            (rotation(rng, size), &still, 1.0, 1.0),
            (&identity * 1e6, &still, 1.0, 1.0),
            (&identity * 1e-6, &still, 1.0, 1.0),
            (rotation(rng, size).dot(&uneven), &still, 1.0, 1.0),
            (rotation(rng, size) * 1e-6, &far, 1e6, 1e-6),
            (identity.clone(), &still, 1e-6, 1e6),
        ];
        for (index, (map, shift, on_objective, on_rows)) in changes.into_iter().enumerate() {
            let scaled = |range: &Interval| (range.lower * on_rows..=range.upper * on_rows).into();
            let rows = instance
                .rows
                .iter()
                .map(|(row, range)| (row.substitute(&map, shift, on_rows), scaled(range)));
            let objective = instance.objective.substitute(&map, shift, on_objective);
            let gap = Gap::default().with_absolute(1e-6 * on_objective);
            let changed = Instance { objective, rows: rows.collect(), boxed: false }
                .solve(one_thread().with_gap(gap));
            assert_eq!(
                changed.status, reference.status,
                "seed {seed}, change {index}: {changed:?}"
            );
            if let (Some(before), Some(after)) = (reference.objective, changed.objective) {
                let error = (after / on_objective - before).abs();
                assert!(
                    error <= 2e-6 + 1e-4 * before.abs(),
                    "seed {seed}, change {index}: {before}, {after}"
                );
            }
        }
    });
}

#[test]
fn threads_do_not_change_the_result() {
    let mut branched = 0;
    for seed in 0..trials(120) {
        let instance = Instance::random(&mut ChaCha8Rng::seed_from_u64(seed), 7, false);
        let [alone, together] = [1, 3].map(|threads| {
            let mut solution =
                instance.solve(Options::default().with_threads(threads).with_seed(seed));
            solution.elapsed = Default::default();
            solution
        });
        assert_eq!(alone, together, "seed {seed}");
        branched += u32::from(alone.nodes > 3);
    }
    assert!(branched >= 3);
}

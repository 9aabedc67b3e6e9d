//! Runs that end with no proof: at the memory limit, or with a gap that the search cannot close.

use quadric_core::{Limits, Stop};
use quadric_ebl::{Bound, Cell, DualBound, Ebl, Error, Estimate, LinearBound, Problem};
use quadric_ellipsoid::Ellipsoid;
use quadric_model::{Evidence, Model, Options, Quadratic, Solver, Status};

fn within(bytes: usize) -> Options {
    let limits = Limits::default().with_memory(bytes).with_steps(20_000);
    Options::default().with_threads(1).with_limits(limits)
}

/// The largest cut of a complete graph of odd `size`: the sum of the products is `(1 − size) / 2`.
fn cut(size: usize, rows: usize) -> Model {
    let mut model = Model::builder();
    let x: Vec<_> = (0..size).map(|i| model.variable(format!("x{i}"), -1.0..=1.0)).collect();
    let pairs = (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
    model.minimise(pairs.map(|(i, j)| x[i] * x[j]).sum::<Quadratic>());
    for k in 0..rows {
        model.row(format!("r{k}"), x[0] + x[1], ..=2.0 + k as f64);
    }
    model.build().unwrap()
}

#[test]
fn a_model_too_large_for_the_memory_limit_is_refused_with_the_estimate() {
    let error = Ebl::new().solve(&cut(101, 0), &within(1_000_000)).unwrap_err().to_string();
    assert!(error.contains("about 5.0 MB, and the memory limit is 1.0 MB"), "{error}");
}

#[test]
fn the_dual_bound_is_charged_for_its_multipliers() {
    let model = cut(3, 500);
    let options =
        Options::default().with_limits(Limits::default().with_memory(1_000_000).with_steps(1));
    assert!(Ebl::new().solve(&model, &options).is_ok());
    assert!(Ebl::new().with_bound(DualBound::new()).solve(&model, &options).is_err());
}

#[test]
fn a_tree_that_fills_the_memory_stops_with_what_is_known() {
    let run = |bytes| Ebl::new().solve(&cut(7, 0), &within(bytes)).unwrap();
    let (small, large) = (run(100_000), run(400_000));
    for found in [&small, &large] {
        assert_eq!(found.status, Status::Stopped(Stop::MemoryLimit));
        assert!(found.bound.unwrap() <= -3.0 && found.objective.unwrap() >= -3.0 - 1e-9);
    }
    assert!(small.nodes < large.nodes);
}

/// The linear bound, changed by a function.
struct Altered(fn(f64) -> f64);

impl Bound for Altered {
    fn estimate(&self, problem: &Problem, cell: &Cell) -> Result<Estimate, Error> {
        let estimate = LinearBound::default().estimate(problem, cell)?;
        // Only the cells that hold the minimiser are altered, so that the search ends.
        let holds = cell.ellipsoid.contains(&[0.3])?;
        let bound = if holds { self.0(estimate.bound) } else { f64::INFINITY };
        Ok(Estimate::new(bound, estimate.point))
    }
}

#[test]
fn each_cause_of_an_open_gap_has_its_name() {
    let bowl = |x: &[f64], slope: &mut [f64]| {
        slope[0] = 2.0 * (x[0] - 0.3);
        (x[0] - 0.3).powi(2)
    };
    let problem = Problem::new(&bowl, 0.0, Ellipsoid::ball(&[0.0], 1.0).unwrap()).unwrap();
    for (bound, evidence) in [
        (Altered(|bound| bound - 1.0), Evidence::Stalled),
        (Altered(|_| f64::NEG_INFINITY), Evidence::Breakdown),
        (Altered(|_| f64::NAN), Evidence::Breakdown),
    ] {
        let found = Ebl::new().with_bound(bound).minimise(&problem, &within(1 << 30)).unwrap();
        assert_eq!((found.status, found.evidence), (Status::Feasible, Some(evidence)));
    }
}

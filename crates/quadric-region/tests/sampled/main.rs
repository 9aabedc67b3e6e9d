//! No feasible point is lost by the enclosure, or by the functions that are expressed in its frame.

mod models;

use ndarray::{Array2, ArrayView2, aview1};
use quadric_core::{Limits, Oracle};
use quadric_factor::Lu;
use quadric_model::{Model, Quadratic};
use quadric_proof::Recorder;
use quadric_region::enclosure::{Effort, Enclosure, enclose};
use quadric_region::{Findings, Halt, Region, absolute_dot};

use models::{Case, case};

const SEEDS: u64 = 600;

fn region(model: &Model, seed: u64) -> Region {
    Region::new(model, &Limits::default().start(), &mut Findings::default())
        .unwrap_or_else(|halt| panic!("seed {seed}: {halt:?}"))
}

/// The `z` of a feasible point `x`, which the frame must be able to reach.
fn coordinates(case: &Case, origin: &[f64], basis: ArrayView2<f64>, x: &[f64]) -> Vec<f64> {
    assert_eq!(basis.ncols(), case.dimension);
    let offset = &aview1(x) - &aview1(origin);
    let top = Array2::from_shape_fn((case.dimension, case.dimension), |(i, k)| {
        basis[[i, k]] / case.units[i]
    });
    let mut z: Vec<f64> = (0..case.dimension).map(|i| offset[i] / case.units[i]).collect();
    Lu::dense(&top).unwrap().solve(&mut z).unwrap();
    let miss = (basis.dot(&aview1(&z)) - offset) / aview1(&case.units);
    assert!(miss.iter().all(|miss| miss.abs() < 1e-8), "{miss}");
    z
}

fn square(z: &[f64]) -> f64 {
    z.iter().map(|z| z * z).sum()
}

/// How much the value of `function` can change when `x` is rounded to doubles.
fn granularity(function: &Quadratic, x: &[f64]) -> f64 {
    f64::EPSILON * absolute_dot(&function.gradient(x), x)
}

#[test]
fn a_region_keeps_every_feasible_point_and_its_value() {
    for seed in 0..SEEDS {
        let case = case(seed);
        let Region { frame, objective, allowance, constraints, sources, .. } =
            region(&case.model, seed);
        assert_eq!(sources.len(), constraints.constraints().len());
        let mut slope = vec![0.0; frame.basis().ncols()];
        let origin = frame.point(&slope, 1.0);
        for row in case.model.rows().iter().filter(|row| row.range().lower == row.range().upper) {
            let miss = row.function().value_above(&origin, row.range().upper);
            assert!(miss.abs() < 1e-11, "seed {seed}: {miss}");
        }
        let mut furthest: f64 = 0.0;
        for x in &case.points {
            let z = coordinates(&case, &origin, frame.basis(), x);
            furthest = furthest.max(square(&z));
            assert!((0..x.len()).all(|i| (x[i] - origin[i]).abs() <= frame.reach()[i]));
            for (side, source) in constraints.constraints().iter().zip(&sources) {
                assert!(side.evaluate(&z, &mut slope).unwrap() <= 0.0, "seed {seed}: {source:?}");
            }
            let (x, function) = (frame.point(&z, 1.0), case.model.objective());
            let value = case.model.sense().sign() * objective.evaluate(&z, &mut slope).unwrap();
            let error = function.value_above(&x, value).abs();
            assert!(error <= allowance + granularity(function, &x), "seed {seed}: {error}");
        }
        // The ball holds the set, and loose bounds have not made it far larger.
        assert!((0.01..=1.0).contains(&furthest), "seed {seed}: {furthest}");
    }
}

#[test]
fn each_effort_encloses_and_expresses_within_its_noise() {
    let efforts = [Effort::Quick, Effort::Thorough, Effort::LeastVolume];
    let mut open = 0;
    for (seed, effort) in (0..SEEDS).flat_map(|seed| efforts.map(|effort| (seed, effort))) {
        let (case, name) = (case(seed), format!("seed {seed}, {effort:?}"));
        let model = &case.model;
        let found = enclose(model, effort, &Limits::default().start(), Recorder::default());
        let Enclosure::Enclosed(enclosed) = found.expect(&name).0 else {
            // To find no enclosure is weak, but it is not wrong.
            open += 1;
            continue;
        };
        let frame = &enclosed.reduced.frame;
        let (origin, rows): (Vec<f64>, Vec<_>) =
            (0..case.units.len()).map(|i| frame.variable(i)).unzip();
        let basis = Array2::from_shape_fn((rows.len(), frame.dimension()), |(i, k)| rows[i][k]);
        let functions = model.rows().iter().map(|row| row.function()).chain([model.objective()]);
        for function in functions {
            let expressed = frame.express(function, 0.0).unwrap();
            for x in &case.points {
                let z = coordinates(&case, &origin, basis.view(), x);
                assert!(1.0 + square(&z) <= enclosed.trace_bound, "{name}");
                let (x, lifted) = (frame.point(&z), [&[1.0], &z[..]].concat());
                let value = expressed.lifted().dot(&aview1(&lifted)).dot(&aview1(&lifted));
                let error = function.value_above(&x, value).abs();
                assert!(error <= expressed.noise + granularity(function, &x), "{name}: {error}");
            }
        }
    }
    assert!(open < SEEDS / 20, "{open}");
}

#[test]
fn one_ellipsoid_becomes_the_unit_ball_whatever_its_bounds() {
    for reach in [3.0, 1e9, f64::INFINITY] {
        let mut model = Model::builder();
        let [x, y] = ["x", "y"].map(|name| model.variable(name, -reach..=reach));
        model.row("ellipse", x * x + 0.2 * x * y + y * y + 0.1 * x, ..=1.0);
        let model = model.build().unwrap();
        let frame = region(&model, 0).frame;
        for angle in (0..12).map(f64::from) {
            let x = frame.point(&[angle.cos(), angle.sin()], 1.0);
            let value = model.rows()[0].function().value(&x);
            assert!((1.0..1.001).contains(&value), "{reach}: {value}");
        }
    }
}

#[test]
fn a_single_point_has_one_coordinate() {
    let mut model = Model::builder();
    let (x, y) = (model.variable("x", ..), model.variable("y", 2.0));
    model.row("sum", x + y, 5.0);
    let Region { frame, constraints, .. } = region(&model.build().unwrap(), 0);
    assert_eq!((frame.basis().dim(), constraints.size()), ((2, 1), 1));
    assert!((frame.point(&[1.0], 1.0)[0] - 3.0).abs() < 1e-12);
}

#[test]
fn a_model_that_is_not_continuous_is_refused() {
    let (mut model, budget) = (Model::builder(), Limits::default().start());
    model.binary("z");
    let halt = Region::new(&model.build().unwrap(), &budget, &mut Findings::default()).unwrap_err();
    assert!(matches!(halt, Halt::Refused(reason) if reason.contains("z is integer")));
}

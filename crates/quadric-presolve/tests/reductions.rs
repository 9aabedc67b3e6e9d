//! Presolve on models as people write them, against sampled points and the way back.

use quadric_core::Limits;
use quadric_core::halt::Halt;
use quadric_model::{Constraint, Interval, Model};
use quadric_presolve::propagate::{implied_bounds, least_value, missing_bounds};
use quadric_presolve::{Lattice, Point, Simplified, ray, scaling, split};
use quadric_proof::Recorder;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FENCE: &str = "Minimize\n 2 l + 3 w\nSubject To\n area: [ l * w ] >= 50\n\
                     Bounds\n l <= 20\n w <= 10\nEnd";
const EPIGRAPH: &str = "Maximize\n t\nSubject To\n profit: t - 3 x + [ x ^ 2 - x * y ] <= 0\n\
                        stock: x + y <= 4\nBounds\n t free\nEnd";
const TWINS: &str = "Minimize\n x + [ 2 x * y ] / 2\nSubject To\n most: x + 2 y <= 6\n\
                     least: - x - 2 y <= -1\nBounds\n -2 <= x <= 5\n -3 <= y <= 9\nEnd";
const PLANTS: &str = "Maximize\n 4 a + s + [ 2 a * b - 2 c * d + 2 p * a + 4 p * c ] / 2 + 7\n\
                      Subject To\n north: a + b + p <= 6\n south: p + [ c ^ 2 + d ^ 2 ] <= 11\n\
                      Bounds\n p = 2\n s <= 3\n -9 <= c <= 9\n -9 <= d <= 9\nEnd";
const MODELS: [&str; 4] = [FENCE, EPIGRAPH, TWINS, PLANTS];

fn read(text: &str) -> Model {
    quadric_io::parse_lp(text).unwrap()
}

fn simplify(model: &Model) -> Simplified<'_> {
    Simplified::new(model, Recorder::default()).unwrap()
}

fn place(model: &Model, name: &str) -> usize {
    model.names().iter().position(|other| other == name).unwrap()
}

/// Feasible points, by rejection from a box of moderate size.
fn samples(model: &Model) -> Vec<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut draw =
        |range: &Interval| rng.random_range(range.lower.max(-20.0)..=range.upper.min(20.0));
    let points = (0..100_000).map(|_| model.bounds().iter().map(&mut draw).collect::<Vec<_>>());
    let feasible: Vec<_> = points.filter(|x| model.violation(x) == 0.0).take(500).collect();
    assert!(feasible.len() >= 50, "only {} samples", feasible.len());
    feasible
}

#[test]
fn every_simplified_point_comes_back_feasible_and_with_its_value() {
    for model in MODELS.map(read) {
        let problem = simplify(&model);
        for x in samples(&problem.model) {
            let value = problem.model.objective().value(&x);
            let point = Point::checked(&problem, x).unwrap();
            assert!(model.violation(&point.x) < 1e-12);
            assert!(
                (model.sense().sign() * model.objective().value(&point.x) - value).abs() < 1e-9
            );
            assert!((point.value - value).abs() < 1e-9);
        }
    }
}

#[test]
fn every_original_point_has_a_simplified_one_that_is_no_worse() {
    for model in MODELS.map(read) {
        let small = simplify(&model).model;
        for x in samples(&model) {
            let clamp = |(x, range): (&f64, &Interval)| x.clamp(range.lower, range.upper);
            let image: Vec<f64> = x.iter().zip(small.bounds()).map(clamp).collect();
            assert!(small.is_feasible(&image));
            let value = model.sense().sign() * model.objective().value(&x);
            assert!(small.objective().value(&image) <= value + 1e-9);
        }
    }
}

#[test]
fn an_epigraph_twin_rows_and_a_lone_variable_are_reduced() {
    let [epigraph, twins, plants] = [EPIGRAPH, TWINS, PLANTS].map(read);
    let folded = simplify(&epigraph).model;
    assert!(folded.rows().len() == 1 && folded.rows()[0].function().is_affine());
    let ranges: Vec<_> = simplify(&twins).model.rows().iter().map(|row| row.range()).collect();
    assert_eq!(ranges, [Interval::from(1.0..=6.0)]);
    assert_eq!(simplify(&plants).model.bounds()[place(&plants, "s")], Interval::from(3.0));
}

#[test]
fn the_bounds_of_a_defined_variable_pass_to_its_row() {
    let model = read(
        "Minimize\n t + x\nSubject To\n d: - 2 t + [ x * y ] = 0\n\
         Bounds\n 1 <= t <= 3\n x <= 5\n y <= 5\nEnd",
    );
    let problem = simplify(&model);
    for (y, is_feasible) in [(0.9, false), (1.0, true), (3.0, true), (3.1, false)] {
        let x = vec![0.0, 2.0, y];
        assert_eq!(problem.model.is_feasible(&x), is_feasible);
        assert_eq!(Point::checked(&problem, x).map(|point| point.x[0]), is_feasible.then_some(y));
    }
}

#[test]
fn blocks_add_up_and_share_only_fixed_variables() {
    let model = read(PLANTS);
    let whole = simplify(&model);
    let pieces = split(&whole, Recorder::default()).unwrap();
    let holders =
        |name| pieces.iter().filter(|piece| piece.variables.contains(&place(&model, name))).count();
    assert_eq!((pieces.len(), ["a", "b", "c", "d", "p"].map(holders)), (2, [1, 1, 1, 1, 2]));
    for x in samples(&whole.model) {
        let mut sum = 0.0;
        for piece in &pieces {
            let part: Vec<f64> = piece.variables.iter().map(|&i| x[i]).collect();
            assert!(piece.model.rows().len() == 1 && piece.model.is_feasible(&part));
            sum += piece.model.objective().value(&part);
        }
        assert!((sum - whole.model.objective().value(&x)).abs() < 1e-9);
    }
    assert!(split(&simplify(&read(FENCE)), Recorder::default()).unwrap().is_empty());
}

#[test]
fn implied_bounds_and_the_least_value_cut_off_no_point() {
    for model in MODELS.map(read) {
        let bounds = implied_bounds(&model, &Limits::default().start()).unwrap();
        let least = least_value(model.objective(), &bounds);
        for x in samples(&model) {
            assert!(
                x.iter().zip(&bounds).all(|(x, range)| (range.lower..=range.upper).contains(x))
            );
            assert!(least <= model.objective().value(&x));
        }
    }
}

#[test]
fn rows_imply_the_bounds_that_one_finds_by_hand() {
    let (budget, plants) = (Limits::default().start(), read(PLANTS));
    let bounds = implied_bounds(&plants, &budget).unwrap();
    for (name, upper) in [("a", 4.0), ("c", 3.0)] {
        assert!((bounds[place(&plants, name)].upper - upper).abs() < 1e-5, "{name}");
    }
    let missing = missing_bounds(&read(EPIGRAPH), &budget).unwrap();
    assert_eq!(missing, [Constraint::Lower(0)]);
}

#[test]
fn contradictions_are_found() {
    let twins = read(&TWINS.replace("<= -1", "<= -7"));
    assert_eq!(Simplified::new(&twins, Recorder::default()).err(), Some(Halt::Empty));
    let fence = read(&FENCE.replace(">= 50", ">= 201"));
    assert_eq!(implied_bounds(&fence, &Limits::default().start()), Err(Halt::Empty));
}

#[test]
fn a_ray_is_confirmed_only_if_it_stays_feasible_and_descends() {
    let model = read("Minimize\n [ - 2 x * y ] / 2\nSubject To\n c: x - y <= 1\nEnd");
    let problem = simplify(&model);
    let (point, direction) = ray::confirm(&problem, &[1.0, 1.0], &[1.0, 1.0]).unwrap();
    let far: Vec<f64> = point.x.iter().zip(direction.unwrap()).map(|(x, d)| x + 1e6 * d).collect();
    assert!(model.is_feasible(&far) && model.objective().value(&far) < -1e9);
    assert!(ray::confirm(&problem, &[1.0, 1.0], &[1.0, 0.5]).is_none());
}

#[test]
fn units_follow_the_sizes_in_the_rows() {
    let model = read("Minimize\n 0 x\nSubject To\n c: [ 1e-8 x ^ 2 + 1e6 y ^ 2 ] <= 1\nEnd");
    let units = scaling::units(&model, &[0.0; 2], &[f64::INFINITY; 2]);
    for (unit, axis) in units.iter().zip([1e4, 1e-3]) {
        assert!((0.1..10.0).contains(&(unit / axis)), "{units:?}");
    }
}

#[test]
fn a_lattice_holds_every_sum_and_no_bound_is_raised_past_one() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for _ in 0..2000 {
        let unit = [1.0, 0.1, 0.125, 1.0 / 3.0, 1e-4, 7e3][rng.random_range(0..6)];
        let multiples = [6.0, -9.0, 3.0 * f64::from(rng.random_range(1..50))];
        let (offset, coefficients) = (rng.random_range(-1e3..1e3), multiples.map(|k| k * unit));
        let lattice = Lattice::of(offset, coefficients.into_iter());
        let sum = offset
            + coefficients.iter().map(|a| a * f64::from(rng.random_range(-20..20))).sum::<f64>();
        let (step, rounding) = (lattice.step().unwrap(), 1e-12 * (1e3 + 3e3 * unit));
        assert!((step - 3.0 * unit).abs() <= 1e-12 * step);
        for bound in [sum, sum - 0.3 * step, sum - 0.99 * step] {
            assert!((lattice.raise(bound) - sum).abs() <= rounding);
            let threshold = lattice.threshold(bound);
            assert!(threshold <= bound && lattice.raise(threshold) >= bound);
        }
        let within = lattice.within((sum - 0.5 * step..=sum + 1.5 * step).into(), 0.0);
        assert!((within.lower - sum).abs().max((within.upper - sum - step).abs()) <= rounding);
    }
    assert_eq!(Lattice::of(0.0, [1.0, std::f64::consts::PI].into_iter()).raise(0.5), 0.5);
}

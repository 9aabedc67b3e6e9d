//! The nonsmooth problems against their published values and finite differences.

use quadric_testgen::nonsmooth::{self, Problem};

fn value(problem: &Problem, x: &[f64]) -> f64 {
    problem.evaluate(x, &mut vec![0.0; x.len()])
}

/// Each problem with its published value at the start.
fn published() -> [(Problem, f64); 7] {
    [
        (nonsmooth::shor(), 80.0),
        (nonsmooth::colville(), 20.0),
        (nonsmooth::rosen_suzuki(), 0.0),
        (nonsmooth::maxquad(), 0.0),
        (nonsmooth::mxhilb(30).unwrap(), 3.99498713),
        (nonsmooth::l1hilb(50).unwrap(), 68.81721793),
        (nonsmooth::shell_dual(), 2400.0105255),
    ]
}

/// Points around the minimiser, on no kink.
fn points(problem: &Problem, reach: f64) -> impl Iterator<Item = Vec<f64>> {
    (1..40).map(move |seed| {
        let moved = |(index, x)| x + reach * ((seed * (index + 2) * (index + 7)) as f64).sin();
        problem.minimiser.iter().enumerate().map(moved).collect()
    })
}

#[test]
fn values_are_those_published() {
    for (problem, start) in published() {
        assert!((value(&problem, &problem.start) - start).abs() < 1e-7, "{}", problem.name);
        assert!((value(&problem, &problem.minimiser) - problem.minimum).abs() < 1e-6);
        assert!(value(&problem, &[0.0]).is_nan());
    }
    assert!((value(&nonsmooth::maxquad(), &[1.0; 10]) - 5337.066429).abs() < 1e-6);
}

#[test]
fn subgradients_match_differences() {
    let random = nonsmooth::max_of_quadratics(6, 4, 1).unwrap();
    for problem in published().map(|(problem, _)| problem).iter().chain([&random]) {
        for mut x in points(problem, 1.0) {
            let mut slope = x.clone();
            let level = problem.evaluate(&x, &mut slope);
            for (index, slope) in slope.into_iter().enumerate() {
                let kept = x[index];
                x[index] += 1e-8;
                let difference = (value(problem, &x) - level) / 1e-8;
                assert!(
                    (difference - slope).abs() < 1e-5 * (10.0 + level.abs()),
                    "{}",
                    problem.name
                );
                x[index] = kept;
            }
        }
    }
}

#[test]
fn no_point_is_below_the_planted_minimum() {
    for seed in 0..50 {
        let problem = nonsmooth::max_of_quadratics(2, 1 + seed as usize % 6, seed).unwrap();
        assert_eq!(value(&problem, &problem.minimiser), problem.minimum);
        assert!(points(&problem, 1e-3).all(|x| value(&problem, &x) >= problem.minimum));
    }
}

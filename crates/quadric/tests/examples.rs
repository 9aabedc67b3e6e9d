//! The example models of the manual, against a search of a grid.

use quadric::{Options, Status};

const STEPS: usize = 60;

/// `complete` turns a point of the cube `[−reach, reach]³` into one of the model.
fn assert_grid_agrees(name: &str, reach: f64, complete: impl Fn([f64; 3]) -> [f64; 3]) {
    let (model, solution) = solved(&format!("{name}.lp"));

    let place = |digit: usize| reach * (2.0 * (digit % STEPS) as f64 / STEPS as f64 - 1.0);
    let grid = (0..STEPS.pow(3)).map(|k| complete([k, k / STEPS, k / STEPS / STEPS].map(place)));
    let sign = model.sense().sign();
    let values = grid.filter(|x| model.violation(x) <= 1e-12).map(|x| model.objective().value(&x));
    let least = values.map(|value| sign * value).fold(f64::INFINITY, f64::min);
    assert!(sign * solution.bound.unwrap() <= least, "{name}");
    assert!(least - sign * solution.objective.unwrap() <= 0.1 * least.abs(), "{name}");
}

#[test]
fn no_grid_point_beats_a_bound_and_one_comes_near() {
    assert_grid_agrees("cdt-step", 1.0, |step| step);
    assert_grid_agrees("worst-case-loss", 3.5, |factors| factors);
    assert_grid_agrees("quiet-site", 3.0, |[_, x, y]| {
        let villages = [(-2.0, 0.0), (2.0, 1.0), (0.0, -1.5)];
        let squares = villages.map(|(a, b)| (x - a) * (x - a) + (y - b) * (y - b));
        [squares.into_iter().fold(f64::INFINITY, f64::min), x, y]
    });
}

fn solved(file: &str) -> (quadric::Model, quadric::Solution) {
    let model =
        quadric::io::read(format!("{}/../../docs/examples/{file}", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    let solution = quadric::solve(&model, &Options::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    (model, solution)
}

#[test]
fn the_petersen_graph_has_a_cut_of_twelve_edges() {
    assert_eq!(solved("petersen.mc").1.objective, Some(12.0));
}

#[test]
fn no_three_assets_on_a_grid_beat_the_portfolio() {
    let (model, solution) = solved("few-assets.lp");
    let mut least = f64::INFINITY;
    for (choice, shares) in
        (0..6 * 6 * 6).flat_map(|choice| (0..STEPS * STEPS).map(move |shares| (choice, shares)))
    {
        let (first, second) =
            ((shares % STEPS + 1) as f64 / 100.0, (shares / STEPS + 1) as f64 / 100.0);
        let mut x = [0.0; 12];
        for (asset, share) in [choice % 6, choice / 6 % 6, choice / 36].into_iter().zip([
            first,
            second,
            1.0 - first - second,
        ]) {
            (x[asset], x[6 + asset]) = (x[asset] + share, 1.0);
        }
        if model.violation(&x) <= 1e-12 {
            least = least.min(model.objective().value(&x));
        }
    }
    assert!(
        solution.bound.unwrap() <= least && least <= 1.02 * solution.objective.unwrap(),
        "{least}"
    );
}

//! Locates a source from its distances to beacons, by the least squares of Beck, Stoica and Li
//! (2008); then times random problems with an indefinite constraint.

use std::time::Instant;

use ndarray::{Array1, Array2, array};
use quadric_trs::Error;
use quadric_trs::generalised::{Options, Quadratic, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn main() -> Result<(), Error> {
    locate()?;
    println!(
        "\n{:>5} {:>5} {:>10} {:>9} {:>14} {:>8}",
        "n", "", "case", "gap", "factorisations", "seconds"
    );
    for size in [10, 100, 1000] {
        time(size, "easy", 1.0)?;
        time(size, "hard", 0.0)?;
    }
    Ok(())
}

/// With `t = x² + y²`, each squared distance is linear in `(x, y, t)`.
fn locate() -> Result<(), Error> {
    let beacons = [(0.0, 0.0, 5.02), (10.0, 0.0, 8.03), (0.0, 10.0, 6.69), (10.0, 10.0, 9.25)];
    let rows = Array2::from(beacons.map(|(x, y, _)| [-2.0 * x, -2.0 * y, 1.0]).to_vec());
    let sides = Array1::from_iter(
        beacons.map(|(x, y, range): (f64, f64, f64)| range * range - x * x - y * y),
    );
    let gradient = -rows.t().dot(&sides);
    let misfit = Quadratic::new(&rows.t().dot(&rows), &gradient.to_vec(), 0.5 * sides.dot(&sides))?;
    let paraboloid =
        Quadratic::new(&Array2::from_diag(&array![2.0, 2.0, 0.0]), &[0.0, 0.0, -1.0], 0.0)?;

    let solution = solve(&misfit, &paraboloid, 0.0..=0.0, &Options::default())?;
    println!(
        "{:?}: misfit {:.6}, gap {:.1e}",
        solution.status,
        solution.objective,
        solution.duality_gap()
    );
    if let Some([x, y, _]) = solution.x.as_deref() {
        println!("the source is at ({x:.3}, {y:.3})");
    }
    Ok(())
}

/// `A + C` is definite, though neither is. With no slope, the problem is in the hard case.
fn time(size: usize, name: &str, slope: f64) -> Result<(), Error> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut symmetric = || {
        let matrix = Array2::from_shape_simple_fn((size, size), || rng.random_range(-1.0..1.0));
        (&matrix + &matrix.t()) / (size as f64).sqrt()
    };
    let bends = symmetric();
    let hessian = 0.25 * symmetric() + Array2::<f64>::eye(size) - &bends;
    let objective = Quadratic::new(&hessian, &vec![slope; size], 0.0)?;
    let constraint = Quadratic::new(&bends, &vec![0.0; size], 0.0)?;

    let started = Instant::now();
    let solution = solve(&objective, &constraint, ..=-1.0, &Options::default())?;
    let seconds = started.elapsed().as_secs_f64();
    let case = solution.case.map_or(String::new(), |case| format!("{case:?}"));
    let (gap, count) = (solution.duality_gap() / solution.objective.abs(), solution.factorisations);
    println!("{size:>5} {name:>5} {case:>10} {gap:>9.1e} {count:>14} {seconds:>8.4}");
    Ok(())
}

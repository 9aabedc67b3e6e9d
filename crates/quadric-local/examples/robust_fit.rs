//! Fits a decay `a·exp(−b·t)` to readings with outliers, under Cauchy's loss, which is not convex.

use ndarray::Array2;
use quadric_local::derivatives::{check_gradient, check_hessian};
use quadric_local::newton::minimise;
use quadric_local::smooth::{Error, Options, with_hessian};

/// Residuals well above this count as outliers.
const SCALE: f64 = 0.1;

/// `Σ ln(1 + (residual / SCALE)²)`, with its gradient and Hessian.
fn loss(readings: &[(f64, f64)], a: f64, b: f64) -> (f64, [f64; 2], Array2<f64>) {
    let (mut value, mut gradient, mut hessian) = (0.0, [0.0; 2], Array2::zeros((2, 2)));
    for &(time, reading) in readings {
        let decay = (-b * time).exp();
        let residual = a * decay - reading;
        let slopes = [decay, -a * time * decay];
        let bends = [[0.0, -time * decay], [-time * decay, a * time * time * decay]];
        let spread = SCALE * SCALE + residual * residual;
        let pull = 2.0 * residual / spread;
        value += (spread / (SCALE * SCALE)).ln();
        gradient = [0, 1].map(|i| gradient[i] + pull * slopes[i]);
        for ((i, j), entry) in hessian.indexed_iter_mut() {
            *entry += (2.0 / spread - pull * pull) * slopes[i] * slopes[j] + pull * bends[i][j];
        }
    }
    (value, gradient, hessian)
}

fn main() -> Result<(), Error> {
    let reading = |index: u32| {
        let time = 0.1 * f64::from(index);
        let error = if index % 7 == 3 { 4.0 } else { 0.02 * (37.0 * time).sin() };
        (time, 5.0 * (-0.8 * time).exp() + error)
    };
    let readings: Vec<(f64, f64)> = (0..50).map(reading).collect();
    let function = with_hessian(
        |x: &[f64], gradient: &mut [f64]| {
            let (value, slopes, _) = loss(&readings, x[0], x[1]);
            gradient.copy_from_slice(&slopes);
            value
        },
        |x| loss(&readings, x[0], x[1]).2,
    );

    let start = [3.0, 1.0];
    println!("gradient: {:?}", check_gradient(&function, &start)?.verdict);
    println!("Hessian: {:?}", check_hessian(&function, &start)?.verdict);
    let fit = minimise(&function, &start, &Options::default())?;
    println!("{:?} after {} iterations", fit.status, fit.iterations);
    println!("a = {:.3}, b = {:.3}; the readings were made with 5 and 0.8", fit.x[0], fit.x[1]);
    Ok(())
}

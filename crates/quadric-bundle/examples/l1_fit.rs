//! Fits a cubic to data with gross outliers, by least absolute deviations.

use quadric_bundle::{Ellipsoid, Options, minimise};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // 1 − 2t + 3t³ with a little noise, and every seventh reading far off.
    let reading = |index: u16| {
        let t = f64::from(index) / 100.0 - 1.0;
        let error = if index.is_multiple_of(7) { 50.0 } else { 0.01 * f64::from(index).sin() };
        ([1.0, t, t * t, t.powi(3)], 1.0 - 2.0 * t + 3.0 * t.powi(3) + error)
    };
    let readings: Vec<_> = (0..200).map(reading).collect();

    let deviation = |coefficients: &[f64], slope: &mut [f64]| {
        slope.fill(0.0);
        let mut total = 0.0;
        for (powers, value) in &readings {
            let residual = powers.iter().zip(coefficients).map(|(p, c)| p * c).sum::<f64>() - value;
            slope.iter_mut().zip(powers).for_each(|(slope, p)| *slope += residual.signum() * p);
            total += residual.abs();
        }
        total
    };
    let fit = minimise(&deviation, &Ellipsoid::ball(&[0.0; 4], 100.0)?, &Options::default())?;
    println!("{:?} after {} calls: coefficients {:.2?}", fit.status, fit.calls, fit.x);
    println!("total deviation {:.4}, lower bound {:.4?}", fit.objective, fit.bound);
    Ok(())
}

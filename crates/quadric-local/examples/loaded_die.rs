//! The distribution of most entropy for a die whose mean is 4.5 and whose variance is at most 1.5,
//! if two throws are alike at most 23.2% of the time.

use ndarray::{Array1, Array2};
use quadric_local::barrier::{Problem, minimise};
use quadric_local::smooth::{Error, Options, with_hessian};

const FACES: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
const MEAN: f64 = 4.5;

fn main() -> Result<(), Error> {
    // The logarithm is safe: the objective is called only strictly inside the bounds.
    let negative_entropy = with_hessian(
        |p: &[f64], gradient: &mut [f64]| {
            gradient.iter_mut().zip(p).for_each(|(slope, p)| *slope = 1.0 + p.ln());
            p.iter().map(|p| p * p.ln()).sum::<f64>()
        },
        |p| Array2::from_diag(&p.iter().map(|p| p.recip()).collect::<Array1<f64>>()),
    );
    let doubles = with_hessian(
        |p: &[f64], gradient: &mut [f64]| {
            gradient.iter_mut().zip(p).for_each(|(slope, p)| *slope = 2.0 * p);
            p.iter().map(|p| p * p).sum::<f64>()
        },
        |_| Array2::eye(6) * 2.0,
    );
    let problem = (0..6)
        .fold(Problem::new(6, negative_entropy), |problem, face| problem.with_bounds(face, 0.0..))
        .with_linear(&[1.0; 6], 1.0)
        .with_linear(&FACES, MEAN)
        .with_linear(&FACES.map(|face| (face - MEAN).powi(2)), ..=1.5)
        .with_nonlinear(doubles, ..=0.232);

    let die = minimise(&problem, &[0.0; 6], &Options::default())?;
    println!("{:?} after {} iterations", die.status, die.iterations);
    println!("probabilities {:.4?}", die.x);
    println!("entropy gained for each unit of variance allowed: {:.4}", die.row_multipliers[2]);
    println!("and for each unit of the chance of a double: {:.4}", die.row_multipliers[3]);
    Ok(())
}

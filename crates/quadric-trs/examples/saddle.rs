//! Steps away from a saddle of a chain of 10,000 springs, whose Hessian is never formed.

use quadric_linop::FromFn;
use quadric_trs::{Error, Matrix, Options, Subproblem};

const SIZE: usize = 10_000;

fn main() -> Result<(), Error> {
    // Every mass is tied to its neighbours and to the ground, and the first is pushed away from it.
    let hessian = FromFn::new(SIZE, |x: &[f64], image: &mut [f64]| {
        for (i, image) in image.iter_mut().enumerate() {
            let neighbours =
                x.get(i.wrapping_sub(1)).unwrap_or(&0.0) + x.get(i + 1).unwrap_or(&0.0);
            *image = if i == 0 { -2.0 } else { 3.0 } * x[i] - neighbours;
        }
    });
    // A load at the far end says nothing of that instability, so large radii are the hard case.
    let mut gradient = vec![0.0; SIZE];
    gradient[SIZE - 1] = 1.0;

    let mut subproblem = Subproblem::new(Matrix::operator(hessian), &gradient)?;
    for radius in [4.0, 1.0, 0.1] {
        let step = subproblem.solve(radius, &Options::default())?;
        let (status, case, products) = (step.status, step.case, step.work.products);
        println!("radius {radius}: {status}, {case}, {:.9}, {products} products", step.objective);
    }
    Ok(())
}

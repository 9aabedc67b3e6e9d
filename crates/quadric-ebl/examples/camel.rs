//! Proves the minimum of the six-hump camel function, which has six local minima, on a box.

use quadric_convex::{Bounds, Intersection};
use quadric_ebl::{Ebl, Error, Problem};
use quadric_ellipsoid::Ellipsoid;
use quadric_model::Options;

fn camel(point: &[f64], slope: &mut [f64]) -> f64 {
    let (x, y) = (point[0], point[1]);
    slope[0] = 8.0 * x - 8.4 * x.powi(3) + 2.0 * x.powi(5) + y;
    slope[1] = x - 8.0 * y + 16.0 * y.powi(3);
    4.0 * x * x - 2.1 * x.powi(4) + x.powi(6) / 3.0 + x * y - 4.0 * y * y + 4.0 * y.powi(4)
}

fn main() -> Result<(), Error> {
    // The Hessian's diagonal is at least −8 and its other entry is 1, so no eigenvalue is below −9.
    let sigma = 4.5;
    let (lower, upper) = ([-3.0, -2.0], [3.0, 2.0]);
    let problem = Problem::new(&camel, sigma, Ellipsoid::around_box(&lower, &upper)?)?
        .with_region(Intersection::within(Bounds::new(&lower, &upper)?))?;
    let solution = Ebl::new().minimise(&problem, &Options::default())?;
    println!("{} after {} nodes", solution.status, solution.nodes);
    if let (Some(x), Some(value), Some(bound)) = (solution.x, solution.objective, solution.bound) {
        println!("f({x:.5?}) = {value:.6}, and no point is below {bound:.6}");
    }
    Ok(())
}

//! Minimises over two ellipses and a box, projects onto them, and proves a third one out of reach.

use ndarray::array;
use quadric_convex::{
    Bounds, ConvexSet, Error, Intersection, Options, Projection, Quadratic, QuadraticSolver, Status,
};
use quadric_core::Limits;

fn main() -> Result<(), Error> {
    let wide = Quadratic::ellipsoid(&array![[0.25, 0.0], [0.0, 1.0]], &[0.0, 0.0])?;
    let tall = Quadratic::ellipsoid(&array![[1.0, 0.3], [0.3, 0.25]], &[0.5, 0.0])?;
    let region =
        Intersection::within(Bounds::new(&[-0.5, -0.5], &[2.0, 2.0])?).with(wide)?.with(tall)?;
    let (options, budget) = (Options::default(), Limits::default().start());

    let objective = Quadratic::new(&array![[1.0, 1.0], [1.0, 1.0]], &[-9.0, -8.0], 0.0)?;
    let found = QuadraticSolver::new(objective, region.clone())?.minimise(
        &[5.0, 5.0],
        &options,
        &budget,
    )?;
    println!("{} at {:.6?} after {} iterations", found.status, found.x, found.iterations);
    println!("multipliers {:.6?}", found.multipliers);

    let mut x = [-3.0, 3.0];
    Projection::new(region.clone())?.project(&mut x)?;
    println!("the nearest point to (-3, 3) is {x:.6?}");

    let distant = Quadratic::ellipsoid(&array![[1.0, 0.0], [0.0, 1.0]], &[0.0, 3.0])?;
    let search = region.with(distant)?.find_point(&x, &budget)?;
    if let Status::Infeasible(conflict) = search.status {
        let (weights, margin) = (search.multipliers, conflict.margin);
        println!("with weights {weights:.3?}, three ellipses sum to at least {margin:.3}");
    }
    Ok(())
}

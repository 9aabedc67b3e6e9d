//! Finds a point that satisfies linear inequalities, or shows that a box holds none, by cutting
//! with a violated row until the centre satisfies them all.

use quadric_ellipsoid::{Cut, Ellipsoid, Error};

fn search(rows: &[([f64; 2], f64)]) -> Result<(), Error> {
    let mut region = Ellipsoid::around_box(&[-100.0; 2], &[100.0; 2])?;
    for cuts in 0..1000 {
        let x = region.centre();
        let Some((normal, bound)) = rows.iter().find(|(a, b)| a[0] * x[0] + a[1] * x[1] > *b)
        else {
            println!("{x:.3?} is feasible, after {cuts} cuts");
            return Ok(());
        };
        if region.cut(normal, *bound)? == Cut::Empty {
            println!("no point of the box is feasible, after {cuts} cuts");
            return Ok(());
        }
    }
    println!("the feasible points fill an area below {:e}", region.log_volume().exp());
    Ok(())
}

fn main() -> Result<(), Error> {
    // x ≥ 3, y ≥ 4, and x + y at most 7.1 and then 6.9.
    search(&[([-1.0, 0.0], -3.0), ([0.0, -1.0], -4.0), ([1.0, 1.0], 7.1)])?;
    search(&[([-1.0, 0.0], -3.0), ([0.0, -1.0], -4.0), ([1.0, 1.0], 6.9)])
}

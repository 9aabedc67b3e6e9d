//! The lowest notes of a square drum, from its stencil alone. Most of them come in pairs.

use quadric_eigen::{Error, FromFn, Options, Which, lanczos};

const SIDE: usize = 60;

fn main() -> Result<(), Error> {
    let laplacian = FromFn::new(SIDE * SIDE, |x: &[f64], y: &mut [f64]| {
        // Beyond the rim the skin does not move.
        let height = |i: usize, j: usize| if i < SIDE && j < SIDE { x[i * SIDE + j] } else { 0.0 };
        for (node, y) in y.iter_mut().enumerate() {
            let (i, j) = (node / SIDE, node % SIDE);
            let vertical = height(i.wrapping_sub(1), j) + height(i + 1, j);
            let horizontal = height(i, j.wrapping_sub(1)) + height(i, j + 1);
            *y = 4.0 * x[node] - vertical - horizontal;
        }
    });
    let found = lanczos(&laplacian, 6, Which::Smallest, &Options::default())?;
    println!("{} after {} products", found.status, found.products);
    for (value, residual) in found.values.iter().zip(&found.residuals) {
        let pitch = (value / found.values[0]).sqrt();
        println!("{pitch:.4} times the fundamental, residual {residual:.0e}");
    }
    Ok(())
}

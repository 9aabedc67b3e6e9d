//! Bounds a 0-1 knapsack problem with three capacities, by minimising its Lagrangian dual.

use quadric_bundle::{Ellipsoid, Options, minimise};

/// The profit of each item, and what it uses of each capacity.
const ITEMS: [(f64, [f64; 3]); 8] = [
    (10.0, [4.0, 2.0, 5.0]),
    (13.0, [6.0, 5.0, 1.0]),
    (7.0, [1.0, 4.0, 3.0]),
    (8.0, [3.0, 3.0, 3.0]),
    (15.0, [5.0, 7.0, 6.0]),
    (4.0, [2.0, 1.0, 1.0]),
    (9.0, [2.0, 6.0, 2.0]),
    (11.0, [5.0, 1.0, 7.0]),
];
const CAPACITIES: [f64; 3] = [14.0, 15.0, 13.0];
/// Prices may not be negative. This penalty exceeds any slope, so it is exact.
const PENALTY: f64 = 30.0;

/// The best profit when capacity can be bought and sold at these prices.
fn dual(prices: &[f64], slope: &mut [f64]) -> f64 {
    let cost = |uses: &[f64; 3]| uses.iter().zip(prices).map(|(u, price)| u * price).sum::<f64>();
    let mut value = cost(&CAPACITIES);
    slope.copy_from_slice(&CAPACITIES);
    for (profit, uses) in ITEMS.iter().filter(|(profit, uses)| *profit > cost(uses)) {
        value += profit - cost(uses);
        slope.iter_mut().zip(uses).for_each(|(slope, used)| *slope -= used);
    }
    for (price, slope) in prices.iter().zip(slope).filter(|(price, _)| **price < 0.0) {
        value -= PENALTY * price;
        *slope -= PENALTY;
    }
    value
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let region = Ellipsoid::around_box(&[0.0; 3], &[10.0; 3])?;
    let solution = minimise(&dual, &region, &Options::default())?;
    println!("{:?} after {} calls: prices {:.3?}", solution.status, solution.calls, solution.x);
    println!("no choice of items earns more than {:.3}", solution.objective);
    Ok(())
}

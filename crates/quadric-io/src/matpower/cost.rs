//! The rows of `mpc.gencost`.

use super::table::Record;
use crate::Error;

const MODEL: usize = 1;
const COUNT: usize = 4;
const PIECEWISE_LINEAR: f64 = 1.0;
const POLYNOMIAL: f64 = 2.0;

/// The coefficients of 1, `x` and `x²`, for an output `x` in units of `base`.
pub fn polynomial(record: Record, base: f64) -> Result<[f64; 3], Error> {
    match record.get(MODEL) {
        POLYNOMIAL => {}
        PIECEWISE_LINEAR => {
            return Err(record.error("piecewise linear costs are not supported; fit a quadratic"));
        }
        model => return Err(record.error(format!("the cost model is {model}, and must be 2"))),
    }
    let (count, given) = (record.get(COUNT), &record.values[COUNT..]);
    if count.fract() != 0.0 || !(0.0..=given.len() as f64).contains(&count) {
        let room = given.len();
        return Err(record.error(format!("the cost names {count} coefficients, and has {room}")));
    }
    // The file has the highest power first.
    let rising = || given[..count as usize].iter().rev().copied();
    let powers = rising().enumerate().filter(|term| term.1 != 0.0).map(|term| term.0);
    if let Some(degree) = powers.max().filter(|&degree| degree > 2) {
        let cause = format!("costs of degree {degree} are not supported; the most is 2");
        return Err(record.error(cause));
    }
    let [constant, slope, square] = [0, 1, 2].map(|power| rising().nth(power).unwrap_or(0.0));
    record.finite("cost", [constant, slope * base, square * base * base])
}

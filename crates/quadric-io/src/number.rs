//! Numbers as the formats spell them.

use std::fmt;

use crate::Error;
use crate::text::quote;

/// By custom, a limit of this size or more is no limit in LP and MPS.
pub const INFINITE: f64 = 1e20;
pub const COMMA_ADVICE: &str = "write a decimal point, and no thousands separator";

/// A number or an infinity, but never NaN.
pub fn parse(word: &str) -> Result<f64, String> {
    // Fortran writes the exponent of a double with a D, and word processors have their own minus.
    let respelt = |_| word.replace(['d', 'D'], "e").replace('−', "-").parse();
    match word.parse::<f64>().or_else(respelt) {
        Ok(value) if !value.is_nan() => Ok(value),
        Ok(_) => Err(format!("the value {} is not finite", quote(word))),
        Err(_) if word.contains(',') && word.replace([',', '.'], "").parse::<f64>().is_ok() => {
            Err(format!("{} is not a number, as it has a comma; {COMMA_ADVICE}", quote(word)))
        }
        Err(_) => Err(format!("{} is not a number such as -1.5e3", quote(word))),
    }
}

/// `value`, or an infinity if it reaches the size that stands for one.
pub fn saturate(value: f64, infinite: f64) -> f64 {
    if value.abs() < infinite { value } else { f64::INFINITY.copysign(value) }
}

/// The formats state most products at twice their value.
pub fn doubled(coefficient: f64) -> Result<f64, Error> {
    let too_large = || Error::new(format!("the coefficient {coefficient:e} is too large to write"));
    Some(2.0 * coefficient).filter(|double| double.is_finite()).ok_or_else(too_large)
}

/// Prints the shortest text that reads back as the same number.
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            0.0 => formatter.write_str("0"),
            value if (1e-4..1e16).contains(&value.abs()) => write!(formatter, "{value}"),
            value => write!(formatter, "{value:e}"),
        }
    }
}

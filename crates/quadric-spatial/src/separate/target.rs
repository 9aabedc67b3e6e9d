use crate::domain::Domain;
use crate::scales::Scales;

/// A violation below this share of its terms is the simplex method's own tolerance.
pub(super) const MIN_VIOLATION: f64 = 1e-8;

/// A point that is to be cut off.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub x: &'a [f64],
    pub domain: &'a Domain<'a>,
    pub scales: &'a Scales,
}

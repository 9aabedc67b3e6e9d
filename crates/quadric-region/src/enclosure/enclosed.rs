use quadric_linop::vector::norm;

use super::convex::{Plane, shortened};
use super::entry::Entry;
use super::reduced::Reduced;

/// A program whose feasible points all have `1 + ‖z‖² ≤ trace_bound`.
pub struct Enclosed {
    pub reduced: Reduced,
    pub trace_bound: f64,
    pub entry: Entry,
}

impl Enclosed {
    /// The plane where the ball ends, along a `direction` of length 1.
    pub fn support_plane(&self, direction: &[f64]) -> Plane {
        let room = self.trace_bound - 1.0;
        let contact: Vec<f64> =
            direction.iter().map(|entry| shortened(room.sqrt() * entry)).collect();
        let (length, quadric) = (norm(&contact), self.reduced.quadrics.len());
        let level = 0.5 * (room / length + length) * (1.0 + 4.0 * f64::EPSILON);
        let form = [level].into_iter().chain(contact.iter().map(|entry| -entry / length)).collect();
        Plane { form, quadric, contact, scale: 0.5 / length }
    }
}

//! Small operations on vectors.

use quadric_linop::vector::{add_scaled, dot, norm};

/// Scales `vector` to length 1, unless it is zero, and returns the length that it had.
pub fn normalise(vector: &mut [f64]) -> f64 {
    let length = norm(vector);
    if length > 0.0 {
        vector.iter_mut().for_each(|entry| *entry /= length);
    }
    length
}

/// Makes `vector` orthogonal to the unit vector `direction`.
pub fn remove_part(vector: &mut [f64], direction: &[f64]) {
    add_scaled(vector, -dot(direction, vector), direction);
}

/// The compensated sum of Kahan (1965), so that a million terms lose no more digits than ten.
pub fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    let add = |(total, excess): (f64, f64), term: f64| {
        let next = total + (term - excess);
        (next, (next - total) - (term - excess))
    };
    terms.fold((0.0, 0.0), add).0
}

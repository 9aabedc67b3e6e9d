//! Which two spins to make equal in one child, and opposite in the other.

use crate::descent::Descent;
use crate::spin::Spin;

/// Floors under the two factors of a score, so that each still counts where the other is zero.
const MIN_WEIGHT: f32 = 1e-3;
const MIN_LOOSENESS: f32 = 1e-4;

/// The spin with the largest multiplier, and a weighty one that is far from tied to it. Tying ever more
/// spins to one makes the relaxation tight about that. Under rows it is the constant, since a row forces
/// nothing until some of its variables are fixed.
pub(crate) fn choose(Descent { vectors, multipliers, .. }: &Descent, has_rows: bool) -> [Spin; 2] {
    let best = |score: &dyn Fn(usize) -> f32| {
        (0..multipliers.len()).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0)
    };
    let hub = if has_rows { 0 } else { best(&|spin| -multipliers[spin]) };
    let other = best(&|spin| {
        let looseness = 1.0 - vectors.row(hub).dot(&vectors.row(spin)).abs();
        if spin == hub {
            -1.0
        } else {
            multipliers[spin].abs().max(MIN_WEIGHT) * looseness.max(MIN_LOOSENESS)
        }
    });
    [hub, other].map(|index| Spin::new(index, false))
}

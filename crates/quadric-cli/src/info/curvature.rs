//! Whether a quadratic is convex, in memory that follows its terms and not its variables.

use quadric::Quadratic;
use quadric_factor::{Error, SparseCholesky};
use sprs::TriMat;

/// With a unit diagonal, an eigenvalue this little below zero is put down to rounding in the data.
const ROUNDING: f64 = 1e-10;
/// A few seconds' work, and a dense matrix of some 6000 rows.
const MAX_OPERATIONS: f64 = 1e11;
/// A factor of under a gigabyte.
const MAX_ENTRIES: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    Linear,
    Convex,
    Concave,
    Indefinite,
    /// Only a factorisation could tell, and that would cost too much.
    Undecided,
}

impl Curvature {
    pub fn of(function: &Quadratic) -> Self {
        let squares = function.products().filter(|&(i, j, _)| i == j);
        let squares: Vec<(usize, f64)> = squares.map(|(i, _, value)| (i, value)).collect();
        let Some(sign) = squares.first().map(|square| square.1.signum()) else {
            return if function.is_affine() { Self::Linear } else { Self::Indefinite };
        };
        let semidefinite = match correlations(function, &squares, sign) {
            Some(entries) => is_semidefinite(squares.len(), &entries),
            None => Some(false),
        };
        match semidefinite {
            Some(true) if sign > 0.0 => Self::Convex,
            Some(true) => Self::Concave,
            Some(false) => Self::Indefinite,
            None => Self::Undecided,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Convex => "convex",
            Self::Concave => "concave",
            Self::Indefinite => "indefinite",
            Self::Undecided => "undecided",
        }
    }
}

/// The upper triangle of `sign` times the Hessian, scaled to a unit diagonal so that the units of
/// the variables do not matter. `None` if a minor of order 1 or 2 is negative already.
fn correlations(
    function: &Quadratic,
    squares: &[(usize, f64)],
    sign: f64,
) -> Option<Vec<(usize, usize, f64)>> {
    squares.iter().all(|square| square.1.signum() == sign).then_some(())?;
    let place = |variable| squares.binary_search_by_key(&variable, |square| square.0).ok();
    let root = |place: usize| squares[place].1.abs().sqrt();
    let entry = |(i, j, coefficient): (_, _, f64)| {
        let (i, j) = (place(i)?, place(j)?);
        let value = 0.5 * sign * coefficient / root(i) / root(j);
        (value.abs() <= 1.0 + ROUNDING).then_some((i, j, value))
    };
    function.products().filter(|&(i, j, _)| i != j).map(entry).collect()
}

/// For the matrix with a unit diagonal and these `entries` above it.
fn is_semidefinite(size: usize, entries: &[(usize, usize, f64)]) -> Option<bool> {
    let mut radii = vec![0.0; size];
    entries
        .iter()
        .for_each(|&(i, j, value)| [i, j].into_iter().for_each(|k| radii[k] += value.abs()));
    // Gershgorin's discs settle most sparse cases.
    if radii.iter().all(|&radius| radius <= 1.0 + ROUNDING) {
        return Some(true);
    }
    let mut matrix = TriMat::new((size, size));
    entries.iter().for_each(|&(i, j, value)| matrix.add_triplet(i, j, value));
    let mut cholesky = SparseCholesky::new(matrix.to_csr().view()).ok()?;
    if cholesky.predicted_work() > MAX_OPERATIONS || cholesky.predicted_entries() > MAX_ENTRIES {
        return None;
    }
    match cholesky.factor_shifted(1.0 + ROUNDING) {
        Ok(()) => Some(true),
        Err(Error::NotDefinite) => Some(false),
        Err(_) => None,
    }
}

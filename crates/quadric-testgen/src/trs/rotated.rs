//! Small dense problems: a chosen spectrum under a random rotation.

use ndarray::{Array2, aview1};
use quadric_factor::{multiply, symmetrise};
use sprs::CsMat;

use super::diagonal::Diagonal;
use super::{Case, Problem};
use crate::random::Random;
use crate::vector::{normalise, remove_part};
use crate::{Error, check_range};

/// A rotation takes cubic time, and minutes beyond this size.
const MAX_DENSE: usize = 4096;

/// The kinds of [`dense`] problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// [`Case::Easy`]. One in four is definite, and may have its answer inside the ball.
    Easy,
    /// [`Case::Hard1`], with a simple negative lowest eigenvalue.
    Hard1,
    /// [`Case::Hard2`], likewise.
    Hard2,
    /// [`Case::NearlyHard`], likewise.
    NearlyHard,
    /// Semidefinite with one or more zero eigenvalues, in any case.
    Singular,
    /// Indefinite with a multiple lowest eigenvalue and others in pairs, in any case.
    Repeated,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::Easy, Self::Hard1, Self::Hard2, Self::NearlyHard, Self::Singular, Self::Repeated];
}

/// A dense problem of size 2 or more, with eigenvalues of size 1; otherwise as [`with_spectrum`].
pub fn dense(size: usize, kind: Kind, seed: u64) -> Result<Problem, Error> {
    check_range("the size", size, 2, MAX_DENSE)?;
    let mut random = Random::new(seed);
    let any = [Case::Easy, Case::Hard1, Case::Hard2, Case::NearlyHard][random.index(0..4)];
    let (negative, several) = (random.uniform(-2.0, -0.1), random.index(0..size.div_ceil(3)));
    let (lowest, multiplicity, case) = match kind {
        Kind::Easy if random.chance(0.25) => (-negative, 1, Case::Easy),
        Kind::Easy => (negative, 1, Case::Easy),
        Kind::Hard1 => (negative, 1, Case::Hard1),
        Kind::Hard2 => (negative, 1, Case::Hard2),
        Kind::NearlyHard => (negative, 1, Case::NearlyHard),
        Kind::Singular => (0.0, 1 + several, any),
        Kind::Repeated => (negative, 2 + several, if size == 2 { Case::Easy } else { any }),
    };
    let mut values = random.uniforms(size, lowest + 0.01, lowest + 4.0);
    if kind == Kind::Repeated {
        values.chunks_exact_mut(2).for_each(|pair| pair[1] = pair[0]);
    }
    values[..multiplicity].fill(lowest);
    rotate(values, case, &mut random)
}

/// A dense problem with these `eigenvalues`, and eigenvectors drawn uniformly.
///
/// The gradient has length 1 before the case takes its part out, and the noise of a nearly hard
/// one has a length from 1e-14 to 1e-2. The radius is from 1.02 to 10 times beyond that at which
/// hard case 2 begins, on the side that `case` asks for; in the easy case, from 0.03 to 30.
pub fn with_spectrum(eigenvalues: &[f64], case: Case, seed: u64) -> Result<Problem, Error> {
    check_range("the number of eigenvalues", eigenvalues.len(), 1, MAX_DENSE)?;
    if !eigenvalues.iter().all(|value| value.is_finite()) {
        return Err(Error::Spectrum("hold a NaN or an infinity"));
    }
    rotate(eigenvalues.to_vec(), case, &mut Random::new(seed))
}

fn rotate(values: Vec<f64>, case: Case, random: &mut Random) -> Result<Problem, Error> {
    let size = values.len();
    let rotation = rotation(size, random);
    let mut hessian = Array2::zeros((size, size));
    multiply(&mut hessian, &(&rotation * &aview1(&values)), &rotation.t())?;
    symmetrise(&mut hessian)?;

    let mut diagonal = Diagonal::new(values, random.direction(size));
    diagonal.shape(case, random.magnitude(-14.0, -2.0), random)?;
    let radius = match case {
        Case::Easy => random.magnitude(-1.5, 1.5),
        _ => diagonal.radius(case, random.magnitude(0.01, 1.0)),
    };
    diagonal.into_problem(CsMat::csr_from_dense(hessian.view(), 0.0), radius, |vector| {
        Ok(rotation.dot(&aview1(vector)).to_vec())
    })
}

/// Random directions, each made orthogonal to those before it; twice is enough.
fn rotation(size: usize, random: &mut Random) -> Array2<f64> {
    let mut columns: Vec<Vec<f64>> = Vec::with_capacity(size);
    for _ in 0..size {
        let mut column = random.direction(size);
        for earlier in columns.iter().chain(&columns) {
            remove_part(&mut column, earlier);
        }
        normalise(&mut column);
        columns.push(column);
    }
    Array2::from_shape_fn((size, size), |(row, column)| columns[column][row])
}

//! Convex rows, and their tangent planes.

use ndarray::Array2;
use quadric_factor::Cholesky;
use quadric_linop::vector::{add_scaled, dot, norm, scale};

use super::matrix::{curvature, lift, size, slope, times};

/// A row counts as convex if its eigenvalues are above minus this share of the largest.
const FLATNESS: f64 = 1e-13;
/// Gives a paraboloid or a cylinder a centre, far inside but not so far that digits are lost.
const CENTRING: f64 = 1e-7;

/// A form that is not negative on a convex set: `scale` times the tangent of a quadric at `contact`.
#[derive(Debug, PartialEq)]
pub struct Plane {
    pub form: Vec<f64>,
    pub quadric: usize,
    pub contact: Vec<f64>,
    pub scale: f64,
}

/// A plane may touch anywhere, and a contact in single precision halves a certificate.
pub(super) fn shortened(entry: f64) -> f64 {
    f64::from(entry as f32)
}

/// A row `y'Ay ≤ 0` with a positive semidefinite Hessian.
pub struct ConvexRow {
    /// Its place among the program's rows, and among the quadrics.
    pub index: usize,
    pub quadric: usize,
    pub matrix: Array2<f64>,
    pub is_definite: bool,
    /// The lifted minimiser, and its image under the matrix.
    centre: Vec<f64>,
    centre_image: Vec<f64>,
    /// How far below zero an eigenvalue may lie.
    concavity: f64,
}

impl ConvexRow {
    pub fn new(index: usize, quadric: usize, matrix: Array2<f64>) -> Option<Self> {
        let bend = curvature(&matrix);
        let (mut cholesky, length) = (Cholesky::new(bend.nrows()), size(bend));
        let is_definite = cholesky.factor_shifted(&bend, -FLATNESS * length).is_ok();
        if is_definite {
            cholesky.factor(&bend).ok()?;
        } else {
            cholesky.factor_shifted(&bend, FLATNESS * length).ok()?;
            cholesky.factor_shifted(&bend, CENTRING * length).ok()?;
        }
        let mut centre = slope(&matrix);
        cholesky.solve(&mut centre).ok()?;
        scale(&mut centre, -1.0);
        let centre = lift(&centre);
        let concavity = if is_definite { 0.0 } else { 2.0 * FLATNESS * length };
        Some(Self {
            index,
            quadric,
            centre_image: times(&matrix, &centre),
            matrix,
            is_definite,
            centre,
            concavity,
        })
    }

    /// How far below zero the row is at its centre.
    pub fn depth(&self) -> f64 {
        -dot(&self.centre, &self.centre_image)
    }

    /// A form that is not negative where the row holds and `‖z‖ ≤ radius`, and is negative at
    /// the lifted `point`, whose `image` under the matrix is given. `None` if the row holds there.
    pub fn tangent(&self, point: &[f64], image: &[f64], radius: f64) -> Option<Plane> {
        let outside = dot(point, image);
        if outside <= 0.0 {
            return None;
        }
        // The plane touches where the way to the centre crosses the boundary. By convexity it is
        // valid wherever it touches, so an inexact crossing costs only strength.
        let (mixed, inside) = (dot(&self.centre, image), -self.depth());
        let root = (mixed * mixed - outside * inside).max(0.0).sqrt();
        let share =
            Some(outside / (outside - mixed + root)).filter(|share| (0.0..1.0).contains(share));
        let mut contact = point.to_vec();
        scale(&mut contact, 1.0 - share.unwrap_or(0.0));
        add_scaled(&mut contact, share.unwrap_or(0.0), &self.centre);
        contact.iter_mut().for_each(|entry| *entry = shortened(*entry));
        contact[0] = 1.0;

        let mut plane = times(&self.matrix, &contact);
        let (value, distance) = (dot(&plane, &contact), norm(&contact) + radius);
        scale(&mut plane, -2.0);
        plane[0] += value + (self.concavity + 4.0 * f64::EPSILON) * distance * distance;
        let steepness = norm(&plane[1..]).max(f64::EPSILON * plane[0].abs());
        scale(&mut plane, steepness.recip());
        contact.remove(0);
        let plane = Plane { form: plane, quadric: self.quadric, contact, scale: steepness.recip() };
        steepness.is_normal().then_some(plane)
    }
}

//! Planes as the ellipsoid sees them, in the coordinates where it is the unit ball (6.1).
//!
//! Cuts carry a view along in O(n) for each plane. It is drawn afresh from the bundle after each
//! round of cuts, so that their rounding neither builds up nor reaches the bound.

use quadric_ellipsoid::{Cut, Ellipsoid};
use quadric_linop::vector::norm;

use crate::Status;
use crate::plane::{Plane, ROUNDING};
use crate::solution::stalled;

pub struct View {
    size: usize,
    /// The whitened gradients, end to end.
    pub slopes: Vec<f64>,
    /// The heights at the centre, above the current value: Kiwiel's −ᾱ.
    pub heights: Vec<f64>,
    normal: Vec<f64>,
}

impl View {
    pub fn new(size: usize) -> Self {
        Self { size, slopes: Vec::new(), heights: Vec::new(), normal: vec![0.0; size] }
    }

    pub fn truncate(&mut self, planes: usize) {
        self.slopes.truncate(planes * self.size);
        self.heights.truncate(planes);
    }

    /// Appends a plane that is written about the point `x`.
    pub fn push(&mut self, plane: &Plane, x: &[f64], region: &Ellipsoid) -> Result<(), Status> {
        let centre = region.centre();
        let (rise, terms) = plane.rise(x, centre);
        // The centre is rounded at each cut, so no cut may claim to be finer than that.
        let grain: f64 = plane.gradient.iter().zip(centre).map(|(g, c)| (g * c).abs()).sum();
        let height = rise - plane.shortfall() - ROUNDING * (terms + grain);
        region.whiten(&plane.gradient, &mut self.normal).map_err(stalled)?;
        self.slopes.extend(&self.normal);
        self.heights.push(height);
        if (height + norm(&self.normal)).is_finite() { Ok(()) } else { Err(Status::Stalled) }
    }

    /// How far a plane falls from the centre to the boundary.
    pub fn width(&self, plane: usize) -> f64 {
        norm(&self.slopes[plane * self.size..][..self.size])
    }

    /// How far the centre is beyond the level set of a plane, in radii: Kiwiel's ω. Never NaN.
    pub fn depth(&self, plane: usize) -> f64 {
        (self.heights[plane] / self.width(plane)).max(f64::NEG_INFINITY)
    }

    /// The most that the function can fall within the ellipsoid, by one plane: (2.18) and (5.1).
    pub fn fall(&self, plane: usize) -> f64 {
        self.width(plane) - self.heights[plane]
    }

    /// The same, by the best of the planes.
    pub fn gap(&self) -> f64 {
        (0..self.heights.len()).map(|plane| self.fall(plane)).fold(f64::INFINITY, f64::min)
    }

    /// Cuts off the part of `region` where a plane is above the current value.
    pub fn cut(&mut self, plane: usize, region: &mut Ellipsoid) -> Result<(), Status> {
        self.normal.copy_from_slice(&self.slopes[plane * self.size..][..self.size]);
        let bound = -self.heights[plane];
        match region.cut_whitened(&self.normal, bound, &mut self.slopes, &mut self.heights) {
            Ok(Cut::Shrunk) => Ok(()),
            _ => Err(Status::Stalled),
        }
    }
}

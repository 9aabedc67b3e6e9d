//! The constraints on `W`, and the nearest point that meets them by the method of Hildreth (1957):
//! each constraint in turn takes the multiplier that makes it hold.

use quadric_linop::vector::{add_scaled, dot};

use super::axes::Axes;
use super::packed;
use crate::relaxation::Cut;
use crate::{Error, Relaxation};

/// `normal'W + constant`, which must be zero or, if `floor` is 0, not negative.
struct Face<N> {
    /// Its place in the order of [`Constraints`](crate::constraints::Constraints).
    number: usize,
    normal: N,
    constant: f64,
    /// The least multiplier allowed.
    floor: f64,
    /// `1 / ‖normal‖²`.
    inverse_square_norm: f64,
}

trait Normal {
    fn dot(&self, point: &[f64]) -> f64;
    fn add_to(&self, point: &mut [f64], factor: f64);
}

impl Normal for Vec<f64> {
    fn dot(&self, point: &[f64]) -> f64 {
        dot(self, point)
    }

    fn add_to(&self, point: &mut [f64], factor: f64) {
        if factor != 0.0 {
            add_scaled(point, factor, self);
        }
    }
}

/// A fixed width and no test for zero leave the sweep without branches to mispredict.
impl<const WIDTH: usize> Normal for [(usize, f64); WIDTH] {
    #[inline(always)]
    fn dot(&self, point: &[f64]) -> f64 {
        self.iter().map(|&(place, entry)| entry * point[place]).sum()
    }

    #[inline(always)]
    fn add_to(&self, point: &mut [f64], factor: f64) {
        self.iter().for_each(|&(place, entry)| point[place] += factor * entry);
    }
}

#[derive(Default)]
pub(super) struct Polyhedron {
    dense: Vec<Face<Vec<f64>>>,
    /// A product of two forms touches three entries, and a triangle six.
    narrow: Vec<Face<[(usize, f64); 3]>>,
    wide: Vec<Face<[(usize, f64); 6]>>,
    /// Each constraint's coefficient of `Y₀₀`. Taken as a constant, it couples no constraints.
    absorbed: Vec<f64>,
}

impl Polyhedron {
    pub fn new(relaxation: &Relaxation, axes: &Axes) -> Result<Self, Error> {
        let (program, length) = (relaxation.program, packed::length(axes.count()));
        let (mut polyhedron, corner) = (Self::default(), axes.unit() * axes.unit());
        for (row, &is_equality) in program.rows().outer_iter().zip(program.equalities()) {
            let mut normal = vec![0.0; length];
            packed::pack(&-axes.raise_function(&row)?, &mut normal);
            let absorbed = corner * std::mem::take(&mut normal[0]);
            let face = Face::new(polyhedron.absorbed.len(), absorbed, dot(&normal, &normal));
            polyhedron.dense.push(face.with(normal, is_equality));
            polyhedron.absorbed.push(absorbed);
        }
        polyhedron.add(&[(0, corner.recip())], -1.0, 0.0, true, length);
        let mut entries = Vec::new();
        for cut in &relaxation.cuts[1..] {
            let absorbed = expand(cut, relaxation, axes, &mut entries);
            polyhedron.add(&entries, cut.constant + absorbed, absorbed, false, length);
        }
        Ok(polyhedron)
    }

    fn add(
        &mut self,
        entries: &[(usize, f64)],
        constant: f64,
        absorbed: f64,
        is_equality: bool,
        length: usize,
    ) {
        let square = entries.iter().map(|entry| entry.1 * entry.1).sum();
        let face = Face::new(self.absorbed.len(), constant, square);
        let padded = |k: usize| entries.get(k).copied().unwrap_or_default();
        match entries.len() {
            ..=3 => self.narrow.push(face.with(std::array::from_fn(padded), is_equality)),
            4..=6 => self.wide.push(face.with(std::array::from_fn(padded), is_equality)),
            _ => {
                let mut normal = vec![0.0; length];
                entries.iter().for_each(|&(place, entry)| normal[place] = entry);
                self.dense.push(face.with(normal, is_equality));
            }
        }
        self.absorbed.push(absorbed);
    }

    /// How much lower the multiplier of `Y₀₀ = 1` is in the relaxation's own terms than here.
    pub fn level_offset(&self, multipliers: &[f64]) -> f64 {
        dot(&self.absorbed, multipliers)
    }

    /// `point += Σ multipliersᵢ · normalᵢ`.
    pub fn combine(&self, multipliers: &[f64], point: &mut [f64]) {
        self.dense.iter().for_each(|face| face.normal.add_to(point, multipliers[face.number]));
        self.narrow.iter().for_each(|face| face.normal.add_to(point, multipliers[face.number]));
        self.wide.iter().for_each(|face| face.normal.add_to(point, multipliers[face.number]));
    }

    /// One pass towards the projection. `point` moves by the change in the combination.
    pub fn sweep(&self, multipliers: &mut [f64], point: &mut [f64]) {
        self.dense.iter().for_each(|face| face.adjust(multipliers, point));
        self.wide.iter().for_each(|face| face.adjust(multipliers, point));
        self.narrow.iter().for_each(|face| face.adjust(multipliers, point));
    }
}

/// Writes the entries of a cut's normal, and returns its coefficient of `Y₀₀`.
fn expand(cut: &Cut, relaxation: &Relaxation, axes: &Axes, entries: &mut Vec<(usize, f64)>) -> f64 {
    entries.clear();
    let mut add = |i: usize, j: usize, weight: f64| {
        let (place, factor) = packed::place(i, j);
        match entries.iter_mut().find(|entry| entry.0 == place) {
            Some(entry) => entry.1 += factor * weight,
            None if weight != 0.0 => entries.push((place, factor * weight)),
            None => {}
        }
    };
    let (mut corner, per_unit) = (0.0, axes.unit().recip());
    for term in &relaxation.terms[cut.terms.clone()] {
        let (a, b) = (axes.forms[term.left], axes.forms[term.right]);
        corner += term.weight * a.constant * b.constant;
        add(0, a.axis, term.weight * a.slope * b.constant * per_unit);
        add(0, b.axis, term.weight * a.constant * b.slope * per_unit);
        add(a.axis, b.axis, term.weight * a.slope * b.slope);
    }
    corner
}

impl Face<()> {
    /// `square` is that of the normal's length.
    fn new(number: usize, constant: f64, square: f64) -> Self {
        let inverse_square_norm = if square > f64::EPSILON.powi(2) { square.recip() } else { 0.0 };
        Self { number, normal: (), constant, floor: 0.0, inverse_square_norm }
    }

    fn with<N>(self, normal: N, is_equality: bool) -> Face<N> {
        let Self { number, constant, inverse_square_norm, .. } = self;
        let floor = if is_equality { f64::NEG_INFINITY } else { 0.0 };
        Face { number, normal, constant, floor, inverse_square_norm }
    }
}

impl<N: Normal> Face<N> {
    #[inline(always)]
    fn adjust(&self, multipliers: &mut [f64], point: &mut [f64]) {
        let old = multipliers[self.number];
        let wanted = old - (self.normal.dot(point) + self.constant) * self.inverse_square_norm;
        let new = if wanted > self.floor { wanted } else { self.floor };
        multipliers[self.number] = new;
        self.normal.add_to(point, new - old);
    }
}

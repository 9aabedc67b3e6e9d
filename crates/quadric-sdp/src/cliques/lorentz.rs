//! Second-order cones in three dimensions, in the scaling of Nesterov and Todd (1997).

use std::array::from_fn;
use std::ops::Range;

use super::analysis::Analysis;
use super::cone::{Cones, Pair};
use super::program::{Program, support};

type Vector = [f64; 3];

#[derive(Clone, Default)]
pub(super) struct Lorentz {
    cones: Vec<Cone>,
    terms: Vec<(usize, Vector)>,
    slots: Vec<u32>,
}

/// The scaling is `D = W⁻²`, where `W` is `stretch` times the boost that takes the axis to `point`.
#[derive(Clone, Default)]
struct Cone {
    terms: Range<usize>,
    constant: Vector,
    residual: Vector,
    point: Vector,
    stretch: f64,
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn mirror(a: Vector) -> Vector {
    [a[0], -a[1], -a[2]]
}

fn determinant(a: Vector) -> f64 {
    let norm = (a[1] * a[1] + a[2] * a[2]).sqrt();
    (a[0] - norm) * (a[0] + norm)
}

fn boost(point: Vector, a: Vector) -> Vector {
    let along = point[1] * a[1] + point[2] * a[2];
    let shift = a[0] + along / (1.0 + point[0]);
    [point[0] * a[0] + along, a[1] + shift * point[1], a[2] + shift * point[2]]
}

fn jordan_product(a: Vector, b: Vector) -> Vector {
    [dot(a, b), a[0] * b[1] + b[0] * a[1], a[0] * b[2] + b[0] * a[2]]
}

/// The `x` whose Jordan product with `a` is `b`.
fn jordan_quotient(b: Vector, a: Vector) -> Vector {
    let head = dot(mirror(a), b) / determinant(a);
    [head, (b[1] - head * a[1]) / a[0], (b[2] - head * a[2]) / a[0]]
}

fn slope(terms: &[(usize, Vector)], y: &[f64]) -> Vector {
    terms.iter().fold([0.0; 3], |sum, (column, a)| from_fn(|k| sum[k] + a[k] * y[*column]))
}

fn vectors(numbers: &[f64]) -> impl Iterator<Item = Vector> {
    numbers.as_chunks().0.iter().copied()
}

fn vectors_mut(pair: &mut Pair) -> impl Iterator<Item = (&mut Vector, &mut Vector)> {
    pair.slack.as_chunks_mut().0.iter_mut().zip(pair.dual.as_chunks_mut().0)
}

impl Cone {
    fn scale(&self, a: Vector) -> Vector {
        let (axis, mirrored) = (mirror(self.point), mirror(a));
        let (along, factor) = (2.0 * dot(axis, a), (self.stretch * self.stretch).recip());
        from_fn(|k| factor * (along * axis[k] - mirrored[k]))
    }
}

impl Lorentz {
    pub fn new(program: &Program, analysis: &Analysis) -> Option<Self> {
        let mut family = Self::default();
        for cone in &program.cones {
            let (columns, start) = (support(cone), family.terms.len());
            let coefficient = |k: usize, column| {
                cone[k].terms.iter().find(|term| term.0 == column).map_or(0.0, |term| term.1)
            };
            family.terms.extend(columns.iter().map(|&c| (c, from_fn(|k| coefficient(k, c)))));
            analysis.place_triangle(&columns, &mut family.slots)?;
            let (terms, constant) = (start..family.terms.len(), from_fn(|k| cone[k].constant));
            family.cones.push(Cone { terms, constant, ..Cone::default() });
        }
        Some(family)
    }

    fn each(&self) -> impl Iterator<Item = (&Cone, &[(usize, Vector)])> {
        self.cones.iter().map(|cone| (cone, &self.terms[cone.terms.clone()]))
    }
}

impl Cones for Lorentz {
    fn degree(&self) -> usize {
        self.cones.len()
    }

    fn start(&self, y: &[f64], reach: &[f64], barrier: f64) -> Pair {
        let mut pair = Pair::zeros(3 * self.cones.len());
        for ((cone, terms), (slack, dual)) in self.each().zip(vectors_mut(&mut pair)) {
            let swing: f64 =
                terms.iter().map(|&(column, a)| dot(a, a).sqrt() * reach[column]).sum();
            let size = (slope(terms, y)[0] + cone.constant[0]).abs().max(swing);
            slack[0] = if size > 0.0 { size } else { 1.0 };
            dual[0] = barrier / slack[0];
        }
        pair
    }

    fn linearise(&mut self, y: &[f64], at: &Pair) -> Option<f64> {
        let mut worth = 0.0;
        for ((cone, s), z) in self.cones.iter_mut().zip(vectors(&at.slack)).zip(vectors(&at.dual)) {
            let value = slope(&self.terms[cone.terms.clone()], y);
            cone.residual = from_fn(|k| value[k] + cone.constant[k] - s[k]);
            worth += dot(cone.residual, cone.residual).sqrt() * z[0];
            let (s_norm, z_norm) = (determinant(s).sqrt(), determinant(z).sqrt());
            if !(s_norm > 0.0 && z_norm > 0.0) {
                return None;
            }
            let length = (2.0 + 2.0 * dot(s, z) / (s_norm * z_norm)).sqrt();
            cone.point = from_fn(|k| (s[k] / s_norm + mirror(z)[k] / z_norm) / length);
            cone.stretch = (s_norm / z_norm).sqrt();
        }
        Some(worth)
    }

    fn assemble(&self, _: &Pair, matrix: &mut [f64]) {
        let mut slots = self.slots.iter();
        for (cone, terms) in self.each() {
            for (k, &(_, a)) in terms.iter().enumerate() {
                let scaled = cone.scale(a);
                for (&(_, b), &slot) in terms[..=k].iter().zip(&mut slots) {
                    matrix[slot as usize] += dot(scaled, b);
                }
            }
        }
    }

    fn add_adjoint(&self, dual: &[f64], sum: &mut [f64]) {
        for ((_, terms), z) in self.each().zip(vectors(dual)) {
            terms.iter().for_each(|&(column, a)| sum[column] += dot(a, z));
        }
    }

    fn aim(&mut self, at: &Pair, barrier: f64, step: &mut Pair) {
        let points = vectors(&at.slack).zip(vectors(&at.dual));
        for ((cone, (s, z)), (ds, dz)) in self.cones.iter().zip(points).zip(vectors_mut(step)) {
            let (point, back) = (cone.point, mirror(cone.point));
            let product = jordan_product(boost(back, *ds), boost(point, *dz));
            let second = boost(back, jordan_quotient(product, boost(point, z)));
            let (centring, scaled) = (barrier / determinant(s), cone.scale(cone.residual));
            let shrink = (cone.stretch * cone.stretch).recip();
            *dz = from_fn(|k| centring * mirror(s)[k] - z[k] - shrink * second[k] - scaled[k]);
            *ds = cone.residual;
        }
    }

    fn follow(&mut self, _: &Pair, change: &[f64], step: &mut Pair) {
        for ((cone, terms), (ds, dz)) in self.each().zip(vectors_mut(step)) {
            let change = slope(terms, change);
            let scaled = cone.scale(change);
            (*ds, *dz) = (from_fn(|k| ds[k] + change[k]), from_fn(|k| dz[k] - scaled[k]));
        }
    }

    fn room(&mut self, from: &[f64], direction: &[f64], limit: f64) -> f64 {
        vectors(from).zip(vectors(direction)).fold(limit, |room, (x, dx)| {
            let end: Vector = from_fn(|k| x[k] + room * dx[k]);
            if end[0] > 0.0 && dot(end, mirror(end)) > 0.0 {
                return room;
            }
            // The boost that takes the point to the axis shows the least eigenvalue of the step.
            let norm = determinant(x).sqrt();
            let seen = boost(mirror(x).map(|x| x / norm), dx);
            let fall = seen[1].hypot(seen[2]) - seen[0];
            if fall > 0.0 { room.min(norm / fall) } else { room }
        })
    }
}

//! Combinations of inequalities, in a frame.

use crate::bytes::{Bytes, List};

/// A linear form, as a step names it.
#[derive(Clone, Copy)]
pub enum Factor<'a> {
    /// One of the frame's: the constant 1, the program's, and then any derived ones.
    Stated(usize),
    /// That of a branching, counted from the root.
    Branch(usize),
    /// The tangent plane of a quadric at a point.
    Tangent(usize, &'a [f64]),
}

/// Shows that a goal is at least `level`, less what negative `curvature` can take on the ball.
#[derive(Clone, Debug)]
pub struct Lagrangian {
    /// About the least value of the goal.
    pub level: f64,
    /// About the least eigenvalue of what the multiples leave of the goal.
    pub curvature: f64,
    /// What is taken from the goal.
    pub multiples: Multiples,
}

/// The inequalities of a Lagrangian. Those whose multiplier is not positive are left out.
#[derive(Clone, Debug, Default)]
pub struct Multiples {
    quadrics: List,
    products: List,
    triangles: List,
}

impl Multiples {
    /// A multiple of a quadric of the frame.
    pub fn add_quadric(&mut self, multiplier: f64, quadric: usize) {
        if multiplier > 0.0 {
            self.quadrics.next().number(multiplier).index(quadric);
        }
    }

    /// Of a program's rows. An equality is two quadrics, the second for a negative multiplier.
    pub fn add_rows(&mut self, factor: f64, multipliers: &[f64], equalities: &[bool]) {
        let mut quadric = 0;
        for (&multiplier, &is_equality) in multipliers.iter().zip(equalities) {
            self.add_quadric(factor * multiplier, quadric);
            if is_equality {
                self.add_quadric(-factor * multiplier, quadric + 1);
            }
            quadric += 1 + usize::from(is_equality);
        }
    }

    /// A multiple of the product of two forms.
    pub fn add_product(&mut self, multiplier: f64, left: Factor, right: Factor) {
        if multiplier > 0.0 {
            self.products.next().number(multiplier).factor(left).factor(right);
        }
    }

    /// A multiple of the triangle inequality on three pairs of opposite forms.
    pub fn add_triangle(&mut self, multiplier: f64, slabs: [[Factor; 2]; 3]) {
        if multiplier > 0.0 {
            slabs
                .into_iter()
                .flatten()
                .fold(self.triangles.next().number(multiplier), Bytes::factor);
        }
    }
}

impl Bytes {
    pub fn factor(&mut self, factor: Factor) -> &mut Self {
        match factor {
            Factor::Stated(number) => self.index(3 * number),
            Factor::Branch(depth) => self.index(3 * depth + 1),
            Factor::Tangent(quadric, contact) => self.index(3 * quadric + 2).vector(contact),
        }
    }

    /// Multiples of forms.
    pub fn sum<'a>(&mut self, terms: impl IntoIterator<Item = &'a (f64, Factor<'a>)>) -> &mut Self {
        let terms = terms.into_iter().filter(|term| term.0 > 0.0);
        self.list(terms, |bytes, &(multiplier, factor)| bytes.number(multiplier).factor(factor))
    }

    pub fn lagrangian(&mut self, lagrangian: &Lagrangian) -> &mut Self {
        let Multiples { quadrics, products, triangles } = &lagrangian.multiples;
        self.number(lagrangian.level).number(lagrangian.curvature);
        self.append(quadrics).append(products).append(triangles)
    }
}

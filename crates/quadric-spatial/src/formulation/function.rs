//! Quadratics whose terms stay merged while they are rewritten.

use std::collections::BTreeMap;

use quadric_model::{Interval, Quadratic};

pub(super) type Products = BTreeMap<(usize, usize), f64>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub constant: f64,
    pub linear: BTreeMap<usize, f64>,
    pub products: Products,
}

impl Function {
    /// With each variable that `bounds` fixes taken out of the products.
    pub fn new(function: &Quadratic, bounds: &[Interval]) -> Self {
        let is_fixed = |i: usize| bounds[i].lower == bounds[i].upper;
        let mut linear: BTreeMap<usize, f64> = function.linear().collect();
        let mut products = Products::new();
        for (i, j, coefficient) in function.products() {
            match [(i, j), (j, i)].into_iter().find(|pair| is_fixed(pair.0)) {
                Some((fixed, other)) => {
                    *linear.entry(other).or_default() += coefficient * bounds[fixed].lower;
                }
                None => *products.entry((i, j)).or_default() += coefficient,
            }
        }
        linear.retain(|_, coefficient| *coefficient != 0.0);
        Self { constant: function.constant(), linear, products }
    }

    /// The products, in groups that share no variable.
    pub(super) fn components(&self) -> Vec<Products> {
        let mut parents: BTreeMap<usize, usize> = BTreeMap::new();
        let root = |parents: &mut BTreeMap<usize, usize>, start: usize| {
            let top = std::iter::successors(Some(start), |i| parents.get(i).copied()).last();
            top.filter(|&top| top != start).inspect(|&top| _ = parents.insert(start, top));
            top.unwrap_or(start)
        };
        for &(i, j) in self.products.keys() {
            let (a, b) = (root(&mut parents, i), root(&mut parents, j));
            parents.extend((a != b).then_some((a.max(b), a.min(b))));
        }
        let mut components: BTreeMap<usize, Products> = BTreeMap::new();
        for (&pair, &coefficient) in &self.products {
            components.entry(root(&mut parents, pair.0)).or_default().insert(pair, coefficient);
        }
        components.into_values().collect()
    }
}

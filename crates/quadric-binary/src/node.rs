//! A part of the block, and the relaxation that it starts from.

use std::sync::Arc;

use ndarray::Array1;
use quadric_method::Point;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::cut::{Clique, Factor, Held, Product, merge};
use crate::face::{Face, Tie};
use crate::lagrangian::{Equation, Multipliers};
use crate::row::Demand;
use crate::spin::Spin;
use crate::vector::{RANKS, Vectors};

/// Noise of this size is the start of a root, and gives a direction to vectors that cancel.
const NOISE: f32 = 1e-3;

pub(crate) type SearchTree = quadric_tree::Tree<Node, Point>;

#[derive(Clone, Default)]
pub(crate) struct Node {
    pub ties: Vec<Tie>,
    /// Its parent's, which its sibling shares.
    pub start: Arc<Relaxation>,
    /// The value of its relaxation after each round, if it was put off before it was done.
    pub estimates: Vec<f64>,
}

/// A relaxation as it was left, in the spins of its own face.
#[derive(Default)]
pub(crate) struct Relaxation {
    pub sources: Vec<Spin>,
    pub vectors: Vectors,
    pub multipliers: Multipliers,
    /// The rounds that it and its ancestors have had.
    pub age: usize,
}

impl Node {
    pub fn size(&self) -> usize {
        let Relaxation { sources, vectors, multipliers, .. } = &*self.start;
        let Multipliers { cliques, products, sides, equations } = multipliers;
        let start = size_of_val(&sources[..])
            + size_of::<f32>() * vectors.ncols() * (vectors.nrows() + 2 * equations.len())
            + size_of_val(&cliques[..])
            + size_of_val(&products[..])
            + size_of_val(&sides[..])
            + size_of_val(&equations[..]);
        size_of::<Self>() + size_of_val(&self.ties[..]) + start
    }
}

impl Relaxation {
    /// Its vectors and its multipliers, on a face within its own.
    pub fn carried_to(&self, face: &Face, rng: &mut ChaCha8Rng) -> (Vectors, Multipliers) {
        let images: Vec<Spin> =
            self.sources.iter().map(|source| source.through(&face.images)).collect();

        let rank = self.vectors.ncols().max(RANKS[0]);
        let mut vectors =
            Vectors::from_shape_simple_fn((face.order(), rank), || rng.random_range(-NOISE..NOISE));
        for (image, vector) in images.iter().zip(self.vectors.rows()) {
            vectors.row_mut(image.index()).scaled_add(image.sign(), &vector);
        }
        vectors.rows_mut().into_iter().for_each(|mut vector| vector /= vector.dot(&vector).sqrt());
        (vectors, self.multipliers_on(face, &images, rank))
    }

    fn multipliers_on(&self, face: &Face, images: &[Spin], rank: usize) -> Multipliers {
        let old = &self.multipliers;
        let demand = |row: usize| face.forms[row].as_ref().map(|form| form.demand);
        let clique = |held: &Held<Clique>| {
            let members = held.cut.members().iter().map(|spin| spin.through(images));
            Some(Held::new(Clique::new(members)?, held.multiplier))
        };
        let product = |held: &Held<Product>| {
            demand(held.cut.row as usize).filter(|&demand| demand != Demand::Zero)?;
            let factor = match held.cut.factor {
                Factor::Bound { side, spin } => Factor::Bound { side, spin: spin.through(images) },
                factor => factor,
            };
            Some(Held::new(Product { factor, ..held.cut }, held.multiplier))
        };
        let side = |number: usize| {
            let place = old.sides.binary_search_by_key(&number, |held| held.cut);
            Held::new(number, place.map_or(0.0, |place| old.sides[place].multiplier))
        };
        let equation = |row: usize| match old
            .equations
            .binary_search_by_key(&row, |equation| equation.row)
        {
            Ok(place) => old.equations[place].clone(),
            Err(_) => Equation { row, multiplier: Array1::zeros(rank), force: Array1::zeros(rank) },
        };
        let mut new = Multipliers {
            cliques: old.cliques.iter().filter_map(clique).collect(),
            products: old.products.iter().filter_map(product).collect(),
            sides: (0..face.sides.len())
                .filter(|&number| face.sides[number].is_some())
                .map(side)
                .collect(),
            equations: (0..face.forms.len())
                .filter(|&row| demand(row) == Some(Demand::Zero))
                .map(equation)
                .collect(),
        };
        merge(&mut new.cliques);
        merge(&mut new.products);
        new
    }
}

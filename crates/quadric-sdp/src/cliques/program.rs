//! The data of a program.

use quadric_model::Interval;

/// `constant + Σ coefficient · y[column]`, with no column twice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// How far it may be from the function that it stands for, whose data were rounded.
    pub error: f64,
}

impl Affine {
    pub fn new(terms: impl Into<Vec<(usize, f64)>>, constant: f64) -> Self {
        Self { terms: terms.into(), constant, error: 0.0 }
    }

    pub fn value(&self, y: &[f64]) -> f64 {
        self.constant + self.slope(y)
    }

    /// The value without the constant.
    pub fn slope(&self, y: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, a)| a * y[column]).sum()
    }

    /// The sum of the sizes of its terms, given those of the columns.
    pub fn size(&self, sizes: &[f64]) -> f64 {
        let terms = self.terms.iter().filter(|term| term.1 != 0.0);
        terms.map(|&(column, a)| a.abs() * sizes[column]).sum::<f64>() + self.constant.abs()
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|term| term.0)
    }

    /// Adds a multiple of its gradient to `sum`.
    pub(super) fn add_to(&self, factor: f64, sum: &mut [f64]) {
        self.terms.iter().for_each(|&(column, a)| sum[column] += factor * a);
    }
}

/// An entry on or above the diagonal of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub i: usize,
    pub j: usize,
    pub real: usize,
    pub imaginary: Option<usize>,
}

/// A Hermitian matrix of columns.
#[derive(Clone, Debug)]
pub struct Block {
    pub(super) order: usize,
    pub(super) entries: Vec<Entry>,
}

impl Block {
    /// `columns(i, j)` gives the real part of an entry with `i ≤ j`, and any imaginary part.
    pub fn new(order: usize, columns: impl Fn(usize, usize) -> (usize, Option<usize>)) -> Self {
        let entry = |(i, j)| {
            let (real, imaginary) = columns(i, j);
            Entry { i, j, real, imaginary: imaginary.filter(|_| i != j) }
        };
        let places = (0..order).flat_map(|i| (i..order).map(move |j| (i, j)));
        Self { order, entries: places.map(entry).collect() }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().flat_map(|entry| [Some(entry.real), entry.imaginary]).flatten()
    }

    pub(super) fn diagonal(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().filter(|entry| entry.i == entry.j).map(|entry| entry.real)
    }

    /// The numbers that hold it in full: two for each place.
    pub(super) fn len(&self) -> usize {
        2 * self.order * self.order
    }
}

/// The constraints on a vector `y` of columns.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The diagonal of a block needs upper bounds, and its other entries may not be fixed.
    pub bounds: Vec<Interval>,
    /// These are zero. They may be long.
    pub equalities: Vec<Affine>,
    /// These are not negative. Each makes a dense part of the Newton matrix.
    pub rows: Vec<Affine>,
    /// The first of each three is at least the Euclidean norm of the other two.
    pub cones: Vec<[Affine; 3]>,
    /// These are positive semidefinite.
    pub blocks: Vec<Block>,
}

impl Program {
    pub fn add_column(&mut self, bounds: Interval) -> usize {
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    /// The greatest size of each column, by its bounds and by the diagonals of its blocks.
    pub fn sizes(&self) -> Vec<f64> {
        let mut sizes: Vec<f64> = self.bounds.iter().map(|b| b.upper.max(-b.lower)).collect();
        let mut roots = Vec::new();
        for block in &self.blocks {
            roots.clear();
            roots.extend(block.diagonal().map(|column| sizes[column].sqrt().next_up()));
            for entry in &block.entries {
                let size = (roots[entry.i] * roots[entry.j]).next_up();
                for column in entry.imaginary.into_iter().chain([entry.real]) {
                    sizes[column] = sizes[column].min(size);
                }
            }
        }
        sizes
    }
}

/// The columns of a cone, in order.
pub(super) fn support(cone: &[Affine; 3]) -> Vec<usize> {
    let mut columns: Vec<usize> = cone.iter().flat_map(Affine::columns).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

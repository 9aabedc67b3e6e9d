//! The pairs found so far, measured against the problem itself.

use ndarray::Axis;
use quadric_factor::{SymmetricEigen, symmetrise};
use quadric_linop::vector::{add_scaled, norm};

use crate::block::Block;
use crate::problem::{Mode, Problem};
use crate::{Eigenpairs, Error, Real, Status, compare};

#[derive(Clone, Copy)]
struct Pair<T> {
    value: T,
    residual: T,
    converged: bool,
    /// Values closer than this count as equal.
    margin: T,
}

/// Pairs in order of merit, the best first.
pub struct Locked<'a, T> {
    problem: &'a Problem<'a, T>,
    pub vectors: Block<T>,
    /// `A` times each vector.
    images: Block<T>,
    pairs: Vec<Pair<T>>,
}

impl<'a, T: Real> Locked<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>) -> Self {
        let block = || Block::new(problem.size, problem.count);
        Self { problem, vectors: block(), images: block(), pairs: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Takes in vectors that are orthonormal to those here.
    pub fn add(&mut self, found: &Block<T>) -> Result<(), Error> {
        if found.len() == 0 {
            return Ok(());
        }
        self.problem.append_with_images(found, &mut self.vectors, &mut self.images)?;
        let values = self.rayleigh_ritz()?;
        let (mut difference, mut buffer) = (vec![T::zero(); self.problem.size], Vec::new());
        let measure = |(index, value)| self.measure(index, value, &mut difference, &mut buffer);
        self.pairs = values.into_iter().enumerate().map(measure).collect();
        Ok(())
    }

    /// Rotates the vectors into Ritz vectors of their span, and returns the values. Without this
    /// the errors of early vectors would bar later ones from the tolerance (Stathopoulos 2007).
    fn rayleigh_ritz(&mut self) -> Result<Vec<T>, Error> {
        let mut gram = self.vectors.gram(&self.images);
        if matches!(self.problem.mode, Mode::Plain) {
            (&gram - &gram.t()).iter().try_for_each(|&skew| self.problem.check_symmetry(skew))?;
        }
        symmetrise(&mut gram)?;
        let mut eigen = SymmetricEigen::new(gram.nrows());
        let (values, rotation) = eigen.pairs(&gram)?;
        let mut order: Vec<usize> = (0..values.len()).collect();
        let rank = |index: usize| self.problem.rank(values[index].into());
        order.sort_by(|&i, &j| compare(rank(j), rank(i)));
        let rotation = rotation.select(Axis(1), &order);
        self.vectors.rotate(&rotation)?;
        self.images.rotate(&rotation)?;
        Ok(order.iter().map(|&index| values[index]).collect())
    }

    fn measure(
        &self,
        index: usize,
        value: T,
        difference: &mut [T],
        buffer: &mut Vec<T>,
    ) -> Pair<T> {
        let vector = self.vectors.column(index);
        let weighed = self.problem.weigh(vector, buffer);
        difference.copy_from_slice(self.images.column(index));
        add_scaled(difference, -value, weighed);
        let (residual, weight) = (norm(difference), norm(weighed));
        let rounding = self.problem.rounding(value.abs()) * norm(vector);
        let allowed = rounding.max(self.problem.options.accepted(value.abs()) * weight);
        Pair {
            value,
            residual,
            converged: residual <= allowed,
            margin: allowed.max(residual) / weight,
        }
    }

    /// The merit that a value of the iterated operator must pass to displace the last wanted
    /// pair, the last but one, and so on.
    pub fn bars(&self) -> Vec<T> {
        let bar = |pair: &Pair<T>| self.problem.bar(pair.value.into(), pair.margin);
        self.pairs[..self.problem.count].iter().rev().map(bar).collect()
    }

    /// Removes the pairs that miss the tolerance, and returns the vectors of the wanted ones.
    pub fn remove_failed(&mut self) -> Vec<Vec<T>> {
        let wanted = 0..self.len().min(self.problem.count);
        let failed = wanted.filter(|&index| !self.pairs[index].converged);
        let vectors = failed.map(|index| self.vectors.column(index).to_vec()).collect();
        self.retain(|_, pair| pair.converged);
        vectors
    }

    /// Displaced pairs widen the gap for later searches, so some are kept: as many as are wanted.
    pub fn trim(&mut self) {
        let most = 2 * self.problem.count;
        self.retain(|index, _| index < most);
    }

    fn retain(&mut self, keep: impl Fn(usize, &Pair<T>) -> bool) {
        let flags: Vec<bool> = self.pairs.iter().enumerate().map(|(i, p)| keep(i, p)).collect();
        self.vectors.retain(&flags);
        self.images.retain(&flags);
        self.pairs =
            self.pairs.iter().zip(flags).filter(|(_, kept)| *kept).map(|(p, _)| *p).collect();
    }

    pub fn all_converged(&self) -> bool {
        self.pairs.iter().take(self.problem.count).all(|pair| pair.converged)
    }

    pub fn into_converged(mut self, status: Status) -> Eigenpairs<T> {
        self.retain(|_, pair| pair.converged);
        self.into_pairs(status)
    }

    pub fn into_pairs(self, status: Status) -> Eigenpairs<T> {
        let Self { problem, vectors, images, pairs } = self;
        drop(images);
        let mut order: Vec<usize> = (0..pairs.len().min(problem.count)).collect();
        order.sort_by(|&i, &j| compare(pairs[i].value, pairs[j].value));
        Eigenpairs {
            status,
            values: order.iter().map(|&index| pairs[index].value).collect(),
            vectors: order.iter().map(|&index| vectors.column(index).to_vec()).collect(),
            residuals: order.iter().map(|&index| pairs[index].residual).collect(),
            products: problem.products() as u64,
        }
    }
}

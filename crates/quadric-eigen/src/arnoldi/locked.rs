//! The invariant subspace found so far, and its eigenpairs, measured against the operator itself.

use ndarray::s;
use num_complex::Complex;
use quadric_linop::vector::{add_scaled, norm};

use super::schur::Schur;
use crate::block::Block;
use crate::problem::Problem;
use crate::{Eigenpairs, Error, Real, Status, compare, real};

/// The share of the tolerance that may go on treating near copies of a value as exact ones.
const SLACK_SHARE: f64 = 0.125;

struct Pair<T> {
    value: Complex<T>,
    /// The eigenvector, in terms of the Schur vectors.
    coordinates: Vec<Complex<T>>,
    residual: T,
    allowed: T,
}

impl<T: Real> Pair<T> {
    fn converged(&self) -> bool {
        self.residual <= self.allowed
    }
}

/// Schur vectors in order of merit, the best first, with a pair for each.
pub struct Locked<'a, T> {
    problem: &'a Problem<'a, T>,
    pub vectors: Block<T>,
    /// `A` times each vector.
    images: Block<T>,
    pairs: Vec<Pair<T>>,
}

impl<'a, T: Real> Locked<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>) -> Self {
        let block = || Block::new(problem.size, problem.count + 1);
        Self { problem, vectors: block(), images: block(), pairs: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Takes in orthonormal vectors that extend the subspace.
    pub fn add(&mut self, found: &Block<T>) -> Result<(), Error> {
        if found.len() == 0 {
            return Ok(());
        }
        self.problem.append_with_images(found, &mut self.vectors, &mut self.images)?;
        let gram = self.vectors.gram(&self.images);
        let rough = Schur::new(&gram, T::zero())?;
        let allowed = (0..rough.len()).map(|row| self.problem.allowed(rough.value(row).norm()));
        let slack = allowed.fold(T::infinity(), T::min) * real(SLACK_SHARE);
        let mut schur = Schur::new(&gram, slack)?;
        schur.sort(|value| self.problem.rank(value));

        // Displaced values widen the gap for later searches, so some are kept.
        let kept = schur.block((2 * self.problem.count).min(schur.len()) - 1).end;
        let rotation = schur.vectors.slice(s![.., ..kept]).to_owned();
        self.vectors.rotate(&rotation)?;
        self.images.rotate(&rotation)?;
        self.pairs =
            (0..kept).map(|row| self.measure(schur.value(row), schur.eigenvector(row))).collect();
        Ok(())
    }

    fn measure(&self, value: Complex<T>, coordinates: Vec<Complex<T>>) -> Pair<T> {
        let [x, y] = self.combine(&self.vectors, &coordinates);
        let [mut real, mut imaginary] = self.combine(&self.images, &coordinates);
        add_scaled(&mut real, -value.re, &x);
        add_scaled(&mut real, value.im, &y);
        add_scaled(&mut imaginary, -value.re, &y);
        add_scaled(&mut imaginary, -value.im, &x);
        let residual = norm(&real).hypot(norm(&imaginary));
        Pair { value, coordinates, residual, allowed: self.problem.allowed(value.norm()) }
    }

    /// The real and the imaginary part of a combination of the columns of `block`.
    fn combine(&self, block: &Block<T>, weights: &[Complex<T>]) -> [Vec<T>; 2] {
        let parts: [fn(&Complex<T>) -> T; 2] = [|weight| weight.re, |weight| weight.im];
        parts.map(|part| block.combine(&Vec::from_iter(weights.iter().map(part))))
    }

    fn wanted(&self) -> &[Pair<T>] {
        &self.pairs[..self.len().min(self.problem.count)]
    }

    /// The merit that a value of the iterated operator must pass to displace the last wanted
    /// pair, the last but one, and so on.
    pub fn bars(&self) -> Vec<T> {
        let bar = |pair: &Pair<T>| self.problem.bar(pair.value, pair.allowed.max(pair.residual));
        self.wanted().iter().rev().map(bar).collect()
    }

    /// The first wanted pair that misses the tolerance. Conjugates miss it together.
    pub fn first_failure(&self) -> Option<usize> {
        self.wanted().iter().position(|pair| !pair.converged())
    }

    /// Keeps the first `count` vectors, and returns the sum of the other wanted ones.
    pub fn unlock_from(&mut self, count: usize) -> Vec<T> {
        let weight = |index| if index < count { T::zero() } else { T::one() };
        let sum = self.vectors.combine(&Vec::from_iter((0..self.wanted().len()).map(weight)));
        let flags = vec![true; count];
        self.vectors.retain(&flags);
        self.images.retain(&flags);
        self.pairs.truncate(count);
        sum
    }

    pub fn to_pairs(&self, status: Status) -> Eigenpairs<T, Complex<T>> {
        let shown = |pair: &&Pair<T>| pair.converged() || status == Status::PrecisionLimit;
        let mut pairs: Vec<&Pair<T>> = self.wanted().iter().filter(shown).collect();
        pairs.sort_by(|a, b| compare(a.value.re, b.value.re).then(compare(a.value.im, b.value.im)));
        let vector = |pair: &&Pair<T>| {
            let [real, imaginary] = self.combine(&self.vectors, &pair.coordinates);
            real.into_iter().zip(imaginary).map(|(re, im)| Complex::new(re, im)).collect()
        };
        Eigenpairs {
            status,
            values: pairs.iter().map(|pair| pair.value).collect(),
            vectors: pairs.iter().map(vector).collect(),
            residuals: pairs.iter().map(|pair| pair.residual).collect(),
            products: self.problem.products() as u64,
        }
    }
}

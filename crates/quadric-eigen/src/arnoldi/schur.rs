//! The real Schur form `M = QTQ'` of a small dense matrix, with its blocks in a chosen order.
//!
//! Neither back end offers the reordering, so the whole of it is here: Francis's double-shift QR
//! iteration (1961), and the direct swaps of Bai and Demmel (1993).

use std::ops::Range;

use ndarray::{Array2, ArrayRef2, s};
use num_complex::Complex;
use quadric_linop::layout::edit_flat;
use quadric_linop::vector::norm;

use super::small::solve_small;
use crate::{Error, Real, real};

/// A block takes two or three steps as a rule, and a defective one some dozens.
const MAX_STEPS_PER_ROW: usize = 60;
/// After this many steps without a deflation the shifts may be in a cycle.
const STEPS_BEFORE_NUDGE: usize = 10;

pub struct Schur<T> {
    /// `T / scale`: triangular, but for a 2 × 2 block for each complex pair.
    pub(super) form: Array2<T>,
    /// `Q`.
    pub vectors: Array2<T>,
    /// The largest entry of `M`, divided out so that squares stay in range.
    scale: T,
    /// Entries of `form` up to this size may be taken as 0.
    pub(super) slack: T,
}

impl<T: Real> Schur<T> {
    /// The form of a matrix whose entries are uncertain by `slack`, or else by rounding.
    pub fn new(matrix: &ArrayRef2<T>, slack: T) -> Result<Self, Error> {
        let scale = matrix.fold(T::min_positive_value(), |scale, entry| scale.max(entry.abs()));
        let mut schur = Self {
            form: Array2::from_shape_fn(matrix.dim(), |at| matrix[at] / scale),
            vectors: Array2::eye(matrix.nrows()),
            scale,
            slack: (slack / scale).max(T::epsilon()),
        };
        schur.make_hessenberg();
        schur.iterate()?;
        Ok(schur)
    }

    pub fn len(&self) -> usize {
        self.form.nrows()
    }

    /// The leading `count` rows and columns of `T`.
    pub fn leading(&self, count: usize) -> Array2<T> {
        self.form.slice(s![..count, ..count]).mapv(|entry| entry * self.scale)
    }

    /// The rows of the diagonal block that `row` belongs to.
    pub fn block(&self, row: usize) -> Range<usize> {
        let joined = |row| self.form.get([row + 1, row]).is_some_and(|entry| !entry.is_zero());
        match row {
            1.. if joined(row - 1) => row - 1..row + 1,
            _ => row..row + 1 + usize::from(joined(row)),
        }
    }

    /// The eigenvalue at `row`. Of a pair, the one above the real axis comes first.
    pub fn value(&self, row: usize) -> Complex<T> {
        self.scaled_value(row) * self.scale
    }

    pub(super) fn scaled_value(&self, row: usize) -> Complex<T> {
        let Range { start, end } = self.block(row);
        if end == start + 1 {
            return self.form[[row, row]].into();
        }
        let [a, b, c, d] = self.square(start);
        let height = (-((a - d) / real(2.0)).powi(2) - b * c).max(T::zero()).sqrt();
        Complex::new((a + d) / real(2.0), if row == start { height } else { -height })
    }

    /// Brings the blocks of highest merit to the front, in order.
    pub fn sort(&mut self, merit: impl Fn(Complex<T>) -> T) {
        let mut sorted = 0;
        while sorted < self.len() {
            let better = |best, row| match merit(self.value(row)) > merit(self.value(best)) {
                true => row,
                false => best,
            };
            let mut block = self.block((sorted..self.len()).fold(sorted, better));
            while block.start > sorted {
                let above = self.block(block.start - 1);
                self.swap(above.clone(), block.clone());
                block = above.start..above.start + block.len();
            }
            sorted = block.end;
        }
        // A swap can turn a nearly real pair into a real one.
        (1..self.len()).for_each(|row| self.split(row - 1));
    }

    fn make_hessenberg(&mut self) {
        let mut column = Vec::new();
        for index in 0..self.len().saturating_sub(2) {
            column.clear();
            column.extend(self.form.slice(s![index + 1.., index]));
            self.reflect(index + 1, &mut column);
            self.form.slice_mut(s![index + 2.., index]).fill(T::zero());
        }
    }

    fn iterate(&mut self) -> Result<(), Error> {
        let (mut end, mut steps) = (self.len(), 0);
        for _ in 0..=MAX_STEPS_PER_ROW * self.len() {
            if end == 0 {
                return Ok(());
            }
            let deflated = |&row: &usize| self.form[[row, row - 1]].abs() <= self.slack;
            let start = (1..end).rev().find(deflated).unwrap_or(0);
            if start > 0 {
                self.form[[start, start - 1]] = T::zero();
            }
            if end - start > 2 {
                steps += 1;
                self.chase_bulge(start..end, steps % STEPS_BEFORE_NUDGE == 0);
            } else {
                self.split(start);
                (end, steps) = (start, 0);
            }
        }
        Err(quadric_factor::Error::NotConverged.into())
    }

    /// One QR step on these rows, shifted by the eigenvalues of their last 2 × 2 block.
    fn chase_bulge(&mut self, Range { start, end }: Range<usize>, nudge: bool) {
        let [mut a, mut b, mut c, mut d] = self.square(end - 2);
        if nudge {
            let size = c.abs() + self.form[[end - 2, end - 3]].abs();
            (a, b, c) = (d + size * real(0.75), -size / real(2.0), size);
            d = a;
        }
        // The first column of (T − σ₁)(T − σ₂), in a form that does not cancel in a cluster.
        let [p, q, r, s] = self.square(start);
        let below = self.form[[start + 2, start + 1]];
        let mut bulge = [(p - a) * (p - d) - b * c + q * r, r * ((p - a) + (s - d)), r * below];
        self.reflect(start, &mut bulge);
        for row in start + 1..end - 1 {
            let bulge = &mut bulge[..3.min(end - row)];
            (0..bulge.len()).for_each(|i| bulge[i] = self.form[[row + i, row - 1]]);
            self.reflect(row, bulge);
            (1..bulge.len()).for_each(|i| self.form[[row + i, row - 1]] = T::zero());
        }
    }

    /// Makes the block at `row` triangular, if it is 2 × 2 with real eigenvalues.
    fn split(&mut self, row: usize) {
        if self.block(row) != (row..row + 2) {
            return;
        }
        let [a, b, c, d] = self.square(row);
        let half = (a - d) / real(2.0);
        let discriminant = half * half + if b.abs() > self.slack { b * c } else { T::zero() };
        if c.abs() > self.slack {
            if discriminant < T::zero() {
                return;
            }
            self.reflect(row, &mut [half + discriminant.sqrt().copysign(half), c]);
        }
        self.form[[row + 1, row]] = T::zero();
    }

    /// Exchanges neighbouring blocks `A` and `B`. If `AX − XB` is the corner between them, the
    /// columns of `[−X; I]` span the invariant subspace of `B`, and are reflected to the front.
    fn swap(&mut self, upper: Range<usize>, lower: Range<usize>) {
        let (height, width) = (upper.len(), lower.len());
        let (mut system, mut x) = ([[T::zero(); 4]; 4], [T::zero(); 4]);
        for (i, j) in (0..height).flat_map(|i| (0..width).map(move |j| (i, j))) {
            let (row, column, equation) = (upper.start + i, lower.start + j, i + height * j);
            x[equation] = self.form[[row, column]];
            for k in 0..height {
                system[equation][k + height * j] += self.form[[row, upper.start + k]];
            }
            for k in 0..width {
                system[equation][i + height * k] -= self.form[[lower.start + k, column]];
            }
        }
        solve_small(system, &mut x[..height * width]);

        let mut span = [[T::zero(); 4]; 2];
        for (j, column) in span.iter_mut().enumerate().take(width) {
            column[..height].copy_from_slice(&x[height * j..][..height]);
            column[height + j] = -T::one();
        }
        let [first, second] = span.each_mut().map(|column| &mut column[..height + width]);
        self.reflect(upper.start, first);
        if width == 2 {
            mirror(first, second, 1);
            self.reflect(upper.start + 1, &mut second[1..]);
        }
        let middle = upper.start + width;
        self.form.slice_mut(s![middle..lower.end, upper.start..middle]).fill(T::zero());
    }

    /// Applies to the rows and columns from `first` the reflection that takes `x` to a multiple of
    /// its first unit vector. Leaves the reflection's unit normal in `x`.
    fn reflect(&mut self, first: usize, x: &mut [T]) {
        if x[1..].iter().all(T::is_zero) {
            x.fill(T::zero());
            return;
        }
        x[0] += norm(x).copysign(x[0]);
        let length = norm(x);
        x.iter_mut().for_each(|entry| *entry /= length);
        let size = self.len();
        let mirror_rows = |entries: &mut [T]| {
            entries.chunks_exact_mut(size).for_each(|row| mirror(x, &mut row[first..], 1));
        };
        edit_flat(&mut self.form, |form| {
            (0..size).for_each(|column| mirror(x, &mut form[first * size + column..], size));
            mirror_rows(form);
        });
        edit_flat(&mut self.vectors, mirror_rows);
    }

    /// The 2 × 2 block at `row`, by rows.
    pub(super) fn square(&self, row: usize) -> [T; 4] {
        [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[i, j]| self.form[[row + i, row + j]])
    }
}

/// Reflects every `stride`th entry of `x` in the plane with this unit normal.
#[inline(always)]
fn mirror<T: Real>(normal: &[T], x: &mut [T], stride: usize) {
    let mut along = T::zero();
    for (index, &entry) in normal.iter().enumerate() {
        along += entry * x[index * stride];
    }
    for (index, &entry) in normal.iter().enumerate() {
        x[index * stride] -= (along + along) * entry;
    }
}

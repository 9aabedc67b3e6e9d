//! Sparse vectors, and two ways to store the lines (rows or columns) of a sparse matrix.

use crate::reuse::{clone_in_place, refill};

/// An index that points nowhere.
pub(crate) const NONE: usize = usize::MAX;

/// An index and its coefficient.
pub(crate) type Entry = (usize, f64);

pub(crate) fn dot(line: &[Entry], dense: &[f64]) -> f64 {
    line.iter().fold(0.0, |sum, &(index, value)| sum + value * dense[index])
}

/// A dense vector with a bit for each entry that may be nonzero.
///
/// The bits give the entries in order, while more are being added. So a triangular solve skips
/// its zeros 64 at a time, and is hypersparse with no depth-first search.
#[derive(Debug, Default)]
pub(crate) struct Vector {
    values: Vec<f64>,
    bits: Vec<u64>,
}

impl Vector {
    /// Makes this the zero vector of the given length.
    pub fn reset(&mut self, length: usize) {
        self.clear();
        self.values.resize(length, 0.0);
        self.bits.resize(length.div_ceil(64), 0);
    }

    pub fn clear(&mut self) {
        self.drain(|_, _| {});
    }

    pub fn dense(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.bits[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn remove(&mut self, index: usize) {
        self.values[index] = 0.0;
        self.bits[index / 64] &= !(1 << (index % 64));
    }

    /// Adds `factor` times `line`, with its indices moved up by `offset`. Returns the work.
    #[inline]
    pub fn add_line(&mut self, factor: f64, line: &[Entry], offset: usize) -> usize {
        let (values, bits) = (&mut self.values[..], &mut self.bits[..]);
        for &(index, value) in line {
            let index = index + offset;
            values[index] += factor * value;
            bits[index / 64] |= 1 << (index % 64);
        }
        2 * line.len() + 8
    }

    pub fn count(&self) -> usize {
        self.bits.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn largest(&self) -> f64 {
        let mut largest = 0.0_f64;
        self.for_each(|_, value| largest = largest.max(value.abs()));
        largest
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (word, mut bits) in self.bits.iter().copied().enumerate() {
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                visit(index, self.values[index]);
                bits &= bits - 1;
            }
        }
    }

    /// Visits the entries, and leaves zeros.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for (word, bits) in self.bits.iter_mut().enumerate() {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                visit(index, std::mem::take(&mut self.values[index]));
                bits &= bits - 1;
            }
        }
    }

    /// Visits the indices below `end` upwards, with any that `visit` adds ahead of itself.
    #[inline]
    pub fn ascend(&mut self, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..end.div_ceil(64) {
            let mut ahead = u64::MAX >> (64 * (word + 1)).saturating_sub(end);
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).trailing_zeros();
                ahead &= !1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// Visits the indices below `end` downwards, with any that `visit` adds ahead of itself.
    #[inline]
    pub fn descend(&mut self, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (0..end.div_ceil(64)).rev() {
            let mut ahead = u64::MAX >> (64 * (word + 1)).saturating_sub(end);
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).ilog2();
                ahead = (1 << bit) - 1;
                visit(self, 64 * word + bit as usize);
            }
        }
    }
}

/// Lines stored end to end. Only the last can grow.
#[derive(Debug)]
pub(crate) struct Packed {
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

clone_in_place!(Packed: starts, entries);

impl Default for Packed {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Packed {
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn line(&self, line: usize) -> &[Entry] {
        &self.entries[self.starts[line]..self.starts[line + 1]]
    }

    #[inline]
    pub fn push(&mut self, index: usize, value: f64) {
        self.entries.push((index, value));
    }

    /// Ends the line that `push` has been adding to.
    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len());
    }

    /// Becomes the transpose of `source`, whose indices are below `lines`.
    pub fn transpose(&mut self, source: &Self, lines: usize) {
        // Each count is stored two ahead, so that filling leaves every start where it belongs.
        refill(&mut self.starts, lines + 2, 0);
        source.entries.iter().for_each(|&(index, _)| self.starts[index + 2] += 1);
        (2..lines + 2).for_each(|line| self.starts[line] += self.starts[line - 1]);
        self.entries.resize(source.nonzeros(), (0, 0.0));
        for line in 0..source.lines() {
            for &(index, value) in source.line(line) {
                self.entries[self.starts[index + 1]] = (line, value);
                self.starts[index + 1] += 1;
            }
        }
        self.starts.pop();
    }
}

#[derive(Clone, Copy, Debug)]
struct Span {
    start: usize,
    end: usize,
    limit: usize,
}

/// Lines in one buffer, any of which can grow: a full line moves to the end, with twice the room.
#[derive(Debug, Default)]
pub(crate) struct Pool {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

clone_in_place!(Pool: spans, entries);

impl Pool {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.entries.clear();
    }

    /// Adds an empty line with room for `room` entries.
    pub fn open(&mut self, room: usize) {
        let start = self.entries.len();
        self.spans.push(Span { start, end: start, limit: start + room });
        self.entries.resize(start + room, (0, 0.0));
    }

    #[inline]
    pub fn line(&self, line: usize) -> &[Entry] {
        let Span { start, end, .. } = self.spans[line];
        &self.entries[start..end]
    }

    #[inline]
    pub fn line_mut(&mut self, line: usize) -> &mut [Entry] {
        let Span { start, end, .. } = self.spans[line];
        &mut self.entries[start..end]
    }

    pub fn empty(&mut self, line: usize) {
        self.spans[line].end = self.spans[line].start;
    }

    #[inline]
    pub fn push(&mut self, line: usize, entry: Entry) {
        let span = &mut self.spans[line];
        if span.end == span.limit {
            let (start, length) = (self.entries.len(), span.end - span.start);
            self.entries.extend_from_within(span.start..span.end);
            *span = Span { start, end: start + length, limit: start + 2 * length + 2 };
            self.entries.resize(span.limit, (0, 0.0));
        }
        self.entries[span.end] = entry;
        span.end += 1;
    }

    /// Removes the entry of `line` at `index`, and returns its value. The last takes its position.
    #[inline]
    pub fn take(&mut self, line: usize, index: usize) -> f64 {
        let entries = self.line_mut(line);
        let Some(position) = entries.iter().position(|entry| entry.0 == index) else { return 0.0 };
        let value = entries[position].1;
        entries[position] = entries[entries.len() - 1];
        self.spans[line].end -= 1;
        value
    }
}

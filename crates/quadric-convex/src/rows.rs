//! A matrix that owns its rows end to end, so that each is a slice.

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Rows {
    count: usize,
    size: usize,
    entries: Vec<f64>,
}

impl Rows {
    pub fn zeros(count: usize, size: usize) -> Self {
        Self { count, size, entries: vec![0.0; count * size] }
    }

    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.size..][..self.size]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.entries[index * self.size..][..self.size]
    }

    pub fn view(&self) -> Result<ArrayView2<'_, f64>, Error> {
        ArrayView2::from_shape((self.count, self.size), &self.entries).map_err(|_| self.misfit())
    }

    pub fn view_mut(&mut self) -> Result<ArrayViewMut2<'_, f64>, Error> {
        let misfit = self.misfit();
        ArrayViewMut2::from_shape((self.count, self.size), &mut self.entries).map_err(|_| misfit)
    }

    fn misfit(&self) -> Error {
        let (expected, found) = (self.count * self.size, self.entries.len());
        Error::Length { what: "a buffer", expected, found }
    }
}

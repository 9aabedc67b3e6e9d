//! Smooth functions with sparse Hessians: the 14 of Fortin (2004), Table 2.9.
//!
//! They belong to the CUTE collection (Bongartz, Conn, Gould and Toint 1995), whose names and
//! starting points they keep.
//!
//! ```
//! use quadric_testgen::smooth::Family;
//!
//! let problem = Family::Dixmaana.problem(1500)?;
//! assert_eq!(problem.evaluate(&problem.start, &mut [0.0; 1500]), 14251.0);
//! assert_eq!(problem.hessian(&problem.start).nnz(), 4500);
//! # Ok::<(), quadric_testgen::Error>(())
//! ```

mod family;
mod formulas;
mod terms;

use sprs::CsMat;

use crate::{Error, check_range};
pub use family::Family;
use terms::{Entries, Slopes};

impl Family {
    /// The rows of Table 2.9, with their sizes.
    pub const TABLE: &[(Self, usize)] = &[
        (Self::Brybnd, 1000),
        (Self::Chainwoo, 1000),
        (Self::Cosine, 1000),
        (Self::Cragglvy, 1000),
        (Self::Dixmaana, 1500),
        (Self::Dqrtic, 1000),
        (Self::Freuroth, 1000),
        (Self::Genrose, 1000),
        (Self::Mancino, 100),
        (Self::Noncvxu2, 1000),
        (Self::Noncvxun, 1000),
        (Self::Sensors, 100),
        (Self::Sinquad, 5000),
        (Self::Sparsine, 1000),
    ];

    /// The function of `size` variables.
    pub fn problem(self, size: usize) -> Result<Problem, Error> {
        // These keep the table of the Hessian's terms within a gigabyte.
        let most = match self {
            Self::Mancino => 300,
            Self::Sensors => 3000,
            _ => 500_000,
        };
        check_range("the size", size, 4, most)?;
        let start: Vec<f64> = (1..=size).map(|i| formulas::start(self, i, size)).collect();

        let mut visits = Vec::new();
        formulas::add(
            self,
            &start,
            &mut Entries(|row, column, _| visits.push(row * size + column)),
        );
        let mut places = visits.clone();
        places.sort_unstable();
        places.dedup();
        let slots = visits.iter().map(|visit| places.partition_point(|at| at < visit)).collect();
        let rows = (0..=size).map(|row| places.partition_point(|&at| at < row * size)).collect();
        let columns = places.iter().map(|at| at % size).collect();
        let pattern = CsMat::new((size, size), rows, columns, vec![0.0; places.len()]);
        Ok(Problem { family: self, start, pattern, slots })
    }
}

/// A function to minimise, with its standard start.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The standard starting point.
    pub start: Vec<f64>,
    family: Family,
    pattern: CsMat<f64>,
    /// Where each term of the Hessian goes, in the order in which the formula yields them.
    slots: Vec<usize>,
}

impl Problem {
    /// Returns the value at `x` and writes the gradient. A slice of the wrong length gives NaN.
    pub fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        if x.len() != self.pattern.rows() || gradient.len() != x.len() {
            return f64::NAN;
        }
        gradient.fill(0.0);
        let mut sum = Slopes { value: 0.0, gradient };
        formulas::add(self.family, x, &mut sum);
        sum.value
    }

    /// Both triangles of the Hessian, in compressed rows. An `x` of the wrong length gives NaNs.
    pub fn hessian(&self, x: &[f64]) -> CsMat<f64> {
        if x.len() != self.pattern.rows() {
            return self.pattern.map(|_| f64::NAN);
        }
        let mut hessian = self.pattern.clone();
        let (entries, mut slots) = (hessian.data_mut(), self.slots.iter());
        let add = |_, _, term| slots.next().into_iter().for_each(|&slot| entries[slot] += term);
        formulas::add(self.family, x, &mut Entries(add));
        hessian
    }
}

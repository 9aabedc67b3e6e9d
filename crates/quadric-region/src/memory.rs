//! What a method on a [`Region`](crate::Region) takes, and the refusal of a model that is too large.
//!
//! This module serves Quadric's own methods, and is outside the interface that is kept.

use quadric_core::Budget;
use quadric_model::{Interval, Model};

use crate::Halt;
use crate::enclosure::dense_bytes;

/// Square matrices that the frame, the objective and a solver's factors and work space hold at once.
const MATRICES: f64 = 60.0;
/// A curved row is held in the model's variables, in the frame's, and twice by a solver.
const MATRICES_PER_CURVED_ROW: f64 = 4.0;
/// Each side of a row has a gradient and an origin in each copy of the set that the solvers keep.
const VECTORS_PER_ROW: f64 = 30.0;
/// An interior-point method holds its Schur complement and the factor of that.
const SCHUR_COPIES: f64 = 2.0;
/// The bytes of one entry.
const ENTRY: f64 = size_of::<f64>() as f64;

/// The bytes of the dense matrices, while the set is enclosed or while a method works on it.
pub fn dense_form(model: &Model) -> usize {
    let (size, rows) = (model.bounds().len() as f64, model.rows().len() as f64);
    let curved = model.rows().iter().filter(|row| !row.function().is_affine()).count() as f64;
    let matrices = MATRICES + MATRICES_PER_CURVED_ROW * curved;
    let solving = ENTRY * size * (matrices * size + VECTORS_PER_ROW * rows);
    let (kept, working) = dense_bytes(model);
    kept.saturating_add(working).max(solving as usize)
}

/// The further bytes of a semidefinite program with a multiplier for each side of a row or bound.
pub fn lagrangian_dual(model: &Model) -> usize {
    let ranges = model.rows().iter().map(|row| row.range()).chain(model.bounds().iter().copied());
    let sides = ranges.flat_map(|Interval { lower, upper }| [lower, upper]);
    let count = sides.filter(|level| level.is_finite()).count() as f64;
    (ENTRY * SCHUR_COPIES * count * count) as usize
}

/// What the memory limit leaves beside `bytes`, or a refusal that gives both figures.
pub fn spare(bytes: usize, budget: &Budget) -> Result<usize, Halt> {
    let limit = budget.remaining(0).memory();
    limit.checked_sub(bytes).ok_or_else(|| {
        let [bytes, limit] = [bytes, limit].map(in_words);
        Halt::refusal(format_args!(
            "its dense form would take about {bytes}, and the memory limit is {limit}"
        ))
    })
}

fn in_words(bytes: usize) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes @ 1e6.. => format!("{:.1} MB", bytes / 1e6),
        bytes => format!("{:.1} kB", bytes / 1e3),
    }
}

//! Enters a frame and its constraints in the certificate.

use ndarray::Array2;
use quadric_factor::Lu;
use quadric_model::{Interval, Model, Row};
use sha2::{Digest, Sha256};

use super::reduced::Source;
use super::{Frame, Reduced};
use crate::certificate::{Factor, Multiples, Notary, Step};
use crate::halt::Halt;

/// A frame, as the certificate knows it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    /// The name of its tree's root.
    pub root: u64,
    /// Two frames with the same digest can share nodes. It is zero without a certificate.
    pub digest: u64,
    /// Whether the checker will find that `−z` is as good as `z`. It allows no rounding in that.
    pub is_even: bool,
}

/// With `before_ball`, the convex rows are to give tangent planes while nothing bounds `z`.
pub(super) fn enter(
    model: &Model,
    reduced: &Reduced,
    before_ball: bool,
    notary: Notary,
) -> Result<Entry, Halt> {
    if !notary.is_present() {
        return Ok(Entry::default());
    }
    let mut steps = frame_step(model, &reduced.frame)?;
    for &source in &reduced.form_sources {
        add_source(&mut steps, b'L', source);
    }
    for (quadric, &source) in reduced.quadrics.iter().enumerate() {
        let is_convex = reduced.convex.iter().any(|row| row.quadric == quadric);
        add_source(&mut steps, b'Q', source).flag(before_ball && is_convex);
    }
    let digest = Sha256::digest(&steps.0).first_chunk().copied().map_or(0, u64::from_le_bytes);
    Ok(Entry { root: notary.append(&steps), digest, is_even: is_even(model, &reduced.frame) })
}

fn is_even(model: &Model, frame: &Frame) -> bool {
    let is_centred = |range: Interval| range.lower == -range.upper;
    let is_even = |row: &Row| match row.function().linear().len() {
        0 => true,
        _ => {
            row.function().is_affine()
                && row.function().constant() == 0.0
                && is_centred(row.range())
        }
    };
    model.objective().linear().len() == 0
        && model.rows().iter().all(is_even)
        && model
            .bounds()
            .iter()
            .enumerate()
            .all(|(i, &range)| is_centred(range) && frame.variable(i).0 == 0.0)
}

/// Shows the root empty, since its constraint `source` is about −1.
pub(super) fn contradict(reduced: &Reduced, entry: Entry, source: Source, notary: Notary) {
    notary.append(add_source(&mut Step::default(), b'L', source));
    let mut multiples = Multiples::default();
    multiples.add_product(1.0, Factor::Stated(0), Factor::Stated(1 + reduced.form_sources.len()));
    notary.note(b'P', |step| step.whole(entry.root).flag(true).lagrangian(0.5, 0.0, &multiples));
}

fn add_source(steps: &mut Step, letter: u8, source: Source) -> &mut Step {
    steps.0.push(letter);
    steps.index(source.constraint).number(source.factor).number(source.limit)
}

fn frame_step(model: &Model, frame: &Frame) -> Result<Step, Halt> {
    let mut step = Step::new(b'F');
    let (origin, rows): (Vec<f64>, Vec<_>) =
        (0..model.bounds().len()).map(|i| frame.variable(i)).unzip();
    step.list(frame.independent.iter().copied(), Step::index).vector(&origin);
    for row in &rows {
        let end = row.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1);
        let start = row.iter().position(|&entry| entry != 0.0).unwrap_or(0);
        step.index(start).vector(&row[start..end]);
    }

    // For each dependent variable, the combination of the rows that has no other.
    let (pivots, count) = (&frame.dependent, frame.dependent.len());
    step.list(pivots.iter().map(|pivot| pivot.1), Step::index);
    if count > 0 {
        let slopes = |&(row, _): &(usize, usize)| model.rows()[row].function().gradient(&origin);
        let slopes: Vec<Vec<f64>> = pivots.iter().map(slopes).collect();
        let factor =
            Lu::dense(&Array2::from_shape_fn((count, count), |(i, k)| slopes[k][pivots[i].1]))?;
        for place in 0..count {
            let mut weights: Vec<f64> = (0..count).map(|k| f64::from(k == place)).collect();
            factor.solve(&mut weights)?;
            let terms = pivots.iter().zip(weights).filter(|term| term.1 != 0.0);
            step.list(terms, |step, (&(row, _), weight)| step.index(row).number(weight));
        }
    }
    Ok(step)
}

//! Enters a frame and its constraints in the certificate.

use ndarray::Array2;
use quadric_factor::Lu;
use quadric_model::{Interval, Model, Row};

use super::{Frame, Reduced};
use quadric_core::halt::Halt;
use quadric_proof::{Factor, Lagrangian, Multiples, Name, NodeBound, Recorder, Source, Step};

/// A frame, as the certificate knows it.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// The name of its tree's root.
    pub root: Name,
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
    proof: Recorder,
) -> Result<Entry, Halt> {
    if !proof.is_recording() {
        return Ok(Entry::default());
    }
    let frame = &reduced.frame;
    let (origin, basis): (Vec<f64>, _) =
        (0..model.bounds().len()).map(|i| frame.variable(i)).unzip();
    let quadrics = reduced.quadrics.iter().enumerate().map(|(quadric, &source)| {
        (source, before_ball && reduced.convex.iter().any(|row| row.quadric == quadric))
    });
    let (root, digest) = proof.frame(&quadric_proof::Frame {
        independent: &frame.independent,
        dependent: combinations(model, &frame.dependent, &origin)?,
        origin,
        basis,
        forms: &reduced.form_sources,
        quadrics: quadrics.collect(),
    });
    Ok(Entry { root, digest, is_even: is_even(model, frame) })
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
pub(super) fn contradict(reduced: &Reduced, entry: Entry, source: Source, proof: Recorder) {
    proof.step(|| Step::Form(source));
    proof.bound(|| {
        let (mut multiples, last) = (Multiples::default(), 1 + reduced.form_sources.len());
        multiples.add_product(1.0, Factor::Stated(0), Factor::Stated(last));
        let lagrangian = Lagrangian { level: 0.5, curvature: 0.0, multiples };
        NodeBound { node: entry.root, value: f64::INFINITY, lagrangian }
    });
}

/// A variable, and the weights of the rows that determine it.
type Combination = (usize, Vec<(usize, f64)>);

/// For each dependent variable among the `pivots`, the combination of the rows that has no other.
fn combinations(
    model: &Model,
    pivots: &[(usize, usize)],
    origin: &[f64],
) -> Result<Vec<Combination>, Halt> {
    let count = pivots.len();
    if count == 0 {
        return Ok(Vec::new());
    }
    let slopes = |&(row, _): &(usize, usize)| model.rows()[row].function().gradient(origin);
    let slopes: Vec<Vec<f64>> = pivots.iter().map(slopes).collect();
    let factor =
        Lu::dense(&Array2::from_shape_fn((count, count), |(i, k)| slopes[k][pivots[i].1]))?;
    let combination = |place: usize| {
        let mut weights: Vec<f64> = (0..count).map(|k| f64::from(k == place)).collect();
        factor.solve(&mut weights)?;
        let terms = pivots.iter().map(|pivot| pivot.0).zip(weights);
        Ok((pivots[place].1, terms.filter(|term| term.1 != 0.0).collect()))
    };
    (0..count).map(combination).collect()
}

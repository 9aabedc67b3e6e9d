//! Gives the vectors the dimensions that the relaxation needs, and no others (Journée et al. 2010).
//!
//! Cuts raise the rank of the solution. A descent is slow to leave the span that it has, but the way
//! out is an eigenvector of the slack matrix with a negative eigenvalue.

use ndarray::{Array1, Array2, ArrayView2, s};
use quadric_factor::{SymmetricEigen, multiply, multiply_add};
use quadric_method::{Halt, Work};

use crate::lagrangian::Equation;
use crate::vector::{RANKS, Vectors, entries_mut, normalise};

/// An axis is dropped if the squares along it add up to less than this share of the most negative
/// eigenvalue, which measures how far the relaxation is from solved, and to less than this.
const EXTENT_SHARE: f32 = 0.1;
const MAX_DROPPED: f32 = 0.01;
/// Single precision resolves no smaller eigenvalue.
const RESOLUTION: f32 = 1e-6;
/// An eigenvector becomes an axis if its eigenvalue is this share of the most negative one, and this
/// share of it lies outside the span.
const NEGATIVE_SHARE: f32 = 0.03;
const MIN_NOVELTY: f32 = 0.3;
/// Room is made for so many new axes, and up to so many fill what room there is.
const MIN_NEW: usize = 2;
const MAX_NEW: usize = 8;
/// The squares along a new axis add up to this many times its eigenvalue.
const FIRST_EXTENT: f32 = 2.0;

/// Changes the axes of the `vectors`, and with them those of the `equations`. Returns the work.
pub(crate) fn adapt(
    vectors: &mut Vectors,
    equations: &mut [Equation],
    slack: ArrayView2<f64>,
) -> Result<Work, Halt> {
    let (order, rank) = vectors.dim();
    let mut spectrum = SymmetricEigen::new(order);
    let (values, directions) = spectrum.pairs(&slack.mapv(|entry| entry as f32))?;
    let least = (-values[0] * EXTENT_SHARE).clamp(RESOLUTION, MAX_DROPPED);
    let (mut moments, mut eigen) = (Array2::zeros((rank, rank)), SymmetricEigen::new(rank));
    multiply(&mut moments, &vectors.t(), vectors)?;
    let (extents, axes) = eigen.pairs(&moments)?;
    let first = extents.partition_point(|&extent| extent < least);
    let (extents, axes) = (&extents[first..], axes.slice(s![.., first..]));
    let mut kept = Array2::zeros((order, extents.len()));
    multiply(&mut kept, vectors, &axes)?;

    let negative =
        values.partition_point(|&value| value < (NEGATIVE_SHARE * values[0]).min(-RESOLUTION));
    // What lies in the span of the vectors already is the descent's business.
    let (mut ways, mut overlaps) =
        (directions.slice(s![.., ..negative]).to_owned(), Array2::zeros((extents.len(), negative)));
    multiply(&mut overlaps, &kept.t(), &ways)?;
    overlaps.rows_mut().into_iter().zip(extents).for_each(|(mut row, &extent)| row /= extent);
    multiply_add(&mut ways, -1.0, &kept, &overlaps)?;
    let ways = ways.columns().into_iter().zip(values).filter(|(way, _)| way.dot(way) > MIN_NOVELTY);
    let ways: Vec<_> = ways.take(MAX_NEW).collect();

    let wanted = RANKS
        .into_iter()
        .find(|&rank| rank >= extents.len() + ways.len().min(MIN_NEW))
        .unwrap_or(rank);
    *vectors = Array2::zeros((order, wanted));
    vectors.slice_mut(s![.., ..extents.len()]).assign(&kept);
    for (mut column, (way, value)) in
        vectors.columns_mut().into_iter().skip(extents.len()).zip(ways)
    {
        column.scaled_add((-FIRST_EXTENT * value).sqrt(), &way);
    }
    entries_mut(vectors)?.chunks_exact_mut(wanted).for_each(normalise);
    for Equation { multiplier, force, .. } in equations {
        *force = Array1::zeros(wanted);
        force.slice_mut(s![..extents.len()]).assign(&multiplier.dot(&axes));
        multiplier.clone_from(force);
    }
    let work = |size: usize| size * size * (25 + size / 8);
    Ok((work(order) + work(rank)) as Work)
}

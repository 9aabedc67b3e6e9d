//! Sparse matrices as Clarabel stores and factors them.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

pub(super) type Entry = (usize, usize, f64);

/// Repeated entries add up.
pub(super) fn by_columns(rows: usize, columns: usize, entries: &[Entry]) -> CscMatrix<f64> {
    let mut next = vec![0; columns + 1];
    entries.iter().for_each(|entry| next[entry.1 + 1] += 1);
    (0..columns).for_each(|j| next[j + 1] += next[j]);
    let mut grouped = vec![(0, 0, 0.0); entries.len()];
    for &entry in entries {
        grouped[next[entry.1]] = entry;
        next[entry.1] += 1;
    }
    grouped.chunk_by_mut(|a, b| a.1 == b.1).for_each(|column| column.sort_by_key(|entry| entry.0));
    grouped.dedup_by(|a, kept| ((a.0, a.1) == (kept.0, kept.1)).then(|| kept.2 += a.2).is_some());

    let mut starts = vec![0; columns + 1];
    grouped.iter().for_each(|entry| starts[entry.1 + 1] += 1);
    (0..columns).for_each(|j| starts[j + 1] += starts[j]);
    let (indices, values) = grouped.into_iter().map(|(i, _, value)| (i, value)).unzip();
    CscMatrix::new(rows, columns, starts, indices, values)
}

/// `LDL'` of an upper triangle with a full diagonal, whose pivots should have these `signs`. One
/// that is not beyond `least` becomes `substitute`.
pub(super) fn factor(
    upper: &[Entry],
    signs: Vec<i8>,
    least: f64,
    substitute: f64,
) -> Option<QDLDLFactorisation> {
    let matrix = by_columns(signs.len(), signs.len(), upper);
    let settings = QDLDLSettings {
        Dsigns: Some(signs),
        regularize_eps: least,
        regularize_delta: substitute,
        ..QDLDLSettings::default()
    };
    QDLDLFactorisation::new(&matrix, Some(settings)).ok()
}

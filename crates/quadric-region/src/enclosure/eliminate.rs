//! Solves linear equalities for some variables, by Gauss-Jordan elimination with complete pivoting.
//!
//! Unlike an orthogonal basis of the null space, this keeps zeros exact, and the variables that
//! stay free keep their meaning.

use ndarray::{Array1, Array2};
use quadric_core::Budget;
use quadric_linop::vector::max_abs;

use quadric_core::halt::Halt;

/// A smaller pivot, in rows of size 1, marks the rest as dependent. Leaving an equality in place
/// is always safe; dividing by noise is not.
const MIN_PIVOT: f64 = 1e-8;
/// A difference this small beside its operands is rounding, and becomes zero.
const CANCELLATION: f64 = 8.0 * f64::EPSILON;

/// The solutions `u = offset + basis · z` of the equalities, with `z` the free entries of `u`.
pub(super) struct Solutions {
    pub offset: Array1<f64>,
    pub basis: Array2<f64>,
    pub free: Vec<usize>,
    /// Each other entry, after the form that it was solved from.
    pub pivots: Vec<(usize, usize)>,
    /// The factor by which the elimination may have magnified rounding errors.
    pub amplification: f64,
}

/// Each of `forms` is `(c, a)`, for the equality `c + a'u = 0` in `size` variables.
pub(super) fn solve(
    mut forms: Vec<Vec<f64>>,
    size: usize,
    budget: &Budget,
) -> Result<Solutions, Halt> {
    for form in &mut forms {
        let largest = Some(max_abs(&form[1..])).filter(|&largest| largest > 0.0).unwrap_or(1.0);
        form.iter_mut().for_each(|entry| *entry /= largest);
    }
    let (mut basic, mut places): (_, Vec<usize>) = (Vec::new(), (0..forms.len()).collect());
    let mut amplification: f64 = 1.0;
    while let Some((row, column)) = find_pivot(&forms, basic.len()) {
        budget.check()?;
        forms.swap(row, basic.len());
        places.swap(row, basic.len());
        let mut pivot_row = std::mem::take(&mut forms[basic.len()]);
        let pivot = pivot_row[column];
        amplification = amplification.max(pivot.abs().recip());
        pivot_row.iter_mut().for_each(|entry| *entry /= pivot);
        for form in &mut forms {
            let Some(&factor) = form.get(column).filter(|&&factor| factor != 0.0) else { continue };
            for (entry, pivot_entry) in form.iter_mut().zip(&pivot_row) {
                let difference = *entry - factor * pivot_entry;
                *entry =
                    if difference.abs() <= CANCELLATION * entry.abs() { 0.0 } else { difference };
            }
        }
        forms[basic.len()] = pivot_row;
        basic.push(column - 1);
    }

    let free: Vec<usize> = (0..size).filter(|index| !basic.contains(index)).collect();
    let mut offset = Array1::zeros(size);
    let mut basis = Array2::from_shape_fn((size, free.len()), |(i, k)| f64::from(i == free[k]));
    for (form, &index) in forms.iter().zip(&basic) {
        offset[index] = -form[0];
        basis
            .row_mut(index)
            .iter_mut()
            .zip(&free)
            .for_each(|(entry, &other)| *entry = -form[1 + other]);
    }
    let pivots = places.into_iter().zip(basic).collect();
    Ok(Solutions { offset, basis, free, pivots, amplification })
}

fn find_pivot(forms: &[Vec<f64>], done: usize) -> Option<(usize, usize)> {
    let entries = forms.iter().enumerate().skip(done).flat_map(|(row, form)| {
        form.iter().enumerate().skip(1).map(move |(column, entry)| (entry.abs(), row, column))
    });
    let (size, row, column) = entries.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (size >= MIN_PIVOT).then_some((row, column))
}

//! The entries of an array as one slice, by rows, for the [kernels](crate::vector).
//!
//! An array that is stored by rows is used in place. Any other is copied, which is slow but right.
//! This is shared by Quadric's crates, and is no part of the kept interface.

use std::borrow::Cow;

use ndarray::{ArrayRef, Dimension};

/// The entries, to read.
#[inline]
pub fn flat<T: Copy, D: Dimension>(array: &ArrayRef<T, D>) -> Cow<'_, [T]> {
    array.as_slice().map_or_else(|| Cow::Owned(gather(array)), Cow::Borrowed)
}

/// Lets `edit` change the entries.
// Inlined, with one call of `edit`, so that a kernel keeps the SIMD features of its caller.
#[inline(always)]
pub fn edit_flat<T: Copy, D: Dimension>(array: &mut ArrayRef<T, D>, edit: impl FnOnce(&mut [T])) {
    let mut copy = None;
    edit(match array.as_slice_mut() {
        Some(entries) => entries,
        None => copy.insert(gather(array)),
    });
    if let Some(copy) = copy {
        scatter(&copy, array);
    }
}

#[cold]
fn gather<T: Copy, D: Dimension>(array: &ArrayRef<T, D>) -> Vec<T> {
    array.iter().copied().collect()
}

#[cold]
fn scatter<T: Copy, D: Dimension>(entries: &[T], array: &mut ArrayRef<T, D>) {
    array.iter_mut().zip(entries).for_each(|(entry, &edited)| *entry = edited);
}

#[cfg(test)]
mod tests {
    use ndarray::{array, s};

    use super::*;

    #[test]
    fn every_layout_is_read_and_written_by_rows() {
        let by_rows = array![[1, 2], [3, 4]];
        assert!(matches!(flat(&by_rows), Cow::Borrowed(_)));
        let by_columns = array![[1, 3], [2, 4]].reversed_axes();
        let strided = array![[1, 0, 2], [3, 0, 4]].slice_move(s![.., ..;2]);
        for mut matrix in [by_rows, by_columns, strided] {
            assert_eq!(*flat(&matrix), [1, 2, 3, 4]);
            edit_flat(&mut matrix, |entries| entries[1] += 5);
            assert_eq!(matrix, array![[1, 7], [3, 4]]);
        }
    }
}

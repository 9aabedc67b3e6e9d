//! Kernels for small complex matrices, stored in full by rows. None allocates.

/// The real and the imaginary part.
pub(super) type Complex = [f64; 2];

pub(super) fn matrix(numbers: &[f64]) -> &[Complex] {
    numbers.as_chunks().0
}

pub(super) fn matrix_mut(numbers: &mut [f64]) -> &mut [Complex] {
    numbers.as_chunks_mut().0
}

/// `a · conj(b)`.
#[inline(always)]
pub(super) fn times_conjugate(a: Complex, b: Complex) -> Complex {
    [a[0] * b[0] + a[1] * b[1], a[1] * b[0] - a[0] * b[1]]
}

/// `Σ a · conj(b)`.
#[inline(always)]
fn inner(a: &[Complex], b: &[Complex]) -> Complex {
    let products = a.iter().zip(b).map(|(&a, &b)| times_conjugate(a, b));
    products.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]])
}

/// Sets an entry and its mirror image.
#[inline(always)]
pub(super) fn set(a: &mut [Complex], order: usize, (i, j): (usize, usize), value: Complex) {
    a[j * order + i] = [value[0], -value[1]];
    a[i * order + j] = value;
}

/// Overwrites the lower triangle with its Cholesky factor. False if it is not positive definite.
pub(super) fn cholesky(a: &mut [Complex], order: usize) -> bool {
    for i in 0..order {
        let (above, row) = a.split_at_mut(i * order);
        for (j, earlier) in above.chunks_exact(order).enumerate() {
            let (sum, pivot) = (inner(&row[..j], earlier), earlier[j][0]);
            row[j] = [(row[j][0] - sum[0]) / pivot, (row[j][1] - sum[1]) / pivot];
        }
        let pivot = row[i][0] - inner(&row[..i], row)[0];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return false;
        }
        row[i] = [pivot.sqrt(), 0.0];
    }
    true
}

/// Overwrites a Hermitian matrix with its inverse. False if it is not positive definite.
pub(super) fn invert(a: &mut [Complex], order: usize, scratch: &mut [Complex]) -> bool {
    if !cholesky(a, order) {
        return false;
    }
    // Row k of the scratch becomes the conjugate of column k of the factor's inverse.
    for (k, row) in scratch.chunks_exact_mut(order).take(order).enumerate() {
        row[k] = [a[k * order + k][0].recip(), 0.0];
        for (i, factor) in a.chunks_exact(order).enumerate().skip(k + 1) {
            let sum = inner(&row[k..i], &factor[k..i]);
            row[i] = [-sum[0] / factor[i][0], -sum[1] / factor[i][0]];
        }
    }
    for i in 0..order {
        for j in 0..=i {
            let tail = |row: usize| &scratch[row * order..][i..order];
            set(a, order, (i, j), inner(tail(i), tail(j)));
        }
    }
    true
}

/// Takes the Hermitian part of `abc` from `out`, for Hermitian factors.
pub(super) fn subtract_product(
    out: &mut [Complex],
    [a, b, c]: [&[Complex]; 3],
    order: usize,
    row: &mut [Complex],
) {
    for (i, a) in a.chunks_exact(order).enumerate() {
        row.iter_mut().zip(b.chunks_exact(order)).for_each(|(entry, b)| *entry = inner(a, b));
        for (out, c) in out[i * order..].iter_mut().zip(c.chunks_exact(order)) {
            let entry = inner(c, row);
            *out = [out[0] - entry[0], out[1] + entry[1]];
        }
    }
    for i in 0..order {
        for j in 0..=i {
            let (below, above) = (out[i * order + j], out[j * order + i]);
            set(out, order, (i, j), [0.5 * (below[0] + above[0]), 0.5 * (below[1] - above[1])]);
        }
    }
}

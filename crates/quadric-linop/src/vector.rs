//! Kernels on slices, compiled for the widest SIMD that the processor offers at run time.
//!
//! Like [`Iterator::zip`], a kernel on two slices stops at the end of the shorter.

mod sealed;

use crate::Real;

pub(crate) use sealed::Simd;

/// The inner product `x'y`.
#[inline]
pub fn dot<T: Real>(x: &[T], y: &[T]) -> T {
    let length = x.len().min(y.len());
    T::simd_dot(&x[..length], &y[..length])
}

/// The Euclidean norm, free of overflow and underflow in the squares.
pub fn norm<T: Real>(x: &[T]) -> T {
    let square = dot(x, x);
    if square.is_nan() || (square.is_finite() && square > T::min_positive_value() / T::epsilon()) {
        return square.sqrt();
    }
    let largest = max_abs(x);
    if largest.is_zero() || largest.is_infinite() {
        return largest;
    }
    largest * x.iter().fold(T::zero(), |sum, &entry| sum + (entry / largest).powi(2)).sqrt()
}

/// The largest magnitude, or NaN if any entry is.
pub fn max_abs<T: Real>(x: &[T]) -> T {
    x.iter().map(|entry| entry.abs()).fold(T::zero(), |largest, entry| {
        if entry > largest || entry.is_nan() { entry } else { largest }
    })
}

/// `y += factor · x`.
#[inline]
pub fn add_scaled<T: Real>(y: &mut [T], factor: T, x: &[T]) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, &x)| *y += factor * x),
    );
}

/// `x *= factor`.
#[inline]
pub fn scale<T: Real>(x: &mut [T], factor: T) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || x.iter_mut().for_each(|x| *x *= factor),
    );
}

/// `x /= divisor`, which unlike a product with its reciprocal cannot overflow on the way.
#[inline]
pub fn divide<T: Real>(x: &mut [T], divisor: T) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || x.iter_mut().for_each(|x| *x /= divisor),
    );
}

/// `y = factor · (image − shift · x) − y`: a step of Chebyshev's recurrence, in one sweep.
#[inline]
pub fn three_term<T: Real>(y: &mut [T], factor: T, image: &[T], shift: T, x: &[T]) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for ((y, &image), &x) in y.iter_mut().zip(image).zip(x) {
                *y = factor * (image - shift * x) - *y;
            }
        },
    );
}

/// `products = V'x`, where `columns` holds the columns of `V` end to end, each as long as `x`.
///
/// Columns are taken four at a time, so that `x` is read a quarter as often.
pub fn dots<T: Real>(products: &mut [T], columns: &[T], x: &[T]) {
    let mut columns = columns.chunks_exact(x.len().max(1));
    let count = products.len().min(columns.len());
    let (fours, rest) = products[..count].as_chunks_mut::<4>();
    for four in fours {
        *four = T::simd_dots(next_four(&mut columns), x);
    }
    rest.iter_mut().zip(columns).for_each(|(product, column)| *product = dot(column, x));
}

/// `y += V · weights`, where `columns` holds the columns of `V` end to end, each as long as `y`.
///
/// Columns are taken four at a time, so that `y` is read and written a quarter as often.
pub fn add_combination<T: Real>(y: &mut [T], weights: &[T], columns: &[T]) {
    let mut columns = columns.chunks_exact(y.len().max(1));
    let (fours, rest) = weights[..weights.len().min(columns.len())].as_chunks::<4>();
    for &[p, q, r, s] in fours {
        let [a, b, c, d] = next_four(&mut columns);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for ((((y, &a), &b), &c), &d) in y.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *y += (p * a + q * b) + (r * c + s * d);
                }
            },
        );
    }
    rest.iter().zip(columns).for_each(|(&weight, column)| add_scaled(y, weight, column));
}

fn next_four<'a, T>(columns: &mut impl Iterator<Item = &'a [T]>) -> [&'a [T]; 4] {
    std::array::from_fn(|_| columns.next().unwrap_or_default())
}

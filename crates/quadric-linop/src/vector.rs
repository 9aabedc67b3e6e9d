//! Kernels on slices, compiled for the widest SIMD that the processor offers at run time.
//!
//! Like [`Iterator::zip`], a kernel on two slices stops at the end of the shorter.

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
pub fn dots<T: Real>(products: &mut [T], columns: &[T], x: &[T]) {
    for (product, column) in products.iter_mut().zip(columns.chunks_exact(x.len().max(1))) {
        *product = dot(column, x);
    }
}

/// `y += V · weights`, where `columns` holds the columns of `V` end to end, each as long as `y`.
pub fn add_combination<T: Real>(y: &mut [T], weights: &[T], columns: &[T]) {
    for (&weight, column) in weights.iter().zip(columns.chunks_exact(y.len().max(1))) {
        add_scaled(y, weight, column);
    }
}

mod sealed {
    /// The compiler may not reorder a sum, so reductions are vectorised by hand.
    pub trait Simd: Sized {
        /// The inner product of slices of one length.
        fn simd_dot(x: &[Self], y: &[Self]) -> Self;
    }

    struct Dot<'a, T>(&'a [T], &'a [T]);

    macro_rules! simd_dot {
        ($real:ty, $split:ident, $splat:ident, $mul_add:ident, $add:ident, $sum:ident) => {
            impl pulp::WithSimd for Dot<'_, $real> {
                type Output = $real;

                #[inline(always)]
                fn with_simd<S: pulp::Simd>(self, simd: S) -> $real {
                    let ((x, x_tail), (y, y_tail)) = (S::$split(self.0), S::$split(self.1));
                    let ((x4, x1), (y4, y1)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
                    // Four independent sums hide the latency of the multiply-add.
                    let mut sums = [simd.$splat(0.0); 4];
                    for (x, y) in x4.iter().zip(y4) {
                        for lane in 0..4 {
                            sums[lane] = simd.$mul_add(x[lane], y[lane], sums[lane]);
                        }
                    }
                    let mut sum =
                        simd.$add(simd.$add(sums[0], sums[1]), simd.$add(sums[2], sums[3]));
                    for (&x, &y) in x1.iter().zip(y1) {
                        sum = simd.$mul_add(x, y, sum);
                    }
                    x_tail.iter().zip(y_tail).fold(simd.$sum(sum), |sum, (x, y)| sum + x * y)
                }
            }

            impl Simd for $real {
                #[inline]
                fn simd_dot(x: &[Self], y: &[Self]) -> Self {
                    pulp::Arch::new().dispatch(Dot(x, y))
                }
            }
        };
    }

    simd_dot!(f32, as_simd_f32s, splat_f32s, mul_add_e_f32s, add_f32s, reduce_sum_f32s);
    simd_dot!(f64, as_simd_f64s, splat_f64s, mul_add_e_f64s, add_f64s, reduce_sum_f64s);
}

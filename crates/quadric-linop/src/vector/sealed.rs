//! The kernel that is written for each number type, behind a trait that users cannot implement.

/// The compiler may not reorder a sum, so reductions are vectorised by hand.
pub trait Simd: Sized {
    /// The inner product of slices of one length.
    fn simd_dot(x: &[Self], y: &[Self]) -> Self;

    /// The inner products of four slices with a fifth, all of one length.
    fn simd_dots(columns: [&[Self]; 4], x: &[Self]) -> [Self; 4];
}

struct Dot<'a, T>(&'a [T], &'a [T]);
struct Dots<'a, T>([&'a [T]; 4], &'a [T]);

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
                let mut sum = simd.$add(simd.$add(sums[0], sums[1]), simd.$add(sums[2], sums[3]));
                for (&x, &y) in x1.iter().zip(y1) {
                    sum = simd.$mul_add(x, y, sum);
                }
                x_tail.iter().zip(y_tail).fold(simd.$sum(sum), |sum, (x, y)| sum + x * y)
            }
        }

        impl pulp::WithSimd for Dots<'_, $real> {
            type Output = [$real; 4];

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, simd: S) -> [$real; 4] {
                let ([a, b, c, d], (x, x_tail)) = (self.0.map(S::$split), S::$split(self.1));
                let mut sums = [simd.$splat(0.0); 4];
                for ((((&x, &a), &b), &c), &d) in x.iter().zip(a.0).zip(b.0).zip(c.0).zip(d.0) {
                    for (sum, entry) in sums.iter_mut().zip([a, b, c, d]) {
                        *sum = simd.$mul_add(entry, x, *sum);
                    }
                }
                let mut totals = [0.0; 4];
                for (lane, tail) in [a.1, b.1, c.1, d.1].into_iter().enumerate() {
                    let terms = tail.iter().zip(x_tail);
                    totals[lane] = terms.fold(simd.$sum(sums[lane]), |sum, (a, x)| sum + a * x);
                }
                totals
            }
        }

        impl Simd for $real {
            #[inline]
            fn simd_dots(columns: [&[Self]; 4], x: &[Self]) -> [Self; 4] {
                pulp::Arch::new().dispatch(Dots(columns, x))
            }

            #[inline]
            fn simd_dot(x: &[Self], y: &[Self]) -> Self {
                pulp::Arch::new().dispatch(Dot(x, y))
            }
        }
    };
}

simd_dot!(f32, as_simd_f32s, splat_f32s, mul_add_e_f32s, add_f32s, reduce_sum_f32s);
simd_dot!(f64, as_simd_f64s, splat_f64s, mul_add_e_f64s, add_f64s, reduce_sum_f64s);

//! The unit vectors that stand for spins. The inner product of two stands for their product.
//!
//! Each function is inlined into a caller that is compiled for the processor's SIMD.

use ndarray::Array2;
use quadric_method::Halt;

/// The lengths that vectors may have. If a solution has a higher rank, the bound is only weaker.
pub(crate) const RANKS: [usize; 7] = [16, 32, 48, 64, 80, 96, 128];
const LANES: usize = 8;

/// One vector to a row. Their length is one of the [`RANKS`].
pub(crate) type Vectors = Array2<f32>;

#[inline(always)]
pub(crate) fn entries(vectors: &Vectors) -> Result<&[f32], Halt> {
    vectors.as_slice().ok_or(Halt::Breakdown)
}

#[inline(always)]
pub(crate) fn entries_mut(vectors: &mut Vectors) -> Result<&mut [f32], Halt> {
    vectors.as_slice_mut().ok_or(Halt::Breakdown)
}

/// Runs `body`, and all that is inlined into it, with the widest SIMD at hand.
#[inline(always)]
pub(crate) fn with_simd<T>(body: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(body)
}

#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for k in 0..LANES {
            sums[k] += a[k] * b[k];
        }
    }
    // Opaque, or the compiler would pair up the lanes above to suit the order of this sum.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(sums);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// `target += factor · source`.
#[inline(always)]
pub(crate) fn add(target: &mut [f32], factor: f32, source: &[f32]) {
    for (target, source) in
        target.as_chunks_mut::<LANES>().0.iter_mut().zip(source.as_chunks::<LANES>().0)
    {
        let (mut sum, source) = (*target, *source);
        for k in 0..LANES {
            sum[k] += factor * source[k];
        }
        *target = sum;
    }
}

#[inline(always)]
pub(crate) fn scale(vector: &mut [f32], factor: f32) {
    for chunk in vector.as_chunks_mut::<LANES>().0 {
        *chunk = chunk.map(|entry| factor * entry);
    }
}

#[inline(always)]
pub(crate) fn normalise(vector: &mut [f32]) {
    scale(vector, dot(vector, vector).max(f32::MIN_POSITIVE).sqrt().recip());
}

/// The vector of a linear form.
#[inline(always)]
pub(crate) fn combination<const RANK: usize>(
    entries: &[(usize, f64)],
    vectors: &[[f32; RANK]],
) -> [f32; RANK] {
    let mut sum = [0.0; RANK];
    for &(spin, weight) in entries {
        add(&mut sum, weight as f32, &vectors[spin]);
    }
    sum
}

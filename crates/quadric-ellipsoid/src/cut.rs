//! The ellipsoid of least volume around the part of another that lies in a half-space or a slab
//! (Bland, Goldfarb and Todd 1981).
//!
//! In whitened coordinates every such cut keeps `a ≤ u'z ≤ b` of the unit ball, so central, deep,
//! shallow and parallel cuts share one formula.

use quadric_linop::vector::{add_scaled, divide, dot, norm};

use crate::{Ellipsoid, Error, Real, check_length, check_vector, real};

/// What a cut did. Only [`Shrunk`](Self::Shrunk) changes the ellipsoid; nor does an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Cut {
    /// The ellipsoid is now the least one around the part kept.
    Shrunk,
    /// So much is kept that no smaller ellipsoid holds it.
    TooShallow,
    /// No point is kept.
    Empty,
}

impl<T: Real> Ellipsoid<T> {
    /// Keeps `normal'x ≤ bound`. The cut is deep if that excludes the centre, and else shallow.
    pub fn cut(&mut self, normal: &[T], bound: T) -> Result<Cut, Error> {
        self.cut_parallel(normal, T::neg_infinity(), bound)
    }

    /// Keeps `normal'(x − c) ≤ 0`.
    pub fn cut_central(&mut self, normal: &[T]) -> Result<Cut, Error> {
        self.load_normal(normal)?;
        self.keep(T::neg_infinity(), T::zero(), &mut [], &mut [])
    }

    /// Keeps `lower ≤ normal'x ≤ upper`. Either bound may be infinite.
    pub fn cut_parallel(&mut self, normal: &[T], lower: T, upper: T) -> Result<Cut, Error> {
        self.load_normal(normal)?;
        let level = dot(normal, &self.centre);
        if !level.is_finite() {
            return Err(Error::OutOfRange);
        }
        self.keep(lower - level, upper - level, &mut [], &mut [])
    }

    /// Keeps `normal'z ≤ bound` in whitened coordinates, and carries affine functions over to the
    /// new coordinates in O(n) each.
    ///
    /// `slopes` holds their [whitened](Self::whiten) gradients end to end, and `values` their
    /// values at the centre.
    pub fn cut_whitened(
        &mut self,
        normal: &[T],
        bound: T,
        slopes: &mut [T],
        values: &mut [T],
    ) -> Result<Cut, Error> {
        check_vector("the normal", normal, self.dimension())?;
        check_length("the list of slopes", slopes.len(), values.len() * self.dimension())?;
        self.downdate.normal.copy_from_slice(normal);
        self.keep(T::neg_infinity(), bound, slopes, values)
    }

    /// The least ellipsoids around the halves `normal'(x − c) ≤ 0` and `≥ 0`, in that order.
    ///
    /// Nested bisections along the [major axis](Self::major_axis) shrink to a point.
    pub fn bisect(&self, normal: &[T]) -> Result<[Self; 2], Error> {
        let mut below = self.clone();
        if below.cut_central(normal)? != Cut::Shrunk {
            return Err(Error::NotPositive("the length of the normal"));
        }
        let mut above = below.clone();
        for (mirrored, &centre) in above.centre.iter_mut().zip(&self.centre) {
            *mirrored = centre + (centre - *mirrored);
        }
        Ok([below, above])
    }

    fn load_normal(&mut self, normal: &[T]) -> Result<(), Error> {
        check_vector("the normal", normal, self.dimension())?;
        self.factor.apply_transpose(normal, &mut self.downdate.normal);
        let has_underflowed = self.downdate.normal.iter().all(|entry| entry.is_zero())
            && normal.iter().any(|entry| !entry.is_zero());
        if has_underflowed { Err(Error::OutOfRange) } else { Ok(()) }
    }

    /// Keeps `lower ≤ normal'z ≤ upper`, for the whitened normal that is loaded.
    fn keep(
        &mut self,
        lower: T,
        upper: T,
        slopes: &mut [T],
        values: &mut [T],
    ) -> Result<Cut, Error> {
        let (size, width) = (self.dimension(), norm(&self.downdate.normal));
        if lower.is_nan() || upper.is_nan() {
            return Err(Error::NotFinite("a bound of the cut"));
        } else if !width.is_finite() {
            return Err(Error::OutOfRange);
        } else if lower > upper || lower > width || upper < -width {
            return Ok(Cut::Empty);
        } else if width.is_zero() {
            return Ok(Cut::TooShallow);
        }
        let Some(cover) = Cover::of_slab(size, lower / width, upper / width) else {
            return Ok(Cut::TooShallow);
        };
        divide(&mut self.downdate.normal, width);
        self.downdate.prepare(cover.dilation, cover.remainder);
        self.factor.check_range(|column| self.downdate.stretch[column])?;

        self.factor.downdate(&self.downdate, &mut self.image);
        add_scaled(&mut self.centre, cover.shift, &self.image);
        for (slope, value) in slopes.chunks_exact_mut(size).zip(values) {
            *value += cover.shift * self.downdate.apply_transpose(slope);
        }
        Ok(Cut::Shrunk)
    }
}

/// The ellipsoid with centre `shift · u` and shape `dilation · (I − (1 − remainder)uu')`.
struct Cover<T> {
    shift: T,
    dilation: T,
    remainder: T,
}

impl<T: Real> Cover<T> {
    /// The least one around `lower ≤ u'z ≤ upper` in the unit ball, unless that is the ball.
    fn of_slab(size: usize, lower: T, upper: T) -> Option<Self> {
        let (one, half, size_real) = (T::one(), real::<T>(0.5), real::<T>(size as f64));
        let (mut lower, mut upper) = (lower.max(-one), upper.min(one));
        // A slab of no width, or a tangent plane, would leave no interior.
        if upper - lower < T::epsilon() {
            (lower, upper) = ((lower - T::epsilon()).max(-one), (upper + T::epsilon()).min(one));
        }
        let (middle, reach) = (half * (upper + lower), half * (upper - lower));
        if size == 1 {
            let interval = Self { shift: middle, dilation: reach * reach, remainder: one };
            return (reach < one).then_some(interval);
        }
        if size_real * lower * upper <= -one {
            return None;
        }
        // Each ‖z‖² − 1 + μ(u'z − lower)(u'z − upper) ≤ 0 with μ ≥ 0 holds the slab. The volume is
        // least at a root of a quadratic in 1/(1 + μ), written here with no subtraction of terms.
        let rim = half * ((one - lower) * (one + lower) + (one - upper) * (one + upper));
        let skew = (size_real * size_real - one).sqrt() * (middle + middle) * reach;
        let spread = half * (rim + rim.hypot(skew)) / (size_real - one);
        let remainder = reach * reach / spread;
        let dilation = rim + spread + middle * middle * remainder;
        (remainder < one).then_some(Self { shift: (one - remainder) * middle, dilation, remainder })
    }
}

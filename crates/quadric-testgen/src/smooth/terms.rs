//! Sums of terms in a few variables each, differentiated by the chain rule.

/// A function of one variable at a point: its value and its first two derivatives.
pub(super) type Jet = [f64; 3];

/// Gathers something of a sum, term by term.
pub(super) trait Sum {
    /// Adds `outer(Σ parts)`, where each part is a function of the variable with that index.
    fn group(&mut self, parts: &[(usize, Jet)], outer: impl Fn(f64) -> Jet);

    /// Adds a term in two variables. `bends` is the upper triangle of its Hessian.
    fn pair(&mut self, indices: [usize; 2], value: f64, slopes: [f64; 2], bends: [f64; 3]);

    fn constant(&mut self, value: f64) {
        self.group(&[], |_| [value, 0.0, 0.0]);
    }
}

/// The value and the gradient.
pub(super) struct Slopes<'a> {
    pub value: f64,
    pub gradient: &'a mut [f64],
}

impl Sum for Slopes<'_> {
    fn group(&mut self, parts: &[(usize, Jet)], outer: impl Fn(f64) -> Jet) {
        let [value, slope, _] = outer(total(parts));
        self.value += value;
        parts.iter().for_each(|&(index, part)| self.gradient[index] += slope * part[1]);
    }

    fn pair(&mut self, [i, j]: [usize; 2], value: f64, slopes: [f64; 2], _: [f64; 3]) {
        self.value += value;
        self.gradient[i] += slopes[0];
        self.gradient[j] += slopes[1];
    }
}

/// Passes on each `(row, column, term)` of the Hessian, in an order that is the same at any point.
pub(super) struct Entries<F: FnMut(usize, usize, f64)>(pub F);

impl<F: FnMut(usize, usize, f64)> Sum for Entries<F> {
    fn group(&mut self, parts: &[(usize, Jet)], outer: impl Fn(f64) -> Jet) {
        let [_, slope, bend] = outer(total(parts));
        for &(row, part) in parts {
            self.0(row, row, slope * part[2]);
            for &(column, other) in parts {
                self.0(row, column, bend * (part[1] * other[1]));
            }
        }
    }

    fn pair(&mut self, [i, j]: [usize; 2], _: f64, _: [f64; 2], bends: [f64; 3]) {
        self.0(i, i, bends[0]);
        self.0(i, j, bends[1]);
        self.0(j, i, bends[1]);
        self.0(j, j, bends[2]);
    }
}

fn total(parts: &[(usize, Jet)]) -> f64 {
    parts.iter().map(|(_, part)| part[0]).sum()
}

/// The part `Σ coefficients[k] · x[index]ᵏ`.
pub(super) fn polynomial<const N: usize>(
    x: &[f64],
    index: usize,
    coefficients: [f64; N],
) -> (usize, Jet) {
    let t = x[index];
    let horner = |[value, slope, bend]: Jet, coefficient: &f64| {
        [value * t + coefficient, slope * t + value, bend * t + 2.0 * slope]
    };
    (index, coefficients[..N - 1].iter().rev().fold([coefficients[N - 1], 0.0, 0.0], horner))
}

/// `weight · uᴾ`, for `P ≥ 2`.
pub(super) fn power<const P: i32>(weight: f64) -> impl Fn(f64) -> Jet {
    move |u| {
        let (lower, order) = (weight * u.powi(P - 2), f64::from(P));
        [lower * u * u, order * lower * u, order * (order - 1.0) * lower]
    }
}

pub(super) fn sine(u: f64) -> Jet {
    let (sin, cos) = u.sin_cos();
    [sin, cos, -sin]
}

pub(super) fn cosine(u: f64) -> Jet {
    let (sin, cos) = u.sin_cos();
    [cos, -sin, -cos]
}

/// `outer(inner)`.
pub(super) fn compose(outer: impl Fn(f64) -> Jet, inner: Jet) -> Jet {
    let [value, slope, bend] = outer(inner[0]);
    [value, slope * inner[1], bend * inner[1] * inner[1] + slope * inner[2]]
}

//! What is said of a point, redone in exact arithmetic. The fuzz target uses this too.

use quadric_model::{Interval, Model, Quadratic, Sense};
use quadric_verify::{Proof, verify};

/// Digits in base 2³², enough for the product of three doubles of any exponents.
const DIGITS: usize = 200;
/// Numbers that cancel, underflow, overflow, or lie at the tolerance.
const EXTREMES: [f64; 16] = [
    0.0,
    1.0,
    0.1,
    3.0,
    1e3,
    1e-6,
    1.1e-6,
    1e12,
    1e18,
    1e20,
    1.234e40,
    1e154,
    1e-160,
    5e-324,
    9e307,
    f64::MAX,
];

/// Whether a sum of products of three finite doubles is positive.
fn is_positive(products: impl IntoIterator<Item = [f64; 3]>) -> bool {
    // A double is a whole number, times a power of two, times 2⁻¹⁰⁷⁵.
    let decode = |x: f64| {
        assert!(x.is_finite());
        let (exponent, fraction) = (x.to_bits() >> 52 & 0x7ff, x.to_bits() & ((1 << 52) - 1));
        let whole = i128::from(fraction | u64::from(exponent > 0) << 52);
        (if x < 0.0 { -whole } else { whole }, exponent.max(1) as usize)
    };
    let mut digits = [0_i128; DIGITS];
    for [(a, p), (b, q), (c, r)] in products.into_iter().map(|factors| factors.map(decode)) {
        let (place, shift, pair) = ((p + q + r) / 32, (p + q + r) % 32, a * b);
        for k in 0..4 {
            let digit = pair.abs() >> (32 * k) & 0xffff_ffff;
            digits[place + k] += (pair.signum() * digit * c) << shift;
        }
    }
    let (mut carry, mut has_digit) = (0, false);
    for digit in digits {
        has_digit |= (digit + carry) & 0xffff_ffff != 0;
        carry = (digit + carry) >> 32;
    }
    carry > 0 || (carry == 0 && has_digit)
}

/// Whether `sign · (function(x) − level) > slack`.
fn exceeds(function: &Quadratic, x: &[f64], sign: f64, level: f64, slack: f64) -> bool {
    let linear = function.linear().map(|(i, a)| [sign * a, x[i], 1.0]);
    let products = function.products().map(|(i, j, a)| [sign * a, x[i], x[j]]);
    let constants = [sign * function.constant(), -sign * level, -slack].map(|a| [a, 1.0, 1.0]);
    is_positive(linear.chain(products).chain(constants))
}

/// Whether `x` misses a limit by more than `slack` makes of the documented tolerance.
fn is_violated(model: &Model, x: &[f64], slack: impl Fn(f64) -> f64) -> bool {
    let misses = |function: &Quadratic, range: Interval| {
        let sides = [(range.lower, -1.0), (range.upper, 1.0)];
        sides.into_iter().filter(|side| side.0.is_finite()).any(|(limit, sign)| {
            let mut numbers = vec![limit - function.constant(), f64::MAX];
            numbers.extend(function.linear().map(|term| term.1));
            numbers.extend(function.products().map(|term| term.2));
            let smallest = numbers.into_iter().map(f64::abs).min_by(f64::total_cmp).unwrap();
            exceeds(function, x, sign, limit, slack((smallest / 2_f64.powi(44)).max(1e-6)))
        })
    };
    let misses_bound = |(i, &bounds)| {
        let mut variable = Quadratic::default();
        variable.add_linear(i, 1.0);
        misses(&variable, bounds)
    };
    model.bounds().iter().enumerate().any(misses_bound)
        || model.rows().iter().any(|row| misses(row.function(), row.range()))
}

/// Panics if the proof says anything false of its point.
pub fn assert_true(model: &Model, proof: &Proof) {
    let Some(x) = &proof.x else { return assert_eq!(proof.objective, None) };
    let (objective, violation) = (proof.objective.unwrap(), proof.violation.unwrap());
    let is_worse = exceeds(model.objective(), x, model.sense().sign(), objective, 0.0);
    let misses = is_violated(model, x, |tolerance| tolerance.min(violation));
    assert!(!is_worse && !misses && !proof.is_infeasible, "{proof:?} for {model:?}");
}

/// Makes a small model and a point from any bytes, and panics if the checker or the model takes the
/// point wrongly. Returns whether the checker took it.
pub fn try_point(bytes: &[u8]) -> bool {
    let mut numbers = Numbers { bytes, last: 1.0 };
    let x = [(); 3].map(|()| numbers.next());
    let mut model = Model::builder();
    for (i, &x) in x.iter().enumerate() {
        model.variable(format!("x{i}"), numbers.range(x));
    }
    let row = numbers.function();
    let range = numbers.range(row.value(&x));
    model.row("r", row, range);
    match [Sense::Minimise, Sense::Maximise][usize::from(numbers.byte() % 2)] {
        Sense::Minimise => model.minimise(numbers.function()),
        Sense::Maximise => model.maximise(numbers.function()),
    };
    let Ok(model) = model.build() else { return false };

    // The model compares in floating point, so it may be off in the last places of the tolerance.
    let is_false = || is_violated(&model, &x, |tolerance| tolerance * (1.0 + 1e-14));
    assert!(!(model.is_feasible(&x) && is_false()), "{x:?} for {model:?}");

    let mut certificate = b"quadric certificate 1\n\x03\x01Z\x01\x06".to_vec();
    certificate.extend(x.into_iter().chain([f64::NEG_INFINITY]).flat_map(f64::to_le_bytes));
    verify(&model, &certificate[..]).map(|proof| assert_true(&model, &proof)).is_ok()
}

/// Draws numbers that often repeat, or nearly, since a miss hides where terms cancel.
struct Numbers<'a> {
    bytes: &'a [u8],
    last: f64,
}

impl Numbers<'_> {
    fn byte(&mut self) -> u8 {
        self.bytes.split_off_first().copied().unwrap_or(0)
    }

    fn next(&mut self) -> f64 {
        let code = usize::from(self.byte());
        self.last = match code / EXTREMES.len() {
            0..5 => EXTREMES[code % EXTREMES.len()],
            5 => -EXTREMES[code % EXTREMES.len()],
            6..10 => self.last,
            10..14 => -self.last,
            14 => self.last.next_down(),
            _ => f64::from_le_bytes([(); 8].map(|()| self.byte())),
        };
        self.last
    }

    fn function(&mut self) -> Quadratic {
        let mut function = Quadratic::default();
        for _ in 0..self.byte() % 5 {
            let code = usize::from(self.byte());
            match code % 8 {
                0 => function.add_constant(self.next()),
                1..5 => function.add_linear(code / 8 % 3, self.next()),
                _ => function.add_product(code / 8 % 3, code / 24 % 3, self.next()),
            }
        }
        function
    }

    /// Often one with a limit at `value` or near it.
    fn range(&mut self, value: f64) -> Interval {
        let limit = match self.byte() % 4 {
            0 => value,
            1 => value.next_up(),
            2 => value + self.next(),
            _ => self.next(),
        };
        match self.byte() % 6 {
            0 => limit.into(),
            1 => (limit..).into(),
            2 => (..=limit).into(),
            3 => (limit..=1e20).into(),
            _ => (..).into(),
        }
    }
}

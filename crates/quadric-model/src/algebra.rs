//! Arithmetic that builds functions. The types keep the degree at two or less.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use crate::Quadratic;

/// A variable of a model under construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(crate) usize);

impl Variable {
    /// Its place in a point `x`: variables count from 0 in the order they were added.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A function `g'x + c`. The product of two is a [`Quadratic`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine(Quadratic);

impl From<f64> for Affine {
    fn from(constant: f64) -> Self {
        Self(Quadratic { constant, ..Quadratic::default() })
    }
}

impl From<Variable> for Affine {
    fn from(variable: Variable) -> Self {
        Self(Quadratic { linear: vec![(variable.0, 1.0)], ..Quadratic::default() })
    }
}

impl<T: Into<Affine>> From<T> for Quadratic {
    fn from(affine: T) -> Self {
        affine.into().0
    }
}

impl Quadratic {
    fn plus(mut self, other: Self) -> Self {
        self.constant += other.constant;
        self.linear.extend(other.linear);
        self.products.extend(other.products);
        self
    }

    fn times(mut self, factor: f64) -> Self {
        self.constant *= factor;
        self.linear.iter_mut().for_each(|term| term.1 *= factor);
        self.products.iter_mut().for_each(|term| term.2 *= factor);
        self
    }
}

fn product(Affine(left): Affine, Affine(right): Affine) -> Quadratic {
    let mut function = left.clone().times(right.constant);
    for (j, b) in right.linear() {
        function.add_linear(j, left.constant * b);
        left.linear().for_each(|(i, a)| function.add_product(i, j, a * b));
    }
    function
}

/// `+` and `−`; `$wrap` turns the quadratic that holds the result into `$out`.
macro_rules! sums {
    ($out:ty, $wrap:expr; $($left:ty, $right:ty);*) => {$(
        impl Add<$right> for $left {
            type Output = $out;
            fn add(self, right: $right) -> $out {
                $wrap(Quadratic::from(self).plus(right.into()))
            }
        }

        impl Sub<$right> for $left {
            type Output = $out;
            fn sub(self, right: $right) -> $out {
                $wrap(Quadratic::from(self).plus(Quadratic::from(right).times(-1.0)))
            }
        }
    )*};
}

sums!(Affine, Affine;
    Variable, f64; Variable, Variable; Variable, Affine; f64, Variable;
    Affine, f64; Affine, Variable; Affine, Affine; f64, Affine);
sums!(Quadratic, Quadratic::from;
    Quadratic, f64; Quadratic, Variable; Quadratic, Affine; Quadratic, Quadratic;
    f64, Quadratic; Variable, Quadratic; Affine, Quadratic);

/// Multiples and negation.
macro_rules! multiples {
    ($($function:ty => $out:ty, $wrap:expr);*) => {$(
        impl Mul<f64> for $function {
            type Output = $out;
            fn mul(self, factor: f64) -> $out {
                $wrap(Quadratic::from(self).times(factor))
            }
        }

        impl Mul<$function> for f64 {
            type Output = $out;
            fn mul(self, function: $function) -> $out {
                function * self
            }
        }

        impl Neg for $function {
            type Output = $out;
            fn neg(self) -> $out {
                self * -1.0
            }
        }
    )*};
}

multiples!(Variable => Affine, Affine; Affine => Affine, Affine; Quadratic => Quadratic, Quadratic::from);

macro_rules! products {
    ($($left:ty, $right:ty);*) => {$(
        impl Mul<$right> for $left {
            type Output = Quadratic;
            fn mul(self, right: $right) -> Quadratic {
                product(self.into(), right.into())
            }
        }
    )*};
}

products!(Variable, Variable; Variable, Affine; Affine, Variable; Affine, Affine);

impl<T: Into<Affine>> Sum<T> for Affine {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        Self(terms.map(Quadratic::from).sum())
    }
}

impl<T: Into<Quadratic>> Sum<T> for Quadratic {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.map(T::into).fold(Self::default(), Self::plus)
    }
}

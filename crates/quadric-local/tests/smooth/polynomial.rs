//! Test functions written as text, such as `3 a^2 b - c^-1 + 4`, in the variables `a`, `b`, ….

use ndarray::Array2;
use quadric_local::smooth::{Fault, Hessian, Oracle, Smooth};

/// Each term's coefficient, and its variables with their powers.
#[derive(Clone)]
pub struct Polynomial(Vec<(f64, Vec<(usize, f64)>)>);

pub fn polynomial(text: &str) -> Polynomial {
    let mut terms = vec![(1.0, Vec::new())];
    for word in text.split_whitespace() {
        let term = terms.last_mut().unwrap();
        match (word, word.parse::<f64>()) {
            ("+", _) => terms.push((1.0, Vec::new())),
            ("-", _) => terms.push((-1.0, Vec::new())),
            (_, Ok(factor)) => term.0 *= factor,
            _ => {
                let power = word.split_once('^').map_or(1.0, |(_, power)| power.parse().unwrap());
                term.1.push((usize::from(word.as_bytes()[0] - b'a'), power));
            }
        }
    }
    Polynomial(terms)
}

impl Polynomial {
    /// The derivative with respect to each variable of `by` in turn.
    pub fn partial(&self, x: &[f64], by: &[usize]) -> f64 {
        let term = |(mut coefficient, mut factors): (f64, Vec<(usize, f64)>)| {
            for variable in by {
                let factor =
                    factors.iter_mut().find(|(at, power)| at == variable && *power != 0.0)?;
                coefficient *= factor.1;
                factor.1 -= 1.0;
            }
            Some(
                factors
                    .iter()
                    .fold(coefficient, |product, &(at, power)| product * x[at].powf(power)),
            )
        };
        self.0.iter().cloned().filter_map(term).sum()
    }

    pub fn bends(&self, x: &[f64]) -> Array2<f64> {
        Array2::from_shape_fn((x.len(), x.len()), |(i, j)| self.partial(x, &[i.min(j), i.max(j)]))
    }
}

impl Oracle for Polynomial {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        gradient.iter_mut().enumerate().for_each(|(i, slope)| *slope = self.partial(x, &[i]));
        Ok(self.partial(x, &[]))
    }
}

impl Smooth for Polynomial {
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault> {
        Ok(self.bends(x).into())
    }
}

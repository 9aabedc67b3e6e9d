//! Units, all powers of two and so exact, in which both Hessians have entries of size 1.

use ndarray::{Array2, ArrayView1, Zip};
use quadric_linop::vector::max_abs;

use super::{Quadratic, Solution};
use crate::Error;

/// Each sweep of Ruiz (2001) halves the exponents, and those have 11 bits.
const MAX_SWEEPS: usize = 16;
/// Scaled lengths keep within this factor of 1, so that their squares keep their low parts.
const MAX_LENGTH: f64 = 1e125;

/// What one unit of each scaled quantity is worth.
pub struct Scaling {
    variables: Vec<f64>,
    pub objective: f64,
    pub constraint: f64,
}

impl Scaling {
    pub fn new(objective: &Quadratic, constraint: &Quadratic) -> Self {
        let weight = weight(objective, constraint);
        let larger = |first: f64, second: f64| first.abs().max(weight * second.abs());
        let sizes = Zip::from(&objective.hessian).and(&constraint.hessian);
        let mut variables =
            equilibrate(&sizes.map_collect(|&first, &second| larger(first, second)));

        // A variable that appears only linearly takes the steepest slope of the others.
        let slope = |index: usize| larger(objective.gradient[index], constraint.gradient[index]);
        let slopes = variables.iter().enumerate().map(|(index, unit)| unit * slope(index));
        let steepest = unit(slopes.fold(0.0, f64::max));
        for (index, variable) in variables.iter_mut().enumerate().filter(|(_, unit)| **unit == 0.0)
        {
            *variable = unit(steepest / unit(slope(index)));
        }
        let [objective, constraint] = [objective, constraint].map(|function| {
            let curved = max_abs(&row_maxima(&function.hessian, &variables));
            unit(if curved > 0.0 {
                curved
            } else {
                max_abs(&scaled_gradient(function, &variables))
            })
        });
        Self { variables, objective, constraint }
    }

    /// `function` of the scaled variables, in multiples of `unit`.
    pub fn apply(&self, function: &Quadratic, unit: f64) -> Result<Quadratic, Error> {
        let hessian = Array2::from_shape_fn(function.hessian.dim(), |(row, column)| {
            let (first, second) =
                (self.variables[row.min(column)], self.variables[row.max(column)]);
            function.hessian[[row, column]] * first * second / unit
        });
        let mut gradient = scaled_gradient(function, &self.variables);
        check_length(max_abs(&gradient), unit)?;
        gradient.iter_mut().for_each(|entry| *entry /= unit);
        Ok(Quadratic::from_parts(hessian, gradient, Self::level(function.constant, unit)?))
    }

    /// A constant or a limit in multiples of `unit`.
    pub fn level(level: f64, unit: f64) -> Result<f64, Error> {
        if level.is_finite() {
            check_length(level.abs().sqrt(), unit.sqrt())?;
        }
        Ok(level / unit)
    }

    /// Returns `solution` to the caller's units, unless floats cannot hold it in them.
    pub fn restore(&self, solution: &mut Solution) -> Result<(), Error> {
        let mut representable = true;
        for (entry, unit) in solution.x.iter_mut().flatten().zip(&self.variables) {
            representable &= *entry * unit / unit == *entry;
            *entry *= unit;
        }
        let ratio = self.objective / self.constraint;
        let values = [&mut solution.objective, &mut solution.bound].map(|at| (at, self.objective));
        for (number, unit) in solution.multiplier.iter_mut().map(|at| (at, ratio)).chain(values) {
            representable &= number.is_infinite() || (*number * unit).is_finite();
            *number *= unit;
        }
        solution.violation *= self.constraint;
        if representable { Ok(()) } else { Err(Error::NotFinite("the answer, in these units,")) }
    }
}

/// The power of two next to `size` on the side of 1; and 1 for zero.
fn unit(size: f64) -> f64 {
    if size > 0.0 { size.log2().trunc().clamp(-1022.0, 1023.0).exp2() } else { 1.0 }
}

/// The typical ratio of the coefficients of `first` to those of `second`. No change in the units of
/// the variables alters it, as it would a ratio of norms.
fn weight(first: &Quadratic, second: &Quadratic) -> f64 {
    let [left, right] = [first, second].map(|function| {
        let (hessian, roots) = (&function.hessian, root_curvatures(&function.hessian));
        move |(row, column)| hessian[[row, column]].abs().max(roots[row] * roots[column])
    });
    let pairs = (0..first.size()).flat_map(|row| (0..=row).map(move |column| (row, column)));
    let slopes =
        first.gradient.iter().zip(&second.gradient).map(|(left, right)| (left / right).abs());
    let largest = |function: &Quadratic| unit(max_abs(&function.row_sums));
    median(pairs.map(|pair| left(pair) / right(pair)))
        .or_else(|| median(slopes))
        .unwrap_or_else(|| unit(largest(first) / largest(second)))
}

/// The root of each diagonal entry, or for a zero, of what eliminating a neighbour would put there.
fn root_curvatures(hessian: &Array2<f64>) -> Vec<f64> {
    let roots: Vec<f64> = hessian.diag().iter().map(|entry| entry.abs().sqrt()).collect();
    let inverses: Vec<f64> =
        roots.iter().map(|&root| if root > 0.0 { root.recip() } else { 0.0 }).collect();
    let rows = hessian.rows().into_iter().zip(roots);
    rows.map(|(row, root)| if root > 0.0 { root } else { peak(row, &inverses) }).collect()
}

fn median(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let mut ratios: Vec<f64> = ratios.filter(|ratio| ratio.is_normal()).collect();
    let middle = ratios.len().checked_sub(1)? / 2;
    Some(*ratios.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Units for the variables in which each row of `sizes` peaks near 1; and 0 for an empty row.
fn equilibrate(sizes: &Array2<f64>) -> Vec<f64> {
    // The sweeps have many fixed points, so they start from one that owes nothing to the old units.
    let start = |(row, root): (ArrayView1<f64>, f64)| match row.sum() {
        0.0 => 0.0,
        sum => unit(if root > 0.0 { root } else { sum.sqrt() }).recip(),
    };
    let mut variables: Vec<f64> =
        sizes.rows().into_iter().zip(root_curvatures(sizes)).map(start).collect();
    for _ in 0..MAX_SWEEPS {
        let steps: Vec<f64> =
            row_maxima(sizes, &variables).iter().map(|row| unit(row.sqrt())).collect();
        if steps.iter().all(|&step| step == 1.0) {
            break;
        }
        variables.iter_mut().zip(steps).for_each(|(variable, step)| *variable /= step);
    }
    variables
}

fn peak(row: ArrayView1<f64>, variables: &[f64]) -> f64 {
    row.iter().zip(variables).fold(0.0, |most, (entry, unit)| (entry * unit).abs().max(most))
}

fn row_maxima(matrix: &Array2<f64>, variables: &[f64]) -> Vec<f64> {
    matrix.rows().into_iter().zip(variables).map(|(row, own)| peak(row, variables) * own).collect()
}

fn scaled_gradient(function: &Quadratic, variables: &[f64]) -> Vec<f64> {
    function.gradient.iter().zip(variables).map(|(entry, unit)| entry * unit).collect()
}

fn check_length(size: f64, unit: f64) -> Result<(), Error> {
    let found = size / unit;
    if size == 0.0 || (MAX_LENGTH.recip()..=MAX_LENGTH).contains(&found) {
        return Ok(());
    }
    let what = "the length that a gradient, constant or limit implies beside its Hessian";
    Err(Error::OutOfRange { what, found, needed: "from 1e-125 to 1e125" })
}

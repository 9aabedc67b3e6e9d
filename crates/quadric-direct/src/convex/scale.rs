//! Units for the variables, the forms and the objective. All are powers of two, so that the scaled
//! program is the same program, and its bounds hold for the model.

use quadric_model::{Interval, Quadratic};

use super::exact::power_of_two;
use super::form::Form;
use super::program::Program;

/// Clarabel equilibrates as well, so units matter only to within a factor of ten or so.
const SWEEPS: usize = 8;
/// No unit is further from 1 than two to this power, which keeps clear of underflow.
const MAX_EXPONENT: f64 = 100.0;

/// A program in which the variables are counted in `units`, and the objective in `worth`.
pub(super) struct Scaled {
    pub program: Program,
    pub units: Vec<f64>,
    pub worth: f64,
}

impl Scaled {
    /// The heads of each cone are made equal at `point`, if there is one.
    pub fn new(program: &Program, units: Vec<f64>, point: Option<&[f64]>) -> Self {
        let mut scaled = program.clone();
        for form in &mut scaled.forms {
            form.terms.iter_mut().for_each(|(i, a)| *a *= units[*i]);
        }
        for form in &mut scaled.forms[..program.limits.len()] {
            form.scale(power_of_two(form.largest_coefficient()).recip());
        }
        for cone in &program.cones {
            let size = |form: &Form| form.largest_coefficient().max(form.constant.abs());
            let values = point.map(|x| cone.heads().map(|head| program.forms[head].value(x)));
            let values = values.filter(|values| values.iter().all(|&value| value > 0.0));
            let [u, v] = values.unwrap_or(cone.heads().map(|head| size(&scaled.forms[head])));
            let balance = power_of_two((v / u).sqrt());
            scaled.forms[cone.start].scale(balance);
            scaled.forms[cone.start + 1].scale(balance.recip());
            let forms = &mut scaled.forms[cone.forms()];
            let largest = forms.iter().map(Form::largest_coefficient).fold(0.0, f64::max);
            forms.iter_mut().for_each(|form| form.scale(power_of_two(largest).recip()));
        }
        for (bounds, unit) in scaled.bounds.iter_mut().zip(&units) {
            *bounds = Interval { lower: bounds.lower / unit, upper: bounds.upper / unit };
        }

        let linear = program.objective.linear().map(|(i, a)| (i, a * units[i]));
        let products =
            program.objective.products().map(|(i, j, a)| (i, j, a * units[i] * units[j]));
        let sizes = linear.clone().map(|term| term.1).chain(products.clone().map(|term| term.2));
        let worth = power_of_two(sizes.map(f64::abs).fold(0.0, f64::max));
        (scaled.objective, scaled.margin) = (Quadratic::default(), program.margin / worth);
        scaled.objective.add_constant(program.objective.constant() / worth);
        linear.for_each(|(i, a)| scaled.objective.add_linear(i, a / worth));
        products.for_each(|(i, j, a)| scaled.objective.add_product(i, j, a / worth));
        for (i, deficit, reach) in &mut scaled.deficits {
            (*deficit, *reach) = (*deficit * units[*i].powi(2) / worth, *reach / units[*i]);
        }
        Self { program: scaled, units, worth }
    }

    /// A point or a direction in the model's units.
    pub fn unscaled(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect()
    }
}

/// The logarithm of a coefficient, which grows by `degree` times that of its column's unit.
struct Term {
    column: usize,
    degree: f64,
    log_size: f64,
}

/// The units that bring the terms of each row nearest to one size, by least squares on a
/// logarithmic scale (Curtis and Reid 1972). The constants are one more column.
pub(super) fn natural_units(program: &Program) -> Vec<f64> {
    let (rows, constants) = (logarithms(program), program.size());
    let mut logs = vec![0.0; constants + 1];
    for _ in 0..SWEEPS {
        let mut pulls = vec![(0.0, 0.0); logs.len()];
        for row in &rows {
            let size =
                |term: &Term| term.log_size + term.degree * (logs[term.column] - logs[constants]);
            let mean = row.iter().map(size).sum::<f64>() / row.len() as f64;
            for term in row {
                let (pull, weight) = &mut pulls[term.column];
                *pull += term.degree * (mean - size(term));
                *weight += term.degree * term.degree;
            }
        }
        logs.iter_mut().zip(pulls).for_each(|(log, (pull, weight))| *log += pull / weight.max(1.0));
    }
    let unit =
        |log: &f64| (log - logs[constants]).round().clamp(-MAX_EXPONENT, MAX_EXPONENT).exp2();
    logs[..constants].iter().map(unit).collect()
}

/// The rows with two terms or more; a single one says nothing of units.
fn logarithms(program: &Program) -> Vec<Vec<Term>> {
    let term = |column, degree, size: f64| {
        size.is_normal().then(|| Term { column, degree, log_size: size.abs().log2() })
    };
    let terms = |form: &Form| -> Vec<Term> {
        let all = form.terms.iter().copied().chain([(program.size(), form.constant)]);
        all.filter_map(|(i, a)| term(i, 1.0, a)).collect()
    };
    let near = (0..program.limits.len()).filter(|&k| !program.is_far(k));
    let mut rows: Vec<Vec<Term>> = near.map(|k| terms(&program.forms[k])).collect();
    for cone in &program.cones {
        // The tails are the size of the geometric mean of the heads.
        let [u, v] = cone.heads().map(|head| &program.forms[head]);
        let root = |(i, a): (usize, f64)| term(i, 0.5, a.abs().sqrt());
        let mut row: Vec<Term> = if let (&[(i, a)], &[(j, b)]) = (&u.terms[..], &v.terms[..]) {
            [i, j].into_iter().filter_map(|k| term(k, 1.0, (a * b).abs().sqrt())).collect()
        } else {
            let all = u.terms.iter().copied().chain([(program.size(), u.constant)]);
            all.filter_map(root).collect()
        };
        row.extend(cone.tails().flat_map(|tail| terms(&program.forms[tail])));
        rows.push(row);
    }
    let squares = program.objective.products().filter(|(i, j, _)| i == j);
    let costs = program.objective.linear().filter_map(|(i, a)| term(i, 1.0, a));
    rows.push(costs.chain(squares.filter_map(|(i, _, a)| term(i, 2.0, a))).collect());
    rows.retain(|row| row.len() > 1);
    rows
}

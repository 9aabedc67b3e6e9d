//! The bounds that ellipsoids imply. The peers branch on variables, and get nowhere without them.

use ndarray::Array2;
use quadric::{Interval, Model, Quadratic};
use quadric_factor::Cholesky;

use crate::outcome::Outcome;

/// Keeps rounding from cutting off a point.
const SPARE: f64 = 1.0 + 1e-7;

/// The model with those bounds, and with names that every reader takes.
pub fn with_bounds(model: &Model) -> Outcome<Model> {
    let (mut bounded, mut bounds) = (Model::builder(), model.bounds().to_vec());
    for (index, row) in model.rows().iter().enumerate() {
        bounded.row(format!("c{index}"), row.function().clone(), row.range());
        for (sign, limit) in [(1.0, row.range().upper), (-1.0, row.range().lower)] {
            let excess = sign * (row.function().clone() - limit);
            for (i, Interval { lower, upper }) in extents(&excess, bounds.len()).unwrap_or_default()
            {
                bounds[i] = (bounds[i].lower.max(lower)..=bounds[i].upper.min(upper)).into();
            }
        }
    }
    let mut variables = Vec::new();
    for (index, (&kind, implied)) in model.kinds().iter().zip(bounds).enumerate() {
        // A semicontinuous variable may be zero outside its bounds, and so keeps its own.
        let bounds = if kind.is_semicontinuous() { model.bounds()[index] } else { implied };
        variables.push(bounded.variable_of(kind, format!("x{index}"), bounds));
    }
    for (index, set) in model.ordered_sets().iter().enumerate() {
        let members = set.members().map(|(i, weight)| (variables[i], weight));
        bounded.ordered_set(format!("s{index}"), set.set_type(), members);
    }
    for (index, indicator) in model.indicators().iter().enumerate() {
        let (switch, row) = ((variables[indicator.variable()], indicator.value()), indicator.row());
        bounded.indicator(format!("i{index}"), switch, row.function().clone(), row.range());
    }
    bounded.objective(model.sense(), model.objective().clone());
    Ok(bounded.build()?)
}

/// The range of each variable in `function ≤ 0`, if that is an ellipsoid in them.
fn extents(function: &Quadratic, size: usize) -> Option<Vec<(usize, Interval)>> {
    let mut support: Vec<usize> = function.variables().collect();
    support.sort_unstable();
    support.dedup();
    if function.products().len() < support.len() || function.constant().is_infinite() {
        return None;
    }
    let mut hessian = Array2::zeros((support.len(), support.len()));
    for (i, j, coefficient) in function.products() {
        let (i, j) = (support.binary_search(&i).ok()?, support.binary_search(&j).ok()?);
        hessian[[i, j]] += coefficient;
        hessian[[j, i]] += coefficient;
    }
    let (mut cholesky, mut centre) = (Cholesky::new(support.len()), vec![0.0; size]);
    cholesky.factor(&hessian).ok()?;
    let slopes = function.gradient(&centre);
    let mut step: Vec<f64> = support.iter().map(|&i| -slopes[i]).collect();
    cholesky.solve(&mut step).ok()?;
    support.iter().zip(step).for_each(|(&i, step)| centre[i] = step);

    // The diagonal of the Hessian's inverse has the squared norms of the columns of `L⁻¹`.
    cholesky.invert_factor(&mut hessian).ok()?;
    let depth = (-2.0 * function.value(&centre)).max(0.0);
    let ranges = support.into_iter().zip(hessian.columns()).map(|(i, column)| {
        let reach = SPARE * (depth * column.dot(&column)).sqrt();
        (i, (centre[i] - reach..=centre[i] + reach).into())
    });
    Some(ranges.collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_peers_get_every_discrete_part() {
        let text = "min x0\nst\n c0: x0 + x1 >= 1\n i0: x2 = 1 -> x0 + x3 <= 4\nbounds\n2 <= x3 <= 5\n\
                    generals\nx1\nbinaries\nx2\nsemi-continuous\nx3\nsos\ns0: S1:: x0:1 x1:2\nend";
        let model = quadric::io::parse_lp(text).unwrap();
        assert_eq!(super::with_bounds(&model).unwrap(), model);
    }

    #[test]
    fn a_tilted_ellipse_has_its_known_box() {
        // u² + uv + v² ≤ 3 reaches ±2 each way, and here u = x − 1.
        let text = "min x\nst\n 2 x + y + [ - x^2 - x*y - y^2 ] >= -2\nbounds\nx free\ny <= 9\nend";
        let bounded = super::with_bounds(&quadric::io::parse_lp(text).unwrap()).unwrap();
        let found = bounded.bounds().iter().flat_map(|bounds| [bounds.lower, bounds.upper]);
        assert!(
            found.zip([-1.0, 3.0, 0.0, 2.0]).all(|(found, known)| (found - known).abs() < 1e-6)
        );
    }
}

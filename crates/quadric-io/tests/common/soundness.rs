//! What must hold of any bytes whatever. The fuzz targets check the same.

use quadric_io::{Error, Format, Source, format_matrix, format_model, parse_matrix, printable};
use quadric_model::{Interval, Model, Quadratic, Row, Scope};

pub const FORMATS: [Format; 4] = [Format::Lp, Format::Mps, Format::FixedMps, Format::Qplib];

/// A header can make a model far larger than its text. Writing that out would show nothing new.
const WRITTEN_SIZE: usize = 1000;
/// Twelve characters hold five digits of `-1.2345e-100`.
const FIXED_ROUNDING: f64 = 1e-4;

/// Whether `source` holds a model. If so, every format gives it back; if not, there is a reason.
pub fn check_model(source: &Source) -> bool {
    let Ok((model, warnings)) = source.model().inspect_err(check_error) else { return false };
    warnings.iter().for_each(|warning| assert_eq!(printable(warning.message()), warning.message()));
    if model.names().len() + model.rows().len() <= WRITTEN_SIZE {
        for format in FORMATS {
            match format_model(&model, format) {
                Ok((text, _)) => _ = check_written(&model, format, &text),
                Err(error) => assert!(is_extreme(&model) || !holds(format, &model), "{error}"),
            }
        }
    }
    true
}

/// Whether `format` has a place for every part of `model`.
pub fn holds(format: Format, model: &Model) -> bool {
    format != Format::Qplib || Scope::default().with_integers().check(model).is_ok()
}

/// Each row, with a mark that tells its indicator.
fn rows(model: &Model) -> impl Iterator<Item = (usize, &Row)> {
    let indicators = model.indicators().iter();
    let marked =
        indicators.map(|each| (1 + 2 * each.variable() + usize::from(each.value()), each.row()));
    model.rows().iter().map(|row| (0, row)).chain(marked)
}

/// The same for a matrix.
pub fn check_matrix(source: &Source) -> bool {
    let Ok((matrix, _)) = source.matrix().inspect_err(check_error) else { return false };
    if matrix.rows().max(matrix.cols()) <= WRITTEN_SIZE {
        assert_eq!(source.vector().is_ok(), matrix.rows() == 1 || matrix.cols() == 1);
        assert_eq!(parse_matrix(&format_matrix(matrix.view()).unwrap()), Ok(matrix));
    }
    true
}

fn check_error(error: &Error) {
    assert_eq!(printable(error.cause()), error.cause());
    let has_no_line =
        ["is empty", "NaN or infinite"].iter().any(|part| error.cause().contains(part));
    assert!(error.line().is_some() || has_no_line, "{error}");
}

/// Whether it has a number that some format would overflow on, or take for infinite.
fn is_extreme(model: &Model) -> bool {
    let is_far = |range: Interval, shift: f64| {
        [range.lower, range.upper].iter().any(|end| end.is_finite() && (end - shift).abs() > 9e19)
    };
    let mut functions = rows(model).map(|(_, row)| row.function()).chain([model.objective()]);
    functions.any(|function| {
        let products = function.products().map(|term| term.2);
        let mut all =
            function.linear().map(|term| term.1).chain(products).chain([function.constant()]);
        all.any(|value| value.abs() > 8e307)
    }) || model.bounds().iter().any(|&bounds| is_far(bounds, 0.0))
        || rows(model).any(|(_, row)| is_far(row.range(), row.function().constant()))
}

/// Reads `text` back, and checks that it states the problem of `model`, names apart.
pub fn check_written(model: &Model, format: Format, text: &str) -> Model {
    let (back, _) = Source::from_bytes(text).unwrap().model().expect(text);
    let rounding = if format == Format::FixedMps { FIXED_ROUNDING } else { 0.0 };
    let (before, after) = (numbers(model), numbers(&back));
    assert_eq!(back.sense(), model.sense());
    assert_eq!(back.kinds(), model.kinds(), "{text}");
    assert_eq!(before.len(), after.len(), "{text}");
    for ((place, old), (other, new)) in before.into_iter().zip(after) {
        let is_near = old == new || (old.is_finite() && (old - new).abs() <= rounding * old.abs());
        assert!(place == other && is_near, "{old} at {place:?} became {new} at {other:?}\n{text}");
    }
    back
}

/// Every number with its place, in a form that does not change when a row is split in two.
fn numbers(model: &Model) -> Vec<([usize; 2], f64)> {
    let terms = |function: &Quadratic| -> Vec<_> {
        let linear = function.linear().map(|(i, value)| ([0, i + 1], value));
        linear.chain(function.products().map(|(i, j, value)| ([i + 1, j + 1], value))).collect()
    };
    let mut all = terms(model.objective());
    all.push(([0, 0], model.objective().constant()));
    all.extend(model.bounds().iter().flat_map(|ends| [([1, 0], ends.lower), ([2, 0], ends.upper)]));
    for set in model.ordered_sets() {
        all.push(([0, 0], set.set_type().width() as f64));
        all.extend(set.members().map(|(i, _)| ([i, 0], 1.0)));
    }
    for (mark, row) in rows(model) {
        for (side, limit) in [(1, row.range().lower), (2, row.range().upper)] {
            if limit.is_finite() {
                all.extend(terms(row.function()));
                all.push(([side, mark], limit - row.function().constant()));
            }
        }
    }
    all
}

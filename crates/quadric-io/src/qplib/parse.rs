//! Reads a QPLIB file to its end, and only then spends memory on the sizes that it declares.

use foldhash::HashMap;
use quadric_model::{Interval, Model, Quadratic, Sense};

use super::{ROW_PREFIX, VARIABLE_PREFIX, name_lines, type_code};
use crate::assembly::{BINARY, kind, within_binary};
use crate::line::Line;
use crate::number::saturate;
use crate::records::{Records, Vector, distinct};
use crate::size::check_declared;
use crate::text::{quote, sense};
use crate::warning::Warnings;
use crate::{Error, Warning};

/// The codes of the types of variables.
const CONTINUOUS: f64 = 0.0;
const INTEGER: f64 = 1.0;
const ZERO_OR_ONE: f64 = 2.0;

/// An index, its name and the line that gives it.
type Name<'a> = (usize, &'a str, usize);

pub fn parse(text: &str) -> Result<(Model, Vec<Warning>), Error> {
    let (mut records, mut warnings) = (Records::new(text), Warnings::default());
    let header = Header::parse(&mut records, text)?;
    let (variables, rows) = (("variable", header.variables), ("constraint", header.rows));
    let mut product = |line: Line, i, j, word| -> Result<_, Error> {
        let [i, j] = [i, j].map(|word| line.index("variable", word, header.variables));
        let (i, j) = (i?, j?);
        if i < j {
            warnings.add("upper", line.number, || {
                "an entry above the diagonal is read like one below, and added to it".into()
            });
        }
        Ok((i, j, 0.5 * line.value(word)?))
    };
    let row = |line: Line, word| line.index("constraint", word, header.rows);

    let products = when(header.has_products, || {
        records.list("quadratic entries of the objective", |line, [i, j, v]| product(line, i, j, v))
    })?;
    let gradient =
        records.vector("linear coefficients of the objective", variables, Line::value)?;
    let [constant] = records.next("the constant of the objective")?;
    let mut objective = Quadratic::from(records.line.value(constant)?);
    let row_products = when(header.has_row_products, || {
        records.list("quadratic entries of constraints", |line, [k, i, j, v]| {
            Ok((row(line, k)?, product(line, i, j, v)?))
        })
    })?;
    let row_terms = when(header.has_rows, || {
        records.list("linear entries of constraints", |line, [k, i, v]| {
            Ok((row(line, k)?, line.index("variable", i, header.variables)?, line.value(v)?))
        })
    })?;

    let [infinite] = records.next("the value of infinity")?;
    let infinite = Some(records.line.limit(infinite)?).filter(|&value| value > 0.0);
    let infinite =
        infinite.ok_or_else(|| records.line.expected("a positive value for infinity"))?;
    let ranges = when(header.has_rows, || limits(&mut records, "sides", rows, infinite))?;
    let bounds = match header.variable_letter {
        b'B' => [BINARY.lower, BINARY.upper].map(Vector::filled),
        _ => limits(&mut records, "bounds", variables, infinite)?,
    };
    let types = match header.variable_letter {
        b'C' => Vector::filled(CONTINUOUS),
        b'B' | b'I' => Vector::filled(INTEGER),
        _ => records.vector("types of variables", variables, |line, word| {
            let code = Some(line.value(word)?)
                .filter(|code| [CONTINUOUS, INTEGER, ZERO_OR_ONE].contains(code));
            code.ok_or_else(|| line.expected("the type 0, 1 or 2: continuous, integer or binary"))
        })?,
    };
    let types_line = records.line.number;

    records.vector("starting values", variables, Line::limit)?;
    when(header.has_rows, || records.vector("constraint multipliers", rows, Line::limit))?;
    records.vector("bound multipliers", variables, Line::limit)?;
    let variable_names = names(&mut records, variables)?;
    // With no constraints, some writers leave out the count of their names.
    let row_names =
        when(header.has_rows || records.peek().is_some(), || names(&mut records, rows))?;
    if let Some(line) = records.peek() {
        return Err(line.expected("nothing after the names of the constraints"));
    }

    let mut model = Model::builder();
    let variable_names = complete(&variable_names, VARIABLE_PREFIX, header.variables, true)?;
    for ((name, stated), code) in variable_names.zip(intervals(&bounds)).zip(types.entries()) {
        if header.variable_letter == b'M' && code == INTEGER && within_binary(stated) != stated {
            warnings.add("wide binary", types_line, || {
                format!(
                    "the integer {} keeps its bounds, though the letter M promises binaries",
                    quote(&name)
                )
            });
        }
        let bounds = if code == ZERO_OR_ONE { within_binary(stated) } else { stated };
        model.variable_of(kind(code != CONTINUOUS, false), name, bounds);
    }
    (0..header.variables)
        .zip(gradient.entries())
        .for_each(|(i, value)| objective.add_linear(i, value));
    products.into_iter().for_each(|(i, j, value)| objective.add_product(i, j, value));
    model.objective(header.sense, objective);
    let mut functions = vec![Quadratic::default(); header.rows];
    row_terms.into_iter().for_each(|(k, i, value)| functions[k].add_linear(i, value));
    row_products.into_iter().for_each(|(k, (i, j, value))| functions[k].add_product(i, j, value));
    let row_names = complete(&row_names, ROW_PREFIX, header.rows, false)?;
    for ((name, function), range) in row_names.zip(functions).zip(intervals(&ranges)) {
        model.row(name, function, range);
    }
    Ok((model.build().map_err(Error::new)?, warnings.finish()))
}

struct Header {
    sense: Sense,
    variables: usize,
    variable_letter: u8,
    rows: usize,
    has_products: bool,
    has_rows: bool,
    has_row_products: bool,
}

impl Header {
    fn parse(records: &mut Records, text: &str) -> Result<Self, Error> {
        if name_lines(text) != Some(0) {
            records.advance("the name of the problem")?;
        }
        let [word] = records.next("the type of the problem")?;
        let code = type_code(word).ok_or_else(|| records.line.expected("a type such as `QCQ`"))?;
        let [word] = records.next("the sense")?;
        let sense = sense(word).ok_or_else(|| records.line.expected("`minimize` or `maximize`"))?;
        let mut size = |things: &str| {
            check_declared(records.count(things)?, things, text)
                .map_err(|cause| records.line.error(cause))
        };
        let has_rows = !matches!(code[2], b'N' | b'B');
        Ok(Self {
            sense,
            variables: size("variables")?,
            variable_letter: code[1],
            rows: when(has_rows, || size("constraints"))?,
            has_products: code[0] != b'L',
            has_rows,
            has_row_products: has_rows && code[2] != b'L',
        })
    }
}

/// Reads a part that the type of the problem may leave out.
fn when<T: Default>(is_present: bool, read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    if is_present { read() } else { Ok(T::default()) }
}

/// The lower limits and then the upper ones.
fn limits(
    records: &mut Records,
    things: &str,
    of: (&str, usize),
    infinite: f64,
) -> Result<[Vector; 2], Error> {
    let mut side = |side: &str, wrong: f64| {
        records.vector(&format!("{side} {things}"), of, |line, word| {
            let limit = Some(saturate(line.limit(word)?, infinite)).filter(|&limit| limit != wrong);
            limit.ok_or_else(|| line.error("a limit is infinite on the wrong side"))
        })
    };
    Ok([side("lower", f64::INFINITY)?, side("upper", f64::NEG_INFINITY)?])
}

fn intervals([lower, upper]: &[Vector; 2]) -> impl Iterator<Item = Interval> {
    lower.entries().zip(upper.entries()).map(|(lower, upper)| Interval { lower, upper })
}

fn names<'a>(
    records: &mut Records<'a>,
    (kind, size): (&str, usize),
) -> Result<Vec<Name<'a>>, Error> {
    let (what, mut names) = (format!("{kind} names"), Vec::new());
    for _ in 0..records.count(&what)? {
        // A name may hold the mark of a comment.
        let line = records.advance(&format!("more {what}"))?;
        let mut words = line.words();
        let (Some(index), Some(name)) = (words.next(), words.next()) else {
            return Err(line.expected(&format!("the index and the name of a {kind}")));
        };
        names.push((line.index(kind, index, size)?, name, line.number));
    }
    distinct(kind, names)
}

/// All `size` names: those given, and for the rest a number that none of those has taken.
fn complete(
    given: &[Name],
    prefix: char,
    size: usize,
    must_differ: bool,
) -> Result<impl Iterator<Item = String>, Error> {
    let mut taken = HashMap::default();
    for &(_, name, line) in given {
        if let Some(other) = taken.insert(name, line).filter(|_| must_differ) {
            return Err(Error::at(line, format!("line {other} has the name {} too", quote(name))));
        }
    }
    let mut given = given.iter().peekable();
    Ok((0..size).map(move |index| {
        if let Some(&(_, name, _)) = given.next_if(|name| name.0 == index) {
            return name.to_owned();
        }
        let mut name = format!("{prefix}{}", index + 1);
        while taken.contains_key(&*name) {
            name.push('_');
        }
        name
    }))
}

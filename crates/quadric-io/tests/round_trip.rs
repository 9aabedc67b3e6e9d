//! What is written in any format reads back as the same problem.

mod common;

use common::soundness::{FORMATS, check_written, holds};
use common::{named, plain};
use quadric_io::{Format, Source, format_model, printable};
use quadric_model::{Interval, Kind, Model, ModelBuilder, Quadratic, Sense, SetType};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[rustfmt::skip]
const AWKWARD: [&str; 46] = [
    "", " ", "two words", "two_words", "a\nEnd", "a\r\nENDATA", "\u{1b}[2J", "\u{9b}1m", "\u{202e}x",
    "end", "ST", "free", "inf", "nan", "Constant", "obj", "RHS", "BND", "QCMATRIX", "'MARKER'", "QCQ",
    "1", "1e5", "e1", ".5", "x[1,2]", "x(1,2)", "a(b", "a-b", "a:b", "km/h", "\\c", "*s", "$d", "#h",
    "%p", "größe", "変数", "x²", "x2", "S1", "s2", "gen", "semi", "lazy", "constraints",
];

fn number(rng: &mut ChaCha8Rng) -> f64 {
    match rng.random() {
        true => f64::from(rng.random_range(-8..8)) / 4.0,
        false => rng.random_range(-1.0..1.0) * 10_f64.powi(rng.random_range(-19..19)),
    }
}

fn interval(rng: &mut ChaCha8Rng, is_two_sided: bool) -> Interval {
    match rng.random_range(0..4 + u8::from(is_two_sided)) {
        0 => (number(rng)..).into(),
        1 => (..=number(rng)).into(),
        2 => number(rng).into(),
        3 => (..).into(),
        _ => (number(rng)..=number(rng)).into(),
    }
}

fn function(rng: &mut ChaCha8Rng, size: usize) -> Quadratic {
    let (mut function, is_quadratic) = (Quadratic::default(), rng.random());
    for _ in 0..rng.random_range(0..=2 * size) {
        function.add_linear(rng.random_range(0..size), number(rng));
        if is_quadratic {
            function.add_product(rng.random_range(0..size), rng.random_range(0..size), number(rng));
        }
    }
    function
}

/// A kind, with bounds. A `variety` of 0 is continuous, and each step up allows more.
fn domain(rng: &mut ChaCha8Rng, variety: u64) -> (Kind, Interval) {
    let kinds = [Kind::Continuous, Kind::Integer, Kind::Semicontinuous, Kind::SemiInteger];
    match variety {
        0 => (Kind::Continuous, interval(rng, true)),
        _ if rng.random() => (
            Kind::Integer,
            *[(0.0..=1.0).into(), (0.0..=1.0).into(), (0.0..).into()].choose(rng).unwrap(),
        ),
        1 => (kinds[rng.random_range(0..2)], interval(rng, true)),
        _ => (*kinds.choose(rng).unwrap(), interval(rng, true)),
    }
}

fn add_choices(rng: &mut ChaCha8Rng, model: &mut ModelBuilder, size: usize, is_awkward: bool) {
    let switch = model.integer("switch", if rng.random() { 0.0..=1.0 } else { 1.0..=1.0 });
    for index in 0..rng.random_range(0..4) {
        let mut name = |stem| match is_awkward {
            true => AWKWARD.choose(rng).unwrap().to_string(),
            false => format!("{stem}{index}"),
        };
        let (row, set) = (name("when"), name("s"));
        model.indicator(
            row,
            (switch, rng.random()),
            function(rng, size),
            interval(rng, is_awkward),
        );
        let mut members: Vec<_> = (0..=size).filter_map(|i| model.variable_at(i)).collect();
        members.shuffle(rng);
        members.truncate(rng.random_range(0..=size));
        let set_type = *[SetType::One, SetType::Two].choose(rng).unwrap();
        let steps = if set_type == SetType::One { [0.0, 1e30] } else { [1.0 / 3.0, 1e-13] };
        let step = if is_awkward { *steps.choose(rng).unwrap() } else { 0.5 };
        let weights = (0..).map(|rank| f64::from(rank) * step - 1.0);
        model.ordered_set(set, set_type, members.into_iter().zip(weights));
    }
}

/// An awkward model has names, ranges and constants that a writer must work around.
fn random_model(seed: u64, is_awkward: bool) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut model, size) = (Model::builder(), rng.random_range(0..12));
    let mut names = AWKWARD;
    names.shuffle(rng);
    for (index, name) in names[..size].iter().enumerate() {
        let name = if is_awkward { name.to_string() } else { format!("e({index})") };
        let (kind, bounds) = domain(rng, seed % 3);
        model.variable_of(kind, name, bounds);
    }
    if seed % 3 == 2 {
        add_choices(rng, &mut model, size, is_awkward);
    }
    for index in 0..rng.random_range(0..5) {
        let (name, constant) = match is_awkward {
            true => (
                AWKWARD.choose(rng).unwrap().repeat(*[1, 1, 300].choose(rng).unwrap()),
                number(rng),
            ),
            false => (format!("r{index}"), 0.0),
        };
        model.row(name, function(rng, size) + constant, interval(rng, is_awkward));
    }
    let sense = if rng.random() { Sense::Minimise } else { Sense::Maximise };
    model.objective(sense, function(rng, size) + number(rng));
    model.build().unwrap()
}

#[test]
fn a_plain_model_passes_through_every_format_unchanged() {
    for model in (0..600).map(|seed| random_model(seed, false)) {
        for format in [Format::Lp, Format::Mps, Format::Qplib] {
            match format_model(&model, format) {
                Ok((text, warnings)) => {
                    assert!(warnings.iter().all(|each| each.message().contains("is quadratic")));
                    assert_eq!(common::read(&*text), Ok((model.clone(), Vec::new())), "{text}");
                }
                Err(error) => {
                    assert!(!holds(format, &model) && error.cause().contains("cannot hold"))
                }
            }
        }
    }
}

#[test]
fn an_awkward_model_keeps_its_meaning_and_its_names_stay_text() {
    for seed in 0..900 {
        let mut model = random_model(seed, true);
        for format in FORMATS.into_iter().cycle().skip(seed as usize % 4).take(4) {
            if !holds(format, &model) {
                continue;
            }
            let (text, warnings) = format_model(&model, format).unwrap();
            assert!(text.split('\n').all(|line| printable(line) == line), "{text}");
            assert_eq!(common::read(&*text).unwrap().1, [], "{text}");
            let back = check_written(&model, format, &text);
            let is_told =
                warnings.iter().any(|warning| warning.message().starts_with("the variable"));
            assert_eq!(back.names() != model.names(), is_told);
            model = back;
        }
    }
}

#[test]
fn a_changed_name_displaces_no_other_and_is_listed() {
    let (text, warnings) =
        format_model(&named(["x[1]", "x(1)", "obj", "end"]), Format::Lp).unwrap();
    let (model, _) = common::read(&*text).unwrap();
    assert_eq!(model.names(), ["x(1)_1", "x(1)"]);
    let rows: Vec<_> = model.rows().iter().map(|row| row.name()).collect();
    assert_eq!((rows, warnings.len()), (vec!["obj", "_end_lo", "_end_hi"], 2));
    assert!(text.starts_with("\\ the variable `x[1]` is written as `x(1)_1`\n"));
}

#[test]
fn fixed_mps_keeps_to_its_columns() {
    for model in (0..100).map(|seed| random_model(seed, true)) {
        let (text, _) = format_model(&model, Format::FixedMps).unwrap();
        for line in text.lines().filter(|line| line.starts_with(' ') && !line.contains("'INT")) {
            let is_blank = |column| line.as_bytes().get(column).is_none_or(|&byte| byte == b' ');
            assert!(line.len() <= 36 && [3, 12, 13, 22, 23].into_iter().all(is_blank), "{line}");
        }
    }
    let third = quadric_io::parse_lp("min 0.3333333333333333 x\nend").unwrap();
    let (_, warnings) = format_model(&third, Format::FixedMps).unwrap();
    assert!(warnings[0].message().contains("rounded to 0.3333333333,"));
}

#[test]
fn a_number_that_would_change_its_meaning_is_refused() {
    let mut model = Model::builder();
    let x = model.variable("x", ..=1e25);
    for format in FORMATS {
        let written = format_model(&model.clone().build().unwrap(), format);
        assert_eq!(written.is_ok(), format == Format::Qplib);
    }
    model.minimise(1.5e308 * x * x);
    let error = format_model(&model.build().unwrap(), Format::Qplib).unwrap_err();
    assert!(error.cause().contains("too large"));
}

#[test]
fn the_name_of_a_file_chooses_its_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, format) in [("a.MPS.gz", Format::Mps), ("a.qplib", Format::Qplib), ("a", Format::Lp)]
    {
        let path = folder.path().join(name);
        quadric_io::write(&path, &plain()).unwrap();
        assert_eq!(Source::open(&path).unwrap().format(), Some(format));
        assert_eq!(std::fs::read(&path).unwrap()[0] == 0x1f, name.ends_with("gz"));
    }
}
